// Which texture images the GPU writes, for the next checkpoint, and which images have no contents yet.
#include <algorithm>

#include "capture/topics.h"
#include "state/writes.h"

namespace glw::capture {
namespace {

using gl::Key;

void mark(Context& context, const state::WrittenImage& written) {
  if (written.image != nullptr) written.image->is_blank = false;
  if (written.is_window() || written.place.texture.target == GL_RENDERBUFFER) return;
  gl::TextureImage image = written.place;
  context.written.insert(image);
  if (!written.and_smaller_levels) return;
  const gl::RenderbufferInfo base =
      written.image != nullptr ? written.image->level(0) : gl::RenderbufferInfo{};
  // A 3D texture may be deeper than it is wide.
  const bool size_is_known = base.width != 0 && image.texture.target != GL_TEXTURE_3D;
  const GLint levels =
      std::bit_width(size_is_known ? static_cast<unsigned>(std::max(base.width, base.height)) : 1U << 15U);
  while (++image.level < levels) context.written.insert(image);
}

}  // namespace

void mark_written(Context& context, const pb::Observation& result) {
  mark(context, {.image = context.state->textures.find(result.texture),
                 .place = {{result.texture, result.target},
                           static_cast<GLint>(result.level),
                           static_cast<GLint>(result.layer)}});
}

void mark_shader_images(Context& context) {
  state::visit_shader_images(*context.state,
                             [&](const state::WrittenImage& written) { mark(context, written); });
}

void before_draw(Call& call) {
  if (call.executing() == nullptr) return;
  Context& context = *call.context;
  const bool names_framebuffer =
      call.command.param_count > 0 && call.command.params()[0].object == gl::ObjectKind::kFramebuffer;
  bool to_window = context.state->draw_framebuffer == nullptr;
  if (names_framebuffer || std::exchange(context.targets_are_stale, false)) {
    to_window = false;
    state::visit_writes(*context.state, call.arguments, [&](const state::WrittenImage& written) {
      to_window |= written.is_window();
      mark(context, written);
    });
  }
  if (!names_framebuffer) context.draws_are_routine = true;
  if (!to_window || !context.draw) return;
  context.draw->has_contents = context.draw->is_unseen = true;
  context.front_was_drawn |=
      context.window_buffers.draw_front || !context.draw->facts.config->double_buffered;
}

void note_texture_write(Call& call) {
  Context& context = *call.context;
  if (call.command.change == gl::Change::kBindImages) return mark_shader_images(context);
  state::visit_writes(*context.state, call.arguments,
                      [&](const state::WrittenImage& written) { mark(context, written); });
}

void note_allocation(Call& call) {
  const state::Context& state = call.state();
  const gl::Arguments& arguments = call.arguments;
  call.context->targets_are_stale = true;
  const bool is_renderbuffer = call.command.hook == gl::Hook::kAllocateRenderbuffer;
  state::Image* image =
      is_renderbuffer ? state.renderbuffers.find(arguments.name(Key::kRenderbuffer, state.renderbuffer.name))
                      : state.addressed_image(arguments);
  if (image == nullptr) return;
  forget_external_image(*call.context->group, {image->name, image->target});
  if (arguments.wide(Key::kPixels) != 0 || arguments.integer(Key::kLevel) != 0) return;
  if (arguments.has(Key::kPixels) && state.bound_buffer(gl::Binding::kUnpack)) return;
  // One face says nothing of the others.
  if (!gl::is_cube_face(arguments.name(Key::kTarget))) image->is_blank = true;
}

void note_upload(Call& call) {
  const bool is_empty = call.command.hook == gl::Hook::kAllocateTexture &&
                        call.arguments.wide(Key::kPixels) == 0 &&
                        !call.state().bound_buffer(gl::Binding::kUnpack);
  if (call.command.work != gl::Work::kWriteTexture || is_empty) return;
  if (state::Image* image = call.state().addressed_image(call.arguments)) image->is_blank = false;
}

void forget_textures(Call& call) {
  const auto* names = call.arguments.pointer<const GLuint>(Key::kTextures);
  if (names == nullptr || !call.memory_is_whole || call.askable() == nullptr) return;
  Context& context = *call.context;
  for (GLsizei index = 0; index < call.arguments.integer(Key::kN); ++index) {
    const GLuint name = names[index];
    context.written.erase(context.written.lower_bound({{name, GL_NONE}, INT32_MIN}),
                          context.written.lower_bound({{name, UINT32_MAX}}));
    forget_external_image(*context.group, {name, context.state->texture_target(name)});
  }
}

bool read_buffer_is_unset(Context& context) {
  const state::Framebuffer* framebuffer = context.state->read_framebuffer;
  if (framebuffer == nullptr)
    return context.read && !context.read->has_contents && !context.window_buffers.read_front;
  // Draws into a deleted image are not noted.
  return !framebuffer->attachments.empty() &&
         std::ranges::all_of(framebuffer->attachments, [](const state::Attachment& attachment) {
           return attachment.image->is_blank && !attachment.image->is_deleted;
         });
}

}  // namespace glw::capture
