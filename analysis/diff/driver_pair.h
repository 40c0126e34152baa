// Runs one trace on two drivers in step, and compares their state wherever it is asked to.
#pragma once

#include <set>

#include "analysis/diff/state_judge.h"

namespace glw::replay {

struct PairOptions {
  std::array<DriverChoice, 2> drivers;  // the first gives what is expected
  std::optional<double> tolerance;
  Seconds timeout = kDefaultTimeout;
  // The second argument names the stage of the work.
  std::function<void(format::CallNumber, const std::string&)> on_progress;
};

struct Mismatch {
  Difference difference;  // only an error and a crash have a place
  std::optional<pb::ImageName> image;
};

class DriverPair {
 public:
  struct Question {
    format::CallNumber until = 0;
    pb::Interest::Scope scope = pb::Interest::Scope::kAll;
    std::vector<pb::ImageName> names;
    bool with_evidence = false;  // also compare what the last call copied or read back
    std::size_t most = 1;        // mismatches
    bool only_images = false;    // no errors and no parameters
  };

  // Both arguments must outlive this.
  DriverPair(const format::Trace& trace, const PairOptions& options);

  // Starts both drivers afresh, which must come before any question about an earlier call.
  void restart(std::string activity, pb::Filling filling = pb::Filling::kNone);
  // Lets each driver start from its last snapshot before that call, if it has one.
  void skip_towards(format::CallNumber until);
  std::vector<Mismatch> compare(const Question& question);
  // Nothing if it agrees, or if there is no such texel, in which case the tally of texels does not grow.
  std::optional<Mismatch> compare_texel(const pb::TexelName& texel, format::CallNumber until);
  // Runs so many calls. The errors that they raise, and the images that they leave, are no difference.
  void set_aside(format::CallNumber until);
  std::array<Look, 2> look_at_both(const pb::Request& request);
  // Both looks must have a snapshot.
  [[nodiscard]] std::optional<Mismatch> wrong_error(const std::array<Look, 2>& looks) const;
  // Whether two runs of one driver left exactly the same, as far as the looks show.
  bool agree(const Look& first, const Look& second, format::CallNumber until);

  // The call that a driver cannot run, or at which the trace is damaged.
  [[nodiscard]] std::optional<format::CallNumber> barrier() const { return barrier_; }
  [[nodiscard]] const std::string& name(std::size_t side) const { return options_.drivers[side].name; }
  [[nodiscard]] int runs() const { return runs_; }
  // Once both have made a context.
  [[nodiscard]] Tolerance tolerance() const { return verdict_.tolerance; }
  // All that has been learnt, but the differences.
  [[nodiscard]] Verdict verdict() const;

 private:
  void learn(const std::array<Look, 2>& looks);
  std::optional<Mismatch> crash_in(const std::array<Look, 2>& looks);
  std::optional<Mismatch> wrong_evidence(const std::array<Look, 2>& looks);
  void compare_images(const Question& question, const std::array<Look, 2>& looks,
                      std::vector<Mismatch>& found);
  std::optional<Mismatch> compare_image(const pb::StateImage& theirs, const pb::StateImage& ours,
                                        format::CallNumber until);
  [[nodiscard]] bool is_set_aside(const Mismatch& mismatch) const;
  void warn(const std::string& text);

  const format::Trace& trace_;
  const PairOptions& options_;
  std::array<std::optional<Worker>, 2> workers_;
  StateJudge judge_;
  Verdict verdict_;
  std::string activity_;
  int runs_ = 0;
  format::CallNumber skipped_to_ = 0;
  bool same_renderer_ = true;
  std::optional<std::vector<pb::ImageName>> set_aside_;  // those that differed in more than their texels
  std::optional<format::CallNumber> barrier_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> close_enough_;  // hashes of images within the tolerance
};

// Compares all textures and framebuffers after a call; by default, the last before the program tidies up.
Verdict diff_drivers(const format::Trace& trace, const PairOptions& options,
                     std::optional<format::CallNumber> call);

}  // namespace glw::replay
