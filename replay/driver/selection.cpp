#include "replay/driver/selection.h"

#include <fmt/core.h>
#include <glob.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "replay/driver/installation.h"

namespace glw::replay {
namespace {

namespace fs = std::filesystem;

constexpr const char* kVendorFiles = "__EGL_VENDOR_LIBRARY_FILENAMES";

std::string vendor_json(const std::string& library) {
  return nlohmann::json{{"file_format_version", "1.0.0"}, {"ICD", {{"library_path", library}}}}.dump(
      -1, ' ', false, nlohmann::json::error_handler_t::replace);
}

// The files below `root` that match any of the patterns.
std::vector<std::string> find(const fs::path& root, std::initializer_list<const char*> patterns) {
  std::string literal;
  for (const char letter : root.string()) {
    if (std::string_view("*?[\\").find(letter) != std::string_view::npos) literal += '\\';
    literal += letter;
  }
  std::vector<std::string> paths;
  for (const char* pattern : patterns) {
    glob_t found{};
    if (::glob((literal + "/" + pattern).c_str(), 0, nullptr, &found) == 0) {
      paths.insert(paths.end(), found.gl_pathv, found.gl_pathv + found.gl_pathc);
    }
    ::globfree(&found);
  }
  return paths;
}

std::string joined(const std::vector<std::string>& paths) {
  std::string list;
  for (const std::string& path : paths) list += (list.empty() ? "" : ":") + path;
  return list;
}

DriverChoice mesa_driver(const std::string& name) {
  // zink uses a real Vulkan device where there is one.
  const bool software = name != "zink" || find("/dev/dri", {"renderD*"}).empty();
  return {.name = name,
          .environment = {{"GALLIUM_DRIVER", name},
                          {"LIBGL_ALWAYS_SOFTWARE", software ? "1" : ""},
                          {"MESA_LOADER_DRIVER_OVERRIDE", software ? "" : name}},
          .vendor_json = vendor_json("libEGL_mesa.so.0"),
          .renderer_word = name};
}

DriverChoice vendor_file(const std::string& name) {
  std::ifstream file(name);
  const auto parsed = nlohmann::json::parse(file, nullptr, false);
  const auto library = nlohmann::json::json_pointer("/ICD/library_path");
  if (!parsed.is_object() || !parsed.contains(library) || !parsed[library].is_string()) {
    throw UsageError(
        fmt::format("{} is not an EGL vendor file: it must be JSON in UTF-8, with ICD.library_path", name));
  }
  // libglvnd takes a relative path from the file's own folder, and a bare name from the library path.
  fs::path path = parsed[library].get<std::string>();
  if (path.has_parent_path()) path = fs::absolute(name).parent_path() / path;
  DriverChoice choice{.name = name, .vendor_json = vendor_json(path)};
  if (path.has_parent_path() && !fs::exists(path))
    choice.problem = fmt::format("{}, which {} names, does not exist", path.string(), name);
  return choice;
}

DriverChoice prefix(const std::string& name) {
  const fs::path root = fs::absolute(name);
  const auto vendor_files = find(root, {"share/glvnd/egl_vendor.d/*.json", "etc/glvnd/egl_vendor.d/*.json"});
  const auto mesa = find(root, {"lib*/libEGL_mesa.so.0", "lib/*/libEGL_mesa.so.0"});
  const auto whole_egl = find(root, {"lib*/libEGL.so.1", "lib/*/libEGL.so.1"});
  DriverChoice choice{.name = name};
  if (!mesa.empty()) {
    choice.vendor_json = vendor_json(mesa.front());
  } else if (!vendor_files.empty()) {
    choice.environment[kVendorFiles] = joined(vendor_files);
  } else if (whole_egl.empty()) {
    choice.problem =
        fmt::format("{} holds no EGL driver: it has no libEGL_mesa.so.0, libEGL.so.1 or vendor file", name);
  }
  std::vector<std::string> folders = find(root, {"lib/*-linux-*/", "lib64/", "lib/"});
  if (const char* inherited = std::getenv("LD_LIBRARY_PATH")) folders.emplace_back(inherited);
  choice.environment["LD_LIBRARY_PATH"] = joined(folders);
  if (const auto drivers = find(root, {"lib*/dri/", "lib/*/dri/"}); !drivers.empty()) {
    choice.environment["LIBGL_DRIVERS_PATH"] = joined(drivers);
  }
  return choice;
}

}  // namespace

std::vector<std::string> driver_names() { return {"native", "soft", "llvmpipe", "softpipe", "zink"}; }

DriverChoice choose_driver(const std::string& name) {
  std::string lower = name;
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  std::error_code ignored;
  // A folder called Zink is still a prefix.
  const std::string& word = fs::exists(name, ignored) ? name : lower;
  if (word == "native") return {.name = word};
  if (word == "soft") return {.name = word, .core_library = core_library_path()};
  if (word == "llvmpipe" || word == "softpipe" || word == "zink") return mesa_driver(word);
  if (fs::is_directory(name, ignored)) return prefix(name);
  if (fs::exists(name, ignored)) return vendor_file(name);
  throw UsageError(
      fmt::format("there is no driver '{}': give native, soft, llvmpipe, softpipe, zink, an EGL vendor "
                  ".json, or the prefix of a Mesa install",
                  name));
}

}  // namespace glw::replay
