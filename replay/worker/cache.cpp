#include "replay/worker/cache.h"
#include <fmt/format.h>
#include <charconv>
#include "replay/driver/selection.h"

namespace glw::replay {
namespace {

constexpr double kUsualMegabytes = 2000;
constexpr double kUsualSeconds = 0.6;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

double number(const char* name, double usual, const char* unit) {
  constexpr double kLargest = 1e9;
  const std::string text = variable(name);
  double value = usual;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (!text.empty() &&
      (error != std::errc{} || end != text.data() + text.size() || !(value >= 0 && value < kLargest)))
    throw UsageError(fmt::format("{} must be a number of {}, not {}", name, unit, text));
  return value;
}

}  // namespace

std::optional<pb::Cache> users_cache() {
  const std::string home =
      variable("XDG_CACHE_HOME").starts_with('/') ? variable("XDG_CACHE_HOME") : variable("HOME") + "/.cache";
  const pb::Cache cache{
      home + "/glwitness",
      static_cast<std::uint64_t>(1e6 * number("GLWITNESS_CACHE_SIZE", kUsualMegabytes, "megabytes")),
      static_cast<std::uint64_t>(1e3 * number("GLWITNESS_CACHE_INTERVAL", kUsualSeconds, "seconds"))};
  return cache.most_bytes != 0 && home != "/.cache" ? std::optional(cache) : std::nullopt;
}

std::string skipping_text(std::uint64_t skipped_to) {
  return fmt::format(
      "The calls before {} were not run again: their result came from a snapshot that an earlier replay "
      "took. "
      "GLWITNESS_CACHE_SIZE=0 replays from the start.",
      skipped_to);
}

}  // namespace glw::replay
