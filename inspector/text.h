// Text from a trace or a driver comes from a stranger, and must stay text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace glw::inspector {

// For a terminal: control characters, the ones that reorder text, and bytes that are not UTF-8 become
// escapes.
std::string printable(std::string_view text);
// The same, as a C string literal on one line.
void append_quoted(std::string& out, std::string_view text);

// "1 copy", "1,472 copies".
std::string counted(std::uint64_t count, std::string_view one, std::string_view many = {});
// "1.4 MB".
std::string size_text(std::uint64_t bytes);

}  // namespace glw::inspector
