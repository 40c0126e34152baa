// The vertex arrays that lie in the program's memory, which GL reads only when it draws.
#pragma once

#include <vector>

#include "gl/context/context.h"

namespace glw::gl {

// Vertex, normal, colour, secondary colour, index, edge flag, fog coordinate and point size are 0 to 7.
using ArrayNumber = std::uint32_t;
inline constexpr ArrayNumber kFirstTextureArray = 8;
inline constexpr ArrayNumber kFirstGenericArray = 32;
inline constexpr ArrayNumber kArrayCount = 64;

// A bit for each ArrayNumber.
using ArraySet = std::uint64_t;

struct ClientArray {
  ArrayNumber number = 0;
  GLint size = 0;
  GLenum type = GL_NONE;
  GLsizei stride = 0;  // as the program gave it
  GLuint divisor = 0;
  bool normalized = false;
  bool integer = false;
  bool doubles = false;
  const char* pointer = nullptr;

  [[nodiscard]] std::int64_t element_bytes() const;
  [[nodiscard]] std::int64_t step() const { return stride != 0 ? stride : element_bytes(); }
};

ArraySet existing_arrays(const Context& context);
// GL_VERTEX_ARRAY and its kin, which some drivers let glEnable take.
constexpr ArrayKind array_of_capability(GLenum capability) {
  switch (capability) {
    case GL_VERTEX_ARRAY: return ArrayKind::kVertex;
    case GL_NORMAL_ARRAY: return ArrayKind::kNormal;
    case GL_COLOR_ARRAY: return ArrayKind::kColor;
    case GL_SECONDARY_COLOR_ARRAY: return ArrayKind::kSecondaryColor;
    case GL_INDEX_ARRAY: return ArrayKind::kIndex;
    case GL_EDGE_FLAG_ARRAY: return ArrayKind::kEdgeFlag;
    case GL_FOG_COORD_ARRAY: return ArrayKind::kFog;
    case GL_POINT_SIZE_ARRAY_OES: return ArrayKind::kPointSize;
    case GL_TEXTURE_COORD_ARRAY: return ArrayKind::kTexture;
    default: return ArrayKind::kNone;
  }
}
constexpr bool is_array_capability(GLenum capability) {
  return array_of_capability(capability) != ArrayKind::kNone;
}

// The arrays that a call with Change::kEnableArray or kInterleaveArrays may enable, whether the context
// has them or not.
ArraySet arrays_named_by(const Context& context, const Arguments& call);

// Those of `candidates` that are enabled and have no buffer.
std::vector<ClientArray> query_client_arrays(const Context& context, ArraySet candidates);

// Both leave all else as it was. GL_ARRAY_BUFFER must be unbound for the first.
void point_array(const Context& context, const ClientArray& array, const void* pointer);
void enable_array(const Context& context, ArrayNumber number, bool enabled);

}  // namespace glw::gl
