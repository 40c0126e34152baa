#include "replay/driver/installation.h"

#include <unistd.h>

#include <filesystem>

namespace glw::replay {
namespace {

// The running program lies one folder below the root, in bin/ or, for the tests, beside it.
std::string installed(const char* relative) {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path().parent_path() / relative;
}

}  // namespace

std::string capture_library_path() { return installed("lib/libglwitness.so"); }
std::optional<std::string> capture_library_for_any_width() {
  if (::access(installed("lib/glwitness/i686/libglwitness.so").c_str(), R_OK) != 0) return std::nullopt;
  return installed("lib/glwitness/$PLATFORM/libglwitness.so");
}
std::string core_library_path() { return installed("lib/libglwitness_soft.so"); }
std::string worker_path() { return installed("libexec/glwitness-worker"); }

std::vector<std::string> changed_environment(const std::map<std::string, std::string>& changes) {
  std::vector<std::string> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string variable = *entry;
    if (!changes.contains(variable.substr(0, variable.find('=')))) environment.push_back(variable);
  }
  for (const auto& [name, value] : changes) {
    if (!value.empty()) environment.push_back(std::string(name).append("=").append(value));
  }
  return environment;
}

std::vector<char*> as_argv(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  for (std::size_t index = 0; index < strings.size(); ++index) pointers[index] = strings[index].data();
  return pointers;
}

}  // namespace glw::replay
