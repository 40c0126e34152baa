// Names a place in the program's own code. It is done during capture, as only that machine has the files.
#pragma once

#include <cstdint>
#include <string>

namespace glw::capture {

// "function at file:line" if the code has debug information and libdw is installed. Otherwise as much of
// "function in library+0x1f0" as is known. Any thread may call it.
std::string describe_code_at(std::uintptr_t address);

}  // namespace glw::capture
