// The limits of the shading language, as glGet reports them.
#include "soft/glsl/limits.h"

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/glsl/type.h"
#include "soft/pipeline/draw.h"

namespace glw::soft {

void register_program_limits(Registry& registry) {
  using namespace glsl;
#define GLW_EACH_STAGE(prefix, suffix)                                                \
  {GL_MAX_##prefix##VERTEX_##suffix,          GL_MAX_##prefix##TESS_CONTROL_##suffix, \
   GL_MAX_##prefix##TESS_EVALUATION_##suffix, GL_MAX_##prefix##GEOMETRY_##suffix,     \
   GL_MAX_##prefix##FRAGMENT_##suffix,        GL_MAX_##prefix##COMPUTE_##suffix}
#define GLW_STAGE_LIMIT(suffix, value)              \
  registry.limits(GLW_EACH_STAGE(, suffix), value); \
  registry.limits({GL_MAX_COMBINED_##suffix}, kStageCount*(value))
  GLW_STAGE_LIMIT(UNIFORM_BLOCKS, kMaxStageUniformBlocks);
  GLW_STAGE_LIMIT(SHADER_STORAGE_BLOCKS, kMaxStageStorageBlocks);
  GLW_STAGE_LIMIT(ATOMIC_COUNTERS, kMaxStageCounters);
  GLW_STAGE_LIMIT(ATOMIC_COUNTER_BUFFERS, kMaxStageCounterBuffers);
  GLW_STAGE_LIMIT(IMAGE_UNIFORMS, kMaxStageImages);
  constexpr int kBlockComponents = kMaxStageUniformBlocks * kMaxUniformBlockBytes / 4;
  registry.limits(GLW_EACH_STAGE(, UNIFORM_COMPONENTS), kMaxUniformComponents);
  registry.limits(GLW_EACH_STAGE(COMBINED_, UNIFORM_COMPONENTS), kMaxUniformComponents + kBlockComponents);
  registry.limits({GL_MAX_VERTEX_UNIFORM_VECTORS, GL_MAX_FRAGMENT_UNIFORM_VECTORS},
                  kMaxUniformComponents / 4.0);
  // glslang takes no higher location in a layout qualifier, though the linker gives out more.
  registry.limits({GL_MAX_UNIFORM_LOCATIONS}, 4095);
  registry.limits({GL_MAX_UNIFORM_BLOCK_SIZE}, kMaxUniformBlockBytes);
  registry.limits({GL_MAX_SHADER_STORAGE_BLOCK_SIZE}, kMaxStorageBlockBytes);
  registry.limits({GL_MAX_ATOMIC_COUNTER_BUFFER_SIZE}, kMaxCounterBufferBytes);
  registry.limits({GL_MAX_COMBINED_SHADER_OUTPUT_RESOURCES},
                  kMaxImageUnits + kMaxIndexedBindings + kMaxDrawBuffers);
  registry.limits({GL_MAX_SUBROUTINES}, kMaxSubroutines);
  registry.limits({GL_MAX_SUBROUTINE_UNIFORM_LOCATIONS}, kMaxSubroutineLocations);

  registry.limits(
      {GL_MAX_VARYING_COMPONENTS, GL_MAX_VERTEX_OUTPUT_COMPONENTS, GL_MAX_TESS_CONTROL_INPUT_COMPONENTS,
       GL_MAX_TESS_CONTROL_OUTPUT_COMPONENTS, GL_MAX_TESS_EVALUATION_INPUT_COMPONENTS,
       GL_MAX_TESS_EVALUATION_OUTPUT_COMPONENTS, GL_MAX_GEOMETRY_INPUT_COMPONENTS,
       GL_MAX_GEOMETRY_OUTPUT_COMPONENTS, GL_MAX_FRAGMENT_INPUT_COMPONENTS},
      kMaxVaryingComponents);
  registry.limits({GL_MAX_VARYING_VECTORS}, kMaxVaryingComponents / 4.0);
  registry.limits({GL_MAX_CULL_DISTANCES, GL_MAX_COMBINED_CLIP_AND_CULL_DISTANCES},
                  ir::slot::kClipDistanceCount);
  registry.limits({GL_MAX_TESS_PATCH_COMPONENTS}, kMaxPatchComponents);
  registry.limits({GL_MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS},
                  pipeline::kMaxPatchVertices * kMaxVaryingComponents);
  registry.limits({GL_MAX_PATCH_VERTICES}, pipeline::kMaxPatchVertices);
  registry.limits({GL_MAX_TESS_GEN_LEVEL}, pipeline::kMaxTessLevel);
  registry.limits({GL_MAX_GEOMETRY_OUTPUT_VERTICES}, kMaxGeometryVertices);
  registry.limits({GL_MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS}, kMaxGeometryTotalComponents);
  registry.limits({GL_MAX_GEOMETRY_SHADER_INVOCATIONS}, kMaxGeometryInvocations);

  registry.limits({GL_MIN_PROGRAM_TEXEL_OFFSET}, kMinTexelOffset);
  registry.limits({GL_MAX_PROGRAM_TEXEL_OFFSET}, kMaxTexelOffset);
  registry.limits({GL_MIN_PROGRAM_TEXTURE_GATHER_OFFSET}, kMinGatherOffset);
  registry.limits({GL_MAX_PROGRAM_TEXTURE_GATHER_OFFSET}, kMaxGatherOffset);
  registry.limits({GL_MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB}, 4);
  registry.limits({GL_MIN_FRAGMENT_INTERPOLATION_OFFSET}, -0.5);
  registry.limits({GL_MAX_FRAGMENT_INTERPOLATION_OFFSET}, 0.5);
  registry.limits({GL_FRAGMENT_INTERPOLATION_OFFSET_BITS}, pipeline::kSubpixelBits);
  registry.limits({GL_SHADER_COMPILER}, GL_TRUE);
}

}  // namespace glw::soft
