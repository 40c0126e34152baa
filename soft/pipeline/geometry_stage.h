// Runs a geometry program on a batch of primitives, one to a lane, and passes on what it emits in their
// order.
#pragma once

#include "soft/pipeline/kernels.h"
#include "soft/pipeline/primitive_stage.h"

namespace glw::soft::pipeline {

class GeometryStage : private GeometryOutput {
 public:
  explicit GeometryStage(const Kernels& kernels) : kernels_(kernels) {}

  // At most kLanes primitives. False if the program has been stopped as endless.
  bool shade(const Draw& draw, Invocation invocation, const VertexGroups& vertices,
             std::span<const Assembled> primitives, int corner_count);
  void pass_on(const Draw& draw, const Projection& projection, Arena& arena, PrimitiveStage& next);

 private:
  struct Emitted {
    std::vector<float> outputs;             // vertex after vertex
    std::vector<std::uint32_t> strip_ends;  // as counts of vertices
    std::uint32_t count = 0;
    std::uint32_t id = 0;
  };

  void emit_vertex(const float* mask) override;
  void end_primitive(const float* mask) override;
  VertexGroups project(const Emitted& emitted, const Projection& projection, Arena& arena);

  const Kernels& kernels_;
  Invocation invocation_;
  std::uint32_t max_vertices_ = 0;
  std::size_t lane_count_ = 0;
  std::array<Emitted, kLanes> lanes_;
  std::vector<Assembled> assembled_;
};

}  // namespace glw::soft::pipeline
