// Holds the scene that is being built and the one that is being drawn, and puts a draw's state into the
// first.
#pragma once

#include "soft/pipeline/kernels.h"
#include "soft/pipeline/scene.h"
#include "soft/pipeline/workers.h"

namespace glw::soft::pipeline {

// A program with its table of scalars filled for one draw.
struct BoundShader {
  const Shader* shader = nullptr;
  std::vector<float> scalars;

  // Loads the uniforms and runs the prologue.
  void bind(const Shader& source, const Kernels& kernels, RegisterFile& registers);
  Invocation invocation(std::span<const TextureUnit> textures, RegisterFile& registers);
};

class SceneQueue {
 public:
  SceneQueue(const Kernels& kernels, int threads) : kernels_(kernels), workers_(threads) {}

  // Each of these two may start a new scene, and so end the life of all that is in the arena.
  Scene& open(const RenderTarget& target);
  const PreparedState& open(const std::shared_ptr<const RenderState>& state);

  Scene& scene() { return *building_; }
  // For the state that was opened last. `producer` is the program that writes the varyings; without one,
  // slot i is in row row::kFirstOutput + i.
  const FragmentJob& job(BoundShader& fragment, const std::shared_ptr<const ir::Program>& producer,
                         const std::shared_ptr<SampleCounter>& samples_passed,
                         const std::shared_ptr<SampleCounter>& fragments_shaded = nullptr);

  void flush();
  void finish();
  // Finishes, so that the threads are free for other work.
  Workers& idle_workers();
  void settle(Bytes memory);
  void settle_writes(const std::vector<Texture>& textures);

  ClearedTiles cleared;
  bool hung = false;
  // While this is set, the caller's thread draws each scene before it builds the next.
  bool runs_in_order = false;

 private:
  void retire();
  [[nodiscard]] bool job_suits(const BoundShader& fragment, const ir::Program* producer,
                               const SampleCounter* samples_passed) const;

  const Kernels& kernels_;
  std::array<Scene, 2> scenes_;
  Scene* building_ = scenes_.data();
  Scene* drawing_ = scenes_.data() + 1;
  Workers workers_;

  // The latest of each in the scene that is being built.
  const PreparedState* state_ = nullptr;
  const FragmentJob* job_ = nullptr;
  const ir::Program* job_program_ = nullptr;
  const ir::Program* job_producer_ = nullptr;
};

}  // namespace glw::soft::pipeline
