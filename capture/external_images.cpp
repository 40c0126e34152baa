// Textures whose storage belongs to an EGLImage, a pixmap or another API. Their pixels are recorded, when
// they are bound and again whenever they turn out to have changed.
#include "capture/topics.h"
#include "evidence/images.h"
#include "evidence/observations.h"
#include "format/hash.h"

namespace glw::capture {
namespace {

using gl::Key;

constexpr GLenum kEglTexture2d = 0x30B1;

void record_if_changed(Call& call, GLuint name, ExternalTexture& texture) {
  const gl::TextureAccess access(*call.askable());
  if (access.context() == nullptr) return;
  gl::Context& current = *access.context();
  const gl::TextureImage image{texture.readable_twin != 0 ? gl::Texture{texture.readable_twin, GL_TEXTURE_2D}
                                                          : gl::Texture{name, texture.target}};
  std::optional<pb::Observation> contents = evidence::plan_texture(current, image);
  if (!contents ||
      evidence::take_texture(current, *contents, image.texture.name) != evidence::Outcome::kTaken)
    return;
  const std::uint64_t hash = format::hash(contents->image->texels);
  if (std::exchange(texture.hash, hash) == hash) return;
  call.store(*contents->image);
  call.notes().external_images.push_back({name, texture.target,
                                          gl::describe_level(current, image)->internal_format,
                                          std::move(contents->image)});
}

void watch(Call& call, gl::Texture texture, GLuint readable_twin) {
  Group& group = *call.context->group;
  const std::lock_guard lock(group.mutex);
  ExternalTexture& external = group.external[texture.name] = {texture.target, readable_twin};
  group.unset.erase({GL_TEXTURE, texture.name});
  group.any_external = true;
  if (call.command.family == gl::Family::kGl) record_if_changed(call, texture.name, external);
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

void record_renderbuffer(Call& call) {
  const auto get = [&](GLenum pname) {
    GLint value = 0;
    call.askable()->gl.GetRenderbufferParameteriv(GL_RENDERBUFFER, pname, &value);
    return static_cast<std::uint32_t>(value);
  };
  call.notes().external_images.push_back(
      {0, GL_RENDERBUFFER, get(GL_RENDERBUFFER_INTERNAL_FORMAT),
       pb::Image{get(GL_RENDERBUFFER_WIDTH), get(GL_RENDERBUFFER_HEIGHT)}});
}

}  // namespace

void refresh_external_textures(Call& call) {
  if (!std::exchange(call.context->externals_are_stale, false)) return;
  Group& group = *call.context->group;
  const std::lock_guard lock(group.mutex);
  for (auto& [name, texture] : group.external) {
    call.set_errors_aside();
    record_if_changed(call, name, texture);
  }
}

void after_external_storage(Call& call) {
  if (call.set_errors_aside() != GL_NO_ERROR) return;
  if (call.arguments.name(Key::kTarget) == GL_RENDERBUFFER) return record_renderbuffer(call);
  if (!call.command.name_has("Tex")) return;
  const gl::Texture texture = gl::addressed_texture(*call.askable(), call.arguments);
  watch(call, texture, texture.target == GL_TEXTURE_EXTERNAL_OES ? make_readable_twin(call) : 0);
}

// The texture that an image is made from can now be written through the image's other users.
void after_create_image(Call& call) {
  if (call.result == 0 || call.askable() == nullptr || call.arguments.name(Key::kTarget) != kEglTexture2d)
    return;
  watch(call, {call.arguments.name(Key::kBuffer), GL_TEXTURE_2D}, 0);
}

void after_bind_surface(Call& call, GLenum target) {
  if (call.askable() == nullptr) return;
  call.set_errors_aside();
  ExternalTexture texture{target};
  record_if_changed(call, gl::bound_texture(*call.askable(), target).name, texture);
}

}  // namespace glw::capture
