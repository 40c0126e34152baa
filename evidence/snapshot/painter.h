// Makes the calls that fill what nothing can be uploaded to: windows, renderbuffers and multisampled
// textures.
#pragma once

#include "evidence/snapshot/topics.h"

namespace glw::evidence {

// The colours, the depths or the stencil values of an image, or of one of its samples.
struct Plane {
  static constexpr int kAllSamples = -1;

  gl::Pixels pixels;  // in plane_format()
  bool is_srgb = false;
  int sample = kAllSamples;
};

// For a format with both depth and stencil, that of the depth.
gl::ClientFormat plane_format(const gl::Format& format);

GLenum attachment_for(const gl::Format& format);

// A texture's layer, or a renderbuffer, whose target is GL_RENDERBUFFER.
struct Canvas {
  gl::Texture object;
  GLint layer = 0;
  GLsizei width = 0;
  GLsizei height = 0;
  GLint samples = 0;
  const gl::Format* format = nullptr;  // sized
};

// All of them, read through a sidecar. Nothing if that cannot be done. It is in samples.cpp.
std::optional<std::vector<Plane>> read_planes(const gl::Context& own, const Canvas& canvas);

// The calls run in a context of their own, so the subject's state stays as it is.
class Painter {
 public:
  // It paints that surface or, without one, what attach() gives it.
  Painter(const Subject& subject, const pb::Surface* surface);

  // With the name that the trace has for it.
  void attach(const Canvas& canvas);
  void select_front(bool front);
  void paint(const Plane& plane);
  // No context is current after these calls.
  format::Script finish();

 private:
  void use_program(const std::string& fragment_shader);

  const Subject& subject_;
  std::uint32_t id_;  // of its context
  pb::Context facts_;
  gl::Dialect dialect_;
  format::Script script_;
  std::string fragment_shader_;  // that is in use
};

// Paints a renderbuffer or a multisampled texture. `canvas` has the driver's name for it.
void write_painting(const Output& out, const gl::Context& own, Canvas canvas, GLint layers,
                    const state::Image& image);
// Null for a format that the table lacks.
const gl::Format* sized_format(GLenum internal_format);

// Makes the subject current again.
format::Script after_painting(const Subject& subject);

}  // namespace glw::evidence
