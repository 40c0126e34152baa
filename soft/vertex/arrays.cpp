// The gl*Pointer commands, and the enables and queries of their arrays.
#include "soft/vertex/arrays.h"

#include "soft/context/registry.h"
#include "soft/draw/hooks.h"
#include "soft/draw/topics.h"
#include "soft/vertex/conversion.h"

namespace glw::soft {
namespace {

using namespace attribute;

// The enums of the fixed-function arrays; GL_NONE where there is no such state.
struct ArrayNames {
  GLenum capability, size, type, stride, buffer, pointer;
  Traits dialects;
};

#define GLW_ARRAY_NAMES(name, size, type, dialects) \
  { name, size, type, name##_STRIDE, name##_BUFFER_BINDING, name##_POINTER, dialects }

constexpr ArrayNames kArrayNames[] = {
    GLW_ARRAY_NAMES(GL_VERTEX_ARRAY, GL_VERTEX_ARRAY_SIZE, GL_VERTEX_ARRAY_TYPE, kFixedFunction),
    GLW_ARRAY_NAMES(GL_NORMAL_ARRAY, GL_NONE, GL_NORMAL_ARRAY_TYPE, kFixedFunction),
    GLW_ARRAY_NAMES(GL_COLOR_ARRAY, GL_COLOR_ARRAY_SIZE, GL_COLOR_ARRAY_TYPE, kFixedFunction),
    GLW_ARRAY_NAMES(GL_SECONDARY_COLOR_ARRAY, GL_SECONDARY_COLOR_ARRAY_SIZE, GL_SECONDARY_COLOR_ARRAY_TYPE,
                    kCompat),
    GLW_ARRAY_NAMES(GL_FOG_COORD_ARRAY, GL_NONE, GL_FOG_COORD_ARRAY_TYPE, kCompat),
    GLW_ARRAY_NAMES(GL_INDEX_ARRAY, GL_NONE, GL_INDEX_ARRAY_TYPE, kCompat),
    GLW_ARRAY_NAMES(GL_EDGE_FLAG_ARRAY, GL_NONE, GL_NONE, kCompat),
    {GL_POINT_SIZE_ARRAY_OES, GL_NONE, GL_POINT_SIZE_ARRAY_TYPE_OES, GL_POINT_SIZE_ARRAY_STRIDE_OES,
     GL_POINT_SIZE_ARRAY_BUFFER_BINDING_OES, GL_POINT_SIZE_ARRAY_POINTER_OES, kEs1},
    GLW_ARRAY_NAMES(GL_TEXTURE_COORD_ARRAY, GL_TEXTURE_COORD_ARRAY_SIZE, GL_TEXTURE_COORD_ARRAY_TYPE,
                    kFixedFunction),
};

int active_slot(const Context& ctx, int slot) {
  return slot == kTexCoord ? slot + static_cast<int>(ctx.vertex.client_texture_unit) : slot;
}

std::optional<int> find_array(const Context& ctx, GLenum ArrayNames::*kind, GLenum name) {
  for (int slot = 0; slot <= kTexCoord; ++slot) {
    if (kArrayNames[slot].*kind == name && (kArrayNames[slot].dialects & ctx.dialect_bit) != 0)
      return active_slot(ctx, slot);
  }
  return std::nullopt;
}

bool is_valid_es1_type(int slot, GLenum type) {
  if (type == GL_FLOAT || type == GL_FIXED) return true;
  return slot == kColor ? type == GL_UNSIGNED_BYTE
                        : slot != kPointSize && (type == GL_BYTE || type == GL_SHORT);
}

bool is_valid_type(const Context& ctx, int slot, const VertexFormat& format) {
  const GLenum type = format.type;
  const bool is_whole = type >= GL_BYTE && type <= GL_UNSIGNED_INT;
  const bool is_real =
      type == GL_FLOAT || type == GL_HALF_FLOAT || (type == GL_DOUBLE && ctx.dialect.is_desktop());
  if (format.doubles) return type == GL_DOUBLE;
  if (type == GL_UNSIGNED_INT_10F_11F_11F_REV)
    return slot >= kGeneric && !format.integer && ctx.dialect.is_desktop();
  if (slot >= kGeneric)
    return is_whole || (!format.integer && (is_real || is_packed(type) || type == GL_FIXED));
  if (ctx.dialect.is_es()) return is_valid_es1_type(slot, type);
  switch (slot) {
    case kColor:
    case kSecondaryColor: return is_whole || is_real || is_packed(type);
    case kFogCoordinate: return is_real;
    case kColorIndex: return is_one_of(type, {GL_UNSIGNED_BYTE, GL_SHORT, GL_INT, GL_FLOAT, GL_DOUBLE});
    case kEdgeFlag: return true;
    default:
      return is_real || is_packed(type) || type == GL_SHORT || type == GL_INT ||
             (slot == kNormal && type == GL_BYTE);
  }
}

void set_pointer(Context& ctx, int slot, VertexFormat format, GLsizei stride, const void* pointer) {
  VertexArrayObject& arrays = arrays_to_change(ctx);
  require_value(stride >= 0 && (stride <= kMaxVertexStride || slot < kGeneric));
  const std::shared_ptr<Buffer>& buffer = ctx.buffers.array;
  require_operation(buffer || pointer == nullptr || &arrays == ctx.vertex.default_array_object.get());
  format = checked_format(ctx, slot, format);
  arrays.arrays[slot] = {format, 0, slot, stride};
  VertexBinding& binding = arrays.bindings[slot];
  binding.buffer = buffer;
  binding.offset = reinterpret_cast<std::uintptr_t>(pointer);
  binding.stride = stride != 0 ? stride : element_bytes(format);
  binding.in_client_memory = !buffer && pointer != nullptr;
}

template <int kSlot>
void sized_pointer(Context& ctx, GLint size, GLenum type, GLsizei stride, const void* pointer) {
  const bool normalized = kSlot == kNormal || kSlot == kColor || kSlot == kSecondaryColor;
  set_pointer(ctx, active_slot(ctx, kSlot), {size, type, normalized}, stride, pointer);
}

template <int kSlot, GLint kSize = 1>
void typed_pointer(Context& ctx, GLenum type, GLsizei stride, const void* pointer) {
  sized_pointer<kSlot>(ctx, kSize, type, stride, pointer);
}

void edge_flag_pointer(Context& ctx, GLsizei stride, const void* pointer) {
  typed_pointer<kEdgeFlag>(ctx, GL_UNSIGNED_BYTE, stride, pointer);
}

// EXT_vertex_array has a count of elements as well, which is only a hint.
template <int kSlot>
void counted_sized_pointer(Context& ctx, GLint size, GLenum type, GLsizei stride, GLsizei,
                           const void* pointer) {
  sized_pointer<kSlot>(ctx, size, type, stride, pointer);
}
template <int kSlot, GLint kSize = 1>
void counted_typed_pointer(Context& ctx, GLenum type, GLsizei stride, GLsizei, const void* pointer) {
  sized_pointer<kSlot>(ctx, kSize, type, stride, pointer);
}
void counted_edge_flag_pointer(Context& ctx, GLsizei stride, GLsizei, const GLboolean* pointer) {
  edge_flag_pointer(ctx, stride, pointer);
}

void vertex_attrib_pointer(Context& ctx, GLuint index, GLint size, GLenum type, GLboolean normalized,
                           GLsizei stride, const void* pointer) {
  set_pointer(ctx, generic_slot(index), {size, type, normalized != GL_FALSE}, stride, pointer);
}

void vertex_attrib_i_pointer(Context& ctx, GLuint index, GLint size, GLenum type, GLsizei stride,
                             const void* pointer) {
  set_pointer(ctx, generic_slot(index), {size, type, false, true}, stride, pointer);
}

void vertex_attrib_l_pointer(Context& ctx, GLuint index, GLint size, GLenum type, GLsizei stride,
                             const void* pointer) {
  set_pointer(ctx, generic_slot(index), {.size = size, .type = type, .doubles = true}, stride, pointer);
}

void set_enabled(Context& ctx, int slot, bool enabled) {
  AttributeSet& set = ctx.vertex.array_object->enabled;
  set = enabled ? set | attribute_bit(slot) : set & ~attribute_bit(slot);
  if (slot == kPointSize) ctx.draw.stale = true;
}

template <bool kEnable>
void set_client_state(Context& ctx, GLenum capability) {
  if (!enable_client_state(ctx, capability, kEnable)) reject_enum(capability);
}

template <bool kEnable>
void set_generic_enabled(Context& ctx, GLuint index) {
  set_enabled(ctx, generic_slot(index), kEnable);
}

void client_active_texture(Context& ctx, GLenum unit) {
  require(unit - GL_TEXTURE0 < kFixedTextureUnits, GL_INVALID_ENUM);
  ctx.vertex.client_texture_unit = unit - GL_TEXTURE0;
}

void interleaved_arrays(Context& ctx, GLenum format, GLsizei stride, const void* pointer) {
  // The numbers of texture, colour, normal and vertex components, from GL_V2F on: OpenGL 2.1 table 2.5.
  constexpr GLint kSizes[][4] = {{0, 0, 0, 2}, {0, 0, 0, 3}, {0, 4, 0, 2}, {0, 4, 0, 3}, {0, 3, 0, 3},
                                 {0, 0, 3, 3}, {0, 4, 3, 3}, {2, 0, 0, 3}, {4, 0, 0, 4}, {2, 4, 0, 3},
                                 {2, 3, 0, 3}, {2, 0, 3, 3}, {2, 4, 3, 3}, {4, 4, 3, 4}};
  require_value(stride >= 0);
  require(format - GL_V2F < std::size(kSizes), GL_INVALID_ENUM);
  const GLint* sizes = kSizes[format - GL_V2F];
  const GLenum color_type =
      is_one_of(format, {GL_C4UB_V2F, GL_C4UB_V3F, GL_T2F_C4UB_V3F}) ? GL_UNSIGNED_BYTE : GL_FLOAT;
  const std::pair<int, VertexFormat> parts[] = {{active_slot(ctx, kTexCoord), {sizes[0]}},
                                                {kColor, {sizes[1], color_type, true}},
                                                {kNormal, {sizes[2]}},
                                                {kPosition, {sizes[3]}}};
  if (stride == 0) {
    for (const auto& part : parts) stride += element_bytes(part.second);
  }
  for (const int slot : {kEdgeFlag, kColorIndex, kSecondaryColor, kFogCoordinate})
    set_enabled(ctx, slot, false);
  auto address = reinterpret_cast<std::uintptr_t>(pointer);
  for (const auto& [slot, part] : parts) {
    set_enabled(ctx, slot, part.size != 0);
    if (part.size != 0) set_pointer(ctx, slot, part, stride, reinterpret_cast<const void*>(address));
    address += element_bytes(part);
  }
}

// EXT_compiled_vertex_array only allows a driver to cache.
void lock_arrays(Context&, GLint first, GLsizei count) { require_value(first >= 0 && count > 0); }
void unlock_arrays(Context&) {}

template <int kSlot, GLenum kGenericName>
Values array_state(Context& ctx) {
  return enumerated(generic_array_state(*ctx.vertex.array_object, active_slot(ctx, kSlot), kGenericName));
}

template <int kSlot>
void register_array_state(Registry& registry) {
  constexpr ArrayNames kNames = kArrayNames[kSlot];
  registry.state(kNames.capability, kNames.dialects, array_state<kSlot, GL_VERTEX_ATTRIB_ARRAY_ENABLED>);
  registry.state(kNames.stride, kNames.dialects, array_state<kSlot, GL_VERTEX_ATTRIB_ARRAY_STRIDE>);
  registry.state(kNames.buffer, kNames.dialects, array_state<kSlot, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING>);
  if (kNames.size != GL_NONE)
    registry.state(kNames.size, kNames.dialects, array_state<kSlot, GL_VERTEX_ATTRIB_ARRAY_SIZE>);
  if (kNames.type != GL_NONE)
    registry.state(kNames.type, kNames.dialects, array_state<kSlot, GL_VERTEX_ATTRIB_ARRAY_TYPE>);
  if constexpr (kSlot < kTexCoord) register_array_state<kSlot + 1>(registry);
}

}  // namespace

VertexArrayObject& arrays_to_change(Context& ctx) {
  require_operation(ctx.dialect.api != gl::Api::kCore || ctx.vertex.array_object->name != 0);
  return *ctx.vertex.array_object;
}

VertexFormat checked_format(const Context& ctx, int slot, VertexFormat format) {
  if (format.type == GL_HALF_FLOAT_OES && ctx.dialect.is_es()) format.type = GL_HALF_FLOAT;
  if (!is_valid_type(ctx, slot, format)) reject_enum(format.type);
  const bool is_color = slot == kColor || slot == kSecondaryColor;
  if (format.size == GL_BGRA && ctx.dialect.is_desktop() &&
      (is_color || (slot >= kGeneric && !format.integer && !format.doubles))) {
    require_operation(format.normalized && (format.type == GL_UNSIGNED_BYTE || is_packed(format.type)));
    return format;
  }
  require_value(format.size >= (is_color ? 3 : slot == kPosition ? 2 : 1) && format.size <= 4);
  require_operation(format.type != GL_UNSIGNED_INT_10F_11F_11F_REV || format.size == 3);
  require_operation(!is_packed(format.type) || format.size == 4 || slot == kNormal);
  return format;
}

std::span<const std::byte> array_bytes(const VertexArrayObject& arrays, int slot, std::size_t elements) {
  const VertexArray& array = arrays.arrays[slot];
  const VertexBinding& binding = arrays.binding_of(slot);
  const std::uintptr_t offset = binding.offset + array.relative_offset;
  if (binding.buffer) {
    const std::span<const std::byte> all = binding.buffer->memory.unsettled();
    return all.subspan(std::min(offset, all.size()));
  }
  if (!binding.in_client_memory || elements == 0) return {};
  return {reinterpret_cast<const std::byte*>(offset),
          (elements - 1) * binding.stride + element_bytes(array.format)};
}

Vec4 fetch_element(const VertexArrayObject& arrays, int slot, std::uint32_t index) {
  const VertexFormat& format = arrays.arrays[slot].format;
  const VertexBinding& binding = arrays.binding_of(slot);
  const std::size_t element = binding.divisor == 0 ? index : 0;
  const std::span<const std::byte> bytes = array_bytes(arrays, slot, element + 1);
  const std::size_t offset = element * binding.stride;
  return offset + element_bytes(format) <= bytes.size() ? decode_element(format, &bytes[offset]) : Vec4{};
}

Values generic_array_state(const VertexArrayObject& arrays, int slot, GLenum name) {
  const VertexArray& array = arrays.arrays[slot];
  const VertexBinding& binding = arrays.binding_of(slot);
  switch (name) {
    case GL_VERTEX_ATTRIB_ARRAY_ENABLED: return (arrays.enabled & attribute_bit(slot)) != 0;
    case GL_VERTEX_ATTRIB_ARRAY_SIZE: return array.format.size;
    case GL_VERTEX_ATTRIB_ARRAY_TYPE: return array.format.type;
    case GL_VERTEX_ATTRIB_ARRAY_STRIDE: return array.given_stride;
    case GL_VERTEX_ATTRIB_ARRAY_NORMALIZED: return array.format.normalized;
    case GL_VERTEX_ATTRIB_ARRAY_INTEGER: return array.format.integer;
    case GL_VERTEX_ATTRIB_ARRAY_LONG: return array.format.doubles;
    case GL_VERTEX_ATTRIB_ARRAY_DIVISOR: return binding.divisor;
    case GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING: return binding.buffer ? binding.buffer->name : 0;
    case GL_VERTEX_ATTRIB_BINDING: return array.binding - kGeneric;
    case GL_VERTEX_ATTRIB_RELATIVE_OFFSET: return array.relative_offset;
    default: reject_enum(name);
  }
}

void unbind_buffer_from_arrays(Context& ctx, const Buffer& buffer) {
  VertexArrayObject& arrays = *ctx.vertex.array_object;
  for (VertexBinding& binding : arrays.bindings) {
    if (binding.buffer.get() == &buffer) binding.buffer.reset();
  }
  if (arrays.element_buffer.get() == &buffer) arrays.element_buffer.reset();
}

std::optional<bool> client_state_enabled(Context& ctx, GLenum capability) {
  if (capability == GL_PRIMITIVE_RESTART_NV && ctx.dialect_bit == kCompat)
    return ctx.enabled(GL_PRIMITIVE_RESTART);
  const std::optional<int> slot = find_array(ctx, &ArrayNames::capability, capability);
  if (!slot) return std::nullopt;
  return (ctx.vertex.array_object->enabled & attribute_bit(*slot)) != 0;
}

bool enable_client_state(Context& ctx, GLenum capability, bool enabled) {
  if (capability == GL_PRIMITIVE_RESTART_NV && ctx.dialect_bit == kCompat) {
    ctx.capabilities[GL_PRIMITIVE_RESTART] = enabled;
    return true;
  }
  const std::optional<int> slot = find_array(ctx, &ArrayNames::capability, capability);
  if (slot) set_enabled(ctx, *slot, enabled);
  return slot.has_value();
}

const void* array_pointer(Context& ctx, GLenum name) {
  if (name == GL_SELECTION_BUFFER_POINTER && ctx.dialect_bit == kCompat) return ctx.draw.render.select_buffer;
  if (name == GL_FEEDBACK_BUFFER_POINTER && ctx.dialect_bit == kCompat)
    return ctx.draw.render.feedback_buffer;
  const std::optional<int> slot = find_array(ctx, &ArrayNames::pointer, name);
  if (!slot) reject_enum(name);
  return reinterpret_cast<const void*>(ctx.vertex.array_object->bindings[*slot].offset);
}

void register_arrays(Registry& registry) {
  constexpr Traits kFixed = kFixedFunction | kKeepsDrawState;
  constexpr Traits kLegacy = kCompat | kKeepsDrawState;
  constexpr Traits kShaders = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(VertexPointer, sized_pointer<kPosition>, kFixed);
  GLW_COMMAND(NormalPointer, typed_pointer<kNormal, 3>, kFixed);
  GLW_COMMAND(ColorPointer, sized_pointer<kColor>, kFixed);
  GLW_COMMAND(TexCoordPointer, sized_pointer<kTexCoord>, kFixed);
  GLW_COMMAND(SecondaryColorPointer, sized_pointer<kSecondaryColor>, kLegacy);
  GLW_COMMAND(FogCoordPointer, typed_pointer<kFogCoordinate>, kLegacy);
  GLW_COMMAND(IndexPointer, typed_pointer<kColorIndex>, kLegacy);
  GLW_COMMAND(EdgeFlagPointer, edge_flag_pointer, kLegacy);
  GLW_COMMAND(PointSizePointerOES, typed_pointer<kPointSize>, kEs1);
  GLW_COMMAND(VertexPointerEXT, counted_sized_pointer<kPosition>, kLegacy);
  GLW_COMMAND(NormalPointerEXT, counted_typed_pointer<kNormal, 3>, kLegacy);
  GLW_COMMAND(ColorPointerEXT, counted_sized_pointer<kColor>, kLegacy);
  GLW_COMMAND(TexCoordPointerEXT, counted_sized_pointer<kTexCoord>, kLegacy);
  GLW_COMMAND(IndexPointerEXT, counted_typed_pointer<kColorIndex>, kLegacy);
  GLW_COMMAND(EdgeFlagPointerEXT, counted_edge_flag_pointer, kLegacy);
  GLW_COMMAND(InterleavedArrays, interleaved_arrays, kLegacy);
  GLW_COMMAND(LockArraysEXT, lock_arrays, kLegacy);
  GLW_COMMAND(UnlockArraysEXT, unlock_arrays, kLegacy);
  GLW_COMMAND(EnableClientState, set_client_state<true>, kFixed);
  GLW_COMMAND(DisableClientState, set_client_state<false>, kFixed);
  GLW_COMMAND(ClientActiveTexture, client_active_texture, kFixed);
  GLW_COMMAND(VertexAttribPointer, vertex_attrib_pointer, kShaders);
  GLW_COMMAND(VertexAttribIPointer, vertex_attrib_i_pointer, kShaders);
  GLW_COMMAND(VertexAttribLPointer, vertex_attrib_l_pointer, kDesktop | kKeepsDrawState);
  GLW_COMMAND(EnableVertexAttribArray, set_generic_enabled<true>, kShaders);
  GLW_COMMAND(DisableVertexAttribArray, set_generic_enabled<false>, kShaders);
  GLW_STATE(GL_CLIENT_ACTIVE_TEXTURE, kFixedFunction,
            enumerated(GL_TEXTURE0 + ctx.vertex.client_texture_unit));
  register_array_state<kPosition>(registry);
}

}  // namespace glw::soft
