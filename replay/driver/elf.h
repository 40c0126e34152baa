// Tells libraries that this process could load from those of another architecture.
#pragma once

#include <string>

namespace glw::replay {

// False too for a file that is missing, or is no ELF file.
bool is_of_our_architecture(const std::string& path);

}  // namespace glw::replay
