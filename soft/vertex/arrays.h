// Vertex arrays: their validation, and the way to their elements.
#pragma once

#include "soft/context/context.h"
#include "soft/context/values.h"

namespace glw::soft {

inline constexpr GLsizei kMaxVertexStride = 2048;

// Where there is a glVertex, these two are one attribute, and the generic array comes first.
inline constexpr AttributeSet kPositionAliases =
    attribute_bit(attribute::kPosition) | attribute_bit(attribute::kGeneric);
inline int position_array(const VertexArrayObject& arrays) {
  return (arrays.enabled & attribute_bit(attribute::kGeneric)) != 0 ? attribute::kGeneric
                                                                    : attribute::kPosition;
}

inline int generic_slot(GLuint index) {
  require_value(index < kMaxGenericAttributes);
  return attribute::kGeneric + static_cast<int>(index);
}

// The bound array object, for a change; core profiles have no default one.
VertexArrayObject& arrays_to_change(Context& ctx);

// Fails unless the array of `slot` can have this format. Returns it with aliases of its type resolved.
VertexFormat checked_format(const Context& ctx, int slot, VertexFormat format);

// From an array's first element to the end of its buffer. Client memory is taken to hold `elements`.
std::span<const std::byte> array_bytes(const VertexArrayObject& arrays, int slot, std::size_t elements);

// Zeros if the element lies outside the buffer.
Vec4 fetch_element(const VertexArrayObject& arrays, int slot, std::uint32_t index);

Values generic_array_state(const VertexArrayObject& arrays, int slot, GLenum name);

}  // namespace glw::soft
