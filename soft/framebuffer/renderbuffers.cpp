// Renderbuffer objects.
#include "soft/context/adapter.h"
#include "soft/context/registry.h"
#include "soft/framebuffer/framebuffer.h"
#include "soft/texture/formats.h"

namespace glw::soft {
namespace {

Renderbuffer& bound_renderbuffer(Context& ctx, GLenum target) {
  require_enum(target, {GL_RENDERBUFFER});
  require_operation(ctx.framebuffer.renderbuffer != nullptr);
  return *ctx.framebuffer.renderbuffer;
}

Renderbuffer& named_renderbuffer(Context& ctx, GLuint name) { return ctx.shared->renderbuffers.get(name); }

void gen_renderbuffers(Context& ctx, GLsizei count, GLuint* names) {
  ctx.shared->renderbuffers.generate(count, names);
}

void create_renderbuffers(Context& ctx, GLsizei count, GLuint* names) {
  ctx.shared->renderbuffers.generate_and_create(count, names);
}

void delete_renderbuffers(Context& ctx, GLsizei count, const GLuint* names) {
  ctx.shared->renderbuffers.remove(count, names, [&ctx](const std::shared_ptr<Renderbuffer>& renderbuffer) {
    if (ctx.framebuffer.renderbuffer == renderbuffer) ctx.framebuffer.renderbuffer.reset();
    detach_from_bound_framebuffers(ctx, *renderbuffer);
  });
}

GLboolean is_renderbuffer(Context& ctx, GLuint name) {
  return ctx.shared->renderbuffers.find(name) != nullptr;
}

void bind_renderbuffer(Context& ctx, GLenum target, GLuint name) {
  require_enum(target, {GL_RENDERBUFFER});
  require_operation(name == 0 || ctx.dialect_bit != kCore || ctx.shared->renderbuffers.is_reserved(name));
  ctx.framebuffer.renderbuffer = name == 0 ? nullptr : ctx.shared->renderbuffers.create(name);
}

const gl::Format& renderbuffer_format(const Context& ctx, GLenum internal_format) {
  const bool stencil = internal_format == GL_STENCIL_INDEX8;
  const gl::Format* format =
      stencil ? gl::find_format(internal_format) : find_texture_format(ctx, internal_format);
  require(format != nullptr && internal_format > 4 && is_storable_for_rendering(ctx, *format),
          GL_INVALID_ENUM);
  require(format->sized || ctx.dialect.is_desktop(), GL_INVALID_ENUM);
  return *format;
}

void storage_multisample(Context& ctx, Renderbuffer& renderbuffer, GLsizei samples, GLenum internal_format,
                         GLsizei width, GLsizei height) {
  const gl::Format& format = renderbuffer_format(ctx, internal_format);
  require_value(samples >= 0 && width >= 0 && height >= 0 && width <= pipeline::kMaxImageSize &&
                height <= pipeline::kMaxImageSize);
  require_operation(samples <= pipeline::kMaxSamples);
  ImageShape shape = image_shape(ctx, GL_RENDERBUFFER, format, {width, height});
  shape.samples = pipeline::samples_for(samples);
  // Programs that allocate again every frame expect it to be cheap.
  if (shape != static_cast<const ImageShape&>(renderbuffer.image))
    renderbuffer.image = Image(shape, ctx.renderer());
}

void storage(Context& ctx, Renderbuffer& renderbuffer, GLenum internal_format, GLsizei width,
             GLsizei height) {
  storage_multisample(ctx, renderbuffer, 0, internal_format, width, height);
}

Values renderbuffer_parameter(const Context& ctx, const Image& image, GLenum name) {
  const bool color = image && image.format->is_color();
  switch (name) {
    case GL_RENDERBUFFER_WIDTH: return image.size.width;
    case GL_RENDERBUFFER_HEIGHT: return image.size.height;
    case GL_RENDERBUFFER_SAMPLES: return image.samples;
    case GL_RENDERBUFFER_INTERNAL_FORMAT:
      return image ? image.internal_format : ctx.dialect.is_es() ? GL_RGBA4 : GL_RGBA;
    case GL_RENDERBUFFER_RED_SIZE:
      return color && !image.format->is_legacy() ? reported_bits(image, gl::kRed) : 0;
    case GL_RENDERBUFFER_GREEN_SIZE: return color ? reported_bits(image, gl::kGreen) : 0;
    case GL_RENDERBUFFER_BLUE_SIZE: return reported_bits(image, gl::kBlue);
    case GL_RENDERBUFFER_ALPHA_SIZE: return reported_bits(image, gl::kAlpha);
    case GL_RENDERBUFFER_DEPTH_SIZE: return color ? 0 : reported_bits(image, gl::kDepth);
    case GL_RENDERBUFFER_STENCIL_SIZE: return color ? 0 : reported_bits(image, gl::kStencil);
    default: fail(GL_INVALID_ENUM);
  }
}

void get_parameter(Context& ctx, Renderbuffer& renderbuffer, GLenum name, GLint* out) {
  renderbuffer_parameter(ctx, renderbuffer.image, name).store(out);
}

}  // namespace

void register_renderbuffers(Registry& registry) {
  constexpr Traits kLooks = kEverywhere | kKeepsDrawState;
  GLW_COMMAND(GenRenderbuffers, gen_renderbuffers, kLooks);
  GLW_COMMAND(CreateRenderbuffers, create_renderbuffers, kDesktop);
  GLW_COMMAND(DeleteRenderbuffers, delete_renderbuffers, kEverywhere);
  GLW_COMMAND(IsRenderbuffer, is_renderbuffer, kLooks);
  GLW_COMMAND(BindRenderbuffer, bind_renderbuffer, kLooks);
  GLW_COMMAND(RenderbufferStorage, kOn<bound_renderbuffer, storage>, kEverywhere);
  GLW_COMMAND(RenderbufferStorageMultisample, kOn<bound_renderbuffer, storage_multisample>, kProgrammable);
  GLW_COMMAND(NamedRenderbufferStorage, kOn<named_renderbuffer, storage>, kDesktop);
  GLW_COMMAND(NamedRenderbufferStorageMultisample, kOn<named_renderbuffer, storage_multisample>, kDesktop);
  GLW_COMMAND(GetRenderbufferParameteriv, kOn<bound_renderbuffer, get_parameter>, kLooks);
  GLW_COMMAND(GetNamedRenderbufferParameteriv, kOn<named_renderbuffer, get_parameter>, kDesktop);

  GLW_STATE(GL_RENDERBUFFER_BINDING, kEverywhere, name_of(ctx.framebuffer.renderbuffer.get()));
  GLW_STATE(GL_MAX_RENDERBUFFER_SIZE, kEverywhere, pipeline::kMaxImageSize);
}

}  // namespace glw::soft
