// Transform feedback objects, and the room that is left in their buffers.
#pragma once

#include "soft/context/context.h"
#include "soft/pipeline/draw.h"

namespace glw::soft {

struct FeedbackObject : Object {
  // While the object is bound, BufferBindings has these instead.
  std::array<BufferRange, kMaxFeedbackBuffers> ranges;

  std::shared_ptr<Program> program;  // Set from glBeginTransformFeedback to its end.
  GLenum primitive = GL_POINTS;
  bool paused = false;
  bool has_ended = false;  // At least once, so that it can be drawn from.
  std::array<std::uint64_t, pipeline::kMaxStreams> vertices_written{};
  std::array<std::uint64_t, pipeline::kMaxStreams> vertices_at_end{};

  [[nodiscard]] bool is_active() const { return program != nullptr; }
  [[nodiscard]] bool is_recording() const { return is_active() && !paused; }
};

struct TransformFeedbackState {
  Objects<FeedbackObject> objects;
  std::shared_ptr<FeedbackObject> default_object = std::make_shared<FeedbackObject>();
  std::shared_ptr<FeedbackObject> bound = default_object;
};

// For the bound object, which is active.
std::vector<pipeline::FeedbackBuffer> feedback_space(Context& ctx);

}  // namespace glw::soft
