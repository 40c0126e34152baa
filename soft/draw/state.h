// The state around draw calls: queries, transform feedback, render modes, and what is cached between draws.
#pragma once

#include <glad/gl.h>

#include <memory>
#include <vector>

namespace glw::gl {
struct DrawQuestion;
struct WatchedPixel;
}  // namespace glw::gl

namespace glw::soft {

class DrawCache;
struct QueryState;
struct TransformFeedbackState;

// The program's buffers for GL_SELECT and GL_FEEDBACK, and how far they are filled.
struct RenderModeState {
  GLenum mode = GL_RENDER;

  GLuint* select_buffer = nullptr;
  GLsizei select_size = 0;
  std::vector<GLuint> names;
  bool hit = false;
  float hit_near = 1;
  float hit_far = 0;
  GLint hit_count = 0;

  GLfloat* feedback_buffer = nullptr;
  GLsizei feedback_size = 0;
  GLenum feedback_type = GL_2D;

  GLsizei written = 0;
  bool overflowed = false;
};

struct DrawState {
  bool stale = true;  // Something changed that the cache depends on.
  RenderModeState render;
  gl::WatchedPixel* watched_pixel = nullptr;
  gl::DrawQuestion* question = nullptr;
  // Behind pointers so that this header, which every file of the core includes, stays small.
  std::shared_ptr<DrawCache> cache;
  std::shared_ptr<QueryState> queries;
  std::shared_ptr<TransformFeedbackState> transform_feedback;
};

}  // namespace glw::soft
