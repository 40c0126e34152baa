// Buffers, their bindings and mappings, and transform feedback.
#include <bit>

#include "state/step.h"

namespace glw::state {
namespace {

using gl::Key;

constexpr std::size_t kNoTarget = kBufferTargets.size();

// The power of two that an offset is a multiple of. No driver asks for more than 256.
int alignment_of(std::uint64_t offset) { return std::countr_zero(offset | 256U); }

GLbitfield access_bits(GLenum access) {
  return (access != GL_WRITE_ONLY ? GL_MAP_READ_BIT : 0U) | (access != GL_READ_ONLY ? GL_MAP_WRITE_BIT : 0U);
}

}  // namespace

gl::Mapping requested_mapping(const Buffer& buffer, const gl::Arguments& call) {
  const gl::Word* words = call.words();
  if (call.command().param_count == 2)
    return {.length = buffer.size, .access = access_bits(static_cast<GLenum>(words[1]))};
  return {.offset = words[1], .length = words[2], .access = static_cast<GLbitfield>(words[3])};
}

Ref<Buffer> Context::bound_buffer(gl::Binding binding) const {
  switch (binding) {
    case gl::Binding::kElement: return vertex_array->elements;
    case gl::Binding::kUnpack: return bound_buffer(GL_PIXEL_UNPACK_BUFFER);
    case gl::Binding::kPack: return bound_buffer(GL_PIXEL_PACK_BUFFER);
    case gl::Binding::kIndirect: return bound_buffer(GL_DRAW_INDIRECT_BUFFER);
    case gl::Binding::kQuery: return bound_buffer(GL_QUERY_BUFFER);
    default: return {};
  }
}

bool Context::binds_deleted_buffer(GLenum target) const {
  const Ref<Buffer> bound = bound_buffer(target);
  return bound && buffers.find(bound) == nullptr;
}

bool Step::bind_buffer() {
  const GLenum target = word(0);
  const bool is_elements = target == GL_ELEMENT_ARRAY_BUFFER;
  const std::size_t place = is_elements ? 0 : place_in(kBufferTargets, target);
  if (place == kNoTarget) return true;
  Buffer* buffer = context_.buffers.find(word(1));
  if (!succeeds(buffer != nullptr || word(1) == 0, target)) return false;
  if (buffer == nullptr) buffer = context_.buffers.find_or_make(word(1));
  (is_elements ? context_.vertex_array->elements : context_.bound_buffers[place]) = ref_to(buffer);
  return true;
}

std::vector<BufferRange>* Step::indexed_bindings(GLenum target) {
  switch (target) {
    case GL_UNIFORM_BUFFER: return &context_.uniform_buffers;
    case GL_SHADER_STORAGE_BUFFER: return &context_.storage_buffers;
    case GL_ATOMIC_COUNTER_BUFFER: return &context_.counter_buffers;
    case GL_TRANSFORM_FEEDBACK_BUFFER:
      return context_.feedback->is_active ? nullptr : &context_.feedback->buffers;
    default: return nullptr;
  }
}

void Step::bind_range(GLenum target, std::vector<BufferRange>& bindings, GLuint index, BufferRange range) {
  if (index >= bindings.size()) [[unlikely]]
    bindings.resize(index + 1);
  bindings[index] = range;
  if (target == GL_UNIFORM_BUFFER || !range.buffer) return;
  if (Buffer* buffer = context_.buffers.find(range.buffer)) buffer->is_shader_output = true;
  context_.habits.stores_to_buffers |= target != GL_TRANSFORM_FEEDBACK_BUFFER;
}

bool Step::bind_buffer_range() {
  const gl::Command& command = call_.command();
  const bool names_feedback = command.params()[0].key == Key::kXfb;
  const GLenum target = names_feedback ? GL_TRANSFORM_FEEDBACK_BUFFER : word(0);
  const GLuint index = word(1);
  const GLuint name = word(2);
  const std::int64_t offset = command.param_count > 3 ? call_.at(3) : 0;
  const std::int64_t size = command.param_count > 4 ? call_.at(4) : INT64_MAX;
  std::vector<BufferRange>* bindings = indexed_bindings(target);
  if (names_feedback) {
    TransformFeedback* feedback =
        word(0) == 0 ? &context_.default_feedback_ : context_.feedbacks_.find(word(0));
    bindings = feedback != nullptr && !feedback->is_active ? &feedback->buffers : nullptr;
  }
  if (bindings == nullptr || index >= kMostUnits || (name != 0 && (offset < 0 || size <= 0))) return true;
  Buffer* buffer = context_.buffers.find(name);
  if (!succeeds(buffer != nullptr || name == 0, target, index, name != 0, alignment_of(offset),
                size % 4 == 0))
    return false;
  if (buffer == nullptr) buffer = context_.buffers.find_or_make(name);
  bind_range(target, *bindings, index,
             {.buffer = ref_to(buffer),
              .offset = static_cast<std::uint64_t>(offset),
              .size = command.param_count > 4 ? static_cast<std::uint64_t>(size) : BufferRange::kToTheEnd});
  if (!names_feedback) context_.bound_buffers[place_in(kBufferTargets, target)] = ref_to(buffer);
  return true;
}

// Of several buffers, those that are valid are bound even if others raise an error.
bool Step::bind_buffer_ranges() {
  const GLenum target = word(0);
  const GLuint first = word(1);
  const GLuint count = word(2);
  std::vector<BufferRange>* bindings = indexed_bindings(target);
  if (bindings == nullptr || first >= kMostUnits || count > kMostUnits - first) return true;
  if (!succeeds(true, target, first + count)) return false;
  const bool has_ranges = call_.has(Key::kOffsets) && call_.wide(Key::kBuffers) != 0;
  for (GLuint index = 0; index < count; ++index) {
    const auto name = element<GLuint>(Key::kBuffers, index);
    BufferRange range{.buffer = ref_to(context_.buffers.find(name))};
    if (name != 0 && !range.buffer) continue;
    if (has_ranges && name != 0) {
      const auto offset = element<GLintptr>(Key::kOffsets, index);
      const auto size = element<GLintptr>(Key::kSizes, index);
      if (offset < 0 || size <= 0) continue;
      range.offset = offset;
      range.size = size;
    }
    bind_range(target, *bindings, first + index, range);
  }
  return true;
}

bool Step::allocate_buffer() {
  Buffer* buffer = context_.addressed_buffer(call_);
  const std::int64_t size = call_.at(1);
  const bool makes_immutable = !call_.has(Key::kUsage);
  const bool may_make_buffer = call_.has(Key::kBuffer) && word(0) != 0;
  if (buffer != nullptr ? buffer->is_immutable : !may_make_buffer) return true;
  if (size < (makes_immutable ? 1 : 0)) return true;
  // Memory that is imported, or is the program's own, may be refused for reasons of its own.
  const bool is_ordinary = call_.has(Key::kData) && word(0) != GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD;
  constexpr std::uint64_t kNeverTooLarge = std::uint64_t{16} << 20U;
  if (!succeeds(buffer != nullptr && is_ordinary, word(3), std::bit_width(size / kNeverTooLarge)))
    return false;
  if (buffer == nullptr) buffer = context_.buffers.find_or_make(word(0));
  buffer->size = size;
  buffer->is_immutable = makes_immutable;
  buffer->storage_flags = call_.name(Key::kFlags);
  buffer->mapping.reset();
  buffer->changes_unseen = !is_ordinary;
  ++buffer->writes;
  return true;
}

bool Step::map_buffer() {
  Buffer* buffer = context_.addressed_buffer(call_);
  if (buffer == nullptr || result_ == 0) return true;
  buffer->mapping = requested_mapping(*buffer, call_);
  buffer->mapping->pointer = reinterpret_cast<char*>(result_);
  return true;
}

bool Step::unmap_buffer() {
  if (Buffer* buffer = context_.addressed_buffer(call_)) {
    buffer->mapping.reset();
    ++buffer->writes;
  }
  return true;
}

bool Step::bind_feedback() {
  TransformFeedback* feedback =
      word(1) == 0 ? &context_.default_feedback_ : context_.feedbacks_.find(word(1));
  if (word(0) != GL_TRANSFORM_FEEDBACK || feedback == nullptr || context_.feedback->is_running()) return true;
  if (!succeeds(true)) return false;
  context_.feedback = feedback;
  return true;
}

bool Step::switch_feedback() {
  TransformFeedback& feedback = *context_.feedback;
  const bool begins = is(gl::CommandId::glBeginTransformFeedback);
  if (begins == feedback.is_active) return true;
  // Whether it can begin or resume depends on the program, and on the buffers that this needs.
  if (begins) feedback.primitive_mode = word(0);
  const bool starts = begins || is(gl::CommandId::glResumeTransformFeedback);
  std::uint64_t bound = 0;
  for (const BufferRange& range : feedback.buffers) bound = 2 * bound + (range.buffer ? 1 : 0);
  const Program* program = context_.programs.find(context_.program);
  if (!succeeds(!starts || (program != nullptr && program->is_usable), begins ? word(0) : 0,
                starts ? context_.program.identity : 0, bound, feedback.buffers.size())) {
    return false;
  }
  feedback.is_active = !is(gl::CommandId::glEndTransformFeedback);
  feedback.is_paused = is(gl::CommandId::glPauseTransformFeedback);
  return true;
}

void Step::unbind_buffer(const Buffer& buffer) {
  const auto unbind = [deleted = ref_to(&buffer)](Ref<Buffer>& bound) {
    if (bound == deleted) bound = {};
  };
  for (Ref<Buffer>& bound : context_.bound_buffers) unbind(bound);
  for (std::vector<BufferRange>* bindings : {&context_.uniform_buffers, &context_.storage_buffers,
                                             &context_.counter_buffers, &context_.feedback->buffers}) {
    for (BufferRange& range : *bindings) unbind(range.buffer);
  }
  VertexArray& arrays = *context_.vertex_array;
  unbind(arrays.elements);
  for (VertexArray::Slot& slot : arrays.slots()) unbind(slot.source.buffer);
  arrays.find_buffered();
}

}  // namespace glw::state
