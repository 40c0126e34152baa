#include "replay/driver/origin.h"

#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>
#include "replay/compare/kinship.h"

namespace glw::replay {
namespace {

namespace fs = std::filesystem;

bool lies_in(const fs::path& file, const fs::path& folder) {
  const fs::path relative = file.lexically_normal().lexically_relative(folder.lexically_normal());
  return !relative.empty() && *relative.begin() != "..";
}

fs::path resolved(const fs::path& path) {
  std::error_code ignored;
  return fs::weakly_canonical(path, ignored);
}

}  // namespace

std::string wrong_origin(const DriverChoice& chosen, const std::vector<std::string>& libraries) {
  if (chosen.mesa_library.empty()) return "";
  // Where that library is a link, the rest of its Mesa may lie beside the file that it leads to.
  const fs::path home = resolved(chosen.mesa_library).parent_path();
  for (const fs::path library : libraries) {
    // A Vulkan driver below zink need not be Mesa's.
    if (library.filename().string().starts_with("libvulkan")) continue;
    if (!lies_in(library, chosen.prefix) && !lies_in(resolved(library), resolved(chosen.prefix)) &&
        !lies_in(resolved(library), home)) {
      return fmt::format("{} lacks {}, so EGL loaded {} instead", chosen.name, library.filename().string(),
                         library.string());
    }
  }
  return "";
}

std::string software_fallback(const DriverChoice& chosen, const pb::Driver& expected,
                              const pb::Driver& actual) {
  const auto variable = [](const char* name) -> std::string {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
  };
  if (chosen.prefix.empty() || !is_software(actual.renderer)) return "";
  std::string wanted = variable("GALLIUM_DRIVER");
  if (wanted.empty()) wanted = variable("MESA_LOADER_DRIVER_OVERRIDE");
  if (wanted.empty() && variable("LIBGL_ALWAYS_SOFTWARE").empty()) wanted = expected.renderer;
  if (wanted.empty() || is_software(wanted)) return "";
  return fmt::format(
      "{} renders in software, with {}, and not with {}: that driver may have failed to load. If software is "
      "meant, "
      "set GALLIUM_DRIVER=llvmpipe or softpipe",
      chosen.name, actual.renderer, wanted);
}

}  // namespace glw::replay
