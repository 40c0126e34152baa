#include "replay/driver/selection.h"

#include <fmt/core.h>
#include <glob.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "format/hash.h"
#include "replay/driver/elf.h"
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
                          {"GLWITNESS_DEVICE", ""},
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

// The library that the manifest of an EGL or a Vulkan driver names. A prefix that was unpacked or moved has
// paths that lead out of it, so a library of that name in its own folders comes first. Empty if there is
// none.
fs::path library_of(const nlohmann::json& manifest, const fs::path& file,
                    const std::vector<std::string>& folders) {
  const auto key = nlohmann::json::json_pointer("/ICD/library_path");
  if (!manifest.is_object() || !manifest.contains(key) || !manifest[key].is_string()) return {};
  const fs::path named = manifest[key].get<std::string>();
  for (const std::string& folder : folders) {
    if (is_of_our_architecture(folder / named.filename())) return folder / named.filename();
  }
  const fs::path path = file.parent_path() / named;
  return named.has_parent_path() && is_of_our_architecture(path) ? path : fs::path();
}

nlohmann::json read_manifest(const fs::path& file) {
  return nlohmann::json::parse(std::ifstream(file), nullptr, false);
}

// Loaders take only files, and Vulkan's only those that end in .json, so a corrected manifest goes in the
// cache.
std::string manifest_for(const fs::path& library, nlohmann::json manifest, const fs::path& file) {
  nlohmann::json& named = manifest["ICD"]["library_path"];
  const fs::path before = named.get<std::string>();
  if (!before.has_parent_path() || file.parent_path() / before == library) return file;
  named = library.string();
  const std::string text = manifest.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  const fs::path folder =
      (cache != nullptr ? fs::path(cache) : fs::path(home != nullptr ? home : "/") / ".cache") / "glwitness";
  const fs::path path = folder / fmt::format("driver-{:016x}.json", format::hash(text));
  const fs::path draft = fmt::format("{}.{}", path.string(), ::gettid());
  std::error_code error;
  fs::create_directories(folder, error);
  std::ofstream(draft) << text;
  fs::rename(draft, path, error);
  if (error) throw UsageError(fmt::format("cannot write {}: {}", path.string(), error.message()));
  return path;
}

// Those of the manifests whose libraries this process could load.
std::vector<std::string> usable_manifests(const std::vector<std::string>& files,
                                          const std::vector<std::string>& folders, const fs::path& root) {
  std::vector<std::string> usable;
  for (const std::string& file : files) {
    const nlohmann::json manifest = read_manifest(file);
    const fs::path library = library_of(manifest, file, folders);
    // One that names the system's folders has lost its own library.
    const bool is_the_systems =
        !library.string().starts_with(root.string()) &&
        (library.string().starts_with("/usr/lib") || library.string().starts_with("/lib"));
    if (!library.empty() && !is_the_systems) usable.push_back(manifest_for(library, manifest, file));
  }
  return usable;
}

std::vector<std::string> loadable(std::vector<std::string> libraries) {
  std::erase_if(libraries, [](const std::string& path) { return !is_of_our_architecture(path); });
  return libraries;
}

void use_own_vulkan_drivers(DriverChoice& choice, const std::vector<std::string>& folders) {
  constexpr std::array kVariables{"VK_DRIVER_FILES", "VK_ICD_FILENAMES"};
  const auto files = find(choice.prefix, {"share/vulkan/icd.d/*.json", "etc/vulkan/icd.d/*.json"});
  if (files.empty() || std::any_of(kVariables.begin(), kVariables.end(), std::getenv)) return;
  const std::vector<std::string> usable = usable_manifests(files, folders, choice.prefix);
  for (const char* variable : kVariables)
    choice.environment[variable] = joined(usable.empty() ? std::vector<std::string>{"/dev/null"} : usable);
}

DriverChoice prefix(const std::string& name) {
  const fs::path root = fs::absolute(name);
  std::vector<std::string> folders = find(root, {"lib/*-linux-*/", "lib64/", "lib/"});
  const auto vendor_files = find(root, {"share/glvnd/egl_vendor.d/*.json", "etc/glvnd/egl_vendor.d/*.json"});
  const auto mesa = loadable(find(root, {"lib*/libEGL_mesa.so.0", "lib/*/libEGL_mesa.so.0"}));
  const bool has_whole_egl = !loadable(find(root, {"lib*/libEGL.so.1", "lib/*/libEGL.so.1"})).empty();
  DriverChoice choice{.name = name, .prefix = root};
  if (!mesa.empty()) {
    choice.mesa_library = mesa.front();
    choice.vendor_json = vendor_json(mesa.front());
  } else if (const auto vendors = usable_manifests(vendor_files, folders, root); !vendors.empty()) {
    choice.environment[kVendorFiles] = joined(vendors);
  } else if (!vendor_files.empty()) {
    choice.problem =
        fmt::format("{} lacks the library that {} names, or has it only for another architecture", name,
                    vendor_files.front());
  } else if (!has_whole_egl) {
    choice.problem = fmt::format(
        "{} holds no EGL driver for this architecture: it has no libEGL_mesa.so.0, libEGL.so.1 or vendor "
        "file",
        name);
  }
  use_own_vulkan_drivers(choice, folders);
  if (const char* inherited = std::getenv("LD_LIBRARY_PATH")) folders.emplace_back(inherited);
  choice.environment["LD_LIBRARY_PATH"] = joined(folders);
  if (const auto drivers = find(root, {"lib*/dri/", "lib/*/dri/"}); !drivers.empty()) {
    choice.environment["LIBGL_DRIVERS_PATH"] = joined(drivers);
  }
  return choice;
}

}  // namespace

std::vector<std::string> driver_names() { return {"native", "soft", "llvmpipe", "softpipe", "zink"}; }

DriverChoice on_device(DriverChoice driver, std::uint64_t device) {
  if (!driver.core_library.empty())
    throw UsageError("--device chooses a GPU, and the software core uses none");
  driver.environment["GLWITNESS_DEVICE"] = std::to_string(device);
  return driver;
}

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
