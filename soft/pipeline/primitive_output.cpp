#include "soft/pipeline/primitive_output.h"
#include "soft/pipeline/pixel_watch.h"

namespace glw::soft::pipeline {

void PrimitiveOutput::begin(const Draw& draw) {
  draw_ = &draw;
  last_ = &(draw.geometry.program     ? draw.geometry
            : draw.evaluation.program ? draw.evaluation
                                      : draw.vertex)
               .program;
  progress = {};
  fragment_.bind(draw.fragment, kernels_, registers_);
}

VertexGroups PrimitiveOutput::allocate(std::size_t count) {
  if (draw_->viewport_states.empty()) return allocate_vertices(queue_.scene().arena(), **last_, count);
  waiting_.reset();
  return allocate_vertices(waiting_, **last_, count);
}

void PrimitiveOutput::deliver(const ShadedPrimitives& shaded) {
  draw_->viewport_states.empty() ? rasterise(*state_, shaded) : deliver_to_viewports(shaded);
}

void PrimitiveOutput::rasterise(const PreparedState& state, const ShadedPrimitives& shaded) {
  const Draw& draw = *draw_;
  const bool rasterises = draw.sink == nullptr && !draw.state->raster.discard && !state.bounds.empty();
  const FragmentJob* job =
      rasterises ? &queue_.job(fragment_, *last_, draw.samples_passed, draw.fragments_shaded) : nullptr;
  if (draw.watch != nullptr && draw.sink == nullptr && !draw.state->raster.discard)
    return rasterise_with_probes(state, shaded, job);
  PrimitiveStage(draw, state, **last_, queue_.scene(), job, progress)
      .run(shaded.vertices, shaded.primitives, shaded.corner_count, shaded.stream);
}

void PrimitiveOutput::rasterise_with_probes(const PreparedState& state, const ShadedPrimitives& shaded,
                                            const FragmentJob* job) {
  Scene& scene = queue_.scene();
  Arena& arena = scene.arena();
  PixelWatch& watch = *draw_->watch;
  const auto watched = [&](PreparedState copy) {
    copy.watch = &watch;
    return arena.make(copy);
  };
  if (job != nullptr) {
    FragmentJob copy = *job;
    copy.state = watched(state);
    job = arena.make(copy);
  }
  const auto lenient = std::make_shared<RenderState>(RenderState{state.source->target, state.source->raster});
  lenient->raster.cull = GL_NONE;
  lenient->raster.scissor = watch.rectangle();
  scene.retain(lenient);
  const FragmentJob* probe_job =
      arena.make(FragmentJob{.state = watched(*prepare(*lenient, arena)),
                             .probe = arena.make(watch.probe_for(state, shaded.corner_count == 3))});
  Draw without_feedback = *draw_;
  without_feedback.feedback = {};
  DrawProgress probe_progress = progress;
  PrimitiveStage probes(without_feedback, *probe_job->state, **last_, scene, probe_job, probe_progress);
  PrimitiveStage real(*draw_, state, **last_, scene, job, progress);
  for (const Assembled& primitive : shaded.primitives) {
    probe_progress.stipple_position = progress.stipple_position;
    for (PrimitiveStage* stage : {&probes, &real})
      stage->run(shaded.vertices, {&primitive, 1}, shaded.corner_count, shaded.stream);
  }
}

void PrimitiveOutput::deliver_to_viewports(const ShadedPrimitives& shaded) {
  const int row = row_of(**last_, ir::slot::kViewportIndex);
  const int provoking = draw_->state->raster.first_vertex_provokes ? 0 : shaded.corner_count - 1;
  const auto viewport_of = [&](const Assembled& primitive) -> std::size_t {
    const std::uint32_t index = row < 0 ? 0 : shaded.vertices[primitive.vertices[provoking]].integer(row);
    return index < draw_->viewport_states.size() ? index : 0;
  };
  for (std::span<const Assembled> rest = shaded.primitives; !rest.empty();) {
    const std::size_t most = std::min<std::size_t>(rest.size(), kLanes / shaded.corner_count);
    std::size_t alike = 1;
    while (alike < most && viewport_of(rest[alike]) == viewport_of(rest[0])) ++alike;
    ShadedPrimitives part = shaded;
    part.primitives = rest.first(alike);
    deliver_to_viewport(viewport_of(rest[0]), part);
    rest = rest.subspan(alike);
  }
}

// Primitives of different viewports may share a vertex, so each gets copies of its own, projected anew.
void PrimitiveOutput::deliver_to_viewport(std::size_t index, const ShadedPrimitives& shaded) {
  const ir::Program& program = **last_;
  float* const registers = registers_.reserve(program);
  std::vector<Assembled> copies(shaded.primitives.begin(), shaded.primitives.end());
  std::uint16_t count = 0;
  for (Assembled& primitive : copies) {
    for (std::uint16_t& corner : std::span(primitive.vertices).first(shaded.corner_count)) {
      for (const ir::Output& output : program.outputs)
        registers[output.source + count] = shaded.vertices[corner][row_of(program, output.slot)];
      corner = count++;
    }
  }
  const PreparedState& state = queue_.open(draw_->viewport_states[index]);
  ShadedPrimitives projected = shaded;
  projected.vertices = allocate_vertices(queue_.scene().arena(), program, count);
  projected.primitives = copies;
  kernels_.project(state.projection, program, registers, count, projected.vertices.data);
  rasterise(state, projected);
}

}  // namespace glw::soft::pipeline
