// The way into the pipeline. Vertices are processed during the call; fragments later, on all cores.
// One thread at a time may use a Renderer, so contexts that share images should share a Renderer and a lock.
#pragma once

#include <functional>

#include "soft/pipeline/draw.h"

namespace glw::soft::pipeline {

// Neither choice changes a single bit of the result.
struct RendererOptions {
  int threads = 0;     // 0: GLWITNESS_SOFT_THREADS, or else one for each core
  int simd_lanes = 0;  // one of simd_widths(); 0: GLWITNESS_SOFT_LANES, or else the widest
};

// The numbers of 32-bit lanes for which this build has code that this processor runs, widest first.
std::vector<int> simd_widths();

class Renderer {
 public:
  explicit Renderer(const RendererOptions& options = {});
  ~Renderer();

  DrawResult draw(const Draw& draw);
  void draw(const PixelRectangle& rectangle);
  // Returns when it is done. The caller has settled the memory that it uses.
  void dispatch(const Dispatch& dispatch);
  void clear(const RenderTarget& target, const Clear& clear);

  // Finishes, and then gives the threads stretches of the numbers below `count`. Returns when all are done.
  void share_out(int count, const std::function<void(int first, int end)>& work);

  // Starts on the pending work, without waiting for it.
  void flush();
  // Returns when all work is done.
  void finish();
  // Call before reading, changing or freeing the memory of an image (or of a buffer texture's buffer).
  // It finishes only if pending work uses some of `memory`.
  void settle(Bytes memory);

  // Whether a program has been stopped as an endless loop. That program draws nothing from then on.
  [[nodiscard]] bool hung() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace glw::soft::pipeline
