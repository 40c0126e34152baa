// Immediate mode. Vertices collect in a batch, over many glBegin and glEnd pairs, until some other command
// runs. An attribute is stored in each vertex only if it changes within the batch.
#pragma once

#include <cstring>

#include "soft/context/context.h"
#include "soft/fixed/lighting.h"

namespace glw::soft {

inline Vec4& current_value(Context& ctx, int slot) {
  if (slot < attribute::kMaterial) return ctx.vertex.current[slot];
  const int index = slot - attribute::kMaterial;
  return ctx.fixed.lighting.materials[index / kMaterialProperties][index % kMaterialProperties];
}

// Gives the batch's vertices room for `slot`, and fills it with the current value.
void carry_attribute(Context& ctx, int slot);

inline void set_attribute(Context& ctx, int slot, const Vec4& value) {
  Vec4& current = current_value(ctx, slot);
  const ImmediateBatch& batch = ctx.vertex.batch;
  if ((batch.carried & attribute_bit(slot)) == 0 && batch.vertex_count != 0 &&
      std::memcmp(&current, &value, sizeof value) != 0) {
    carry_attribute(ctx, slot);
  }
  current = value;
  if (slot == attribute::kColor && ctx.enabled(GL_COLOR_MATERIAL)) track_color(ctx);
}

// Does nothing outside glBegin and glEnd.
void emit_vertex(Context& ctx, const Vec4& position);

// Sets an attribute, or emits a vertex if it is the position or, inside glBegin, generic attribute 0.
inline void submit_attribute(Context& ctx, int slot, const Vec4& value) {
  if (slot == attribute::kPosition || (slot == attribute::kGeneric && ctx.vertex.inside_begin_end)) {
    emit_vertex(ctx, value);
  } else {
    set_attribute(ctx, slot, value);
  }
}

void begin_primitive(Context& ctx, GLenum mode);
void end_primitive(Context& ctx);

}  // namespace glw::soft
