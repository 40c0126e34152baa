#include "soft/pipeline/geometry_stage.h"

#include "soft/pipeline/topology.h"

namespace glw::soft::pipeline {
namespace {

constexpr int kMaxEmitted = 1024;

bool is_set(const float* mask, std::size_t lane) { return std::bit_cast<std::uint32_t>(mask[lane]) != 0; }

}  // namespace

bool GeometryStage::shade(const Draw& draw, Invocation invocation, const VertexGroups& vertices,
                          std::span<const Assembled> primitives, int corner_count) {
  const ir::Program& program = *invocation.program;
  invocation.geometry = this;
  invocation_ = invocation;
  max_vertices_ = std::clamp(draw.geometry_layout.max_vertices, 0, kMaxEmitted);
  lane_count_ = primitives.size();
  const ir::Register id_register = program.system_register(ir::System::kPrimitiveId);
  for (std::size_t lane = 0; lane < lane_count_; ++lane) {
    const Assembled& primitive = primitives[lane];
    for (const ir::Input& input : program.inputs) {
      const int row = input.detail < corner_count ? row_of(*draw.vertex.program, input.slot) : -1;
      invocation.registers[input.target + lane] =
          row < 0 ? 0 : vertices[primitive.vertices[input.detail]][row];
    }
    if (id_register != ir::kNoRegister)
      invocation.registers[id_register + lane] = std::bit_cast<float>(primitive.id);
    lanes_[lane].outputs.clear();
    lanes_[lane].strip_ends.clear();
    lanes_[lane].count = 0;
    lanes_[lane].id = primitive.id;
  }
  invocation.activate_lanes(static_cast<int>(lane_count_));
  return kernels_.execute(invocation, program.body.data());
}

void GeometryStage::emit_vertex(const float* mask) {
  for (std::size_t lane = 0; lane < lane_count_; ++lane) {
    Emitted& emitted = lanes_[lane];
    if (!is_set(mask, lane) || emitted.count == max_vertices_) continue;
    ++emitted.count;
    for (const ir::Output& output : invocation_.program->outputs) {
      emitted.outputs.push_back(invocation_.registers[output.source + lane]);
    }
  }
}

void GeometryStage::end_primitive(const float* mask) {
  for (std::size_t lane = 0; lane < lane_count_; ++lane) {
    std::vector<std::uint32_t>& ends = lanes_[lane].strip_ends;
    if (is_set(mask, lane) && (ends.empty() || ends.back() != lanes_[lane].count))
      ends.push_back(lanes_[lane].count);
  }
}

VertexGroups GeometryStage::project(const Emitted& emitted, const Projection& projection, Arena& arena) {
  const ir::Program& program = *invocation_.program;
  const VertexGroups vertices = allocate_vertices(arena, program, emitted.count);
  const float* value = emitted.outputs.data();
  for (std::uint32_t first = 0; first < emitted.count; first += kLanes) {
    const int count = static_cast<int>(std::min<std::uint32_t>(kLanes, emitted.count - first));
    for (int lane = 0; lane < count; ++lane) {
      for (const ir::Output& output : program.outputs) invocation_.registers[output.source + lane] = *value++;
    }
    kernels_.project(projection, program, invocation_.registers, count, vertices.address(first));
  }
  return vertices;
}

void GeometryStage::pass_on(const Draw& draw, const Projection& projection, Arena& arena,
                            PrimitiveStage& next) {
  const Topology topology(draw.geometry_layout.output, draw.state->raster.first_vertex_provokes, false);
  for (Emitted& emitted : std::span(lanes_).first(lane_count_)) {
    emitted.strip_ends.push_back(emitted.count);
    assembled_.clear();
    std::uint32_t start = 0;
    for (const std::uint32_t end : emitted.strip_ends) {
      const std::uint32_t count = topology.primitive_count(end - start);
      for (std::uint32_t i = 0; i < count; ++i) {
        const Corners corners = topology.corners(i, count);
        Assembled& primitive = assembled_.emplace_back(Assembled{{}, corners.flags, emitted.id});
        for (int corner = 0; corner < 3; ++corner) {
          primitive.vertices[corner] = static_cast<std::uint16_t>(start + corners.vertices[corner]);
        }
      }
      start = end;
    }
    next.run(project(emitted, projection, arena), assembled_, topology.corner_count());
  }
}

}  // namespace glw::soft::pipeline
