#include "replay/engine/loaded_driver.h"

#include <link.h>

#include <algorithm>
#include <array>

namespace glw::replay {
namespace {

bool is_of_driver(std::string_view path) {
  constexpr std::array kStems{"libEGL_",           "libgallium", "libvulkan_",
                              "libnvidia-eglcore", "libmali",    "libglwitness_soft"};
  const std::string_view name = path.substr(path.rfind('/') + 1);
  return name.ends_with("_dri.so") ||
         std::any_of(kStems.begin(), kStems.end(), [&](const char* stem) { return name.starts_with(stem); });
}

}  // namespace

std::string driver_libraries() {
  std::string lines;
  ::dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t /*size*/, void* found) {
        if (is_of_driver(library->dlpi_name))
          static_cast<std::string*>(found)->append(library->dlpi_name) += '\n';
        return 0;
      },
      &lines);
  return lines;
}

}  // namespace glw::replay
