#include "replay/compare/kinship.h"

#include <algorithm>
#include <array>

namespace glw::replay {
namespace {

using Text = std::string_view;

Text before(Text text, Text mark) { return text.substr(0, text.find(mark)); }

Text after(Text text, Text mark) {
  const std::size_t at = text.find(mark);
  return at == Text::npos ? Text() : text.substr(at + mark.size());
}

// "AMD Radeon RX 6800 (navi21, LLVM 15.0.6, DRM 3.49, 6.1.0-13-amd64)" gives "AMD Radeon RX 6800". A driver
// that runs on another names that one in brackets: "zink Vulkan 1.3(llvmpipe (LLVM..." gives "zink llvmpipe".
std::string device_of(Text renderer) {
  std::string layer;
  for (const Text name : {"zink", "virgl", "D3D12", "ANGLE"}) {
    if (renderer.starts_with(name)) layer = std::string(name) + " ";
  }
  if (!layer.empty()) renderer = after(renderer, "(");
  return layer.append(before(before(renderer, " ("), "/"));
}

// The renderer without what it says of the kernel: from ", DRM 3.49" or "(DRM 3.49" to the closing bracket.
std::string without_kernel(Text renderer) {
  const Text head = before(renderer, "DRM ");
  Text rest = after(renderer, "DRM ");
  // Older versions of Mesa name the compiler after the kernel.
  rest.remove_prefix(std::min({rest.find("LLVM"), rest.find(')'), rest.size()}));
  return std::string(head).append(rest);
}

// What follows the version of the API, which depends on the context: "Mesa 22.3.6" of
// "4.5 (Core Profile) Mesa 22.3.6" and of "OpenGL ES 3.2 Mesa 22.3.6".
Text release_of(Text version) {
  version.remove_prefix(std::min(version.find_first_of("0123456789"), version.size()));
  version = after(version, " ");
  return version.starts_with('(') ? after(version, ") ") : version;
}

}  // namespace

Kinship kinship_of(const pb::Driver& one, const pb::Driver& other) {
  if (device_of(one.renderer) != device_of(other.renderer)) return Kinship::kOtherRenderer;
  const bool same_build = without_kernel(one.renderer) == without_kernel(other.renderer) &&
                          release_of(one.version) == release_of(other.version);
  return same_build ? Kinship::kSameBuild : Kinship::kSameDriver;
}

bool is_software(std::string_view renderer) {
  return renderer.starts_with("llvmpipe") || renderer.starts_with("softpipe") ||
         renderer.starts_with("swrast") || renderer.starts_with("glwitness");
}

const char* name_of(Kinship kinship) {
  constexpr std::array kNames{"same-build", "same-driver", "other-renderer"};
  return kNames[static_cast<std::size_t>(kinship)];
}

}  // namespace glw::replay
