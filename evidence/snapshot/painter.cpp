#include "evidence/snapshot/painter.h"
#include <utility>
#include "evidence/contexts.h"
#include "format/byte_stream.h"

namespace glw::evidence {
namespace {

using gl::CommandId;

// The one of each kind.
constexpr GLuint kOwn = kFirstOwnName;
constexpr int kStencilBits = 8;

std::atomic<std::uint16_t> painters{0};

// Each of eight triangles covers the viewport, and stands for a bit of the stencil buffer.
constexpr std::string_view kVertexShader = R"(
in vec2 corner;
flat out int bit;
void main() {
  bit = gl_VertexID / 3;
  gl_Position = vec4(corner, 0.0, 1.0);
})";

std::string fragment_shader_for(gl::ClientFormat format) {
  const bool is_unsigned = format.format == GL_STENCIL_INDEX || format.type == GL_UNSIGNED_INT;
  const std::string kind = is_unsigned ? "u" : format.type == GL_INT ? "i" : "";
  const std::string head = "\nuniform highp " + kind + "sampler2D plane;\nflat in int bit;\n";
  const std::string texel = "texelFetch(plane, ivec2(gl_FragCoord.xy), 0)";
  if (format.format == GL_STENCIL_INDEX)
    return head + "void main() { if (((" + texel + ".r >> uint(bit)) & 1u) == 0u) discard; }";
  if (format.format == GL_DEPTH_COMPONENT) return head + "void main() { gl_FragDepth = " + texel + ".r; }";
  return head + "out highp " + kind + "vec4 color;\nvoid main() { color = " + texel + "; }";
}

struct Upload {
  GLenum internal_format;
  GLenum format;
};

Upload upload_for(gl::ClientFormat format, bool decodes_srgb) {
  if (format.format == GL_STENCIL_INDEX) return {GL_R8UI, GL_RED_INTEGER};
  if (format.format == GL_DEPTH_COMPONENT) return {GL_R32F, GL_RED};
  switch (format.type) {
    case GL_INT: return {GL_RGBA32I, GL_RGBA_INTEGER};
    case GL_UNSIGNED_INT: return {GL_RGBA32UI, GL_RGBA_INTEGER};
    case GL_FLOAT: return {GL_RGBA32F, GL_RGBA};
    default: return {static_cast<GLenum>(decodes_srgb ? GL_SRGB8_ALPHA8 : GL_RGBA8), GL_RGBA};
  }
}

}  // namespace

GLenum attachment_for(const gl::Format& format) {
  if (format.is_color()) return GL_COLOR_ATTACHMENT0;
  if (!format.has_stencil()) return GL_DEPTH_ATTACHMENT;
  return format.has_depth() ? GL_DEPTH_STENCIL_ATTACHMENT : GL_STENCIL_ATTACHMENT;
}

gl::ClientFormat plane_format(const gl::Format& format) {
  if (format.has_depth()) return {GL_DEPTH_COMPONENT, GL_FLOAT};
  const gl::ClientFormat client = gl::readback_format(format, std::ranges::max(format.bits));
  return client.type == GL_UNSIGNED_SHORT ? gl::ClientFormat{GL_RGBA, GL_FLOAT} : client;
}

Painter::Painter(const Subject& subject, const pb::Surface* surface)
    : subject_(subject), id_(kFirstOwnName + painters++), facts_(*subject.binding.first_use) {
  // Drivers whose contexts are older than this can mostly make a newer one too.
  facts_.version = std::max(facts_.version, facts_.api == pb::Context::Api::kEs ? 30U : 32U);
  facts_.flags = 0;
  dialect_ = dialect_of(facts_);
  pb::Binding binding{.context = id_};
  if (surface != nullptr) {
    facts_.group = id_;
    binding.draw = binding.read = *surface;
  } else {
    script_.add(CommandId::glFinish);
  }
  binding.first_use = facts_;
  script_.note({.binding = binding});

  std::vector<GLfloat> corners;
  for (int bit = 0; bit < kStencilBits; ++bit) corners.insert(corners.end(), {-1, -1, 3, -1, -1, 3});
  script_.generate(CommandId::glGenVertexArrays, kOwn);
  script_.add(CommandId::glBindVertexArray, {kOwn});
  script_.generate(CommandId::glGenBuffers, kOwn);
  script_.add(CommandId::glBindBuffer, {GL_ARRAY_BUFFER, kOwn});
  const format::Bytes bytes = format::bytes_of_all(corners);
  script_.add(CommandId::glBufferData, {GL_ARRAY_BUFFER, bytes.size(), bytes, GL_STATIC_DRAW});
  script_.add(CommandId::glVertexAttribPointer, {0, 2, GL_FLOAT, 0, 0, 0});
  script_.add(CommandId::glEnableVertexAttribArray, {0});
  script_.generate(CommandId::glGenTextures, kOwn);
  script_.add(CommandId::glBindTexture, {GL_TEXTURE_2D, kOwn});
  script_.add(CommandId::glTexParameteri, {GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST});
  script_.add(CommandId::glTexParameteri, {GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST});
  script_.add(CommandId::glPixelStorei, {GL_UNPACK_ALIGNMENT, 1});
  script_.add(CommandId::glDisable, {GL_DITHER});
  script_.add(CommandId::glDepthFunc, {GL_ALWAYS});
  script_.add(CommandId::glStencilOp, {GL_KEEP, GL_KEEP, GL_REPLACE});
  if (dialect_.api == gl::Api::kCompatibility)
    script_.add(CommandId::glClampColor, {GL_CLAMP_FRAGMENT_COLOR, GL_FALSE});
  if (surface != nullptr) return;
  script_.generate(CommandId::glGenFramebuffers, kOwn);
  script_.add(CommandId::glBindFramebuffer, {GL_FRAMEBUFFER, kOwn});
}

void Painter::attach(const Canvas& canvas) {
  const gl::Format& format = *canvas.format;
  const GLenum point = attachment_for(format);
  const auto [name, target] = canvas.object;
  if (target == GL_RENDERBUFFER) {
    script_.add(CommandId::glFramebufferRenderbuffer, {GL_FRAMEBUFFER, point, target, name});
  } else if (target == GL_TEXTURE_2D_MULTISAMPLE) {
    script_.add(CommandId::glFramebufferTexture2D, {GL_FRAMEBUFFER, point, target, name, 0});
  } else {
    script_.add(CommandId::glFramebufferTextureLayer, {GL_FRAMEBUFFER, point, name, 0, canvas.layer});
  }
  if (format.is_color() || dialect_.is_es()) return;
  script_.add(CommandId::glDrawBuffer, {GL_NONE});
  script_.add(CommandId::glReadBuffer, {GL_NONE});
}

void Painter::select_front(bool front) {
  script_.note({.window_buffers = pb::WindowBuffers{.draw_front = front, .draw_back = !front}},
               front ? format::mark::kFrontBuffer : 0);
}

void Painter::use_program(const std::string& fragment_shader) {
  if (fragment_shader == fragment_shader_) return;
  if (!std::exchange(fragment_shader_, fragment_shader).empty()) {
    script_.add(CommandId::glUseProgram, {0});
    script_.add(CommandId::glDeleteProgram, {kOwn});
  }
  script_.add(CommandId::glCreateProgram, {}, kOwn);
  const auto attach_shader = [&](GLuint name, GLenum type, std::string_view text) {
    const std::string source =
        (dialect_.is_es() ? "#version 300 es\nprecision highp float;\nprecision highp int;"
                          : "#version 150") +
        std::string(text);
    script_.add(CommandId::glCreateShader, {type}, name);
    script_.add(CommandId::glShaderSource, {name, 1, format::Bytes(source), 0});
    script_.add(CommandId::glCompileShader, {name});
    script_.add(CommandId::glAttachShader, {kOwn, name});
    script_.add(CommandId::glDeleteShader, {name});
  };
  attach_shader(kOwn + 1, GL_VERTEX_SHADER, kVertexShader);
  attach_shader(kOwn + 2, GL_FRAGMENT_SHADER, fragment_shader);
  script_.add(CommandId::glBindAttribLocation, {kOwn, 0, format::Bytes("corner")});
  script_.add(CommandId::glLinkProgram, {kOwn});
  script_.add(CommandId::glUseProgram, {kOwn});
}

void Painter::paint(const Plane& plane) {
  const gl::Pixels& pixels = plane.pixels;
  const bool can_choose_samples = dialect_.at_least(32, 31);
  if (plane.sample > 0 && !can_choose_samples) return;
  const bool is_stencil = pixels.format.format == GL_STENCIL_INDEX;
  const bool is_depth = pixels.format.format == GL_DEPTH_COMPONENT;
  use_program(fragment_shader_for(pixels.format));
  // ES always encodes what it draws into an sRGB image.
  const Upload upload = upload_for(pixels.format, plane.is_srgb && dialect_.is_es());
  const auto texel_bytes = static_cast<std::uint32_t>(gl::client_layout(pixels.format)->bytes);
  script_.add(CommandId::glTexImage2D, {GL_TEXTURE_2D,
                                        0,
                                        upload.internal_format,
                                        pixels.width,
                                        pixels.height,
                                        0,
                                        upload.format,
                                        pixels.format.type,
                                        {pixels.bytes, {texel_bytes * pixels.width, texel_bytes}}});
  script_.add(CommandId::glViewport, {0, 0, pixels.width, pixels.height});
  const bool is_color = !is_depth && !is_stencil;
  script_.add(CommandId::glColorMask, {is_color, is_color, is_color, is_color});
  script_.add(is_depth ? CommandId::glEnable : CommandId::glDisable, {GL_DEPTH_TEST});
  script_.add(is_stencil ? CommandId::glEnable : CommandId::glDisable, {GL_STENCIL_TEST});
  if (can_choose_samples) {
    script_.add(plane.sample != Plane::kAllSamples ? CommandId::glEnable : CommandId::glDisable,
                {GL_SAMPLE_MASK});
    if (plane.sample != Plane::kAllSamples) script_.add(CommandId::glSampleMaski, {0, 1U << plane.sample});
  }
  if (!is_stencil) return script_.add(CommandId::glDrawArrays, {GL_TRIANGLES, 0, 3});

  script_.add(CommandId::glStencilMask, {0xFF});
  if (plane.sample <= 0) script_.add(CommandId::glClear, {GL_STENCIL_BUFFER_BIT});
  unsigned used = 0;
  for (const char value : pixels.bytes) used |= static_cast<unsigned char>(value);
  script_.add(CommandId::glStencilFunc, {GL_ALWAYS, 0xFF, 0xFF});
  for (int bit = 0; bit < kStencilBits; ++bit) {
    if ((used >> bit & 1U) == 0) continue;
    script_.add(CommandId::glStencilMask, {1U << bit});
    script_.add(CommandId::glDrawArrays, {GL_TRIANGLES, 3 * bit, 3});
  }
}

format::Script Painter::finish() {
  const format::Bytes own = format::bytes_of(kOwn);
  script_.add(CommandId::glUseProgram, {0});
  if (!fragment_shader_.empty()) script_.add(CommandId::glDeleteProgram, {kOwn});
  script_.add(CommandId::glDeleteTextures, {1, own});
  script_.add(CommandId::glDeleteBuffers, {1, own});
  script_.add(CommandId::glFinish);
  pb::Notes notes{.ended_contexts = {id_}, .ends_snapshot = true};
  if (facts_.group == id_) notes.ended_groups = {id_};
  script_.note(notes);
  return std::move(script_);
}

format::Script after_painting(const Subject& subject) {
  pb::Notes notes{.binding = subject.binding};
  notes.binding->first_use.reset();
  format::Script script;
  script.note(notes);
  return script;
}

}  // namespace glw::evidence
