// Tells whether a difference between two renderers comes from a freedom that OpenGL leaves them, by
// experiment. For each freedom that the trace uses, one more replay does without it: with no smoothing, say,
// or with a coarse depth buffer. The texels that this changes are the ones on which sound drivers may
// disagree.
#pragma once

#include <map>
#include <set>

#include "replay/compare/undefined.h"

namespace glw::replay {

struct FreeTexels {
  pb::Freedom freedom = pb::Freedom::kNone;
  TexelMask mask;
  // If not empty: by how many levels of 255 each texel changes. It then excuses only an error of about that
  // size.
  std::vector<std::uint8_t> reach;
  // If not empty: the picture with the freedom taken each way. It then excuses only colours that they show
  // nearby.
  std::vector<pb::Image> outcomes;
};

class Freedoms {
 public:
  // Both must outlive this.
  Freedoms(const format::Trace& trace, const UndefinedTexels& twins) : trace_(trace), twins_(twins) {}

  // For each image that `fetch` gives, the freedoms on which some of its texels depend. The twins must have
  // been asked with the same `fetch` just before.
  std::vector<std::vector<FreeTexels>> masks(const UndefinedTexels::Fetch& fetch);

 private:
  void add_diagonals(const UndefinedTexels::Fetch& fetch, std::vector<std::vector<FreeTexels>>& found);

  const format::Trace& trace_;
  const UndefinedTexels& twins_;
  std::optional<std::set<pb::Freedom>> used_;
  std::string renderer_;  // of the workers
  std::map<pb::Freedom, std::optional<Worker>> workers_;
  std::array<std::optional<Worker>, 2> cores_;  // each splits quads along another diagonal
};

// Compares two images, leaving out the texels of a mask.
using CompareWithout = std::function<ImageDifference(const TexelMask&)>;

// The freedoms that together account for all of a difference; none if they leave some of it.
std::set<pb::Freedom> explain_by_freedoms(const pb::Observation& expected, const pb::Observation& actual,
                                          const TexelMask& undefined, std::vector<FreeTexels> free,
                                          const CompareWithout& compare);

}  // namespace glw::replay
