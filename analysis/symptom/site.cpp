#include "analysis/symptom/site.h"

#include <fmt/core.h>

#include "analysis/diff/state.h"
#include "gl/api/enum_names.h"

namespace glw::replay::symptom {

using Reason = pb::Paused::Reason;

UndefinedTexels::Fetch Site::fetch() const {
  if (surface == 0) return UndefinedTexels::observations_at(place.call);
  return [site = *this](Worker& worker) -> std::optional<std::vector<pb::Observation>> {
    pb::Interest interest{.detail = pb::Interest::Detail::kTexels, .scope = pb::Interest::Scope::kNamed};
    interest.names.push_back({.kind = pb::ImageName::Kind::kWindow, .owner = site.surface});
    if (site.is_front) {
      interest.names.push_back(interest.names.front());
      interest.names.back().buffer = pb::ImageName::Buffer::kFront;
    }
    Look seen = look(worker, {.until = site.place.call, .snapshot = interest});
    if (!seen.snapshot) return std::nullopt;
    // A window with two buffers has its front one last.
    std::vector<pb::StateImage>& images = seen.snapshot->images;
    std::vector<pb::Observation> window(1);
    if (!images.empty()) window.front() = std::move(*images.back().contents);
    return window;
  };
}

Run::Run(const format::Trace& trace, const DriverChoice& driver, Seconds timeout)
    : trace_(trace), worker_(trace, driver, {.check = true, .check_from = UINT64_MAX}, timeout) {}

std::optional<std::vector<pb::Observation>> Run::images_at(const Site& site) {
  if (!run_until(site.place.call)) return std::nullopt;
  std::optional<std::vector<pb::Observation>> images = site.fetch()(worker_);
  // A worker that has stopped gives its reason again.
  if (!images && run_until(0)) images.emplace();
  return images;
}

bool Run::run_until(format::CallNumber until) {
  const auto listen = [this](pb::Event& event) {
    if (!event.warning.empty()) warnings_.push_back(std::move(event.warning));
    if (const std::optional<pb::WrongError>& error = event.wrong_error; error && error->place)
      errors_[error->place->call] =
          error->link_log.empty() ? gl::error_text(error->replayed) : "a failed link";
  };
  paused_ = worker_.run({.until = until}, {listen});
  return paused_.reason == Reason::kArrived;
}

std::string Run::error_at(format::CallNumber call) const {
  const auto found = errors_.find(call);
  return found != errors_.end() ? found->second : kAsCaptured;
}

bool Run::has_died() const { return paused_.reason == Reason::kCrashed || paused_.reason == Reason::kHung; }

std::string Run::ending_text() const {
  if (!has_died()) return paused_.message;
  const pb::Place place = place_of(trace_, worker_.call());
  return fmt::format("at call {} ({}, frame {}), {}", place.call, place.function, place.frame,
                     paused_.message);
}

}  // namespace glw::replay::symptom
