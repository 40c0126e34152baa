// Which OpenGL a context speaks: API, version and profile.
#pragma once

#include <cstdint>
#include <string>

namespace glw::gl {

enum class Api : std::uint8_t { kCompatibility, kCore, kEs };

struct Dialect {
  Api api = Api::kCompatibility;
  int version = 10;  // major * 10 + minor

  [[nodiscard]] bool is_es() const { return api == Api::kEs; }
  [[nodiscard]] bool is_desktop() const { return api != Api::kEs; }
  [[nodiscard]] bool has_fixed_function() const {
    return api == Api::kCompatibility || (is_es() && version < 20);
  }
  // Whether this is at least desktop version `desktop` or ES version `es`; 0 stands for "never".
  [[nodiscard]] bool at_least(int desktop, int es) const {
    const int needed = is_es() ? es : desktop;
    return needed != 0 && version >= needed;
  }
  // For messages: "OpenGL 3.3 core", "OpenGL ES 2.0".
  [[nodiscard]] std::string name() const;

  bool operator==(const Dialect&) const = default;
};

}  // namespace glw::gl
