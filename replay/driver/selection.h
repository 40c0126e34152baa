// Turns the name of a driver into the environment that makes a worker load it.
#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace glw::replay {

// A mistake on the command line. The message says what would be right.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct DriverChoice {
  std::string name;
  std::map<std::string, std::string> environment;  // an empty value removes a variable
  std::string vendor_json;                         // if set, the text of the only EGL vendor file
  std::string core_library;
  std::string renderer_word;
  std::string prefix;        // the folder, if the name is one
  std::string mesa_library;  // its libEGL_mesa, if it has one
  std::string problem;       // if set, why the driver cannot be used at all
};

// The names that need no path.
std::vector<std::string> driver_names();

// `name` is one of those, the path of an EGL vendor file, or the prefix of a Mesa installation.
// Throws UsageError if it is none of them.
DriverChoice choose_driver(const std::string& name);

// The same driver on one of its devices, counted from 0 as EGL lists them.
DriverChoice on_device(DriverChoice driver, std::uint64_t device);

}  // namespace glw::replay
