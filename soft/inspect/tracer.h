// Makes one invocation of a shader write a log of all that it does.
#pragma once

#include "gl/draw_question.h"
#include "soft/glsl/instrument.h"

namespace glw::soft::inspect {

// A place in the shader that adds a record to the log: its own number, then its indices, then its words.
struct Probe {
  enum Kind : std::uint8_t { kLine, kEnter, kLeave, kLocal, kGlobal, kLookup, kDiscard };

  Kind kind = kLine;
  std::uint32_t line = 0;
  std::string name;  // of a variable, a sampler or a function; kIndex stands for each of the indices
  const glsl::Type* type = nullptr;
  int indices = 0;
  const glsl::Type* coordinates = nullptr;  // of a lookup; their words follow the others

  static constexpr char kIndex = '\1';
  [[nodiscard]] std::size_t words() const {
    return indices + (type != nullptr ? type->components : 0) +
           (coordinates != nullptr ? coordinates->components : 0);
  }
};

// The log's first word counts the invocations that have matched. A number of 0 ends its records, and probe i
// has the number i + 1.
inline constexpr std::size_t kFirstRecord = 1;

// `memory` is the log's number.
std::unique_ptr<glsl::Instrument> make_tracer(const glsl::Translation& translation,
                                              const gl::DrawQuestion& question, int memory,
                                              std::vector<Probe>& probes);

}  // namespace glw::soft::inspect
