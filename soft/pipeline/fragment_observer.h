// Lets the layers above see what a draw does to each pixel.
#pragma once

#include "soft/ir/program.h"
#include "soft/pipeline/prepared_state.h"

namespace glw::soft::pipeline {

// Blocks that have been shaded and tested. Block i has the lanes from i * kBlockLanes on.
struct ShadedBlocks {
  const PreparedState& state;
  const ir::Program& program;
  float* registers;
  std::span<const BlockPlace> places;
  std::span<const Coverage> coverage;  // the samples that are about to be written
  const float* depths;                 // kMaxSamples * kBlockLanes for each block, if wants_tests()
};

// A block's pixels, for one sample.
struct TestedPixels {
  BlockPlace place;
  int sample;
  bool front;
  const float* depths;  // by lane, if that test is on
  unsigned tested;
  unsigned passed_stencil;
  unsigned passed;
};

// Any of the threads that draw may call it, each for its own tiles.
class FragmentObserver {
 public:
  virtual ~FragmentObserver() = default;
  // Without this, tested() may be left out, which is faster.
  [[nodiscard]] virtual bool wants_tests() const = 0;
  virtual void tested(const PreparedState& state, const TestedPixels& pixels) = 0;
  // It may change the results in the registers.
  virtual void shaded(const ShadedBlocks& blocks) = 0;
};

}  // namespace glw::soft::pipeline
