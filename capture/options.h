// The GLWITNESS_* variables, and the few lines that the library ever prints.
#pragma once

#include <format/trace.proto.h>

namespace glw::capture {

enum class Readback : std::uint8_t { kAuto, kSync, kAsync };

// When a mapping that calls may read much of is looked at: before the program waits, or before each such
// call.
enum class Mappings : std::uint8_t { kAuto, kEveryCall };

struct Options {
  std::string output;        // empty: named after the program, and never over an existing file
  std::uint64_t frames = 0;  // 0: all
  std::uint64_t skip = 0;
  std::uint64_t last_milliseconds = 0;      // 0: all
  std::string key;                          // that makes a mark
  bool quit = false;                        // end the program after `frames`
  std::optional<std::uint64_t> checkpoint;  // every so many frames; 0: never
  pb::Evidence evidence = pb::Evidence::kFull;
  Readback readback = Readback::kAuto;
  Mappings mappings = Mappings::kAuto;
  bool check_state = false;  // end the program where the follower and the driver disagree
  bool keep_program_binaries = false;
  bool keep_extensions = false;
  bool stacks = false;
  std::string run;  // set by `glwitness capture`

  // A value that makes no sense gets a warning, and its default.
  static Options from_environment();

  [[nodiscard]] bool takes_snapshots() const { return skip != 0 || last_milliseconds != 0; }
  [[nodiscard]] bool observes_frames() const { return evidence != pb::Evidence::kOff && checkpoint != 0U; }
  [[nodiscard]] bool is_checkpoint(std::uint64_t frame) const;
};

// Prints "glwitness: <text>" on standard error.
void say(const std::string& text);

}  // namespace glw::capture
