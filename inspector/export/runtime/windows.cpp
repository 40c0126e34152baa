// What a window has and a pbuffer lacks: a second colour buffer, and an accumulation buffer.
#include <array>

#include "live.h"

namespace {

using glw::gl::Rect;
using glw::replay::Surface;

Surface::CopyBuffers copier(const Surface& surface) {
  return [all = surface.whole()](void* from, void* to, GLbitfield mask) {
    on_pbuffers(to, from, [&] {
      GL(BlitFramebuffer)(0, 0, all.width, all.height, 0, 0, all.width, all.height, mask, GL_NEAREST);
    });
  };
}

GLuint draw_framebuffer() {
  return current().has(30, 20, "GL_EXT_framebuffer_object") ? integer(GL_DRAW_FRAMEBUFFER_BINDING) : 0;
}

// The name of the pbuffer's one colour buffer.
GLenum own_color_buffer() {
  const GLuint before = draw_framebuffer();
  if (before != 0) GL(BindFramebuffer)(GL_DRAW_FRAMEBUFFER, 0);
  const bool double_buffered = integer(GL_DOUBLEBUFFER) != 0;
  if (before != 0) GL(BindFramebuffer)(GL_DRAW_FRAMEBUFFER, before);
  return double_buffered ? GL_BACK_LEFT : GL_FRONT_LEFT;
}

bool translates_buffers() { return current().dialect.is_desktop() && current().draw != nullptr; }

bool emulates_accumulation() {
  const LiveContext& context = current();
  return context.is_legacy() && context.draw != nullptr && context.draw->recorded.config->accumulation != 0 &&
         draw_framebuffer() == 0 && integer(GL_ACCUM_RED_BITS) == 0;
}

Rect scissored() {
  const Rect all = current().draw->whole();
  if (GL(IsEnabled)(GL_SCISSOR_TEST) == GL_FALSE) return all;
  std::array<GLint, 4> box{};
  GL(GetIntegerv)(GL_SCISSOR_BOX, box.data());
  return all.clipped_to({box[0], box[1], box[2], box[3]});
}

void draw_colors(const Surface& surface, Rect rect, const std::vector<float>& colors) {
  std::array<GLboolean, 4> mask{};
  GL(GetBooleanv)(GL_COLOR_WRITEMASK, mask.data());
  on_pbuffers(surface.main, surface.main, [&] {
    GL(Viewport)(0, 0, surface.whole().width, surface.whole().height);
    GL(ColorMask)(mask[0], mask[1], mask[2], mask[3]);
    GL(WindowPos2i)(rect.x, rect.y);
    GL(DrawPixels)(rect.width, rect.height, GL_RGBA, GL_FLOAT, colors.data());
    GL(ColorMask)(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
  });
}

}  // namespace

void select_buffers(bool draw_front, bool draw_back, bool read_front) {
  LiveContext& context = current();
  context.reads_front = read_front;
  if (context.draw == nullptr) return;
  context.draw->select({.draw_front = draw_front, .draw_back = draw_back, .read_front = read_front},
                       copier(*context.draw));
  restore();
}

unsigned window_buffer(unsigned buffer) {
  const bool of_window = translates_buffers() &&
                         glw::replay::names_window_colors(buffer, *current().draw->recorded.config, false);
  return of_window ? own_color_buffer() : buffer;
}

const void* window_buffers(std::initializer_list<unsigned> recorded) {
  static std::vector<GLenum> translated;
  translated = recorded;
  if (translates_buffers())
    glw::replay::translate_buffer_list(translated, *current().draw->recorded.config, own_color_buffer());
  return translated.data();
}

void swap_buffers(unsigned window) {
  end_frame();
  if (const Surface* surface = find_window(window)) surface->swap(copier(*surface));
}

void end_frame() { GL(Flush)(); }

void clear_accumulation() {
  if (!emulates_accumulation()) return;
  std::array<float, 4> color{};
  GL(GetFloatv)(GL_ACCUM_CLEAR_VALUE, color.data());
  current().draw->accumulation.clear(scissored(), color);
}

void accumulate(unsigned operation, float value) {
  if (!emulates_accumulation() || operation < GL_ACCUM || operation > GL_ADD)
    return GL(Accum)(operation, value);
  Surface& surface = *current().draw;
  const Rect rect = scissored();
  const bool linear = glw::replay::accumulates_linear(*surface.recorded.config, recording_driver().version);
  if (rect.empty()) return;
  if (operation == GL_RETURN)
    return draw_colors(surface, rect, surface.accumulation.give(rect, value, linear));
  if (operation == GL_MULT || operation == GL_ADD) return surface.accumulation.adjust(rect, operation, value);
  glw::pb::Observation colors =
      plan_of({.x = rect.x, .y = rect.y, .image = {rect.width, rect.height, GL_RGBA, GL_FLOAT}});
  if (!read_framebuffer(colors)) return;
  surface.accumulation.take(rect, operation, value,
                            reinterpret_cast<const float*>(colors.image->texels.data()), linear);
}
