// Framebuffers, what is attached to them, and renderbuffers.
#include <utility>
#include "state/step.h"

namespace glw::state {
namespace {

using gl::Key;

GLint attached_layer(const gl::Arguments& call, GLenum target) {
  if (call.has(Key::kLayer) || call.has(Key::kZoffset))
    return call.integer(Key::kLayer, call.integer(Key::kZoffset));
  if (call.has(Key::kTextarget) || call.has(Key::kFace))
    return gl::face_of(call.name(Key::kTextarget, call.name(Key::kFace)));
  const bool is_flat = target == GL_TEXTURE_1D || target == GL_TEXTURE_2D || target == GL_TEXTURE_RECTANGLE ||
                       target == GL_TEXTURE_2D_MULTISAMPLE || target == GL_RENDERBUFFER;
  return is_flat ? 0 : gl::kAllLayers;
}

void set_attachment(Framebuffer& framebuffer, Attachment attachment) {
  std::vector<Attachment>& all = framebuffer.attachments;
  const auto place = std::ranges::lower_bound(all, attachment.point, {}, &Attachment::point);
  const bool is_taken = place != all.end() && place->point == attachment.point;
  if (!attachment.image) {
    if (is_taken) all.erase(place);
  } else if (is_taken) {
    *place = std::move(attachment);
  } else {
    all.insert(place, std::move(attachment));
  }
}

// Draws are not counted one by one, but whenever an image may stop being their target.
void count_draws(const Framebuffer* framebuffer) {
  if (framebuffer == nullptr) return;
  for (const Attachment& attachment : framebuffer->attachments) ++attachment.image->writes;
}

bool is_attachment_point(GLenum point) {
  return (point >= GL_COLOR_ATTACHMENT0 && point <= GL_COLOR_ATTACHMENT31) || point == GL_DEPTH_ATTACHMENT ||
         point == GL_STENCIL_ATTACHMENT || point == GL_DEPTH_STENCIL_ATTACHMENT;
}

}  // namespace

Framebuffer* Context::find_framebuffer(GLuint name) const {
  Framebuffer* own = framebuffers_.find(name);
  return own != nullptr || name == 0 ? own : group->framebuffers.find(name).get();
}

std::optional<gl::RenderbufferInfo> Context::deleted_attachment(GLenum point) const {
  if (read_framebuffer == nullptr) return std::nullopt;
  for (const Attachment& attachment : read_framebuffer->attachments) {
    if (attachment.point == point && attachment.image->is_deleted)
      return attachment.image->level(attachment.level);
  }
  return std::nullopt;
}

bool Step::bind_renderbuffer() {
  if (word(0) != GL_RENDERBUFFER) return true;
  if (!succeeds(word(1) == 0 || context_.renderbuffers.find(word(1)) != nullptr)) return false;
  Image* renderbuffer = context_.renderbuffers.find_or_make(word(1));
  if (renderbuffer != nullptr) renderbuffer->target = GL_RENDERBUFFER;
  context_.renderbuffer = ref_to(renderbuffer);
  return true;
}

bool Step::allocate_renderbuffer() {
  Image* renderbuffer = call_.has(Key::kRenderbuffer) ? context_.renderbuffers.find_or_make(word(0))
                                                      : context_.renderbuffers.find(context_.renderbuffer);
  if (renderbuffer == nullptr || call_.integer(Key::kWidth) < 0 || call_.integer(Key::kHeight) < 0)
    return true;
  ++renderbuffer->writes;
  renderbuffer->target = GL_RENDERBUFFER;
  renderbuffer->levels[0] = {.width = call_.integer(Key::kWidth),
                             .height = call_.integer(Key::kHeight),
                             .samples = call_.integer(Key::kSamples),
                             .internal_format = call_.name(Key::kInternalformat)};
  return true;
}

bool Step::bind_framebuffer() {
  const GLenum target = word(0);
  const GLuint name = word(1);
  if (target != GL_FRAMEBUFFER && target != GL_DRAW_FRAMEBUFFER && target != GL_READ_FRAMEBUFFER) return true;
  Framebuffer* framebuffer = context_.framebuffers_.find(name);
  Table<Framebuffer>& common = context_.group->framebuffers;
  std::shared_ptr<Framebuffer> shared = framebuffer == nullptr && name != 0 ? common.find(name) : nullptr;
  if (!succeeds(name == 0 || framebuffer != nullptr || shared, target)) return false;
  const bool is_new = name != 0 && !shared &&
                      (framebuffer == nullptr ||
                       (framebuffer->attachments.empty() && framebuffer != context_.draw_framebuffer &&
                        framebuffer != context_.read_framebuffer));
  if (is_new && call_.command().id == gl::CommandId::glBindFramebufferEXT) {
    context_.own_framebuffers_.remove(name);
    shared = common.put(name);
  }
  framebuffer = shared ? shared.get() : context_.framebuffers_.find_or_make(name);
  if (target != GL_READ_FRAMEBUFFER) {
    count_draws(std::exchange(context_.draw_framebuffer, framebuffer));
    context_.held_draw_framebuffer_ = shared;
  }
  if (target != GL_DRAW_FRAMEBUFFER) {
    context_.read_framebuffer = framebuffer;
    context_.held_read_framebuffer_ = shared;
  }
  return true;
}

bool Step::attach() {
  const GLenum target = call_.name(Key::kTarget);
  const GLuint framebuffer_name = call_.name(Key::kFramebuffer);
  Framebuffer* framebuffer =
      target == GL_READ_FRAMEBUFFER ? context_.read_framebuffer : context_.draw_framebuffer;
  if (call_.has(Key::kFramebuffer)) framebuffer = context_.find_framebuffer(framebuffer_name);
  const GLenum point = call_.name(Key::kAttachment);
  if ((framebuffer == nullptr && framebuffer_name == 0) || !is_attachment_point(point)) return true;

  const bool is_texture = call_.has(Key::kTexture);
  const GLuint name = call_.name(is_texture ? Key::kTexture : Key::kRenderbuffer);
  const Group& group = *context_.group;
  Attachment attachment{.point = point,
                        .image = (is_texture ? group.textures : group.renderbuffers).find(name),
                        .level = call_.integer(Key::kLevel)};
  if (!attachment.image && name != 0) return true;
  const GLenum image_target = attachment.image ? attachment.image->target : GL_NONE;
  attachment.layer = attached_layer(call_, image_target);
  // A renderbuffer exists only once it has been bound, which its storage shows.
  const bool has_storage = !attachment.image || attachment.image->level(attachment.level).width != 0;
  if (!succeeds(framebuffer != nullptr && has_storage, target, point, name != 0, image_target,
                call_.name(Key::kTextarget, call_.name(Key::kRenderbuffertarget)), attachment.level,
                attachment.layer, call_.name(Key::kSamples, call_.name(Key::kNumViews)))) {
    return false;
  }
  if (framebuffer == nullptr) framebuffer = context_.framebuffers_.find_or_make(framebuffer_name);
  if (attachment.image) attachment.image->has_been_attached = attachment.image->is_rendered = true;
  count_draws(framebuffer);
  attachment.samples = call_.integer(Key::kSamples);
  attachment.views = call_.integer(Key::kNumViews);
  attachment.first_view = call_.integer(Key::kBaseViewIndex);
  if (point == GL_DEPTH_STENCIL_ATTACHMENT) {
    attachment.point = GL_DEPTH_ATTACHMENT;
    set_attachment(*framebuffer, attachment);
    attachment.point = GL_STENCIL_ATTACHMENT;
  }
  set_attachment(*framebuffer, std::move(attachment));
  return true;
}

bool Step::select_window_buffer(const Framebuffer* bound, GLenum& selected) {
  if (call_.has(Key::kFramebuffer) ? word(0) != 0 : bound != nullptr) return true;
  const gl::Param& last = call_.command().params().back();
  const GLsizei count = call_.integer(Key::kN, 1);
  if (count < 0) return true;
  const auto buffer = [&](GLsizei index) -> GLenum {
    if (index >= count) return GL_NONE;
    return last.is_pointer() ? element<GLenum>(last.key, index) : call_.name(last.key);
  };
  if (!succeeds(count <= 2, count, buffer(0), buffer(1))) return false;
  selected = buffer(0);
  return true;
}

void Step::detach(const Image& image) {
  for (Framebuffer* bound : {context_.draw_framebuffer, context_.read_framebuffer}) {
    if (bound == nullptr) continue;
    std::erase_if(bound->attachments, [&](const Attachment& each) { return each.image.get() == &image; });
  }
}

void Step::remove_framebuffer(GLuint name) {
  std::shared_ptr<Framebuffer> removed = context_.own_framebuffers_.remove(name);
  if (!removed) removed = context_.group->framebuffers.remove(name);
  if (!removed) return;
  count_draws(removed.get());
  if (context_.draw_framebuffer == removed.get()) context_.draw_framebuffer = nullptr;
  if (context_.read_framebuffer == removed.get()) context_.read_framebuffer = nullptr;
}

}  // namespace glw::state
