// Textures and renderbuffers whose storage belongs to an EGLImage, a pixmap or another API. Their pixels are
// recorded when they are bound, and again whenever they turn out to have changed.
#include "capture/topics.h"
#include "evidence/images.h"
#include "evidence/observations.h"
#include "format/hash.h"
#include "gl/context/renderbuffers.h"

namespace glw::capture {
namespace {

using gl::Key;

constexpr GLenum kEglTexture2d = 0x30B1;
constexpr GLenum kEglRenderbuffer = 0x30B9;

std::optional<pb::ExternalImage> read_texture(gl::Context& context, gl::Texture texture,
                                              GLuint readable_twin) {
  const gl::TextureAccess access(context);
  if (access.context() == nullptr) return std::nullopt;
  gl::Context& current = *access.context();
  const gl::TextureImage image{readable_twin != 0 ? gl::Texture{readable_twin, GL_TEXTURE_2D} : texture};
  std::optional<pb::Observation> contents = evidence::plan_texture(current, image);
  if (!contents ||
      evidence::take_texture(current, *contents, image.texture.name) != evidence::Outcome::kTaken)
    return std::nullopt;
  return pb::ExternalImage{texture.name, texture.target, gl::describe_level(current, image)->internal_format,
                           std::move(contents->image)};
}

std::optional<pb::ExternalImage> read_renderbuffer(gl::Context& context, GLuint name) {
  std::optional<pb::ExternalImage> found;
  gl::with_renderbuffer(context, name, [&](const gl::Context& own, const gl::Format& format) {
    const gl::RenderbufferInfo info = gl::describe_renderbuffer(own, name).value_or(gl::RenderbufferInfo{});
    if (auto pixels = gl::read_pixels(own, {0, 0, info.width, info.height},
                                      gl::readback_format(format, format.bits[0]))) {
      found = {name, GL_RENDERBUFFER, info.internal_format, evidence::to_image(std::move(*pixels))};
    }
  });
  return found;
}

void record_if_changed(Call& call, gl::Texture object, ExternalImage& known) {
  call.set_errors_aside();
  std::optional<pb::ExternalImage> contents =
      object.target == GL_RENDERBUFFER ? read_renderbuffer(*call.askable(), object.name)
                                       : read_texture(*call.askable(), object, known.readable_twin);
  if (!contents) return;
  const std::uint64_t hash = format::hash(contents->image->texels);
  if (std::exchange(known.hash, hash) == hash) return;
  call.store(*contents->image);
  call.notes().external_images.push_back(std::move(*contents));
}

void watch(Call& call, gl::Texture object, GLuint readable_twin = 0) {
  Group& group = *call.context->group;
  const std::lock_guard lock(group.mutex);
  const state::Context& state = call.state();
  if (state::Image* image =
          (object.target == GL_RENDERBUFFER ? state.renderbuffers : state.textures).find(object.name)) {
    image->is_blank = false;
    image->changes_unseen = true;
  }
  group.any_external = true;
  record_if_changed(call, object, group.external[object] = {readable_twin});
}

GLuint make_readable_twin(Call& call) {
  const gl::TextureAccess access(*call.askable(), true);
  if (access.context() == nullptr) return 0;
  const gl::Functions& gl = access.context()->gl;
  GLuint twin = 0;
  gl.GenTextures(1, &twin);
  gl.BindTexture(GL_TEXTURE_2D, twin);
  gl.EGLImageTargetTexture2DOES(GL_TEXTURE_2D, call.arguments.pointer<void>(Key::kImage));
  access.context()->take_error();
  return twin;
}

}  // namespace

void refresh_external_images(Call& call) {
  if (!std::exchange(call.context->externals_are_stale, false) || !call.recording.is_running()) return;
  Group& group = *call.context->group;
  const std::lock_guard lock(group.mutex);
  for (auto& [object, known] : group.external) record_if_changed(call, object, known);
}

void forget_external_image(Group& group, gl::Texture object) {
  if (!group.any_external) return;
  const std::lock_guard lock(group.mutex);
  group.external.erase(object);
}

void after_external_storage(Call& call) {
  if (call.set_errors_aside() != GL_NO_ERROR) return;
  if (call.arguments.name(Key::kTarget) == GL_RENDERBUFFER) {
    return watch(call,
                 {static_cast<GLuint>(call.askable()->integer(GL_RENDERBUFFER_BINDING)), GL_RENDERBUFFER});
  }
  if (!call.command.has(gl::trait::kOnTextures)) return;
  const gl::Texture texture = gl::addressed_texture(*call.askable(), call.arguments);
  watch(call, texture, texture.target == GL_TEXTURE_EXTERNAL_OES ? make_readable_twin(call) : 0);
}

// What an image is made from can now be written through the image's other users.
void after_create_image(Call& call) {
  const GLenum target = call.arguments.name(Key::kTarget);
  if (call.askable() == nullptr || (target != kEglTexture2d && target != kEglRenderbuffer)) return;
  watch(call, {call.arguments.name(Key::kBuffer),
               static_cast<GLenum>(target == kEglTexture2d ? GL_TEXTURE_2D : GL_RENDERBUFFER)});
}

void after_bind_surface(Call& call, GLenum target) {
  if (call.askable() != nullptr) watch(call, gl::bound_texture(*call.askable(), target));
}

}  // namespace glw::capture
