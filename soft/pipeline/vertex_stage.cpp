#include "soft/pipeline/vertex_stage.h"

#include <cstring>

namespace glw::soft::pipeline {
namespace {

bool samples_textures(const Shader& shader) {
  return shader.program && !shader.program->texture_calls.empty();
}

Attribute missing_attribute() {
  static constexpr Element kValue = {0, 0, 0, 1};
  return {.data = std::as_bytes(std::span(kValue))};
}

}  // namespace

DrawResult VertexStage::run(const Draw& draw) {
  if (!draw.vertex.program || draw.count == 0) return {};
  draw_ = &draw;
  bind();
  for (instance_ = 0; instance_ < draw.instances && !stopped_; ++instance_) run_instance();
  queue_.hung |= stopped_;
  return progress_.result;
}

void VertexStage::bind() {
  const Draw& draw = *draw_;
  const bool has_geometry = draw.geometry.program != nullptr;
  topology_ = Topology(draw.mode, draw.state->raster.first_vertex_provokes, has_geometry);
  progress_ = {};
  stopped_ = false;
  id_count_ = primitive_count_ = 0;
  if (samples_textures(draw.vertex) || samples_textures(draw.geometry))
    queue_.settle_writes(draw.state->textures);
  vertex_.bind(draw.vertex, kernels_, registers_);
  geometry_.bind(draw.geometry, kernels_, registers_);
  fragment_.bind(draw.fragment, kernels_, registers_);

  readers_.clear();
  std::size_t index = ir::kMaxAttributes;
  for (const ir::Input& input : draw.vertex.program->inputs) {
    if (input.slot / 4U != index) {
      index = input.slot / 4U;
      readers_.emplace_back(index < draw.attributes.size() ? draw.attributes[index] : missing_attribute());
    }
    readers_.back().targets[input.slot % 4] = input.target;
  }
}

void VertexStage::run_instance() {
  for (AttributeReader& reader : readers_) reader.begin_instance(instance_, draw_->base_instance);
  next_primitive_id_ = 0;
  switch (draw_->index_type) {
    case GL_UNSIGNED_BYTE: assemble_indexed<std::uint8_t>(); break;
    case GL_UNSIGNED_SHORT: assemble_indexed<std::uint16_t>(); break;
    case GL_UNSIGNED_INT: assemble_indexed<std::uint32_t>(); break;
    default: assemble(draw_->count, [first = draw_->first](std::uint32_t i) { return first + i; });
  }
  run_chunk();
}

template <typename Index>
void VertexStage::assemble_indexed() {
  const auto index_at = [indices = draw_->indices.data()](std::uint32_t position) {
    Index index;
    std::memcpy(&index, indices + position * sizeof index, sizeof index);
    return std::uint32_t{index};
  };
  const auto count =
      static_cast<std::uint32_t>(std::min<std::size_t>(draw_->count, draw_->indices.size() / sizeof(Index)));
  const auto base = static_cast<std::uint32_t>(draw_->base_vertex);
  for (std::uint32_t start = 0, end = 0; end < count; start = end + 1) {
    end = draw_->restart_index ? start : count;
    while (end < count && index_at(end) != draw_->restart_index) ++end;
    assemble(end - start, [=](std::uint32_t i) { return index_at(start + i) + base; });
  }
}

template <typename IdOf>
void VertexStage::assemble(std::uint32_t vertex_count, IdOf id_of) {
  const Topology topology = topology_;
  const std::uint32_t count = topology.primitive_count(vertex_count);
  const unsigned most_primitives = draw_->geometry.program ? kHalfLanes : kChunkPrimitives;
  for (std::uint32_t i = 0; i < count && !stopped_; ++i) {
    if (primitive_count_ == most_primitives || id_count_ + topology.corner_count() > kChunkVertices)
      run_chunk();
    const Corners corners = topology.corners(i, count);
    Assembled& primitive = primitives_[primitive_count_++];
    primitive.flags = corners.flags;
    primitive.id = next_primitive_id_ + topology.id_of(i);
    unsigned id_count = id_count_;
    for (int corner = 0; corner < topology.corner_count(); ++corner) {
      const std::uint32_t id = id_of(corners.vertices[corner]);
      std::uint16_t& place = places_[id % kCacheSize];
      const bool known = (place < id_count) & (ids_[place] == id);
      ids_[id_count] = id;
      primitive.vertices[corner] = place = known ? place : static_cast<std::uint16_t>(id_count);
      id_count += !known;
    }
    id_count_ = id_count;
  }
  if (count != 0) next_primitive_id_ += topology.id_of(count - 1) + 1;
}

bool VertexStage::shade(const PreparedState& state, const VertexGroups& vertices) {
  Invocation invocation = vertex_.invocation(state, registers_);
  const ir::Program& program = *invocation.program;
  std::fill_n(&ids_[id_count_], kGroupSize, ids_[0]);
  for (unsigned first = 0; first < id_count_; first += kLanes) {
    const int count = static_cast<int>(std::min<unsigned>(kLanes, id_count_ - first));
    const int padded = (count + kGroupSize - 1) / kGroupSize * kGroupSize;
    for (const AttributeReader& reader : readers_)
      kernels_.fetch(reader, &ids_[first], padded, invocation.registers);
    if (const ir::Register target = program.system_register(ir::System::kVertexId);
        target != ir::kNoRegister) {
      std::memcpy(invocation.registers + target, &ids_[first], count * sizeof(std::uint32_t));
    }
    if (const ir::Register target = program.system_register(ir::System::kInstanceId);
        target != ir::kNoRegister) {
      std::fill_n(invocation.registers + target, count, std::bit_cast<float>(instance_));
    }
    invocation.activate_lanes(count);
    if (!kernels_.execute(invocation, program.body.data())) return false;
    kernels_.project(state.projection, program, invocation.registers, count, vertices.address(first));
  }
  return true;
}

void VertexStage::run_chunk() {
  if (primitive_count_ == 0) return;
  const Draw& draw = *draw_;
  const PreparedState& state = queue_.open(draw.state);
  Scene& scene = queue_.scene();
  const auto& producer = draw.geometry.program ? draw.geometry.program : draw.vertex.program;
  const bool rasterises = draw.sink == nullptr && !draw.state->raster.discard && !state.bounds.empty();
  const FragmentJob* job = rasterises ? &queue_.job(fragment_, producer, draw.samples_passed) : nullptr;
  PrimitiveStage next(draw, state, *producer, scene, job, progress_);

  const VertexGroups vertices = allocate_vertices(scene.arena(), *draw.vertex.program, id_count_);
  const std::span<const Assembled> primitives(primitives_.data(), primitive_count_);
  if (!shade(state, vertices)) {
    stopped_ = true;
  } else if (!draw.geometry.program) {
    next.run(vertices, primitives, topology_.corner_count());
  } else if (geometry_stage_.shade(draw, geometry_.invocation(state, registers_), vertices, primitives,
                                   topology_.corner_count())) {
    geometry_stage_.pass_on(draw, state.projection, scene.arena(), next);
  } else {
    stopped_ = true;
  }
  id_count_ = primitive_count_ = 0;
}

}  // namespace glw::soft::pipeline
