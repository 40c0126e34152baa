#include "analysis/diff/driver_pair.h"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "gl/api/enum_names.h"
#include "replay/compare/judge.h"
#include "replay/driver/origin.h"
#include "replay/replay.h"
#include "replay/worker/cache.h"

namespace glw::replay {
namespace {

using Detail = pb::Interest::Detail;
using Kind = Difference::Kind;
using Reason = pb::Paused::Reason;
using Scope = pb::Interest::Scope;

constexpr std::size_t kMostDifferences = 100;

Mismatch described(const pb::ImageName& name, std::string subject, std::string sentence) {
  const bool of_texture = name.kind == pb::ImageName::Kind::kTexture;
  Difference difference{.kind = of_texture ? Kind::kTexture : Kind::kFrame,
                        .blame = std::move(sentence),
                        .subject = std::move(subject)};
  if (of_texture) {
    difference.destination = {
        .texture = name.name, .target = name.target, .level = name.level, .layer = name.layer};
  }
  return {std::move(difference), name};
}

void compare_parameters(const pb::Snapshot& expected, const pb::Snapshot& actual,
                        std::vector<Mismatch>& found) {
  for (const pb::TextureState& theirs : expected.textures) {
    for (const pb::TextureState& ours : actual.textures) {
      if (ours.name != theirs.name) continue;
      std::string sentence = parameter_difference(theirs, ours);
      if (sentence.empty()) continue;
      found.push_back(described(
          *ours.name, fmt::format("texture {} ({})", ours.name->name, gl::enum_text(ours.name->target)),
          std::move(sentence)));
    }
  }
}

bool has_died(const Look& seen) {
  return seen.paused.reason == Reason::kCrashed || seen.paused.reason == Reason::kHung;
}

}  // namespace

DriverPair::DriverPair(const format::Trace& trace, const PairOptions& options)
    : trace_(trace),
      options_(options),
      judge_(trace, options.drivers[0], options.timeout),
      verdict_(begin_verdict(trace)) {
  verdict_.expected = {options.drivers[0].name};
  verdict_.actual = {options.drivers[1].name};
}

void DriverPair::restart(std::string activity, pb::Filling filling) {
  activity_ = std::move(activity);
  ++runs_;
  for (std::size_t side = 0; side < workers_.size(); ++side)
    workers_[side].emplace(
        trace_, options_.drivers[side],
        pb::Settings{.filling = filling,
                     .watch = true,
                     .cache = filling == pb::Filling::kNone ? users_cache() : std::nullopt},
        options_.timeout);
}

std::array<Look, 2> DriverPair::look_at_both(const pb::Request& request) {
  const auto report = [&](format::CallNumber call) {
    if (options_.on_progress) options_.on_progress(call, activity_);
  };
  auto pending = std::async(std::launch::async, [&] { return look(*workers_[0], request); });
  Look second = look(*workers_[1], request, report);
  std::array<Look, 2> looks{pending.get(), std::move(second)};
  report(request.until);
  learn(looks);
  return looks;
}

void DriverPair::learn(const std::array<Look, 2>& looks) {
  for (std::size_t side = 0; side < looks.size(); ++side) {
    const Worker& worker = *workers_[side];
    const pb::Paused& paused = looks[side].paused;
    Side& known = side == 0 ? verdict_.expected : verdict_.actual;
    if (worker.context() && known.libraries.empty()) {
      known = {known.name, worker.driver(), worker.libraries()};
      if (const std::string fallback = software_fallback(options_.drivers[side], {}, known.driver);
          !fallback.empty())
        warn(fallback);
    }
    for (const std::string& text : looks[side].warnings) warn(known.name + ": " + text);
    if (paused.reason != Reason::kCannotRun && paused.reason != Reason::kDamaged) continue;
    barrier_ = std::min(worker.call(), barrier_.value_or(UINT64_MAX));
    if (paused.reason == Reason::kDamaged) verdict_.damage = paused.message;
    if (paused.reason == Reason::kCannotRun) verdict_.obstacle = known.name + ": " + paused.message;
  }
  verdict_.tolerance =
      Tolerance::between(verdict_.expected.driver, verdict_.actual.driver, options_.tolerance);
  same_renderer_ = verdict_.tolerance.kinship == Kinship::kSameBuild;
  judge_.suspect(verdict_.expected.driver, verdict_.actual.driver);
  verdict_.tally.calls = std::max(verdict_.tally.calls, workers_[1]->tally().calls);
  verdict_.tally.frames = std::max(verdict_.tally.frames, workers_[1]->tally().frames);
}

void DriverPair::skip_towards(format::CallNumber until) {
  for (const Look& seen : look_at_both({.may_skip_to = until}))
    skipped_to_ = std::max(skipped_to_, seen.paused.skipped_to);
}

std::vector<Mismatch> DriverPair::compare(const Question& question) {
  const std::array<Look, 2> looks =
      look_at_both({.until = question.until,
                    .observe_last = question.with_evidence,
                    .snapshot = pb::Interest{Detail::kHashes, question.scope, question.names}});
  std::vector<Mismatch> found;
  if (auto crash = crash_in(looks)) found.push_back(std::move(*crash));
  if (!looks[0].snapshot || !looks[1].snapshot) return found;
  ++verdict_.tally.checkpoints;
  if (!question.only_images) {
    if (auto error = wrong_error(looks)) found.push_back(std::move(*error));
    compare_parameters(*looks[0].snapshot, *looks[1].snapshot, found);
  }
  compare_images(question, looks, found);
  std::erase_if(found, [&](const Mismatch& mismatch) { return is_set_aside(mismatch); });
  if (found.size() < question.most) {
    if (auto evidence = wrong_evidence(looks)) found.push_back(std::move(*evidence));
  }
  return found;
}

std::optional<Mismatch> DriverPair::compare_texel(const pb::TexelName& texel, format::CallNumber until) {
  const pb::ImageName& name = *texel.image;
  const std::array<Look, 2> looks = look_at_both(
      {.until = until,
       .snapshot = pb::Interest{Detail::kTexels, Scope::kNamed, {name}, pb::Area{texel.x, texel.y, 1, 1}}});
  if (!looks[0].snapshot || !looks[1].snapshot) return crash_in(looks);
  const pb::StateImage* expected = find_image(*looks[0].snapshot, name);
  const pb::StateImage* actual = find_image(*looks[1].snapshot, name);
  if (expected == nullptr || actual == nullptr) return std::nullopt;
  Difference difference{.kind = Kind::kFrame,
                        .expected = expected->contents,
                        .actual = actual->contents,
                        .subject = image_text(name)};
  match_format(*difference.expected, *difference.actual);
  if (!are_comparable(*difference.expected, *difference.actual)) return std::nullopt;
  ++verdict_.tally.texels;
  difference.pixels =
      replay::compare_images(*difference.expected, *difference.actual, {.error = tolerance().error});
  if (difference.pixels.texels == 0) return std::nullopt;
  return Mismatch{std::move(difference), name};
}

void DriverPair::set_aside(format::CallNumber until) {
  const bool is_known = set_aside_.has_value();
  skip_towards(until);
  const std::array<Look, 2> looks = look_at_both(
      {.until = until,
       .snapshot = is_known ? pb::Interest{Detail::kList, Scope::kWritten} : pb::Interest{Detail::kHashes}});
  if (is_known || !looks[0].snapshot || !looks[1].snapshot) return;
  std::vector<Mismatch> described;
  compare_parameters(*looks[0].snapshot, *looks[1].snapshot, described);
  set_aside_.emplace();
  for (const Mismatch& mismatch : described) set_aside_->push_back(*mismatch.image);
  for (std::size_t side = 0; side < looks.size(); ++side) {
    for (const pb::StateImage& image : looks[side].snapshot->images) {
      const pb::StateImage* other = find_image(*looks[1 - side].snapshot, *image.name);
      if (other == nullptr || !shape_difference(image, *other, same_renderer_).empty()) {
        set_aside_->push_back(*image.name);
      } else if (side == 0) {
        close_enough_.emplace(image.contents->image->hash, other->contents->image->hash);
      }
    }
  }
}

bool DriverPair::is_set_aside(const Mismatch& mismatch) const {
  return set_aside_ && mismatch.image && mismatch.difference.pixels.texels == 0 &&
         std::ranges::count(*set_aside_, *mismatch.image) != 0;
}

std::optional<Mismatch> DriverPair::crash_in(const std::array<Look, 2>& looks) {
  if (!has_died(looks[0]) && !has_died(looks[1])) return std::nullopt;
  const bool first_is_earlier =
      has_died(looks[0]) && (!has_died(looks[1]) || workers_[0]->call() < workers_[1]->call());
  const std::size_t side = first_is_earlier ? 0 : 1;
  verdict_.driver_output = workers_[side]->driver_output();
  return Mismatch{{Kind::kCrash, place_of(trace_, workers_[side]->call()),
                   fmt::format("On {}, {}.", options_.drivers[side].name, looks[side].paused.message)}};
}

// Where a call breaks several rules, another renderer may pick another error.
std::optional<Mismatch> DriverPair::wrong_error(const std::array<Look, 2>& looks) const {
  const pb::WrongError none{.place = pb::Place{UINT64_MAX}};
  const pb::WrongError theirs = looks[0].snapshot->first_error.value_or(none);
  const pb::WrongError ours = looks[1].snapshot->first_error.value_or(none);
  if (theirs == ours || (!same_renderer_ && theirs.place == ours.place)) return std::nullopt;
  const pb::Place& place = theirs.place->call < ours.place->call ? *theirs.place : *ours.place;
  const auto text = [&](const pb::WrongError& error) {
    return gl::error_text(error.place == place ? error.replayed : GL_NO_ERROR);
  };
  return Mismatch{{Kind::kError, place,
                   fmt::format("{} gave {}, where {} gave {}.", options_.drivers[1].name, text(ours),
                               options_.drivers[0].name, text(theirs))}};
}

// The state cannot show a wrong readback, nor a copy that is wrong by less than the tolerance.
std::optional<Mismatch> DriverPair::wrong_evidence(const std::array<Look, 2>& looks) {
  if (!looks[0].observed || !looks[1].observed) return std::nullopt;
  const std::vector<pb::Observation>& expected = looks[0].observed->replayed;
  pb::Observed both = *looks[1].observed;
  const auto is_taken = [](const pb::Observation& seen) { return seen.image.has_value(); };
  if (!std::all_of(expected.begin(), expected.end(), is_taken)) return std::nullopt;
  ++(both.copies.empty() ? verdict_.tally.readbacks : verdict_.tally.copies);
  if (both.replayed == expected) return std::nullopt;
  both.recorded = expected;
  Judgement judgement =
      judge(both, verdict_.tolerance, [&] { return judge_.undefined_observations(both.place->call); });
  for (Difference& difference : judgement.differences) {
    if (difference.kind != Kind::kReadback && difference.rule.empty()) continue;
    difference.blame.clear();
    return Mismatch{std::move(difference)};
  }
  return std::nullopt;
}

void DriverPair::compare_images(const Question& question, const std::array<Look, 2>& looks,
                                std::vector<Mismatch>& found) {
  for (std::size_t side = 0; side < looks.size(); ++side) {
    for (const pb::StateImage& image : looks[side].snapshot->images) {
      std::erase_if(found, [&](const Mismatch& mismatch) { return is_set_aside(mismatch); });
      if (found.size() >= question.most) return;
      const pb::ImageName& name = *image.name;
      const pb::StateImage* other = find_image(*looks[1 - side].snapshot, name);
      if (other != nullptr && side == 0) {
        if (auto mismatch = compare_image(image, *other, question.until))
          found.push_back(std::move(*mismatch));
      } else if (other == nullptr && name.kind != pb::ImageName::Kind::kWindow) {
        found.push_back(described(name, image_text(name),
                                  fmt::format("It exists only on {}.", options_.drivers[side].name)));
      }
      if (found.size() > 1) found.back().difference.forget_pictures();
    }
  }
}

std::optional<Mismatch> DriverPair::compare_image(const pb::StateImage& theirs, const pb::StateImage& ours,
                                                  format::CallNumber until) {
  const pb::ImageName& name = *theirs.name;
  if (std::string sentence = shape_difference(theirs, ours, same_renderer_); !sentence.empty())
    return described(name, image_text(name), std::move(sentence));
  if (theirs.unreadable || ours.unreadable) {
    warn(image_text(name) + " cannot be read back, so its texels were not compared");
    return std::nullopt;
  }
  const pb::Image& image = *theirs.contents->image;
  verdict_.tally.texels += std::uint64_t{image.width} * image.height;
  const std::pair hashes{image.hash, ours.contents->image->hash};
  if (hashes.first == hashes.second || close_enough_.contains(hashes)) return std::nullopt;

  const std::array<Look, 2> looks =
      look_at_both({.until = until, .snapshot = pb::Interest{Detail::kTexels, Scope::kNamed, {name}}});
  if (!looks[0].snapshot || !looks[1].snapshot) return crash_in(looks);
  const pb::StateImage* expected = find_image(*looks[0].snapshot, name);
  const pb::StateImage* actual = find_image(*looks[1].snapshot, name);
  if (expected == nullptr || actual == nullptr) return std::nullopt;
  const std::uint64_t undefined_before = judge_.undefined_texels();
  if (auto difference = judge_.compare(*expected, *actual, verdict_.tolerance, until))
    return Mismatch{std::move(*difference), name};
  if (judge_.undefined_texels() == undefined_before) close_enough_.insert(hashes);
  return std::nullopt;
}

bool DriverPair::agree(const Look& first, const Look& second, format::CallNumber until) {
  if (!first.snapshot || !second.snapshot) return first.paused.reason == second.paused.reason;
  const pb::Snapshot& one = *first.snapshot;
  const pb::Snapshot& other = *second.snapshot;
  if (one.first_error != other.first_error || one.textures != other.textures ||
      one.images.size() != other.images.size()) {
    return false;
  }
  for (std::size_t index = 0; index < one.images.size(); ++index) {
    if (!shape_difference(one.images[index], other.images[index], true).empty() ||
        judge_.compare(one.images[index], other.images[index], {}, until)) {
      return false;
    }
  }
  if (!first.observed || !second.observed || first.observed->replayed == second.observed->replayed)
    return true;
  const std::vector<TexelMask> masks = judge_.undefined_observations(until - 1);
  for (std::size_t index = 0; index < first.observed->replayed.size(); ++index) {
    const pb::Observation& before = first.observed->replayed[index];
    const pb::Observation& now = second.observed->replayed[index];
    const TexelMask mask = index < masks.size() ? masks[index] : TexelMask{};
    if (are_comparable(before, now) && replay::compare_images(before, now, {}, mask).texels != 0)
      return false;
  }
  return true;
}

void DriverPair::warn(const std::string& text) {
  constexpr std::size_t kMostWarnings = 20;
  std::vector<std::string>& warnings = verdict_.warnings;
  if (warnings.size() < kMostWarnings && std::count(warnings.begin(), warnings.end(), text) == 0)
    warnings.push_back(text);
}

Verdict DriverPair::verdict() const {
  Verdict verdict = verdict_;
  verdict.undefined_texels = judge_.undefined_texels();
  verdict.freedoms = judge_.freedoms();
  if (skipped_to_ != 0) verdict.remarks.push_back(skipping_text(skipped_to_));
  if (judge_.lacked_a_witness()) verdict.warnings.emplace_back(kNoWitness);
  if (!verdict.obstacle.empty()) verdict.result = Result::kCannotRun;
  return verdict;
}

Verdict diff_drivers(const format::Trace& trace, const PairOptions& options,
                     std::optional<format::CallNumber> call) {
  const format::CallNumber last = call ? *call : last_working_call(trace);
  const format::CallNumber until = until_after(trace, last);
  DriverPair pair(trace, options);
  pair.restart("");
  pair.skip_towards(until);
  std::vector<Mismatch> found = pair.compare({.until = until, .most = kMostDifferences});
  Verdict verdict = pair.verdict();
  const pb::Place place = place_of(trace, last);
  if (until == last && verdict.tally.calls == last) {
    ++verdict.tally.calls;
    ++verdict.tally.frames;
  }
  for (Mismatch& mismatch : found) {
    Difference& difference = mismatch.difference;
    if (mismatch.image) difference.place = place;
    if (difference.blame.empty())
      difference.blame = "This call or an earlier one; glwitness bisect can name it.";
    verdict.add(std::move(difference));
  }
  if (!pair.barrier() && verdict.result != Result::kCrashed)
    verdict.remarks.push_back(
        fmt::format("All textures and framebuffers were compared after call {}.", last));
  return verdict;
}

}  // namespace glw::replay
