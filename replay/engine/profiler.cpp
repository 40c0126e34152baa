#include "replay/engine/profiler.h"
#include <utility>
#include "gl/api/effects.h"
#include "gl/context/buffers.h"
#include "replay/compare/kinship.h"
#include "replay/engine/targets.h"

namespace glw::replay {
namespace {

using Kind = pb::Timing::Kind;

bool builds_a_shader(const gl::Command& command) {
  return command.is(gl::CommandId::glCompileShader) || command.hook == gl::Hook::kLinkProgram ||
         command.hook == gl::Hook::kProgramBinary;
}

// A software renderer's timestamps tell when one tile was drawn, and not the whole.
bool can_use_timer(const gl::Context& context) {
  return context.dialect.at_least(33, 0) && !is_software(context.string(GL_RENDERER)) &&
         gl::bound_buffer(context, gl::Binding::kQuery) == 0;
}

}  // namespace

std::uint64_t Profiler::lap() {
  const Clock::time_point start = std::exchange(lap_start_, Clock::now());
  return std::chrono::nanoseconds(lap_start_ - start).count();
}

void Profiler::before(Step& step) {
  const gl::Command& command = step.command;
  if (pending_ || step.askable() == nullptr || step.gl().lists.compiling() || command.hook == gl::Hook::kEnd)
    return;
  const bool draws = command.has(gl::trait::kDraws) || gl::completes_draw(command);
  const bool works = draws || gl::writes_texture(command) || command.work == gl::Work::kDispatch ||
                     gl::reads_framebuffer(command);
  if (!works && !builds_a_shader(command)) return;
  const gl::Context& context = step.gl();
  pending_ = {.kind = works ? Kind::kWork : Kind::kBuild, .other_nanoseconds = lap()};
  if (gl::runs_shaders(command) && context.dialect.at_least(20, 20))
    pending_->program =
        step.context.names(gl::ObjectKind::kProgram).recorded_name(context.integer(GL_CURRENT_PROGRAM));
  for (const Target& target :
       draws ? bound_targets(step.context, GL_DRAW_FRAMEBUFFER) : std::vector<Target>{})
    pending_->targets.push_back(target.image);
  context.gl.Finish();
  if (works && can_use_timer(context)) {
    context.gl.GenQueries(2, queries_.data());
    context.gl.QueryCounter(queries_[0], GL_TIMESTAMP);
  }
  lap();
}

std::uint64_t Profiler::gpu_nanoseconds(const gl::Context& context) {
  if (queries_[0] == 0) {
    context.gl.Finish();
    return lap();
  }
  context.gl.QueryCounter(queries_[1], GL_TIMESTAMP);
  std::array<GLuint64, 2> stamps{};
  for (std::size_t index = 0; index < 2; ++index)
    context.gl.GetQueryObjectui64v(queries_[index], GL_QUERY_RESULT, &stamps[index]);
  context.gl.DeleteQueries(2, std::exchange(queries_, {}).data());
  return stamps[1] - std::min(stamps[0], stamps[1]);
}

void Profiler::after(Step& step) {
  if (!pending_ || step.askable() == nullptr) return;
  pending_->cpu_nanoseconds = lap();
  pending_->from_timer = queries_[0] != 0;
  if (pending_->kind == Kind::kWork) pending_->gpu_nanoseconds = gpu_nanoseconds(step.gl());
  pending_->place = place_of(step.call);
  emit_({.timing = std::exchange(pending_, std::nullopt)});
  lap();
}

void Profiler::end_frame(const format::Call& call) {
  emit_({.timing = pb::Timing{Kind::kFrameEnd, place_of(call), lap()}});
  lap();
}

}  // namespace glw::replay
