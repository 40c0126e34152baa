#include "replay/compare/undefined.h"

#include <future>

namespace glw::replay {

// A driver that wrongly leaves out a draw would make its own mistake look undefined, so another is preferred.
UndefinedTexels::UndefinedTexels(const format::Trace& trace, DriverChoice tested, bool inject,
                                 Seconds timeout)
    : trace_(trace),
      drivers_{std::move(tested), choose_driver("soft"), choose_driver("llvmpipe")},
      inject_(inject),
      timeout_(std::max(timeout, kDefaultTimeout)) {
  // The twins are no part of a replay that is itself being captured.
  for (DriverChoice& driver : drivers_) driver.environment["LD_PRELOAD"] = "";
}

std::vector<TexelMask> UndefinedTexels::of_observations(format::CallNumber call) {
  return masks([&](Worker& worker) {
    std::optional<std::vector<pb::Observation>> observations;
    const auto keep = [&](pb::Event& event) {
      if (event.observed) observations = std::move(event.observed->replayed);
    };
    worker.run({.until = call + 1, .observe_last = true}, {keep});
    return observations;
  });
}

std::vector<TexelMask> UndefinedTexels::masks(const Fetch& fetch) {
  for (; !drivers_.empty(); drivers_.pop_back()) {
    if (!twins_[0]) {
      twins_[0].emplace(trace_, drivers_.back(),
                        pb::Settings{.inject = inject_, .filling = pb::Filling::kLow}, timeout_);
      twins_[1].emplace(trace_, drivers_.back(),
                        pb::Settings{.inject = inject_, .filling = pb::Filling::kHigh}, timeout_);
    }
    auto pending = std::async(std::launch::async, [&] { return fetch(*twins_[0]); });
    const auto high = fetch(*twins_[1]);
    const auto low = pending.get();
    if (low && high && low->size() == high->size()) {
      renderer_ = twins_[0]->renderer();
      std::vector<TexelMask> found(low->size());
      for (std::size_t index = 0; index < found.size(); ++index) {
        if (are_comparable((*low)[index], (*high)[index]))
          found[index] = compare_images((*low)[index], (*high)[index], {}).differing;
      }
      return found;
    }
    for (std::optional<Worker>& twin : twins_) twin.reset();
  }
  return {};
}

}  // namespace glw::replay
