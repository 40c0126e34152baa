#include "soft/framebuffer/framebuffer.h"

#include <algorithm>
#include <utility>

#include "soft/texture/formats.h"

namespace glw::soft {
namespace {

const Attachment* color_attachment(const Framebuffer& framebuffer, GLenum buffer) {
  if (buffer == GL_NONE) return nullptr;
  return &framebuffer.colors[framebuffer.name == 0 ? 0 : buffer - GL_COLOR_ATTACHMENT0];
}

// OpenGL 4.6, section 9.4. As ARB_ES2_compatibility has it, draw and read buffers may name empty attachments.
class CompletenessCheck {
 public:
  CompletenessCheck(const Context& ctx, bool is_window) : ctx_(ctx), is_window_(is_window) {}

  void add(const Attachment& attachment, bool (gl::Format::*suits)() const) {
    if (!attachment || shape_.status != GL_FRAMEBUFFER_COMPLETE) return;
    const Plane plane = plane_of(attachment);
    if (!plane || !(plane.format().*suits)() || !(is_window_ || is_renderable(ctx_, plane.format()))) {
      const bool shared_exponent =
          plane && plane.format().storage.shared_exponent && ctx_.dialect.is_desktop();
      shape_.status = shared_exponent ? GL_FRAMEBUFFER_UNSUPPORTED : GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT;
      return;
    }
    const gl::Extent size{plane.view.width, plane.view.height, plane.view.depth};
    if (first_ == nullptr) {
      first_ = &attachment;
      fixed_locations_ = plane.image->fixed_sample_locations;
      shape_.size = size;
      shape_.samples = plane.image->samples;
    }
    shape_.size = {std::min(shape_.size.width, size.width), std::min(shape_.size.height, size.height),
                   std::min(shape_.size.depth, size.depth)};
    const bool other_target = attachment.layered && first_->layered && plane.format().is_color() &&
                              attachment.texture->target != first_->texture->target;
    if (attachment.layered != first_->layered || other_target)
      shape_.status = GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS;
    if (plane.image->samples != shape_.samples || plane.image->fixed_sample_locations != fixed_locations_) {
      shape_.status = GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE;
    }
  }

  [[nodiscard]] FramebufferShape result() const {
    if (shape_.status != GL_FRAMEBUFFER_COMPLETE) return {shape_.status};
    if (first_ != nullptr) return shape_;
    return {static_cast<GLenum>(is_window_ ? GL_FRAMEBUFFER_UNDEFINED
                                           : GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT)};
  }

 private:
  const Context& ctx_;
  bool is_window_;
  const Attachment* first_ = nullptr;
  bool fixed_locations_ = true;
  FramebufferShape shape_;
};

pipeline::Attachment describe(const Context& ctx, const Attachment* attachment) {
  const Plane plane = attachment != nullptr ? plane_of(*attachment) : Plane();
  if (!plane) return {};
  pipeline::Attachment described{plane.view, plane.format().storage,
                                 plane.format().srgb && ctx.enabled(GL_FRAMEBUFFER_SRGB)};
  if (attachment->layered && attachment->texture->target == GL_TEXTURE_CUBE_MAP) {
    for (int face = 0; face < 6; ++face)
      described.faces[face] = attachment->texture->image(attachment->level, face).view().data;
  }
  return described;
}

}  // namespace

Plane plane_of(const Attachment& attachment) {
  if (!attachment) return {};
  const Texture* texture = attachment.texture.get();
  const bool cube = texture != nullptr && texture->target == GL_TEXTURE_CUBE_MAP;
  const Image& image = texture != nullptr ? texture->image(attachment.level, cube ? attachment.layer : 0)
                                          : attachment.renderbuffer->image;
  if (!image || image.inner_size().empty()) return {};
  pipeline::Image view = image.view();
  if (cube) {
    if (attachment.layered && !texture->has_whole_level(attachment.level)) return {};
    view.depth = attachment.layered ? 6 : 1;
    return {&image, view};
  }
  if (texture != nullptr && texture->target == GL_TEXTURE_1D_ARRAY) {
    view.depth = std::exchange(view.height, 1);
    view.layer_stride = view.row_stride;
  }
  if (attachment.layer >= view.depth) return {};
  view.data += attachment.layer * view.layer_stride;
  if (!attachment.layered) view.depth = 1;
  return {&image, view};
}

Plane read_plane(const Framebuffer& framebuffer) {
  const Attachment* attachment = color_attachment(framebuffer, framebuffer.read_buffer);
  return attachment != nullptr ? plane_of(*attachment) : Plane();
}

Plane draw_plane(const Framebuffer& framebuffer, int draw_buffer) {
  const Attachment* attachment = color_attachment(framebuffer, framebuffer.draw_buffers[draw_buffer]);
  return attachment != nullptr ? plane_of(*attachment) : Plane();
}

FramebufferShape shape_of(const Context& ctx, const Framebuffer& framebuffer) {
  CompletenessCheck check(ctx, framebuffer.name == 0);
  for (const Attachment& color : framebuffer.colors) check.add(color, &gl::Format::is_color);
  check.add(framebuffer.depth, &gl::Format::has_depth);
  check.add(framebuffer.stencil, &gl::Format::has_stencil);
  const FramebufferShape shape = check.result();
  const FramebufferDefaults& defaults = framebuffer.defaults;
  if (shape.status == GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT && defaults.width > 0 &&
      defaults.height > 0)
    return {.size = {defaults.width, defaults.height, std::max(defaults.layers, 1)},
            .samples = pipeline::samples_for(defaults.samples)};
  // ES 3.0, section 4.4.4.2.
  const bool split = framebuffer.depth && framebuffer.stencil && framebuffer.depth != framebuffer.stencil;
  if (shape.status == GL_FRAMEBUFFER_COMPLETE && split && ctx.dialect.at_least(0, 30))
    return {GL_FRAMEBUFFER_UNSUPPORTED};
  return shape;
}

FramebufferShape require_complete(const Context& ctx, const Framebuffer& framebuffer) {
  const FramebufferShape shape = shape_of(ctx, framebuffer);
  require(shape.status == GL_FRAMEBUFFER_COMPLETE, GL_INVALID_FRAMEBUFFER_OPERATION);
  return shape;
}

pipeline::RenderTarget render_target(const Context& ctx, const Framebuffer& framebuffer) {
  const FramebufferShape shape = require_complete(ctx, framebuffer);
  pipeline::RenderTarget target{.width = shape.size.width,
                                .height = shape.size.height,
                                .layers = shape.size.depth,
                                .samples = std::max(shape.samples, 1),
                                .window = framebuffer.name == 0,
                                .depth = describe(ctx, &framebuffer.depth),
                                .stencil = describe(ctx, &framebuffer.stencil)};
  for (int buffer = 0; buffer < kMaxColorBuffers; ++buffer) {
    target.colors[buffer] = describe(ctx, color_attachment(framebuffer, framebuffer.draw_buffers[buffer]));
  }
  return target;
}

}  // namespace glw::soft
