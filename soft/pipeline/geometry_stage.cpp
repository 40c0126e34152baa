#include "soft/pipeline/geometry_stage.h"

#include "soft/pipeline/topology.h"

namespace glw::soft::pipeline {
namespace {

constexpr int kMaxEmitted = 1024;

bool is_set(const float* mask, std::size_t lane) { return std::bit_cast<std::uint32_t>(mask[lane]) != 0; }

}  // namespace

void GeometryStage::begin(const Draw& draw) {
  draw_ = &draw;
  shader_.bind(draw.geometry, kernels_, registers_);
  max_vertices_ = std::clamp(draw.geometry_layout.max_vertices, 0, kMaxEmitted);
}

bool GeometryStage::run(const ShadedPrimitives& input) {
  const std::size_t invocations = input.primitives.size() * draw_->geometry_layout.invocations;
  output_.progress.result.geometry_invocations += invocations;
  for (std::size_t first = 0; first < invocations; first += lanes_.size()) {
    lane_count_ = std::min(lanes_.size(), invocations - first);
    if (!shade(input, first)) return false;
    for (std::size_t start = 0, end = 0; start < lane_count_; start = end) {
      std::size_t vertices = 0;
      while (end < lane_count_ && vertices < kMaxEmitted) vertices += lanes_[end++].streams.size();
      pass_on(std::span(lanes_).subspan(start, end - start), vertices);
    }
  }
  return true;
}

bool GeometryStage::shade(const ShadedPrimitives& input, std::size_t first_invocation) {
  invocation_ = shader_.invocation(output_.open().textures, registers_);
  invocation_.geometry = this;
  const ir::Program& program = *invocation_.program;
  const std::size_t repeats = draw_->geometry_layout.invocations;
  for (std::size_t lane = 0; lane < lane_count_; ++lane) {
    const Assembled& primitive = input.primitives[(first_invocation + lane) / repeats];
    for (const ir::Input& read : program.inputs) {
      const int row = read.detail < input.corner_count ? row_of(*input.program, read.slot) : -1;
      invocation_.registers[read.target + lane] =
          row < 0 ? 0 : input.vertices[primitive.vertices[read.detail]][row];
    }
    invocation_.set(ir::System::kPrimitiveId, lane, 1, primitive.id);
    invocation_.set(ir::System::kInvocationId, lane, 1, (first_invocation + lane) % repeats);
    lanes_[lane].outputs.clear();
    lanes_[lane].streams.clear();
    lanes_[lane].strip_ends.clear();
    lanes_[lane].id = primitive.id;
  }
  invocation_.activate_lanes(static_cast<int>(lane_count_));
  return kernels_.execute(invocation_, program.body.data());
}

void GeometryStage::emit_vertex(const float* mask, int stream) {
  for (std::size_t lane = 0; lane < lane_count_; ++lane) {
    Emitted& emitted = lanes_[lane];
    if (!is_set(mask, lane) || emitted.streams.size() == max_vertices_) continue;
    emitted.streams.push_back(static_cast<std::uint8_t>(stream) % kMaxStreams);
    for (const ir::Output& output : invocation_.program->outputs)
      emitted.outputs.push_back(invocation_.registers[output.source + lane]);
  }
}

void GeometryStage::end_primitive(const float* mask) {
  for (std::size_t lane = 0; lane < lane_count_; ++lane) {
    std::vector<std::uint32_t>& ends = lanes_[lane].strip_ends;
    const std::size_t count = lanes_[lane].streams.size();
    if (is_set(mask, lane) && (ends.empty() || ends.back() != count)) ends.push_back(count);
  }
}

void GeometryStage::project(std::span<const Emitted> lanes, const Projection& projection,
                            const VertexGroups& vertices) {
  const ir::Program& program = *invocation_.program;
  unsigned projected = 0;
  int waiting = 0;
  const auto flush = [&] {
    if (waiting != 0)
      kernels_.project(projection, program, invocation_.registers, waiting, vertices.address(projected));
    projected += waiting;
    waiting = 0;
  };
  for (const Emitted& emitted : lanes) {
    for (auto value = emitted.outputs.begin(); value != emitted.outputs.end();) {
      for (const ir::Output& output : program.outputs)
        invocation_.registers[output.source + waiting] = *value++;
      if (++waiting == kLanes) flush();
    }
  }
  flush();
}

// Only points can go to other streams than the first, so a strip never spans two.
void GeometryStage::pass_on(std::span<Emitted> lanes, std::size_t vertex_count) {
  const Topology topology(draw_->geometry_layout.output, draw_->state->raster.first_vertex_provokes, false);
  for (std::vector<Assembled>& stream : assembled_) stream.clear();
  std::uint32_t first_of_lane = 0;
  for (Emitted& emitted : lanes) {
    emitted.strip_ends.push_back(emitted.streams.size());
    std::uint32_t start = 0;
    for (const std::uint32_t end : emitted.strip_ends) {
      const std::uint32_t count = topology.primitive_count(end - start);
      for (std::uint32_t i = 0; i < count; ++i) {
        const Corners corners = topology.corners(i, count);
        Assembled primitive{.flags = corners.flags, .id = emitted.id};
        for (int corner = 0; corner < 3; ++corner)
          primitive.vertices[corner] =
              static_cast<std::uint16_t>(first_of_lane + start + corners.vertices[corner]);
        assembled_[emitted.streams[start + corners.vertices[0]]].push_back(primitive);
      }
      start = end;
    }
    first_of_lane += emitted.streams.size();
  }

  const Projection& projection = output_.open().projection;
  const VertexGroups vertices = output_.allocate(vertex_count);
  project(lanes, projection, vertices);
  for (int stream = 0; stream < kMaxStreams; ++stream) {
    if (assembled_[stream].empty()) continue;
    output_.deliver({.program = invocation_.program,
                     .vertices = vertices,
                     .primitives = assembled_[stream],
                     .corner_count = topology.corner_count(),
                     .stream = stream});
  }
}

}  // namespace glw::soft::pipeline
