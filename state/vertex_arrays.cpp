// Vertex array objects: where each array's elements come from, and which arrays are enabled.
#include "gl/invariant.h"
#include "state/step.h"

namespace glw::state {
namespace {

using gl::ArrayKind;
using gl::ArrayNumber;
using gl::Key;

constexpr ArrayNumber kGenericArrays = gl::kArrayCount - gl::kFirstGenericArray;

constexpr gl::ArraySet bit(ArrayNumber number) { return gl::ArraySet{1} << number; }
constexpr ArrayNumber number_of(ArrayKind kind) { return static_cast<ArrayNumber>(kind); }

// Where its command gives none.
GLint usual_size(ArrayNumber number) {
  if (number == number_of(ArrayKind::kNormal) || number == number_of(ArrayKind::kSecondaryColor)) return 3;
  return number >= number_of(ArrayKind::kIndex) && number <= number_of(ArrayKind::kPointSize) ? 1 : 4;
}

GLenum usual_type(ArrayNumber number) {
  return number == number_of(ArrayKind::kEdgeFlag) ? GL_UNSIGNED_BYTE : GL_FLOAT;
}

// The commands that convert a generic array to floats are those with a `normalized`.
void set_conversion(gl::ClientArray& array, const gl::Arguments& call) {
  const bool is_unconverted = array.number >= gl::kFirstGenericArray && !call.has(Key::kNormalized);
  array.normalized = call.name(Key::kNormalized) != 0;
  array.doubles = is_unconverted && (array.type == GL_DOUBLE || array.type == GL_UNSIGNED_INT64_ARB);
  array.integer = is_unconverted && !array.doubles;
}

void point(VertexArray& arrays, const gl::ClientArray& array, Ref<Buffer> buffer) {
  VertexArray::Slot& slot = arrays.slot(array.number);
  const bool stays_alike =
      slot.binding == array.number && static_cast<bool>(slot.source.buffer) == static_cast<bool>(buffer);
  slot.array = array;
  slot.binding = array.number;
  slot.relative_offset = 0;
  slot.source.buffer = buffer;
  slot.source.offset = reinterpret_cast<std::uintptr_t>(array.pointer);
  slot.source.stride = static_cast<GLsizei>(array.step());
  if (!stays_alike) arrays.find_buffered();
}

void set_enabled(VertexArray& arrays, ArrayNumber number, bool on) {
  arrays.slot(number);
  arrays.enabled = on ? arrays.enabled | bit(number) : arrays.enabled & ~bit(number);
}

// The components of each array in a format of glInterleavedArrays (OpenGL 2.1, table 2.5), from GL_V2F on.
struct Interleaving {
  GLint texture;
  GLint color;
  GLint normal;
  GLint vertex;
  bool color_is_bytes = false;
};
constexpr std::array<Interleaving, 14> kInterleavings{{{0, 0, 0, 2},
                                                       {0, 0, 0, 3},
                                                       {0, 4, 0, 2, true},
                                                       {0, 4, 0, 3, true},
                                                       {0, 3, 0, 3},
                                                       {0, 0, 3, 3},
                                                       {0, 4, 3, 3},
                                                       {2, 0, 0, 3},
                                                       {4, 0, 0, 4},
                                                       {2, 4, 0, 3, true},
                                                       {2, 3, 0, 3},
                                                       {2, 0, 3, 3},
                                                       {2, 4, 3, 3},
                                                       {4, 4, 3, 4}}};

}  // namespace

void VertexArray::add_slots(std::size_t count) {
  GLW_ASSERT(count <= gl::kArrayCount);
  while (slots_.size() < count) {
    const auto number = static_cast<ArrayNumber>(place_of(slots_.size()));
    const gl::ClientArray array{.number = number, .size = usual_size(number), .type = usual_type(number)};
    slots_.push_back(
        {.array = array, .binding = number, .source = {.stride = static_cast<GLsizei>(array.step())}});
  }
}

void VertexArray::find_buffered() {
  buffered = 0;
  for (const Slot& each : slots_) {
    GLW_ASSERT(place_of(each.binding) < slots_.size());
    if (used_slot(each.binding).source.buffer) buffered |= bit(each.array.number);
  }
}

gl::ClientArray VertexArray::client_array(ArrayNumber number) const {
  gl::ClientArray array = used_slot(number).array;
  array.divisor = used_slot(used_slot(number).binding).source.divisor;
  return array;
}

void VertexArray::copy_state(const VertexArray& from) {
  enabled = from.enabled;
  buffered = from.buffered;
  elements = from.elements;
  slots_ = from.slots_;
}

std::int64_t Context::restart_index(std::size_t index_bytes) const {
  if (client.restarts_at_largest) return (std::int64_t{1} << (8 * index_bytes)) - 1;
  return client.restarts ? std::int64_t{client.restart_index} : -1;
}

// Null if the call's `vaobj` stands for nothing.
VertexArray* Step::addressed_vertex_array() {
  if (call_.command().params()[0].key != Key::kVaobj) return context_.vertex_array;
  return word(0) == 0 ? &context_.default_vertex_array_ : context_.vertex_arrays_.find(word(0));
}

// `unit` is the index of a generic array too.
std::optional<ArrayNumber> Step::addressed_array(ArrayKind kind, GLuint unit) const {
  switch (kind) {
    case ArrayKind::kNone: return std::nullopt;
    case ArrayKind::kGeneric:
      return unit < kGenericArrays ? std::optional(gl::kFirstGenericArray + unit) : std::nullopt;
    case ArrayKind::kTexture:
      return unit < gl::kFirstGenericArray - gl::kFirstTextureArray
                 ? std::optional(gl::kFirstTextureArray + unit)
                 : std::nullopt;
    default: return number_of(kind);
  }
}

bool Step::bind_vertex_array() {
  VertexArray* arrays =
      word(0) == 0 ? &context_.default_vertex_array_ : context_.vertex_arrays_.find(word(0));
  if (!succeeds(arrays != nullptr)) return false;
  // Only APPLE_vertex_array_object makes an object of a name that was not generated.
  if (arrays == nullptr && call_.command().id != gl::CommandId::glBindVertexArrayAPPLE) return true;
  context_.vertex_array = arrays != nullptr ? arrays : context_.vertex_arrays_.find_or_make(word(0));
  context_.vertex_array->has_been_bound = true;
  return true;
}

bool Step::client_active_texture() {
  const GLuint number = word(0) - GL_TEXTURE0;
  if (number >= kMostUnits) return true;
  if (!succeeds(true, number)) return false;
  context_.client.active_unit = number;
  return true;
}

bool Step::point_array() {
  GLuint unit = context_.client.active_unit;
  gl::ClientArray array;
  bool has_size = false;
  bool has_type = false;
  std::optional<GLuint> named_buffer;
  const gl::Word* value = call_.words();
  for (const gl::Param& param : call_.command().params()) {
    const auto number = static_cast<GLuint>(*value);
    switch (param.key) {
      case Key::kIndex: unit = number; break;
      case Key::kTexunit: unit = number - GL_TEXTURE0; break;
      case Key::kSize: array.size = static_cast<GLint>(number), has_size = true; break;
      case Key::kType: array.type = number, has_type = true; break;
      case Key::kStride: array.stride = static_cast<GLsizei>(number); break;
      case Key::kBuffer: named_buffer = number; break;
      case Key::kPointer:
      case Key::kOffset: array.pointer = reinterpret_cast<const char*>(*value); break;
      default: break;
    }
    ++value;
  }
  VertexArray* arrays = addressed_vertex_array();
  const std::optional<ArrayNumber> number = addressed_array(call_.command().array, unit);
  if (arrays == nullptr || !number || array.stride < 0) return true;
  array.number = *number;
  if (!has_size) array.size = usual_size(*number);
  if (!has_type) array.type = usual_type(*number);
  set_conversion(array, call_);
  Ref<Buffer> buffer =
      named_buffer ? ref_to(context_.buffers.find(*named_buffer)) : context_.bound_buffers[0];
  // Every context takes strides up to this.
  constexpr GLsizei kOrdinaryStride = 255;
  // Some contexts refuse the default object, and some the program's memory in any other.
  const int place = (arrays->name != 0 ? 1 : 0) + (buffer || array.pointer == nullptr ? 2 : 0);
  if (!succeeds(buffer || named_buffer.value_or(0) == 0,
                gl::Word{array.type} << 32U | static_cast<GLuint>(array.size),
                gl::Word{*number} << 40U |
                    static_cast<gl::Word>(std::max(array.stride, kOrdinaryStride)) << 8U |
                    static_cast<gl::Word>(place + (array.normalized ? 4 : 0)))) {
    return false;
  }
  if (named_buffer && !buffer) buffer = ref_to(context_.buffers.find_or_make(*named_buffer));
  point(*arrays, array, buffer);
  return true;
}

bool Step::interleave_arrays() {
  const GLenum place = word(0) - GL_V2F;
  const auto stride = static_cast<GLsizei>(word(1));
  const std::optional<ArrayNumber> texture =
      addressed_array(ArrayKind::kTexture, context_.client.active_unit);
  if (place >= kInterleavings.size() || stride < 0 || !texture) return true;
  VertexArray& arrays = *context_.vertex_array;
  const Ref<Buffer> buffer = context_.bound_buffer(GL_ARRAY_BUFFER);
  if (!succeeds(true, stride, arrays.name != 0, static_cast<bool>(buffer))) return false;
  const Interleaving& format = kInterleavings[place];
  std::array<gl::ClientArray, 4> parts{
      {{.number = *texture, .size = format.texture, .type = GL_FLOAT},
       {.number = number_of(ArrayKind::kColor),
        .size = format.color,
        .type = static_cast<GLenum>(format.color_is_bytes ? GL_UNSIGNED_BYTE : GL_FLOAT)},
       {.number = number_of(ArrayKind::kNormal), .size = format.normal, .type = GL_FLOAT},
       {.number = number_of(ArrayKind::kVertex), .size = format.vertex, .type = GL_FLOAT}}};
  std::int64_t bytes = 0;
  for (gl::ClientArray& part : parts) {
    part.pointer = reinterpret_cast<const char*>(call_.words()[2] + bytes);
    bytes += part.element_bytes();
  }
  for (gl::ClientArray& part : parts) {
    part.stride = stride != 0 ? stride : static_cast<GLsizei>(bytes);
    set_enabled(arrays, part.number, part.size != 0);
    if (part.size != 0) point(arrays, part, buffer);
  }
  for (const ArrayKind unused : {ArrayKind::kEdgeFlag, ArrayKind::kIndex})
    set_enabled(arrays, number_of(unused), false);
  return true;
}

// This also serves glEnable, which some drivers let enable an array.
bool Step::switch_array(bool on) {
  const gl::Command& command = call_.command();
  const int first = command.params()[0].key == Key::kVaobj ? 1 : 0;
  ArrayKind kind = command.array;
  GLuint unit = word(first);
  if (kind != ArrayKind::kGeneric) {
    const GLenum capability = word(first);
    if (capability == GL_PRIMITIVE_RESTART_NV) {
      if (!succeeds(true, capability)) return false;
      context_.client.restarts = on;
      return true;
    }
    kind = gl::array_of_capability(capability);
    unit = command.param_count > first + 1 ? word(first + 1) : context_.client.active_unit;
    if (first == 1 && capability - GL_TEXTURE0 <= GL_TEXTURE31 - GL_TEXTURE0) {
      kind = ArrayKind::kTexture;
      unit = capability - GL_TEXTURE0;
    }
  }
  VertexArray* arrays = addressed_vertex_array();
  const std::optional<ArrayNumber> number = addressed_array(kind, unit);
  if (arrays == nullptr || !number) return true;
  if (!succeeds(arrays->has_been_bound || arrays->name == 0, *number, arrays->name != 0)) return false;
  set_enabled(*arrays, *number, on);
  return true;
}

// The format, the binding or the divisor of a generic array, or the divisor of a binding.
bool Step::set_array() {
  VertexArray* arrays = addressed_vertex_array();
  const GLuint index = call_.name(Key::kAttribindex, call_.name(Key::kIndex, call_.name(Key::kBindingindex)));
  const GLuint binding = call_.name(Key::kBindingindex, index);
  if (arrays == nullptr || index >= kGenericArrays || binding >= kGenericArrays) return true;
  if (!succeeds(arrays->has_been_bound || arrays->name == 0, index, binding, arrays->name != 0,
                call_.name(Key::kSize), call_.name(Key::kType), call_.name(Key::kNormalized),
                call_.name(Key::kRelativeoffset))) {
    return false;
  }
  arrays->slot(gl::kFirstGenericArray + binding);
  VertexArray::Slot& slot = arrays->slot(gl::kFirstGenericArray + index);
  if (call_.command().change == gl::Change::kArrayFormat) {
    slot.array.size = call_.integer(Key::kSize);
    slot.array.type = call_.name(Key::kType);
    set_conversion(slot.array, call_);
    slot.relative_offset = call_.name(Key::kRelativeoffset);
    return true;
  }
  if (call_.has(Key::kDivisor)) slot.source.divisor = call_.name(Key::kDivisor);
  if (call_.has(Key::kAttribindex) || call_.has(Key::kIndex)) slot.binding = gl::kFirstGenericArray + binding;
  arrays->find_buffered();
  return true;
}

bool Step::bind_vertex_buffers() {
  constexpr GLsizei kOrdinaryStride = 2048;  // the least MAX_VERTEX_ATTRIB_STRIDE
  constexpr GLsizei kStrideOfNoBuffers = 16;
  VertexArray* arrays = addressed_vertex_array();
  const bool single = call_.has(Key::kBindingindex);
  const GLuint first = call_.name(single ? Key::kBindingindex : Key::kFirst);
  const GLuint count = call_.name(Key::kCount, 1);
  if (arrays == nullptr || first >= kGenericArrays || count > kGenericArrays - first) return true;
  const GLuint single_name = call_.name(Key::kBuffer);
  const bool exists = single_name == 0 || context_.buffers.find(single_name) != nullptr;
  if (!succeeds((arrays->has_been_bound || arrays->name == 0) && exists, first + count, arrays->name != 0,
                std::max(call_.integer(Key::kStride), kOrdinaryStride))) {
    return false;
  }
  context_.buffers.find_or_make(single_name);
  const bool has_lists = call_.wide(Key::kBuffers) != 0;
  for (GLuint index = 0; index < count; ++index) {
    const GLuint name = has_lists ? element<GLuint>(Key::kBuffers, index) : single_name;
    const std::int64_t offset =
        has_lists ? element<GLintptr>(Key::kOffsets, index) : call_.wide(Key::kOffset);
    const GLsizei stride =
        has_lists ? element<GLsizei>(Key::kStrides, index) : call_.integer(Key::kStride, kStrideOfNoBuffers);
    const Buffer* buffer = context_.buffers.find(name);
    if (offset < 0 || stride < 0 || (buffer == nullptr && name != 0)) continue;
    auto& source = arrays->slot(gl::kFirstGenericArray + first + index).source;
    const bool had_buffer = static_cast<bool>(source.buffer);
    source.buffer = ref_to(buffer);
    source.offset = offset;
    source.stride = stride;
    if (had_buffer != (buffer != nullptr)) arrays->find_buffered();
  }
  return true;
}

bool Step::bind_element_buffer() {
  VertexArray* arrays = addressed_vertex_array();
  const Buffer* buffer = context_.buffers.find(word(1));
  if (arrays == nullptr || (buffer == nullptr && word(1) != 0)) return true;
  // A name that was generated and never bound is no buffer yet, and a size shows that it has been.
  if (!succeeds(arrays->has_been_bound && (buffer == nullptr || buffer->size != 0), arrays->name != 0))
    return false;
  arrays->elements = ref_to(buffer);
  return true;
}

}  // namespace glw::state
