#include "evidence/contexts.h"

#include <algorithm>

#include "gl/context/framebuffers.h"

namespace glw::evidence {

pb::Driver describe_driver(const gl::Context& context) {
  return {context.string(GL_VENDOR), context.string(GL_RENDERER), context.string(GL_VERSION)};
}

pb::Context describe_context(const gl::Context& context) {
  return {.api = static_cast<pb::Context::Api>(context.dialect.api),
          .version = static_cast<std::uint32_t>(context.dialect.version),
          .flags = static_cast<std::uint32_t>(context.flags),
          .driver = describe_driver(context),
          .extensions = std::string(context.extensions())};
}

gl::Dialect dialect_of(const pb::Context& context) {
  return {static_cast<gl::Api>(std::min(context.api, pb::Context::Api::kEs)),
          static_cast<int>(std::clamp(context.version, 10U, 99U))};
}

pb::Config describe_config(const gl::Context& context) {
  const gl::FramebufferBinding window(context, GL_DRAW_FRAMEBUFFER, 0);
  const auto get = [&](GLenum pname) { return static_cast<std::uint32_t>(context.integer(pname)); };
  const auto of_buffer = [&](GLenum buffer, GLenum pname) {
    GLint value = 0;
    context.gl.GetFramebufferAttachmentParameteriv(GL_DRAW_FRAMEBUFFER, buffer,
                                                   GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, &value);
    if (value != GL_NONE)
      context.gl.GetFramebufferAttachmentParameteriv(GL_DRAW_FRAMEBUFFER, buffer, pname, &value);
    return static_cast<std::uint32_t>(value);
  };
  pb::Config config{.samples = context.dialect.at_least(13, 10) ? get(GL_SAMPLES) : 0};
  config.double_buffered = context.dialect.is_desktop() && get(GL_DOUBLEBUFFER) != 0;
  const GLenum color = context.dialect.is_es()  ? GL_BACK
                       : config.double_buffered ? GL_BACK_LEFT
                                                : GL_FRONT_LEFT;
  const auto bits = [&](GLenum legacy, GLenum buffer, GLenum modern) {
    return context.dialect.api == gl::Api::kCore ? of_buffer(buffer, modern) : get(legacy);
  };
  config.red = bits(GL_RED_BITS, color, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE);
  config.green = bits(GL_GREEN_BITS, color, GL_FRAMEBUFFER_ATTACHMENT_GREEN_SIZE);
  config.blue = bits(GL_BLUE_BITS, color, GL_FRAMEBUFFER_ATTACHMENT_BLUE_SIZE);
  config.alpha = bits(GL_ALPHA_BITS, color, GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE);
  config.depth = bits(GL_DEPTH_BITS, GL_DEPTH, GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE);
  config.stencil = bits(GL_STENCIL_BITS, GL_STENCIL, GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE);
  if (context.has.legacy) config.accumulation = get(GL_ACCUM_RED_BITS);
  if (context.has.attachment_sizes) {
    config.srgb = of_buffer(color, GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING) == GL_SRGB;
    config.floating = of_buffer(color, GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE) == GL_FLOAT;
  }
  return config;
}

gl::Drawable drawable_of(const pb::Surface& surface) {
  if (!surface.config) return {};
  const pb::Config& config = *surface.config;
  const auto small = [](std::uint32_t value) { return static_cast<GLint>(std::min(value, 1U << 20U)); };
  return {
      small(surface.width),
      small(surface.height),
      small(config.samples),
      gl::color_format_of({small(config.red), small(config.green), small(config.blue), small(config.alpha)},
                          config.floating ? gl::Encoding::kFloat : gl::Encoding::kUnorm, config.srgb),
      gl::depth_format_of(small(config.depth), false),
      static_cast<GLenum>(config.stencil != 0 ? GL_STENCIL_INDEX8 : GL_NONE)};
}

}  // namespace glw::evidence
