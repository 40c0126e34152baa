// The names of GL enums and bit masks, for people to read.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace glw::gl {

struct EnumName {
  std::uint16_t group;
  std::uint32_t value;
  const char* name;
};

// Sorted by group, then value. Group 0 has the most usual name of every value.
std::span<const EnumName> enum_names();

// The name in `group` or, failing that, in any group if the value is large enough to be unambiguous.
// Null if there is none.
const char* find_enum_name(std::uint32_t value, std::uint16_t group = 0);

// The name, or the number where there is none.
std::string enum_text(std::uint32_t value, std::uint16_t group = 0);

// "GL_NO_ERROR" for 0, else as enum_text.
std::string error_text(std::uint32_t error);

// "GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT", with the bits that have no name in hexadecimal.
std::string bitmask_text(std::uint32_t value, std::uint16_t group);

}  // namespace glw::gl
