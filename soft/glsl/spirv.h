// Shaders that a program supplies as SPIR-V (ARB_gl_spirv). SPIRV-Tools checks them before anything else
// reads them, since they come from a trace.
#pragma once

#include <map>
#include <span>

#include "soft/glsl/source.h"

namespace glw::soft::glsl {

// The words of a module, in this machine's byte order; empty if it does not start as SPIR-V does.
std::vector<std::uint32_t> spirv_words(std::span<const std::byte> binary);

struct Specialization {
  enum class Fault : std::uint8_t { kNone, kInvalidModule, kUnknownName };

  Fault fault = Fault::kNone;
  std::string log;
  Source source;
};

// `constants` has the bits of specialisation constants, by their numbers.
Specialization specialize(const std::vector<std::uint32_t>& words, Stage stage,
                          const std::string& entry_point,
                          const std::map<std::uint32_t, std::uint32_t>& constants);

}  // namespace glw::soft::glsl
