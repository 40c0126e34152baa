// Compares what two drivers hold after the same calls, leaving out what GL leaves undefined.
#pragma once

#include "analysis/diff/state.h"
#include "replay/compare/freedoms.h"
#include "replay/compare/verdict.h"

namespace glw::replay {

// Gives `actual` the format and type of `expected`, as drivers may keep one format at different precisions.
void match_format(const pb::Observation& expected, pb::Observation& actual);

// A sentence on how two images differ in size or format; empty if they do not. Different renderers may choose
// different formats of one kind.
std::string shape_difference(const pb::StateImage& expected, const pb::StateImage& actual,
                             bool same_renderer);
// The same for the parameters that both drivers have.
std::string parameter_difference(const pb::TextureState& expected, const pb::TextureState& actual);

class StateJudge {
 public:
  // The trace must outlive this. `driver` is used only if no other can run the trace.
  StateJudge(const format::Trace& trace, DriverChoice driver, Seconds timeout)
      : trace_(trace), driver_(std::move(driver)), timeout_(timeout) {}

  // As for UndefinedTexels.
  void suspect(const pb::Driver& expected, const pb::Driver& actual);

  // The two have texels and one size, and are what the calls before `until` left. The difference has no
  // place.
  std::optional<Difference> compare(const pb::StateImage& expected, pb::StateImage actual,
                                    Tolerance tolerance, format::CallNumber until);
  // The masks of the observations that the trace has at `call`.
  std::vector<TexelMask> undefined_observations(format::CallNumber call);

  [[nodiscard]] std::uint64_t undefined_texels() const { return undefined_texels_; }
  // Those that account for differences which were left out.
  [[nodiscard]] const std::set<pb::Freedom>& freedoms() const { return named_freedoms_; }
  [[nodiscard]] bool lacked_a_witness() const { return twins_ && twins_->lacked_a_witness(); }

 private:
  TexelMask undefined(const pb::StateImage& image, format::CallNumber until);
  // Of the image that undefined() was last asked about.
  const std::vector<FreeTexels>& free_texels();
  UndefinedTexels& twins_before(format::CallNumber until);

  struct Known {
    format::CallNumber until = 0;
    pb::ImageName name;
    TexelMask mask;
    std::optional<std::vector<FreeTexels>> free;
  };

  const format::Trace& trace_;
  DriverChoice driver_;
  Seconds timeout_;
  std::optional<std::array<pb::Driver, 2>> suspects_;
  std::optional<UndefinedTexels> twins_;
  std::optional<Freedoms> freedoms_;
  std::set<pb::Freedom> named_freedoms_;
  format::CallNumber twins_position_ = 0;
  std::optional<Known> last_mask_;
  std::uint64_t undefined_texels_ = 0;
};

}  // namespace glw::replay
