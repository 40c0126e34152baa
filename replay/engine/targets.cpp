#include "replay/engine/targets.h"

namespace glw::replay {

using Buffer = pb::ImageName::Buffer;
using Kind = pb::ImageName::Kind;
using gl::ObjectKind;

pb::ImageName name_of(Context& context, const gl::Attachment& attachment) {
  const auto recorded = [&](ObjectKind kind, GLuint name) {
    return static_cast<GLuint>(context.names(kind).recorded_name(name));
  };
  if (attachment.renderbuffer != 0)
    return {Kind::kRenderbuffer, context.recorded.group,
            recorded(ObjectKind::kRenderbuffer, attachment.renderbuffer)};
  const auto& [texture, level, layer] = attachment.image;
  return {Kind::kTexture,
          context.recorded.group,
          recorded(ObjectKind::kTexture, texture.name),
          texture.target,
          static_cast<std::uint32_t>(level),
          static_cast<std::uint32_t>(std::max(layer, 0))};
}

std::vector<Target> bound_targets(Context& context, GLenum binding) {
  const bool reading = binding == GL_READ_FRAMEBUFFER;
  std::vector<Target> targets;
  const Surface* window = reading ? context.read.get() : context.draw.get();
  if (gl::bound_framebuffer(*context.gl, binding) == 0 && window != nullptr) {
    const pb::WindowBuffers& chosen = context.window_buffers;
    const bool front = window->other != nullptr && (reading ? chosen.read_front : !chosen.draw_back);
    for (const auto& [point, buffer] :
         {std::pair<GLenum, Buffer>{GL_COLOR_ATTACHMENT0, front ? Buffer::kFront : Buffer::kMain},
          {GL_DEPTH_ATTACHMENT, Buffer::kDepth},
          {GL_STENCIL_ATTACHMENT, Buffer::kStencil}}) {
      targets.push_back({point, {.kind = Kind::kWindow, .owner = window->recorded.id, .buffer = buffer}});
    }
  }
  for (const gl::Attachment& attachment : gl::attachments(*context.gl, binding))
    targets.push_back(
        {attachment.point, name_of(context, attachment), attachment.image.layer == gl::kAllLayers});
  return targets;
}

}  // namespace glw::replay
