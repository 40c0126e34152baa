// Changes which object a command acts on, for the time of that command.
#pragma once

#include <utility>

#include "soft/context/context.h"

namespace glw::soft {

template <typename T>
class Selection {
 public:
  Selection(T& selector, T chosen)
      : selector_(selector), before_(std::exchange(selector, std::move(chosen))) {}
  Selection(const Selection&) = delete;
  ~Selection() { selector_ = std::move(before_); }

 private:
  T& selector_;
  T before_;
};

// `unit` is GL_TEXTURE0 or one after it.
inline GLuint unit_number(GLenum unit, GLuint limit) {
  require(unit - GL_TEXTURE0 < limit, GL_INVALID_ENUM);
  return unit - GL_TEXTURE0;
}

struct SelectedUnit : Selection<GLuint> {
  SelectedUnit(Context& ctx, GLenum unit)
      : Selection(ctx.texture.active, unit_number(unit, kMaxTextureUnits)) {}
};

struct SelectedClientUnit : Selection<GLuint> {
  SelectedClientUnit(Context& ctx, GLenum unit)
      : Selection(ctx.vertex.client_texture_unit, unit_number(unit, kFixedTextureUnits)) {}
};

}  // namespace glw::soft
