#include "gl/dialect.h"

namespace glw::gl {

std::string Dialect::name() const {
  const std::string number = std::to_string(version / 10) + "." + std::to_string(version % 10);
  if (is_es()) return "OpenGL ES " + number;
  return "OpenGL " + number + (api == Api::kCore ? " core" : "");
}

}  // namespace glw::gl
