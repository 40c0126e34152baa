// Runs a geometry program, one invocation to a lane, and passes on what it emits in their order.
#pragma once

#include "soft/pipeline/primitive_output.h"

namespace glw::soft::pipeline {

class GeometryStage : private GeometryOutput {
 public:
  GeometryStage(const Kernels& kernels, PrimitiveOutput& output) : kernels_(kernels), output_(output) {}

  void begin(const Draw& draw);
  // The vertices must not live in a scene. False if the program has been stopped as endless.
  bool run(const ShadedPrimitives& input);

 private:
  struct Emitted {
    std::vector<float> outputs;             // vertex after vertex
    std::vector<std::uint8_t> streams;      // by vertex
    std::vector<std::uint32_t> strip_ends;  // as counts of vertices
    std::uint32_t id = 0;
  };

  bool shade(const ShadedPrimitives& input, std::size_t first_invocation);
  void emit_vertex(const float* mask, int stream) override;
  void end_primitive(const float* mask) override;
  void pass_on(std::span<Emitted> lanes, std::size_t vertex_count);
  void project(std::span<const Emitted> lanes, const Projection& projection, const VertexGroups& vertices);

  const Kernels& kernels_;
  PrimitiveOutput& output_;
  const Draw* draw_ = nullptr;
  BoundShader shader_;
  RegisterFile registers_;
  Invocation invocation_;
  std::size_t max_vertices_ = 0;
  std::size_t lane_count_ = 0;
  std::array<Emitted, kHalfLanes> lanes_;
  std::array<std::vector<Assembled>, kMaxStreams> assembled_;
};

}  // namespace glw::soft::pipeline
