// Buffer objects and their binding points.
#pragma once

#include <array>

#include "soft/context/memory.h"
#include "soft/context/objects.h"

namespace glw::soft {

struct Context;

inline constexpr int kMaxUniformBufferBindings = 48;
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
  std::array<BufferRange, kMaxUniformBufferBindings> uniform_ranges;
  // Those of the bound transform feedback object, which swaps them in and out.
  std::array<BufferRange, kMaxFeedbackBuffers> feedback_ranges;
  bool feedback_active = false;  // feedback_ranges may not be changed
};

// Null for 0. A name that is only reserved, or that the dialect lets a program invent, gets its object now.
std::shared_ptr<Buffer> buffer_to_bind(Context& ctx, GLuint name);

// These throw if there is no such buffer.
Buffer& bound_buffer(Context& ctx, GLenum target);
Buffer& named_buffer(Context& ctx, GLuint name);

}  // namespace glw::soft
