#include "replay/engine/window_buffers.h"

#include <algorithm>
#include <utility>

#include "evidence/contexts.h"
#include "gl/context/framebuffers.h"

namespace glw::replay {
namespace {

Surface::CopyBuffers copier(Stage& stage, const Surface& surface) {
  return [&stage, all = surface.whole()](Driver::Handle from, Driver::Handle to, GLbitfield buffers) {
    stage.with_helper(to, from, [&](gl::Context& helper) {
      helper.gl.BlitFramebuffer(0, 0, all.width, all.height, 0, 0, all.width, all.height, buffers,
                                GL_NEAREST);
      helper.take_error();
    });
  };
}

evidence::Outcome observe_pbuffer(Stage& stage, Driver::Handle pbuffer, const pb::Surface& facts,
                                  pb::Observation& observation) {
  evidence::Outcome outcome = evidence::Outcome::kUnreadable;
  stage.with_helper(pbuffer, pbuffer, [&](gl::Context& helper) {
    helper.read_drawable = evidence::drawable_of(facts);
    helper.take_error();
    outcome = evidence::take_frame(helper, observation, GL_NONE);
  });
  return outcome;
}

gl::Rect scissored(const Context& context) {
  const gl::Rect all = context.draw->whole();
  if (context.gl->gl.IsEnabled(GL_SCISSOR_TEST) == 0) return all;
  std::array<GLint, 4> box{};
  context.gl->gl.GetIntegerv(GL_SCISSOR_BOX, box.data());
  return all.clipped_to({box[0], box[1], box[2], box[3]});
}

bool accumulates_linear(const Context& context) {
  return context.recorded.driver &&
         replay::accumulates_linear(*context.draw->recorded.config, context.recorded.driver->version);
}

// The name of the pbuffer's one colour buffer.
GLenum own_color_buffer(const Context& context) {
  const gl::FramebufferBinding window(*context.gl, GL_DRAW_FRAMEBUFFER, 0);
  return context.gl->integer(GL_DOUBLEBUFFER) != 0 ? GL_BACK_LEFT : GL_FRONT_LEFT;
}

bool translates_buffers(const Context& context) {
  return context.gl->dialect.is_desktop() && context.draw && !context.gl->lists.in_primitive();
}

void return_accumulation(Stage& stage, gl::Rect rect, float value) {
  const Context& context = *stage.current();
  const std::vector<float> colors = context.draw->accumulation.give(rect, value, accumulates_linear(context));
  std::array<GLboolean, 4> mask{};
  context.gl->gl.GetBooleanv(GL_COLOR_WRITEMASK, mask.data());
  stage.with_helper(context.draw->main, context.draw->main, [&](gl::Context& helper) {
    helper.gl.Viewport(0, 0, context.draw->whole().width, context.draw->whole().height);
    helper.gl.ColorMask(mask[0], mask[1], mask[2], mask[3]);
    helper.gl.WindowPos2i(rect.x, rect.y);
    helper.gl.DrawPixels(rect.width, rect.height, GL_RGBA, GL_FLOAT, colors.data());
    helper.gl.ColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
  });
}

}  // namespace

void select_window_buffers(Stage& stage, const pb::WindowBuffers& buffers) {
  Context& context = *stage.current();
  context.window_buffers = buffers;
  Surface* surface = context.draw.get();
  if (surface == nullptr || surface->other == nullptr) return;
  surface->select(buffers, copier(stage, *surface));
  stage.restore();
}

GLenum translate_color_buffer(const Context& context, GLenum buffer) {
  return translates_buffers(context) && names_window_colors(buffer, *context.draw->recorded.config, false)
             ? own_color_buffer(context)
             : buffer;
}

void translate_color_buffers(const Context& context, std::span<GLenum> buffers) {
  const auto of_window = [&](GLenum buffer) {
    return names_window_colors(buffer, *context.draw->recorded.config, true);
  };
  if (translates_buffers(context) && std::any_of(buffers.begin(), buffers.end(), of_window))
    translate_buffer_list(buffers, *context.draw->recorded.config, own_color_buffer(context));
}

void swap_buffers(Stage& stage, Surface& surface) {
  if (surface.other != nullptr) surface.swap(copier(stage, surface));
}

const gl::Context* owner_of_depth(const Stage& stage, const Surface& surface) {
  const Context* context = stage.current();
  const bool can_read = context != nullptr && context->read.get() == &surface && surface.other == nullptr &&
                        context->gl->dialect.is_desktop() && !context->gl->lists.in_primitive();
  return can_read ? &*context->gl : nullptr;
}

evidence::Outcome observe_window(Stage& stage, Surface& surface, bool back, pb::Observation& observation) {
  const bool is_color =
      observation.image->format != GL_DEPTH_COMPONENT && observation.image->format != GL_STENCIL_INDEX;
  if (const gl::Context* owner = is_color ? nullptr : owner_of_depth(stage, surface))
    return evidence::take_frame(*owner, observation, GL_NONE);
  return observe_pbuffer(stage, surface.holder_of(back), surface.actual, observation);
}

std::optional<pb::Image> window_picture(Stage& stage, Surface& surface, bool back) {
  pb::Observation picture{
      .image = pb::Image{surface.actual.width, surface.actual.height, GL_RGBA, GL_UNSIGNED_BYTE}};
  Driver::Handle shown = surface.holder_of(back);
  // A swap resolves samples as a blit does. A read need not: llvmpipe's takes the first sample.
  Surface resolved(stage.driver);
  if (pb::Config config = *surface.actual.config; std::exchange(config.samples, 0) != 0) {
    resolved.main = stage.driver.create_surface(surface.actual.width, surface.actual.height, config);
    copier(stage, surface)(std::exchange(shown, resolved.main), resolved.main, GL_COLOR_BUFFER_BIT);
  }
  return observe_pbuffer(stage, shown, surface.actual, picture) == evidence::Outcome::kTaken
             ? std::move(picture.image)
             : std::nullopt;
}

bool emulates_accumulation(const Context& context) {
  return context.gl->has.legacy && context.draw && context.draw->recorded.config->accumulation != 0 &&
         gl::bound_framebuffer(*context.gl, GL_DRAW_FRAMEBUFFER) == 0 &&
         context.gl->integer(GL_ACCUM_RED_BITS) == 0;
}

void clear_accumulation(const Context& context) {
  std::array<float, 4> color{};
  context.gl->gl.GetFloatv(GL_ACCUM_CLEAR_VALUE, color.data());
  context.draw->accumulation.clear(scissored(context), color);
}

bool accumulate(Stage& stage, GLenum operation, float value) {
  const Context& context = *stage.current();
  Surface& surface = *context.draw;
  const gl::Rect rect = scissored(context);
  if (operation < GL_ACCUM || operation > GL_ADD) return false;
  if (rect.empty()) return true;
  if (operation == GL_RETURN) {
    return_accumulation(stage, rect, value);
  } else if (operation == GL_MULT || operation == GL_ADD) {
    surface.accumulation.adjust(rect, operation, value);
  } else if (const auto pixels = gl::read_pixels(*context.gl, rect, {GL_RGBA, GL_FLOAT})) {
    surface.accumulation.take(rect, operation, value, reinterpret_cast<const float*>(pixels->bytes.data()),
                              accumulates_linear(context));
  }
  return true;
}

}  // namespace glw::replay
