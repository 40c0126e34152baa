#include "soft/pipeline/vertex_stage.h"

#include <cstdlib>
#include <cstring>

namespace glw::soft::pipeline {
namespace {

bool samples_textures(const Shader& shader) {
  return shader.program && !shader.program->texture_calls.empty();
}

bool any_stage(const Draw& draw, bool ir::Program::*property) {
  return std::ranges::any_of(
      std::array{&draw.vertex, &draw.control, &draw.evaluation, &draw.geometry, &draw.fragment},
      [property](const Shader* stage) { return stage->program && *stage->program.*property; });
}

Attribute missing_attribute() {
  static constexpr Element kValue = {0, 0, 0, 1};
  return {.data = std::as_bytes(std::span(kValue))};
}

}  // namespace

DrawResult VertexStage::run(const Draw& draw) {
  if (!draw.vertex.program || draw.count == 0) return {};
  draw_ = &draw;
  // The memory of such a draw is only lent for the call, and its effects need one order.
  const bool has_effects = any_stage(draw, &ir::Program::has_effects) ||
                           (draw.fragment.memory != nullptr && draw.fragment.memory->accesses != nullptr);
  if (has_effects) queue_.flush();
  queue_.runs_in_order = has_effects;
  const bool uses_memory =
      queue_.runs_in_order || (draw.fragment.program && draw.fragment.program->uses_memory);
  bind();
  for (instance_ = 0; instance_ < draw.instances && !stopped_; ++instance_) run_instance();
  if (uses_memory) queue_.finish();
  if (has_effects) queue_.cleared.forget_all();
  queue_.runs_in_order = false;
  queue_.hung |= stopped_;
  return output_.progress.result;
}

void VertexStage::bind() {
  const Draw& draw = *draw_;
  const bool has_geometry = draw.geometry.program != nullptr;
  static const bool prefers_other_diagonal = std::getenv("GLWITNESS_SOFT_OTHER_DIAGONAL") != nullptr;
  const bool takes_other_diagonal =
      prefers_other_diagonal && draw.mode == GL_QUADS && !draw.state->raster.flat_shading;
  topology_ =
      Topology(draw.mode, draw.state->raster.first_vertex_provokes != takes_other_diagonal, has_geometry);
  stopped_ = false;
  id_count_ = primitive_count_ = 0;
  if (samples_textures(draw.vertex) || samples_textures(draw.control) || samples_textures(draw.evaluation) ||
      samples_textures(draw.geometry))
    queue_.settle_writes(draw.state->textures);
  vertex_.bind(draw.vertex, kernels_, registers_);
  control_.bind(draw.control, kernels_, registers_);
  evaluation_.bind(draw.evaluation, kernels_, registers_);
  geometry_stage_.begin(draw);
  output_.begin(draw);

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
  output_.progress.result.vertices_submitted += vertex_count;
  if (draw_->mode == GL_PATCHES) return assemble_patches(vertex_count, id_of);
  const Topology topology = topology_;
  const std::uint32_t count = topology.primitive_count(vertex_count);
  output_.progress.result.primitives_submitted += count;
  for (std::uint32_t i = 0; i < count && !stopped_; ++i) {
    if (primitive_count_ == kChunkPrimitives || id_count_ + topology.corner_count() > kChunkVertices)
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

template <typename IdOf>
void VertexStage::assemble_patches(std::uint32_t vertex_count, IdOf id_of) {
  const std::uint32_t size = draw_->patch_layout.input_vertices;
  output_.progress.result.primitives_submitted += vertex_count / size;
  for (std::uint32_t patch = 0; patch < vertex_count / size && !stopped_; ++patch) {
    if (primitive_count_ == TessellationStage::capacity(draw_->patch_layout)) run_chunk();
    primitives_[primitive_count_++].id = next_primitive_id_++;
    for (std::uint32_t i = 0; i < size; ++i) ids_[id_count_++] = id_of(patch * size + i);
  }
}

bool VertexStage::shade(const PreparedState& state, const VertexGroups& vertices) {
  output_.progress.result.vertices_shaded += id_count_;
  Invocation invocation = vertex_.invocation(state.textures, registers_);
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
    invocation.set(ir::System::kInstanceId, 0, count, instance_);
    invocation.set(ir::System::kBaseVertex, 0, count, draw_->base_vertex);
    invocation.set(ir::System::kBaseInstance, 0, count, draw_->base_instance);
    invocation.set(ir::System::kDrawId, 0, count, draw_->draw_id);
    invocation.activate_lanes(count);
    if (!kernels_.execute(invocation, program.body.data())) return false;
    kernels_.project(state.projection, program, invocation.registers, count, vertices.address(first));
  }
  return true;
}

VertexGroups VertexStage::allocate(const Shader& stage, std::size_t count) {
  if (output_.takes_from(stage)) return output_.allocate(count);
  between_stages_.reset();
  return allocate_vertices(between_stages_, *stage.program, count);
}

bool VertexStage::pass_on(const ShadedPrimitives& shaded) {
  if (draw_->geometry.program) return geometry_stage_.run(shaded);
  output_.deliver(shaded);
  return true;
}

bool VertexStage::run_patches(const PreparedState& state, const VertexGroups& vertices) {
  const Draw& draw = *draw_;
  DrawResult& result = output_.progress.result;
  tessellation_stage_.load(draw, vertices, primitive_count_, primitives_[0].id);
  if (draw.control.program) {
    result.patches += primitive_count_;
    if (!tessellation_stage_.control(control_.invocation(state.textures, registers_))) return false;
  }
  for (unsigned patch = 0; patch < primitive_count_ && draw.evaluation.program; ++patch) {
    const TessellatedPatch& pieces = tessellation_stage_.generate(patch);
    result.evaluations += pieces.points.size();
    const PreparedState& current = output_.open();
    const ShadedPrimitives shaded = {.program = draw.evaluation.program.get(),
                                     .vertices = allocate(draw.evaluation, pieces.points.size()),
                                     .primitives = pieces.primitives,
                                     .corner_count = pieces.corner_count};
    const Invocation invocation = evaluation_.invocation(current.textures, registers_);
    if (!tessellation_stage_.evaluate(invocation, current.projection, shaded.vertices) || !pass_on(shaded))
      return false;
  }
  return true;
}

void VertexStage::run_chunk() {
  if (primitive_count_ == 0) return;
  const PreparedState& state = output_.open();
  const ShadedPrimitives shaded = {.program = draw_->vertex.program.get(),
                                   .vertices = allocate(draw_->vertex, id_count_),
                                   .primitives = {primitives_.data(), primitive_count_},
                                   .corner_count = topology_.corner_count()};
  stopped_ = !shade(state, shaded.vertices) ||
             !(draw_->mode == GL_PATCHES ? run_patches(state, shaded.vertices) : pass_on(shaded));
  id_count_ = primitive_count_ = 0;
}

}  // namespace glw::soft::pipeline
