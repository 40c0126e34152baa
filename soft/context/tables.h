// Look-ups in the tables that generate_tables.py takes from the Khronos registry and from extensions.txt.
#pragma once

#include <glad/gl.h>

#include <string_view>
#include <vector>

namespace glw::soft {

// The command that `name` is another name for, or an empty string.
std::string_view aliased_command(std::string_view name);

// The name of an enum that only later versions and extensions that we lack have; otherwise null.
const char* foreign_enum_name(GLenum value);

const std::vector<const char*>& extensions_of(unsigned dialect_bit);

}  // namespace glw::soft
