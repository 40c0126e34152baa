// The end of the stages that work on vertices: puts the primitives of the last one into scenes.
#pragma once

#include "soft/pipeline/primitive_stage.h"
#include "soft/pipeline/scene_queue.h"

namespace glw::soft::pipeline {

// Primitives, with the program that wrote their vertices.
struct ShadedPrimitives {
  const ir::Program* program = nullptr;
  VertexGroups vertices;
  std::span<const Assembled> primitives;
  int corner_count = 0;
  int stream = 0;
};

class PrimitiveOutput {
 public:
  PrimitiveOutput(const Kernels& kernels, SceneQueue& queue) : kernels_(kernels), queue_(queue) {}

  void begin(const Draw& draw);
  [[nodiscard]] bool takes_from(const Shader& stage) const { return stage.program == *last_; }

  // Makes sure that the scene has room. It ends the life of the state and the vertices that came before.
  const PreparedState& open() { return *(state_ = &queue_.open(draw_->state)); }
  // Room for vertices of the last stage, after open().
  VertexGroups allocate(std::size_t count);
  void deliver(const ShadedPrimitives& shaded);

  DrawProgress progress;

 private:
  void rasterise(const PreparedState& state, const ShadedPrimitives& shaded);
  void rasterise_with_probes(const PreparedState& state, const ShadedPrimitives& shaded,
                             const FragmentJob* job);
  void deliver_to_viewports(const ShadedPrimitives& shaded);
  void deliver_to_viewport(std::size_t index, const ShadedPrimitives& shaded);

  const Kernels& kernels_;
  SceneQueue& queue_;
  const Draw* draw_ = nullptr;
  const std::shared_ptr<const ir::Program>* last_ = nullptr;
  const PreparedState* state_ = nullptr;
  BoundShader fragment_;
  RegisterFile registers_;
  // Vertices wait here if their primitives choose viewports, since each choice may start a new scene.
  Arena waiting_;
};

}  // namespace glw::soft::pipeline
