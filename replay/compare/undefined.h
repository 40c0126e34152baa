// Finds the texels that GL leaves undefined, by experiment: two more replays fill all undefined storage, one
// with zeros and one with ones, and whatever comes out different depends on it. They start only when first
// asked, so a replay that finds no difference pays nothing.
#pragma once

#include "replay/compare/images.h"
#include "replay/worker/worker.h"

namespace glw::replay {

class UndefinedTexels {
 public:
  // Asks a worker, which has reached no further than the call in question, for the images to judge by.
  using Fetch = std::function<std::optional<std::vector<pb::Observation>>(Worker&)>;

  // The trace must outlive this. `tested` is the driver of last resort.
  UndefinedTexels(const format::Trace& trace, DriverChoice tested, bool inject, Seconds timeout);

  // A mask for each observation that the trace has at `call`. Calls must not go backwards.
  std::vector<TexelMask> of_observations(format::CallNumber call);
  // A mask for each image that `fetch` gives; none if no driver can run the trace that far.
  std::vector<TexelMask> masks(const Fetch& fetch);

  // That of the driver which made the last masks. Another renderer may put their edges a texel away.
  [[nodiscard]] const std::string& renderer() const { return renderer_; }

 private:
  const format::Trace& trace_;
  std::vector<DriverChoice> drivers_;  // still to try, best last
  bool inject_;
  Seconds timeout_;
  std::array<std::optional<Worker>, 2> twins_;
  std::string renderer_;
};

}  // namespace glw::replay
