#include "state/writes.h"

#include "gl/api/effects.h"

namespace glw::state {
namespace {

using gl::Key;
using Visit = std::function<void(const WrittenImage&)>;

WrittenImage written(Image& image, GLint level, GLint layer = gl::kAllLayers) {
  return {.image = &image, .place = {{image.name, image.target}, level, layer}};
}

void visit_framebuffer(const Context& context, const gl::Arguments& call, const Visit& visit) {
  const Framebuffer* framebuffer = context.draw_framebuffer;
  if (call.has(Key::kDrawFramebuffer) || call.has(Key::kFramebuffer)) {
    const GLuint name = call.name(Key::kDrawFramebuffer, call.name(Key::kFramebuffer));
    framebuffer = context.find_framebuffer(name);
    if (framebuffer == nullptr && name != 0) return;
  }
  if (framebuffer == nullptr) return visit({});
  for (const Attachment& attachment : framebuffer->attachments) {
    if (!attachment.image->is_deleted) visit(written(*attachment.image, attachment.level, attachment.layer));
  }
}

void visit_texture(const Context& context, const gl::Arguments& call, const Visit& visit) {
  if (call.command().work == gl::Work::kCopyImage) {
    const bool is_renderbuffer = call.name(Key::kDstTarget) == GL_RENDERBUFFER;
    Image* image =
        (is_renderbuffer ? context.renderbuffers : context.textures).find(call.name(Key::kDstName));
    if (image != nullptr && image->target != GL_NONE) visit(written(*image, call.integer(Key::kDstLevel)));
    return;
  }
  const gl::Texture texture = context.addressed_texture(call);
  Image* image = context.addressed_image(call);
  if (texture.target == GL_NONE || (image == nullptr && texture.name != 0)) return;
  const bool makes_mipmaps = call.command().work == gl::Work::kGenerateMipmaps;
  visit({.image = image,
         .place = {texture, call.integer(Key::kLevel, makes_mipmaps ? 1 : 0), gl::kAllLayers},
         .and_smaller_levels = !call.has(Key::kLevel)});
}

}  // namespace

Buffer* written_buffer(const Context& context, const gl::Arguments& call) {
  const gl::Command& command = call.command();
  const auto bound = [&](auto place) { return context.buffers.find(context.bound_buffer(place)); };
  if (command.work == gl::Work::kWriteBuffer || command.work == gl::Work::kClearBuffer)
    return context.addressed_buffer(call);
  if (command.work == gl::Work::kCopyBuffer)
    return call.has(Key::kWriteBuffer) ? context.buffers.find(call.name(Key::kWriteBuffer))
                                       : bound(call.name(Key::kWriteTarget));
  if (gl::gets_query_result(command))
    return call.has(Key::kBuffer) ? context.buffers.find(call.name(Key::kBuffer))
                                  : bound(gl::Binding::kQuery);
  return command.transfers(gl::Binding::kPack) ? bound(gl::Binding::kPack) : nullptr;
}

Buffer* copied_buffer(const Context& context, const gl::Arguments& call) {
  return call.has(Key::kReadBuffer) ? context.buffers.find(call.name(Key::kReadBuffer))
                                    : context.buffers.find(context.bound_buffer(call.name(Key::kReadTarget)));
}

void visit_shader_images(const Context& context, const Visit& visit) {
  for (const ImageUnit& unit : context.image_units) {
    if (Image* image = unit.is_writable ? context.textures.find(unit.texture) : nullptr)
      visit(written(*image, unit.level));
  }
}

bool visit_writes(const Context& context, const gl::Arguments& call, const Visit& visit) {
  const gl::Command& command = call.command();
  if (gl::writes_texture(command)) visit_texture(context, call, visit);
  if (command.has(gl::trait::kDraws) || gl::completes_draw(command)) visit_framebuffer(context, call, visit);
  if (!gl::runs_shaders(command)) return true;
  visit_shader_images(context, visit);
  return !context.habits.stores_through_handles &&
         !(command.hook == gl::Hook::kCallList && context.group->lists_write_textures);
}

}  // namespace glw::state
