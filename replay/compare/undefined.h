// Finds the texels that GL leaves undefined, by experiment: two more replays, the twins, fill all undefined
// storage, one with zeros and one with ones, and whatever comes out different depends on it. They start only
// when first asked, so a replay that finds no difference pays nothing.
//
// A driver that wrongly leaves out a draw would make its own mistake look undefined. So where the twins run
// on a renderer that is one side of the comparison, a texel is undefined only if a second renderer agrees.
#pragma once

#include "replay/compare/images.h"
#include "replay/worker/worker.h"

namespace glw::replay {

class UndefinedTexels {
 public:
  // Asks a worker, which has reached no further than the call in question, for the images to judge by.
  using Fetch = std::function<std::optional<std::vector<pb::Observation>>(Worker&)>;
  // Fetches the observations that the trace has at `call`.
  static Fetch observations_at(format::CallNumber call);

  // The trace must outlive this. `tested` is the driver of last resort.
  UndefinedTexels(const format::Trace& trace, DriverChoice tested, bool inject, Seconds timeout);

  // Names the two sides of the comparison. Without this, the first renderer that runs the trace is believed.
  void suspect(const pb::Driver& expected, const pb::Driver& actual) { suspects_ = {expected, actual}; }

  // A mask for each observation that the trace has at `call`. Calls must not go backwards.
  std::vector<TexelMask> of_observations(format::CallNumber call) { return masks(observations_at(call)); }
  // A mask for each image that `fetch` gives; none if no driver can run the trace that far.
  std::vector<TexelMask> masks(const Fetch& fetch);

  // That of the driver which made the last masks. Another renderer may put their edges a texel away.
  [[nodiscard]] const std::string& renderer() const { return first_.driver.renderer; }
  // Whether texels were not excused, because only a side of the comparison took them for undefined.
  [[nodiscard]] bool lacked_a_witness() const { return lacked_a_witness_; }

  // The images behind the last masks, as the twin with zeros made them; none if there were no masks.
  [[nodiscard]] const std::vector<pb::Observation>& baseline() const { return first_.images; }
  // Starts a worker like that twin, except that it varies a freedom. There must be a baseline.
  void start_varied(std::optional<Worker>& worker, pb::Freedom varied) const;
  // Or except that it runs on another driver.
  void start_on(std::optional<Worker>& worker, DriverChoice driver) const;

 private:
  struct Twins {
    std::vector<DriverChoice> candidates;  // the last is the one in use, or the next to try
    std::array<std::optional<Worker>, 2> workers;
    pb::Driver driver;
    std::vector<pb::Observation> images;
  };

  // Nothing if no candidate can run the trace. One that turns out to be the renderer `unwanted` is passed
  // over.
  std::optional<std::vector<TexelMask>> ask(Twins& twins, const Fetch& fetch, const pb::Driver* unwanted);
  [[nodiscard]] bool is_suspect(const pb::Driver& driver) const;

  const format::Trace& trace_;
  bool inject_;
  Seconds timeout_;
  std::vector<pb::Driver> suspects_;
  Twins first_;
  Twins second_;
  bool has_asked_second_ = false;
  bool lacked_a_witness_ = false;
};

inline constexpr const char* kNoWitness =
    "texels that differ may be undefined, but they count, as only a side of the comparison could be asked";

}  // namespace glw::replay
