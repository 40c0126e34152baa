#include "gl/context/vertex_arrays.h"

#include <algorithm>
#include <bit>

namespace glw::gl {
namespace {

enum Fixed : ArrayNumber {
  kVertex,
  kNormal,
  kColor,
  kSecondaryColor,
  kIndex,
  kEdgeFlag,
  kFog,
  kPointSize,
  kTexture
};

struct FixedArray {
  GLenum enabled;
  GLenum buffer;
  GLenum size;  // or the size itself, where it is fixed
  GLenum type;
  GLenum stride;
  GLenum pointer;
};

constexpr std::array<FixedArray, kTexture + 1> kFixedArrays{{
    {GL_VERTEX_ARRAY, GL_VERTEX_ARRAY_BUFFER_BINDING, GL_VERTEX_ARRAY_SIZE, GL_VERTEX_ARRAY_TYPE,
     GL_VERTEX_ARRAY_STRIDE, GL_VERTEX_ARRAY_POINTER},
    {GL_NORMAL_ARRAY, GL_NORMAL_ARRAY_BUFFER_BINDING, 3, GL_NORMAL_ARRAY_TYPE, GL_NORMAL_ARRAY_STRIDE,
     GL_NORMAL_ARRAY_POINTER},
    {GL_COLOR_ARRAY, GL_COLOR_ARRAY_BUFFER_BINDING, GL_COLOR_ARRAY_SIZE, GL_COLOR_ARRAY_TYPE,
     GL_COLOR_ARRAY_STRIDE, GL_COLOR_ARRAY_POINTER},
    {GL_SECONDARY_COLOR_ARRAY, GL_SECONDARY_COLOR_ARRAY_BUFFER_BINDING, GL_SECONDARY_COLOR_ARRAY_SIZE,
     GL_SECONDARY_COLOR_ARRAY_TYPE, GL_SECONDARY_COLOR_ARRAY_STRIDE, GL_SECONDARY_COLOR_ARRAY_POINTER},
    {GL_INDEX_ARRAY, GL_INDEX_ARRAY_BUFFER_BINDING, 1, GL_INDEX_ARRAY_TYPE, GL_INDEX_ARRAY_STRIDE,
     GL_INDEX_ARRAY_POINTER},
    {GL_EDGE_FLAG_ARRAY, GL_EDGE_FLAG_ARRAY_BUFFER_BINDING, 1, GL_NONE, GL_EDGE_FLAG_ARRAY_STRIDE,
     GL_EDGE_FLAG_ARRAY_POINTER},
    {GL_FOG_COORD_ARRAY, GL_FOG_COORD_ARRAY_BUFFER_BINDING, 1, GL_FOG_COORD_ARRAY_TYPE,
     GL_FOG_COORD_ARRAY_STRIDE, GL_FOG_COORD_ARRAY_POINTER},
    {GL_POINT_SIZE_ARRAY_OES, GL_POINT_SIZE_ARRAY_BUFFER_BINDING_OES, 1, GL_POINT_SIZE_ARRAY_TYPE_OES,
     GL_POINT_SIZE_ARRAY_STRIDE_OES, GL_POINT_SIZE_ARRAY_POINTER_OES},
    {GL_TEXTURE_COORD_ARRAY, GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING, GL_TEXTURE_COORD_ARRAY_SIZE,
     GL_TEXTURE_COORD_ARRAY_TYPE, GL_TEXTURE_COORD_ARRAY_STRIDE, GL_TEXTURE_COORD_ARRAY_POINTER},
}};

constexpr ArraySet bit(ArrayNumber number) { return number < kArrayCount ? ArraySet{1} << number : 0; }
constexpr ArraySet first_bits(int count, int most) { return bit(std::clamp(count, 0, most)) - 1; }

Fixed kind_of(ArrayNumber number) { return static_cast<Fixed>(std::min<ArrayNumber>(number, kTexture)); }

// While it lives, the client's active texture is that of an array.
class ClientUnit {
 public:
  ClientUnit(const Context& context, ArrayNumber number) : context_(context) {
    if (kind_of(number) != kTexture) return;
    const GLenum wanted = GL_TEXTURE0 + number - kFirstTextureArray;
    const GLenum before = context.integer(GL_CLIENT_ACTIVE_TEXTURE);
    if (before == wanted) return;
    restore_ = before;
    context.gl.ClientActiveTexture(wanted);
  }
  ~ClientUnit() {
    if (restore_ != GL_NONE) context_.gl.ClientActiveTexture(restore_);
  }
  ClientUnit(const ClientUnit&) = delete;
  ClientUnit& operator=(const ClientUnit&) = delete;

 private:
  const Context& context_;
  GLenum restore_ = GL_NONE;
};

void query_fixed(const Context& context, ArrayNumber number, std::vector<ClientArray>& arrays) {
  const FixedArray& names = kFixedArrays[kind_of(number)];
  const ClientUnit unit(context, number);
  if (context.gl.IsEnabled(names.enabled) == 0 || (context.has.buffers && context.integer(names.buffer) != 0))
    return;
  void* pointer = nullptr;
  context.gl.GetPointerv(names.pointer, &pointer);
  arrays.push_back(
      {.number = number,
       .size = names.size <= 4 ? static_cast<GLint>(names.size) : context.integer(names.size),
       .type = static_cast<GLenum>(names.type == GL_NONE ? GL_UNSIGNED_BYTE : context.integer(names.type)),
       .stride = context.integer(names.stride),
       .pointer = static_cast<const char*>(pointer)});
}

void query_generic(const Context& context, ArrayNumber number, std::vector<ClientArray>& arrays) {
  const GLuint index = number - kFirstGenericArray;
  const auto get = [&](GLenum pname) {
    GLint value = 0;
    context.gl.GetVertexAttribiv(index, pname, &value);
    return value;
  };
  if (get(GL_VERTEX_ATTRIB_ARRAY_ENABLED) == 0 || get(GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING) != 0) return;
  void* pointer = nullptr;
  context.gl.GetVertexAttribPointerv(index, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
  const GLenum type = get(GL_VERTEX_ATTRIB_ARRAY_TYPE);
  arrays.push_back(
      {.number = number,
       .size = get(GL_VERTEX_ATTRIB_ARRAY_SIZE),
       .type = type,
       .stride = get(GL_VERTEX_ATTRIB_ARRAY_STRIDE),
       .divisor = static_cast<GLuint>(context.has.divisors ? get(GL_VERTEX_ATTRIB_ARRAY_DIVISOR) : 0),
       .normalized = get(GL_VERTEX_ATTRIB_ARRAY_NORMALIZED) != 0,
       .integer = context.dialect.at_least(30, 30) && get(GL_VERTEX_ATTRIB_ARRAY_INTEGER) != 0,
       .doubles =
           type == GL_DOUBLE && context.dialect.at_least(43, 0) && get(GL_VERTEX_ATTRIB_ARRAY_LONG) != 0,
       .pointer = static_cast<const char*>(pointer)});
}

}  // namespace

std::int64_t ClientArray::element_bytes() const {
  const std::int64_t components = size == GL_BGRA ? 4 : size;
  switch (type) {
    case GL_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_10F_11F_11F_REV: return 4;
    case GL_BYTE:
    case GL_UNSIGNED_BYTE: return components;
    case GL_SHORT:
    case GL_UNSIGNED_SHORT:
    case GL_HALF_FLOAT:
    case GL_HALF_FLOAT_OES: return 2 * components;
    case GL_INT:
    case GL_UNSIGNED_INT:
    case GL_FIXED:
    case GL_FLOAT: return 4 * components;
    default: return 8 * components;
  }
}

ArraySet existing_arrays(const Context& context) {
  ArraySet set = 0;
  if (context.has.fixed_arrays) {
    set = bit(kVertex) | bit(kNormal) | bit(kColor);
    set |= context.has.legacy ? bit(kIndex) | bit(kEdgeFlag) : bit(kPointSize);
    if (context.dialect.at_least(14, 0)) set |= bit(kSecondaryColor) | bit(kFog);
    const GLint units =
        context.integer(context.dialect.at_least(20, 0) ? GL_MAX_TEXTURE_COORDS : GL_MAX_TEXTURE_UNITS);
    set |= first_bits(units, kFirstGenericArray - kFirstTextureArray) << kFirstTextureArray;
  }
  if (context.has.generic_arrays) {
    set |= first_bits(context.integer(GL_MAX_VERTEX_ATTRIBS), kArrayCount - kFirstGenericArray)
           << kFirstGenericArray;
  }
  return set;
}

ArraySet arrays_named_by(const Context& context, const Arguments& call) {
  const Command& command = call.command();
  ArraySet named = ~ArraySet{0};
  if (command.array == ArrayKind::kGeneric) {
    named = call.name(Key::kIndex) < kArrayCount ? bit(kFirstGenericArray + call.name(Key::kIndex)) : 0;
  } else if (command.is(CommandId::glEnableClientState) && context.has.fixed_arrays) {
    const ArrayKind kind = array_of_capability(call.name(Key::kArray));
    const GLint unit =
        kind == ArrayKind::kTexture ? context.integer(GL_CLIENT_ACTIVE_TEXTURE) - GL_TEXTURE0 : 0;
    named = kind != ArrayKind::kNone ? bit(static_cast<ArrayNumber>(kind) + unit) : 0;
  }
  return named;
}

std::vector<ClientArray> query_client_arrays(const Context& context, ArraySet candidates) {
  std::vector<ClientArray> arrays;
  for (; candidates != 0; candidates &= candidates - 1) {
    const ArrayNumber number = std::countr_zero(candidates);
    (number < kFirstGenericArray ? query_fixed : query_generic)(context, number, arrays);
  }
  return arrays;
}

void point_array(const Context& context, const ClientArray& array, const void* pointer) {
  const Functions& gl = context.gl;
  if (array.number >= kFirstGenericArray) {
    const GLuint index = array.number - kFirstGenericArray;
    if (array.doubles) return gl.VertexAttribLPointer(index, array.size, array.type, array.stride, pointer);
    if (array.integer) return gl.VertexAttribIPointer(index, array.size, array.type, array.stride, pointer);
    return gl.VertexAttribPointer(index, array.size, array.type, array.normalized ? 1 : 0, array.stride,
                                  pointer);
  }
  const ClientUnit unit(context, array.number);
  switch (kind_of(array.number)) {
    case kVertex: return gl.VertexPointer(array.size, array.type, array.stride, pointer);
    case kNormal: return gl.NormalPointer(array.type, array.stride, pointer);
    case kColor: return gl.ColorPointer(array.size, array.type, array.stride, pointer);
    case kSecondaryColor: return gl.SecondaryColorPointer(array.size, array.type, array.stride, pointer);
    case kIndex: return gl.IndexPointer(array.type, array.stride, pointer);
    case kEdgeFlag: return gl.EdgeFlagPointer(array.stride, pointer);
    case kFog: return gl.FogCoordPointer(array.type, array.stride, pointer);
    case kPointSize: return gl.PointSizePointerOES(array.type, array.stride, pointer);
    case kTexture: return gl.TexCoordPointer(array.size, array.type, array.stride, pointer);
  }
}

void enable_array(const Context& context, ArrayNumber number, bool enabled) {
  const Functions& gl = context.gl;
  if (number >= kFirstGenericArray) {
    return (enabled ? gl.EnableVertexAttribArray : gl.DisableVertexAttribArray)(number - kFirstGenericArray);
  }
  const ClientUnit unit(context, number);
  (enabled ? gl.EnableClientState : gl.DisableClientState)(kFixedArrays[kind_of(number)].enabled);
}

}  // namespace glw::gl
