// The functions that the files of this folder offer each other, and kernels.cpp to the rest of the pipeline.
#if defined(GLW_SIMD_ENTRIES) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_ENTRIES
#undef GLW_SIMD_ENTRIES
#else
#define GLW_SIMD_ENTRIES
#endif

#include "soft/pipeline/kernels.h"
#include "soft/pipeline/planes.h"
#include "soft/pipeline/simd/vectors-inl.h"
#include "soft/pipeline/usual_depth.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

inline constexpr int kBatchBlocks = kLanes / kBlockLanes;

struct Block {
  BlockPlace place;
  bool front;
  Coverage coverage;
  const Primitive* primitive;
  const Planes* planes;
  int sample = -1;  // if only this one is being shaded
};

// Blocks that are shaded together. They belong to one job, and to any of its primitives.
struct Batch {
  const FragmentJob* job = nullptr;
  Invocation invocation;
  int count = 0;
  std::array<Block, kBatchBlocks> blocks;
  std::array<Coverage, kBatchBlocks> covered;  // by each block's primitive, before any test
  bool all_direct = true;  // whether all blocks suit a DirectSurface, and have no test but that for depth
  UsualDepth depth;        // if so, and that is on
  std::uint64_t samples_passed = 0;
  unsigned smooth_blocks = 0;  // a bit for each block whose alpha is to be scaled by `smoothing`
  alignas(64) float smoothing[kLanes];
  alignas(64) float depths[kBatchBlocks][kMaxSamples * kBlockLanes];  // if the tests are still to come
};

bool execute(const Invocation& invocation, const ir::Instruction* code);
void fetch(const AttributeReader& reader, const std::uint32_t* ids, int count, float* registers);
void project(const Projection& projection, const ir::Program& program, const float* registers, int count,
             float* groups);
void draw_tile(const Scene& scene, std::size_t tile, RegisterFile& registers);

// For any routine that uses memory.
void access_memory(const Invocation& invocation, const ir::RoutineCall& call);

void run_texture_call(const Invocation& invocation, const ir::TextureCall& call);
// For any unit and call, but slow. It does the vector that starts at `lane`.
void sample_vector(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lane);
// For a unit that is TextureUnit::packed, and a call with two coordinates or more and no offset.
void sample_packed(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes);

// The same, if the unit is anisotropic and the call has derivatives.
void sample_anisotropic(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes);

// For a call that filters or gathers if the unit is TextureUnit::flat, and one that fetches if it
// `fetches_flat`.
void sample_flat(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes);

// Fills the registers of a batch's inputs.
void interpolate_inputs(const Batch& batch);

// Returns the samples that pass, after updating both buffers. `depths` has 16 for each sample.
Coverage test_depth_and_stencil(const PreparedState& state, const Block& block, const float* depths);
// The per-fragment operations for a batch that has been shaded.
void write_fragments(Batch& batch);

// Each component's lanes.
using ColorLanes = std::array<const float*, 4>;
// The last of them, for one draw buffer. The second source is for dual-source blending.
void write_colors(const ColorOutput& output, const std::array<ColorLanes, 2>& sources, const Batch& batch);

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
