// Which texture images the GPU writes, for the next checkpoint, and which images have no contents yet.
#include <algorithm>

#include "capture/topics.h"
#include "gl/context/buffers.h"

namespace glw::capture {
namespace {

using gl::CommandId;
using gl::Key;

std::pair<GLenum, GLuint> object_of(const gl::Attachment& attachment) {
  if (attachment.renderbuffer != 0) return {GL_RENDERBUFFER, attachment.renderbuffer};
  return {GL_TEXTURE, attachment.image.texture.name};
}

void set_unset(Group& group, std::pair<GLenum, GLuint> object, bool unset) {
  if (!unset && !group.any_unset) return;
  const std::lock_guard lock(group.mutex);
  if (unset) {
    group.unset.insert(object);
  } else {
    group.unset.erase(object);
  }
  group.any_unset = !group.unset.empty();
}

// True if the framebuffer that is bound for drawing is the window.
bool mark_attachments(Context& context) {
  for (const gl::Attachment& attachment : gl::attachments(*context.gl, GL_DRAW_FRAMEBUFFER)) {
    if (attachment.renderbuffer == 0) context.written.insert(attachment.image);
    set_unset(*context.group, object_of(attachment), false);
  }
  return gl::bound_framebuffer(*context.gl, GL_DRAW_FRAMEBUFFER) == 0;
}

gl::Texture named(const gl::Context& context, GLuint name) { return {name, context.texture_target(name)}; }

}  // namespace

void mark_written(Context& context, const gl::TextureImage& image) {
  if (image.texture.target != GL_NONE) context.written.insert(image);
  set_unset(*context.group, {GL_TEXTURE, image.texture.name}, false);
}

void mark_written(Context& context, const pb::Observation& result) {
  mark_written(context, gl::TextureImage{{result.texture, result.target},
                                         static_cast<GLint>(result.level),
                                         static_cast<GLint>(result.layer)});
}

void before_draw(Call& call) {
  const gl::Context* current = call.executing();
  if (current == nullptr) return;
  Context& context = *call.context;
  if (std::exchange(context.targets_are_stale, false)) context.draws_to_window = mark_attachments(context);
  bool to_window = context.draws_to_window;
  if (call.command.name_has("Named")) {
    const GLuint framebuffer =
        call.arguments.name(Key::kDrawFramebuffer, call.arguments.name(Key::kFramebuffer));
    if (framebuffer != 0 && current->gl.IsFramebuffer(framebuffer) == 0) return;
    const gl::FramebufferBinding binding(*current, GL_DRAW_FRAMEBUFFER, framebuffer);
    to_window = mark_attachments(context);
  }
  if (!to_window || !context.draw) return;
  context.draw->has_contents = true;
  context.front_was_drawn |=
      context.window_buffers.draw_front || !context.draw->facts.config->double_buffered;
}

void note_texture_write(Call& call) {
  Context& context = *call.context;
  const gl::Context& current = *context.gl;
  const gl::Arguments& arguments = call.arguments;
  if (call.command.is(CommandId::glBindImageTextures)) {
    const auto* names = arguments.pointer<const GLuint>(Key::kTextures);
    for (GLsizei index = 0;
         names != nullptr && call.memory_is_whole && index < arguments.integer(Key::kCount); ++index) {
      context.shader_images.insert({named(current, names[index]), 0, gl::kAllLayers});
      mark_written(context, gl::TextureImage{named(current, names[index]), 0, gl::kAllLayers});
    }
  } else if (arguments.has(Key::kDstName)) {
    const GLuint name = arguments.name(Key::kDstName);
    if (arguments.name(Key::kDstTarget) == GL_RENDERBUFFER)
      return set_unset(*context.group, {GL_RENDERBUFFER, name}, false);
    mark_written(context,
                 gl::TextureImage{named(current, name), arguments.integer(Key::kDstLevel), gl::kAllLayers});
  } else if (arguments.name(Key::kAccess) != GL_READ_ONLY) {
    const gl::Texture texture = gl::addressed_texture(current, arguments);
    const GLint first = arguments.integer(Key::kLevel, 1);
    const GLint count = arguments.has(Key::kLevel) ? 1 : gl::level_limit(current, texture.target) - 1;
    for (GLint level = 0; level < count; ++level)
      mark_written(context, gl::TextureImage{texture, first + level, gl::kAllLayers});
    if (arguments.has(Key::kAccess)) context.shader_images.insert({texture, first, gl::kAllLayers});
  }
}

void note_allocation(Call& call) {
  const gl::Context& current = *call.context->gl;
  call.context->targets_are_stale = true;
  if (call.command.hook == gl::Hook::kAllocateRenderbuffer) {
    if (!current.has.framebuffers) return;
    const GLuint name = call.arguments.name(Key::kRenderbuffer, current.integer(GL_RENDERBUFFER_BINDING));
    forget_external_image(*call.context->group, {name, GL_RENDERBUFFER});
    return set_unset(*call.context->group, {GL_RENDERBUFFER, name}, true);
  }
  if (call.context->group->any_external)
    forget_external_image(*call.context->group, gl::addressed_texture(current, call.arguments));
  if (call.arguments.wide(Key::kPixels) != 0 || call.arguments.integer(Key::kLevel) != 0) return;
  if (call.arguments.has(Key::kPixels) && gl::bound_buffer(current, gl::Binding::kUnpack) != 0) return;
  // One face says nothing of the others.
  if (gl::is_cube_face(call.arguments.name(Key::kTarget))) return;
  const gl::Texture texture = gl::addressed_texture(current, call.arguments);
  if (texture.target != GL_NONE) set_unset(*call.context->group, {GL_TEXTURE, texture.name}, true);
}

void note_upload(Call& call) {
  if (!call.arguments.has(Key::kLevel)) return;
  const bool empty =
      call.command.hook == gl::Hook::kAllocateTexture && call.arguments.wide(Key::kPixels) == 0;
  if (!empty)
    set_unset(*call.context->group,
              {GL_TEXTURE, gl::addressed_texture(*call.context->gl, call.arguments).name}, false);
}

void forget_textures(Call& call) {
  const auto* names = call.arguments.pointer<const GLuint>(Key::kTextures);
  if (names == nullptr || !call.memory_is_whole) return;
  Context& context = *call.context;

  for (GLsizei index = 0; index < call.arguments.integer(Key::kN); ++index) {
    const GLuint name = names[index];
    for (std::set<gl::TextureImage>* images : {&context.written, &context.shader_images}) {
      images->erase(images->lower_bound({{name, GL_NONE}, INT32_MIN}),
                    images->lower_bound({{name, UINT32_MAX}}));
    }
    set_unset(*context.group, {GL_TEXTURE, name}, false);
    forget_external_image(*context.group, named(*context.gl, name));
  }
  context.gl->follow_textures(call.arguments);
}

bool read_buffer_is_unset(Context& context) {
  if (gl::bound_framebuffer(*context.gl, GL_READ_FRAMEBUFFER) == 0) {
    return context.read && !context.read->has_contents && !context.window_buffers.read_front;
  }
  if (!context.group->any_unset) return false;
  const std::vector<gl::Attachment> attachments = gl::attachments(*context.gl, GL_READ_FRAMEBUFFER);
  const std::lock_guard lock(context.group->mutex);
  return !attachments.empty() &&
         std::all_of(attachments.begin(), attachments.end(), [&](const gl::Attachment& attachment) {
           return context.group->unset.contains(object_of(attachment));
         });
}

}  // namespace glw::capture
