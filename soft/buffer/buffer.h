// Buffer objects and their binding points.
#pragma once

#include <array>

#include "soft/context/memory.h"
#include "soft/context/objects.h"

namespace glw::soft {

struct Context;

inline constexpr int kMaxIndexedBindings = 96;  // of uniform, storage and atomic counter buffers, each
inline constexpr int kUniformBufferAlignment = 16;
inline constexpr int kMaxFeedbackBuffers = 4;

struct Buffer : Object {
  struct Mapping {
    GLintptr offset = 0;
    GLsizeiptr length = 0;
    GLbitfield access = 0;  // 0 while it is not mapped
  };

  Memory memory;
  GLenum usage = GL_STATIC_DRAW;
  bool immutable = false;
  bool is_pinned = false;  // its memory is the program's own
  GLbitfield storage_flags = 0;
  Mapping mapping;

  // Whether a mapping makes it GL_INVALID_OPERATION for commands to use the buffer.
  [[nodiscard]] bool is_blocked() const {
    return mapping.access != 0 && (mapping.access & GL_MAP_PERSISTENT_BIT) == 0;
  }
};

// What glBindBufferRange binds.
struct BufferRange {
  std::shared_ptr<Buffer> buffer;
  GLintptr offset = 0;
  GLsizeiptr size = 0;  // 0: to the end of the buffer

  // The part of the range that the buffer has now, as Memory::unsettled gives it.
  [[nodiscard]] std::span<std::byte> bytes() const;
};

struct BufferBindings {
  std::shared_ptr<Buffer> array;
  std::shared_ptr<Buffer> copy_read;
  std::shared_ptr<Buffer> copy_write;
  std::shared_ptr<Buffer> pixel_pack;
  std::shared_ptr<Buffer> pixel_unpack;
  std::shared_ptr<Buffer> texture;
  std::shared_ptr<Buffer> uniform;
  std::shared_ptr<Buffer> feedback;
  std::shared_ptr<Buffer> storage;
  std::shared_ptr<Buffer> counter;
  std::shared_ptr<Buffer> draw_indirect;
  std::shared_ptr<Buffer> dispatch_indirect;
  std::shared_ptr<Buffer> parameter;
  std::shared_ptr<Buffer> query;
  std::shared_ptr<Buffer> pinned;
  std::array<BufferRange, kMaxIndexedBindings> uniform_ranges;
  std::array<BufferRange, kMaxIndexedBindings> storage_ranges;
  std::array<BufferRange, kMaxIndexedBindings> counter_ranges;
  // Those of the bound transform feedback object, which swaps them in and out.
  std::array<BufferRange, kMaxFeedbackBuffers> feedback_ranges;
  bool feedback_active = false;  // feedback_ranges may not be changed
};

// Null for 0. A name that is only reserved, or that the dialect lets a program invent, gets its object now.
std::shared_ptr<Buffer> buffer_to_bind(Context& ctx, GLuint name);

// The bytes that a command takes its arguments from or puts its result in. GL_INVALID_OPERATION if there is
// no buffer, if it is mapped, or if it is too small.
std::span<std::byte> command_bytes(const Buffer* buffer, std::int64_t offset, std::uint64_t size);

// These throw if there is no such buffer.
Buffer& bound_buffer(Context& ctx, GLenum target);
Buffer& named_buffer(Context& ctx, GLuint name);

}  // namespace glw::soft
