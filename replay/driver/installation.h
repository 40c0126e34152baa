// Where the other parts of glwitness lie, in a build folder or an installation alike.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace glw::replay {

std::string capture_library_path();
// A path for LD_PRELOAD that gives 32-bit and 64-bit processes each their own. Nothing without the former.
std::optional<std::string> capture_library_for_any_width();
std::string core_library_path();
std::string worker_path();

// This process's environment as "NAME=value", with these changes. An empty value removes a variable.
std::vector<std::string> changed_environment(const std::map<std::string, std::string>& changes);
// Pointers to the strings and a null one, as exec takes them.
std::vector<char*> as_argv(std::vector<std::string>& strings);

}  // namespace glw::replay
