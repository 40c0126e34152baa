// What replay and the software core tell each other while the core follows undefined values.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace glw::gl {

enum class Rule : std::uint8_t {
  kUnsetVariable,
  kUnsetVarying,
  kUnsetOutput,
  kUnwrittenStorage,
  kIndexOutOfRange,
  kDomain,
  kDivergentDerivative,
  kFeedbackLoop,
  kMissingBarrier,
  kMediumpOverflow,
  kCopyOutside,
  kIncompleteTexture,
  kGlError,
};

// As `glwitness check` prints it.
constexpr const char* name_of(Rule rule) {
  constexpr std::array kNames = {
      "unset-variable", "unset-varying",        "unset-output",  "unwritten-storage", "index-out-of-range",
      "domain",         "divergent-derivative", "feedback-loop", "missing-barrier",   "mediump-overflow",
      "copy-outside",   "incomplete-texture",   "gl-error"};
  return kNames[static_cast<std::size_t>(rule)];
}

// Why a value is undefined. Two causes are the same if all but their origins are.
struct Cause {
  Rule rule = Rule::kUnsetVariable;
  std::string text;
  std::string stage;                    // "fragment" and so on, if a shader is at fault
  std::uint32_t line = 0;               // of that shader
  std::string code;                     // the text of the line
  std::optional<std::uint64_t> origin;  // an earlier call that has a part in it
};

// A cause that has shown in what a call read; or with no pixels, a fault that needs no showing.
struct Sighting {
  Cause cause;
  std::uint64_t call = 0;  // that broke the rule
  std::uint64_t pixels = 0;
  std::array<int, 4> box{};  // x, y, width and height; empty for the words of a buffer
};

// The name that a GL_TEXTURE or a GL_BUFFER of the core has in the trace.
using RecordedName = std::function<std::uint32_t(std::uint32_t kind, std::uint32_t name)>;

// Replay keeps this up to date, and takes the sightings out of it.
struct Examination {
  enum class Reader : std::uint8_t {
    kReplay,  // what it reads does not count
    kProgram,
    kScreen,  // which shows no alpha
  };

  std::uint64_t call = 0;
  Reader reader = Reader::kReplay;
  std::optional<Cause> of_new_storage;  // that is given no contents
  std::optional<Cause> of_writes;       // if set, clears and uploads leave this, and not defined texels
  RecordedName recorded_name;
  std::vector<Sighting> sightings;
};

}  // namespace glw::gl
