// Reads renderbuffers and multisampled textures, sample by sample.
#include "evidence/snapshot/painter.h"
#include "gl/context/framebuffers.h"

namespace glw::evidence {
namespace {

constexpr const char* kVertexShader = R"(#version 150
in vec2 corner;
void main() { gl_Position = vec4(corner, 0.0, 1.0); })";

// What an image is read as, one plane each.
std::vector<const gl::Format*> aspects_of(const gl::Format& format) {
  if (format.has_depth() && format.has_stencil()) return {&format, gl::find_format(GL_STENCIL_INDEX8)};
  return {&format};
}

class PlaneReader {
 public:
  PlaneReader(const gl::Context& own, const Canvas& canvas)
      : own_(own), gl_(own.gl), canvas_(canvas), format_(*canvas.format) {
    gl_.GenFramebuffers(2, framebuffers_.data());
  }
  ~PlaneReader() {
    gl_.DeleteFramebuffers(2, framebuffers_.data());
    if (copy_ != 0) gl_.DeleteTextures(1, &copy_);
    own_.take_error();
  }
  PlaneReader(const PlaneReader&) = delete;
  PlaneReader& operator=(const PlaneReader&) = delete;

  std::optional<std::vector<Plane>> run() {
    const auto [name, target] = canvas_.object;
    bind(framebuffers_[0], format_);
    if (target == GL_RENDERBUFFER) {
      gl_.FramebufferRenderbuffer(GL_FRAMEBUFFER, attachment_for(format_), target, name);
    } else if (target == GL_TEXTURE_2D_MULTISAMPLE) {
      gl_.FramebufferTexture2D(GL_FRAMEBUFFER, attachment_for(format_), target, name, 0);
    } else {
      gl_.FramebufferTextureLayer(GL_FRAMEBUFFER, attachment_for(format_), name, 0, canvas_.layer);
    }
    if (canvas_.samples > 0 && !copy_into_texture()) return std::nullopt;
    for (const gl::Format* aspect : aspects_of(format_)) {
      if (!(canvas_.samples > 0 ? read_samples(*aspect)
                                : read(plane_format(*aspect), plane_format(*aspect), Plane::kAllSamples)))
        return std::nullopt;
    }
    return std::move(planes_);
  }

 private:
  void bind(GLuint framebuffer, const gl::Format& format) {
    gl_.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    if (own_.dialect.is_es()) return;
    gl_.DrawBuffer(format.is_color() ? GL_COLOR_ATTACHMENT0 : GL_NONE);
    gl_.ReadBuffer(format.is_color() ? GL_COLOR_ATTACHMENT0 : GL_NONE);
  }

  bool read(gl::ClientFormat as, gl::ClientFormat plane, int sample) {
    std::optional<gl::Pixels> pixels = gl::read_pixels(own_, {0, 0, canvas_.width, canvas_.height}, as);
    if (!pixels) return false;
    pixels->format = plane;
    planes_.push_back({std::move(*pixels), format_.srgb, sample});
    return true;
  }

  // Only a texture's samples can be fetched, and one of ours can be given any parameters.
  bool copy_into_texture() {
    if (!own_.dialect.at_least(32, 0)) return false;
    gl_.GenTextures(1, &copy_);
    gl_.BindTexture(GL_TEXTURE_2D_MULTISAMPLE, copy_);
    gl_.TexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, canvas_.samples, format_.name, canvas_.width,
                              canvas_.height, GL_TRUE);
    bind(framebuffers_[1], format_);
    gl_.FramebufferTexture2D(GL_FRAMEBUFFER, attachment_for(format_), GL_TEXTURE_2D_MULTISAMPLE, copy_, 0);
    gl_.BindFramebuffer(GL_READ_FRAMEBUFFER, framebuffers_[0]);
    const GLbitfield buffers = (format_.is_color() ? GL_COLOR_BUFFER_BIT : 0) |
                               (format_.has_depth() ? GL_DEPTH_BUFFER_BIT : 0) |
                               (format_.has_stencil() ? GL_STENCIL_BUFFER_BIT : 0);
    gl_.BlitFramebuffer(0, 0, canvas_.width, canvas_.height, 0, 0, canvas_.width, canvas_.height, buffers,
                        GL_NEAREST);
    gl_.FramebufferTexture2D(GL_DRAW_FRAMEBUFFER, attachment_for(format_), GL_TEXTURE_2D_MULTISAMPLE, 0, 0);
    return own_.take_error() == GL_NO_ERROR;
  }

  GLuint make_program(const std::string& kind) {
    const std::string fragment_shader =
        "#version 150\nuniform " + kind + "sampler2DMS image;\nuniform int number;\nout " + kind +
        "vec4 color;\nvoid main() { color = texelFetch(image, ivec2(gl_FragCoord.xy), number); }";
    const GLuint program = gl_.CreateProgram();
    for (const auto& [type, source] :
         {std::pair{GL_VERTEX_SHADER, kVertexShader}, {GL_FRAGMENT_SHADER, fragment_shader.c_str()}}) {
      const GLuint shader = gl_.CreateShader(type);
      gl_.ShaderSource(shader, 1, &source, nullptr);
      gl_.CompileShader(shader);
      gl_.AttachShader(program, shader);
      gl_.DeleteShader(shader);
    }
    gl_.BindAttribLocation(program, 0, "corner");
    gl_.LinkProgram(program);
    return program;
  }

  // Draws each sample into an image of its own. The sidecar is of the compatibility profile.
  bool read_samples(const gl::Format& aspect) {
    const gl::ClientFormat plane = plane_format(aspect);
    const bool is_stencil = plane.format == GL_STENCIL_INDEX;
    const GLenum stored = aspect.is_color() ? (aspect.is_legacy() ? GL_RGBA32F : aspect.name)
                          : is_stencil      ? GL_R8UI
                                            : GL_R32F;
    const gl::ClientFormat read_as{aspect.is_color() ? plane.format
                                   : is_stencil      ? GLenum{GL_RED_INTEGER}
                                                     : GL_RED,
                                   plane.type};
    if (is_stencil && format_.has_depth())
      gl_.TexParameteri(GL_TEXTURE_2D_MULTISAMPLE, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    GLuint target = 0;
    gl_.GenRenderbuffers(1, &target);
    gl_.BindRenderbuffer(GL_RENDERBUFFER, target);
    gl_.RenderbufferStorage(GL_RENDERBUFFER, stored, canvas_.width, canvas_.height);
    bind(framebuffers_[1], *gl::find_format(stored));
    gl_.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, target);
    const GLuint program = make_program(is_stencil || plane.type == GL_UNSIGNED_INT ? "u"
                                        : plane.type == GL_INT                      ? "i"
                                                                                    : "");
    gl_.UseProgram(program);
    gl_.PushAttrib(GL_COLOR_BUFFER_BIT | GL_VIEWPORT_BIT);
    gl_.Viewport(0, 0, canvas_.width, canvas_.height);
    gl_.Disable(GL_DITHER);
    gl_.ClampColor(GL_CLAMP_FRAGMENT_COLOR, GL_FALSE);
    bool is_whole = true;
    for (int sample = 0; is_whole && sample < canvas_.samples; ++sample) {
      gl_.Uniform1i(gl_.GetUniformLocation(program, "number"), sample);
      gl_.Enable(GL_FRAMEBUFFER_SRGB);
      gl_.Rectf(-1, -1, 1, 1);
      gl_.Disable(GL_FRAMEBUFFER_SRGB);
      is_whole = own_.take_error() == GL_NO_ERROR && read(read_as, plane, sample);
    }
    gl_.PopAttrib();
    gl_.UseProgram(0);
    gl_.DeleteProgram(program);
    gl_.DeleteRenderbuffers(1, &target);
    return is_whole;
  }

  const gl::Context& own_;
  const gl::Functions& gl_;
  const Canvas& canvas_;
  const gl::Format& format_;
  std::array<GLuint, 2> framebuffers_{};
  GLuint copy_ = 0;
  std::vector<Plane> planes_;
};

}  // namespace

std::optional<std::vector<Plane>> read_planes(const gl::Context& own, const Canvas& canvas) {
  return own.has.framebuffers ? PlaneReader(own, canvas).run() : std::nullopt;
}

}  // namespace glw::evidence
