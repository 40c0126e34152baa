// Cuts a draw into chunks of primitives, and shades the vertices of each chunk once.
#pragma once

#include "soft/pipeline/geometry_stage.h"
#include "soft/pipeline/tessellation_stage.h"
#include "soft/pipeline/topology.h"

namespace glw::soft::pipeline {

class VertexStage {
 public:
  VertexStage(const Kernels& kernels, SceneQueue& queue)
      : kernels_(kernels),
        queue_(queue),
        output_(kernels, queue),
        tessellation_stage_(kernels),
        geometry_stage_(kernels, output_) {}

  DrawResult run(const Draw& draw);

 private:
  static constexpr unsigned kChunkVertices = 768;
  static constexpr unsigned kChunkPrimitives = 1024;
  static constexpr unsigned kCacheSize = 2048;

  void bind();
  void run_instance();
  template <typename Index>
  void assemble_indexed();
  template <typename IdOf>
  void assemble(std::uint32_t vertex_count, IdOf id_of);
  template <typename IdOf>
  void assemble_patches(std::uint32_t vertex_count, IdOf id_of);
  void run_chunk();
  bool run_patches(const PreparedState& state, const VertexGroups& vertices);
  VertexGroups allocate(const Shader& stage, std::size_t count);
  bool pass_on(const ShadedPrimitives& shaded);
  bool shade(const PreparedState& state, const VertexGroups& vertices);

  const Kernels& kernels_;
  SceneQueue& queue_;
  RegisterFile registers_;
  Arena between_stages_;  // vertices that another program will read
  PrimitiveOutput output_;
  TessellationStage tessellation_stage_;
  GeometryStage geometry_stage_;

  // For the draw:
  const Draw* draw_ = nullptr;
  Topology topology_{GL_POINTS, false, false};
  BoundShader vertex_;
  BoundShader control_;
  BoundShader evaluation_;
  std::vector<AttributeReader> readers_;
  bool stopped_ = false;
  std::uint32_t instance_ = 0;
  std::uint32_t next_primitive_id_ = 0;

  // For the chunk:
  std::array<std::uint32_t, kChunkVertices + kGroupSize> ids_{};
  unsigned id_count_ = 0;
  std::array<std::uint16_t, kCacheSize> places_{};  // by id % kCacheSize: where in ids_ it may be
  std::array<Assembled, kChunkPrimitives> primitives_{};
  unsigned primitive_count_ = 0;
};

}  // namespace glw::soft::pipeline
