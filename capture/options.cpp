#include "capture/options.h"

#include <unistd.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace glw::capture {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

void reject(const char* name, const char* expected) {
  say(std::string("ignoring ") + name + "=" + variable(name) + ": it must be " + expected);
}

std::optional<std::uint64_t> number(const char* name) {
  const std::string text = variable(name);
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc{} && end == text.data() + text.size()) return value;
  if (!text.empty()) reject(name, "a whole number");
  return std::nullopt;
}

// Of a number of seconds.
std::uint64_t milliseconds(const char* name) {
  constexpr double kLongest = 1e9;
  const std::string text = variable(name);
  double seconds = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seconds);
  if (error == std::errc{} && end == text.data() + text.size() && seconds >= 0 && seconds < kLongest)
    return static_cast<std::uint64_t>(std::ceil(seconds * 1000));
  if (!text.empty()) reject(name, "a number of seconds");
  return 0;
}

}  // namespace

Options Options::from_environment() {
  Options options{.output = variable("GLWITNESS_OUTPUT"),
                  .frames = number("GLWITNESS_FRAMES").value_or(0),
                  .skip = number("GLWITNESS_SKIP").value_or(0),
                  .last_milliseconds = milliseconds("GLWITNESS_LAST"),
                  .key = variable("GLWITNESS_KEY"),
                  .quit = number("GLWITNESS_QUIT").value_or(0) != 0,
                  .checkpoint = number("GLWITNESS_CHECKPOINT"),
                  .check_state = number("GLWITNESS_CHECK_STATE").value_or(0) != 0,
                  .keep_program_binaries = number("GLWITNESS_KEEP_PROGRAM_BINARIES").value_or(0) != 0,
                  .keep_extensions = number("GLWITNESS_KEEP_EXTENSIONS").value_or(0) != 0,
                  .stacks = number("GLWITNESS_STACKS").value_or(0) != 0,
                  .run = variable("GLWITNESS_RUN")};
  const std::string evidence = variable("GLWITNESS_EVIDENCE");
  if (evidence == "hashes") {
    options.evidence = pb::Evidence::kHashes;
  } else if (evidence == "off") {
    options.evidence = pb::Evidence::kOff;
  } else if (!evidence.empty() && evidence != "full") {
    reject("GLWITNESS_EVIDENCE", "full, hashes or off");
  }
  const std::string readback = variable("GLWITNESS_READBACK");
  if (readback == "sync") {
    options.readback = Readback::kSync;
  } else if (readback == "async") {
    options.readback = Readback::kAsync;
  } else if (!readback.empty() && readback != "auto") {
    reject("GLWITNESS_READBACK", "auto, sync or async");
  }
  const std::string mappings = variable("GLWITNESS_MAPPINGS");
  if (mappings == "every-call") {
    options.mappings = Mappings::kEveryCall;
  } else if (!mappings.empty() && mappings != "auto") {
    reject("GLWITNESS_MAPPINGS", "auto or every-call");
  }
  return options;
}

bool Options::is_checkpoint(std::uint64_t frame) const {
  constexpr std::uint64_t kUsualInterval = 64;
  if (evidence == pb::Evidence::kOff) return false;
  if (checkpoint) return *checkpoint != 0 && frame % *checkpoint == 0;
  return frame % kUsualInterval == 0 || (frame < kUsualInterval && std::has_single_bit(frame));
}

void say(const std::string& text) {
  const std::string line = "glwitness: " + text + "\n";
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, line.data(), line.size());
}

}  // namespace glw::capture
