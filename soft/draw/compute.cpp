// glDispatchCompute.
#include "soft/check/draws.h"
#include "soft/check/hooks.h"
#include "soft/context/registry.h"
#include "soft/draw/bindings.h"
#include "soft/draw/hooks.h"
#include "soft/draw/queries.h"
#include "soft/draw/topics.h"
#include "soft/inspect/questions.h"
#include "soft/pipeline/renderer.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

using glsl::Stage;
using Groups = std::array<GLuint, 3>;

glsl::Executable& compute_executable(const Context& ctx) {
  require_operation(uses_shader(ctx, Stage::kCompute));
  return *stage_executable(ctx, Stage::kCompute);
}

bool is_within_limits(const Groups& groups) { return std::ranges::max(groups) <= glsl::kMaxWorkgroups; }

void run(Context& ctx, glsl::Executable& executable, const Groups& groups) {
  std::vector<pipeline::Texture> textures;
  describe_samplers(ctx, executable, textures);
  const shader::CompiledStage code = stage_variant(executable, Stage::kCompute, {}, {});
  require(code.program != nullptr, GL_OUT_OF_MEMORY);
  if (!rendering_allowed(ctx)) return;

  const auto [width, height, depth] = executable.modes(Stage::kCompute).workgroup_size;
  pipeline::Dispatch dispatch{.compute = {code.program},
                              .textures = textures,
                              .groups = groups,
                              .group_size = width * height * depth,
                              .shared_bytes = executable.shared_bytes};
  shader::StateUniforms state{};
  shader::update_state_uniforms(ctx, code.state_parts, state);
  StageBindings bindings;
  bindings.bind(ctx, Stage::kCompute, &executable, state, dispatch.compute);
  if (ctx.draw.question != nullptr) inspect::answer(ctx, dispatch);
  check::is_examining() ? check::run_examined(ctx, dispatch) : ctx.renderer().dispatch(dispatch);
  if (const auto counter = ctx.draw.queries->counter_of(GL_COMPUTE_SHADER_INVOCATIONS))
    *counter += std::uint64_t{groups[0]} * groups[1] * groups[2] * dispatch.group_size;
}

void dispatch(Context& ctx, GLuint x, GLuint y, GLuint z) {
  glsl::Executable& executable = compute_executable(ctx);
  require_value(is_within_limits({x, y, z}));
  run(ctx, executable, {x, y, z});
}

// What too many groups do is undefined. Here they do nothing.
void dispatch_indirect(Context& ctx, GLintptr offset) {
  require_value(offset >= 0 && offset % 4 == 0);
  glsl::Executable& executable = compute_executable(ctx);
  Groups groups{};
  std::memcpy(groups.data(), command_bytes(ctx.buffers.dispatch_indirect.get(), offset, sizeof groups).data(),
              sizeof groups);
  if (is_within_limits(groups)) run(ctx, executable, groups);
}

// The arguments are in a buffer, which a display list cannot keep.
void refuse_in_list(Context& /*ctx*/, GLintptr /*offset*/) { fail(GL_INVALID_OPERATION); }

}  // namespace

void register_compute(Registry& registry) {
  GLW_COMMAND(DispatchCompute, dispatch, kProgrammable | kListed | kKeepsDrawState);
  GLW_COMMAND(DispatchComputeIndirect, dispatch_indirect, kProgrammable | kListed | kKeepsDrawState,
              refuse_in_list);
  GLW_INDEXED_STATE(GL_MAX_COMPUTE_WORK_GROUP_COUNT, kProgrammable, 3, glsl::kMaxWorkgroups);
  GLW_INDEXED_STATE(GL_MAX_COMPUTE_WORK_GROUP_SIZE, kProgrammable, 3, glsl::kMaxWorkgroupSize);
  registry.limits({GL_MAX_COMPUTE_WORK_GROUP_INVOCATIONS}, glsl::kMaxWorkgroupSize);
  registry.limits({GL_MAX_COMPUTE_SHARED_MEMORY_SIZE}, glsl::kMaxSharedBytes);
}

}  // namespace glw::soft
