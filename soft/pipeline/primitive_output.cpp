#include "soft/pipeline/primitive_output.h"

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
  PrimitiveStage(draw, state, **last_, queue_.scene(), job, progress)
      .run(shaded.vertices, shaded.primitives, shaded.corner_count, shaded.stream);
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
