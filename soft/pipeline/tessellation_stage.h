// Takes a few patches through the control program, the primitive generator and the evaluation program.
// Both programs find a patch in memory, laid out as ir::memory says. All invocations of one patch share a
// batch of lanes, so they are always in step and barriers need no work.
#pragma once

#include "soft/pipeline/kernels.h"
#include "soft/pipeline/tessellator.h"

namespace glw::soft::pipeline {

class TessellationStage {
 public:
  explicit TessellationStage(const Kernels& kernels) : kernels_(kernels) {}

  // How many patches load() takes at a time.
  static unsigned capacity(const PatchLayout& layout) {
    return kLanes / std::max(layout.input_vertices, layout.output_vertices);
  }

  // `vertices` has those of `count` patches, one after the other.
  void load(const Draw& draw, const VertexGroups& vertices, unsigned count, std::uint32_t first_id);
  // This and evaluate() return false if the program has been stopped as endless.
  bool control(Invocation invocation);
  // Valid until the next call.
  const TessellatedPatch& generate(unsigned patch);
  // For the patch that was generated last.
  bool evaluate(Invocation invocation, const Projection& projection, const VertexGroups& vertices);

 private:
  struct Patches {
    std::vector<std::byte> records;
    std::uint32_t vertices = 0;

    void reset(unsigned count, int vertices_in_each);
    [[nodiscard]] std::uint32_t start_of(unsigned patch) const {
      return patch * (vertices + 1) * ir::memory::kRecordBytes;
    }
  };

  Patches& controlled() { return draw_->control.program ? outputs_ : inputs_; }

  const Kernels& kernels_;
  const Draw* draw_ = nullptr;
  unsigned count_ = 0;
  std::uint32_t first_id_ = 0;
  Patches inputs_;
  Patches outputs_;

  unsigned current_ = 0;
  // Neighbouring patches often have the same levels.
  Tessellation tessellation_;
  TessLevels levels_{};
  TessellatedPatch pieces_;
};

}  // namespace glw::soft::pipeline
