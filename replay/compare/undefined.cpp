#include "replay/compare/undefined.h"

#include <algorithm>
#include <future>

#include "gl/invariant.h"

namespace glw::replay {
namespace {

bool has_any(const TexelMask& mask) { return !mask.empty(); }

// `other` comes from another renderer, whose edges may lie a texel away.
void keep_common(TexelMask& mask, const TexelMask& other, std::uint32_t width) {
  const TexelMask wider = other.size() == mask.size() ? widened(other, width) : TexelMask(mask.size());
  for (std::size_t index = 0; index < mask.size(); ++index) mask[index] &= wider[index];
  if (std::ranges::count(mask, 1) == 0) mask.clear();
}

}  // namespace

UndefinedTexels::Fetch UndefinedTexels::observations_at(format::CallNumber call) {
  return [call](Worker& worker) {
    std::optional<std::vector<pb::Observation>> observations;
    const auto keep = [&](pb::Event& event) {
      if (event.observed) observations = std::move(event.observed->replayed);
    };
    worker.run({.until = call + 1, .observe_last = true}, {keep});
    return observations;
  };
}

// llvmpipe comes first as it is fast, and most often there is nothing undefined for another to confirm.
UndefinedTexels::UndefinedTexels(const format::Trace& trace, DriverChoice tested, bool inject,
                                 Seconds timeout)
    : trace_(trace), inject_(inject), timeout_(std::max(timeout, kDefaultTimeout)) {
  first_.candidates = {std::move(tested), choose_driver("softpipe"), choose_driver("zink"),
                       choose_driver("soft"), choose_driver("llvmpipe")};
  // The twins are no part of a replay that is itself being captured.
  for (DriverChoice& driver : first_.candidates) driver.environment["LD_PRELOAD"] = "";
}

std::vector<TexelMask> UndefinedTexels::masks(const Fetch& fetch) {
  std::vector<TexelMask> found = ask(first_, fetch, nullptr).value_or(std::vector<TexelMask>{});
  if (std::ranges::none_of(found, has_any) || !is_suspect(first_.driver)) return found;
  if (!std::exchange(has_asked_second_, true))
    second_.candidates.assign(first_.candidates.begin(), first_.candidates.end() - 1);
  const std::optional<std::vector<TexelMask>> confirmed = ask(second_, fetch, &first_.driver);
  if (!confirmed || confirmed->size() != found.size()) {
    // Where one build differs from itself, there is no other side that it could be wrong against.
    if (kinship_of(suspects_.front(), suspects_.back()) == Kinship::kSameBuild) return found;
    lacked_a_witness_ = true;
    return {};
  }
  for (std::size_t index = 0; index < found.size(); ++index) {
    // A renderer that cannot read the image has no word on it.
    if (has_any(found[index]) && second_.images[index].image)
      keep_common(found[index], (*confirmed)[index], first_.images[index].image->width);
  }
  return found;
}

std::optional<std::vector<TexelMask>> UndefinedTexels::ask(Twins& twins, const Fetch& fetch,
                                                           const pb::Driver* unwanted) {
  twins.images.clear();
  for (; !twins.candidates.empty(); twins.candidates.pop_back()) {
    if (!twins.workers[0]) {
      twins.workers[0].emplace(trace_, twins.candidates.back(),
                               pb::Settings{.inject = inject_, .filling = pb::Filling::kLow}, timeout_);
      twins.workers[1].emplace(trace_, twins.candidates.back(),
                               pb::Settings{.inject = inject_, .filling = pb::Filling::kHigh}, timeout_);
    }
    auto pending = std::async(std::launch::async, [&] { return fetch(*twins.workers[0]); });
    const auto high = fetch(*twins.workers[1]);
    auto low = pending.get();
    twins.driver = twins.workers[0]->driver();
    const bool is_wanted =
        unwanted == nullptr || kinship_of(*unwanted, twins.driver) == Kinship::kOtherRenderer;
    if (low && high && low->size() == high->size() && is_wanted) {
      std::vector<TexelMask> found(low->size());
      for (std::size_t index = 0; index < found.size(); ++index) {
        if (are_comparable((*low)[index], (*high)[index]))
          found[index] = compare_images((*low)[index], (*high)[index], {}).differing;
      }
      twins.images = std::move(*low);
      return found;
    }
    for (std::optional<Worker>& worker : twins.workers) worker.reset();
  }
  return std::nullopt;
}

bool UndefinedTexels::is_suspect(const pb::Driver& driver) const {
  return std::ranges::any_of(
      suspects_, [&](const pb::Driver& side) { return kinship_of(side, driver) != Kinship::kOtherRenderer; });
}

void UndefinedTexels::start_on(std::optional<Worker>& worker, DriverChoice driver) const {
  driver.environment["LD_PRELOAD"] = "";
  worker.emplace(trace_, driver, pb::Settings{.inject = inject_, .filling = pb::Filling::kLow}, timeout_);
}

void UndefinedTexels::start_varied(std::optional<Worker>& worker, pb::Freedom varied) const {
  GLW_ASSERT(!first_.candidates.empty());
  worker.emplace(trace_, first_.candidates.back(),
                 pb::Settings{.inject = inject_, .filling = pb::Filling::kLow, .varied = varied}, timeout_);
}

}  // namespace glw::replay
