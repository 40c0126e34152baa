#include "soft/pipeline/tessellation_stage.h"

namespace glw::soft::pipeline {

using ir::System;

void TessellationStage::Patches::reset(unsigned count, int vertices_in_each) {
  vertices = vertices_in_each;
  records.assign(start_of(count), std::byte{});
}

void TessellationStage::load(const Draw& draw, const VertexGroups& vertices, unsigned count,
                             std::uint32_t first_id) {
  draw_ = &draw;
  count_ = count;
  first_id_ = first_id;
  inputs_.reset(count, draw.patch_layout.input_vertices);
  const ir::Program& program = *draw.vertex.program;
  for (unsigned patch = 0; patch < count; ++patch) {
    std::byte* record = &inputs_.records[inputs_.start_of(patch)];
    std::memcpy(record, draw.patch_layout.levels.data(), sizeof(TessLevels));
    for (unsigned i = 0; i < inputs_.vertices; ++i) {
      record += ir::memory::kRecordBytes;
      const Vertex vertex = vertices[patch * inputs_.vertices + i];
      for (const ir::Output& output : program.outputs) {
        const float value = vertex[row_of(program, output.slot)];
        std::memcpy(record + output.slot * sizeof value, &value, sizeof value);
      }
    }
  }
}

bool TessellationStage::control(Invocation invocation) {
  outputs_.reset(count_, draw_->patch_layout.output_vertices);
  const std::array<std::span<std::byte>, ir::memory::kFirstBound> memory = {inputs_.records,
                                                                            outputs_.records};
  invocation.own_memory = &memory;
  const unsigned size = outputs_.vertices;
  for (unsigned patch = 0, lane = 0; patch < count_; ++patch, lane += size) {
    invocation.set(System::kPrimitiveId, lane, size, first_id_ + patch);
    invocation.set(System::kPatchVertices, lane, size, inputs_.vertices);
    invocation.set(System::kMemoryBase, lane, size, inputs_.start_of(patch));
    invocation.set(System::kOutputBase, lane, size, outputs_.start_of(patch));
    for (unsigned i = 0; i < size; ++i) invocation.set(System::kInvocationId, lane + i, 1, i);
  }
  invocation.activate_lanes(static_cast<int>(count_ * size));
  return kernels_.execute(invocation, invocation.program->body.data());
}

const TessellatedPatch& TessellationStage::generate(unsigned patch) {
  current_ = patch;
  TessLevels levels;
  std::memcpy(levels.data(), &controlled().records[controlled().start_of(patch)], sizeof levels);
  if (levels != levels_ || tessellation_ != draw_->patch_layout.tessellation) {
    levels_ = levels;
    tessellation_ = draw_->patch_layout.tessellation;
    pieces_ = tessellate(tessellation_, levels_);
  }
  for (Assembled& primitive : pieces_.primitives) primitive.id = first_id_ + patch;
  return pieces_;
}

bool TessellationStage::evaluate(Invocation invocation, const Projection& projection,
                                 const VertexGroups& vertices) {
  const std::array<std::span<std::byte>, ir::memory::kFirstBound> memory = {controlled().records};
  invocation.own_memory = &memory;
  for (std::size_t first = 0; first < pieces_.points.size(); first += kLanes) {
    const auto count = static_cast<int>(std::min<std::size_t>(kLanes, pieces_.points.size() - first));
    invocation.set(System::kPrimitiveId, 0, count, first_id_ + current_);
    invocation.set(System::kPatchVertices, 0, count, controlled().vertices);
    invocation.set(System::kMemoryBase, 0, count, controlled().start_of(current_));
    for (int lane = 0; lane < count; ++lane) {
      const auto [u, v, w] = std::bit_cast<std::array<std::uint32_t, 3>>(pieces_.points[first + lane]);
      invocation.set(System::kTessCoordU, lane, 1, u);
      invocation.set(System::kTessCoordV, lane, 1, v);
      invocation.set(System::kTessCoordW, lane, 1, w);
    }
    invocation.activate_lanes(count);
    if (!kernels_.execute(invocation, invocation.program->body.data())) return false;
    kernels_.project(projection, *invocation.program, invocation.registers, count, vertices.address(first));
  }
  return true;
}

}  // namespace glw::soft::pipeline
