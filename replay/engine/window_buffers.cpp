#include "replay/engine/window_buffers.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "evidence/contexts.h"
#include "gl/context/framebuffers.h"
#include "gl/pixels/convert.h"

namespace glw::replay {
namespace {

// The accumulation buffer has signed 16-bit components, as most drivers' do.
constexpr float kAccumulationOne = 32767;

gl::Rect whole(const Surface& surface) {
  return {0, 0, static_cast<GLsizei>(surface.actual.width), static_cast<GLsizei>(surface.actual.height)};
}

void copy_buffers(Stage& stage, const Surface& surface, Driver::Handle from, Driver::Handle to,
                  GLbitfield mask) {
  const gl::Rect all = whole(surface);
  stage.with_helper(to, from, [&](gl::Context& helper) {
    helper.gl.BlitFramebuffer(0, 0, all.width, all.height, 0, 0, all.width, all.height, mask, GL_NEAREST);
    helper.take_error();
  });
}

void settle(Stage& stage, const Surface& surface) {
  if (surface.drawing_both) copy_buffers(stage, surface, surface.main, surface.other, GL_COLOR_BUFFER_BIT);
}

// The depth and stencil buffers stay with `main`, as a window has one of each.
void exchange_colors(Stage& stage, Surface& surface) {
  if (surface.spare == nullptr) {
    pb::Config config = *surface.actual.config;
    surface.spare = stage.driver.create_surface(surface.actual.width, surface.actual.height, config);
  }
  copy_buffers(stage, surface, surface.main, surface.spare, GL_COLOR_BUFFER_BIT);
  copy_buffers(stage, surface, surface.other, surface.main, GL_COLOR_BUFFER_BIT);
  std::swap(surface.other, surface.spare);
  surface.main_is_front = !surface.main_is_front;
}

Driver::Handle pbuffer_of(const Surface& surface, bool back) {
  return surface.other == nullptr || surface.drawing_both || back != surface.main_is_front ? surface.main
                                                                                           : surface.other;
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
  const gl::Rect all = whole(*context.draw);
  if (context.gl->gl.IsEnabled(GL_SCISSOR_TEST) == 0) return all;
  std::array<GLint, 4> box{};
  context.gl->gl.GetIntegerv(GL_SCISSOR_BOX, box.data());
  return all.clipped_to({box[0], box[1], box[2], box[3]});
}

// Mesa accumulates linear values wherever the window is able to encode sRGB, be that enabled or not.
bool accumulates_linear(const Context& context) {
  return context.draw->recorded.config->srgb && context.recorded.driver &&
         context.recorded.driver->version.find("Mesa") != std::string::npos;
}

std::int16_t to_accumulation(float value) {
  return std::isnan(value)
             ? std::int16_t{0}
             : static_cast<std::int16_t>(std::clamp(value, -kAccumulationOne, kAccumulationOne));
}

// Calls visit(stored, index) for each component in `rect`, where `index` counts them.
template <typename Visit>
void for_each_component(Surface& surface, gl::Rect rect, Visit visit) {
  const std::size_t row = std::size_t{4} * surface.actual.width;
  surface.accumulation.resize(row * surface.actual.height);
  std::size_t index = 0;
  for (GLint y = rect.y; y < rect.y + rect.height; ++y) {
    for (GLint x = 4 * rect.x; x < 4 * (rect.x + rect.width); ++x)
      visit(surface.accumulation[row * y + x], index++);
  }
}

void return_accumulation(Stage& stage, gl::Rect rect, float value) {
  const Context& context = *stage.current();
  std::vector<float> colors(std::size_t{4} * rect.width * rect.height);
  const float scale = value / kAccumulationOne;
  const bool linear = accumulates_linear(context);
  for_each_component(*context.draw, rect, [&](std::int16_t stored, std::size_t index) {
    colors[index] = std::clamp(static_cast<float>(stored) * scale, 0.0F, 1.0F);
    if (linear && index % 4 != gl::kAlpha)
      colors[index] = static_cast<float>(gl::linear_to_srgb(colors[index]));
  });
  std::array<GLboolean, 4> mask{};
  context.gl->gl.GetBooleanv(GL_COLOR_WRITEMASK, mask.data());
  stage.with_helper(context.draw->main, context.draw->main, [&](gl::Context& helper) {
    helper.gl.Viewport(0, 0, whole(*context.draw).width, whole(*context.draw).height);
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
  settle(stage, *surface);
  if ((buffers.draw_front && !buffers.draw_back) != surface->main_is_front) exchange_colors(stage, *surface);
  surface->drawing_both = buffers.draw_front && buffers.draw_back;
  if (buffers.read_front != surface->main_is_front) {
    copy_buffers(stage, *surface, surface->main, surface->other, GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
  }
  stage.restore();
}

GLenum translate_color_buffer(const Context& context, GLenum buffer, bool in_list_of_buffers) {
  if (context.gl->dialect.is_es() || !context.draw || context.gl->lists.in_primitive()) return buffer;
  const bool front = buffer == GL_FRONT || buffer == GL_FRONT_AND_BACK || buffer == GL_LEFT;
  const bool back =
      (buffer == GL_BACK || buffer == GL_BACK_LEFT) && context.draw->recorded.config->double_buffered;
  if (!back && buffer != GL_FRONT_LEFT && (!front || in_list_of_buffers)) return buffer;
  const gl::FramebufferBinding window(*context.gl, GL_DRAW_FRAMEBUFFER, 0);
  return context.gl->integer(GL_DOUBLEBUFFER) != 0 ? GL_BACK_LEFT : GL_FRONT_LEFT;
}

void swap_buffers(Stage& stage, Surface& surface) {
  if (surface.other == nullptr) return;
  const bool reverse = surface.main_is_front;
  copy_buffers(stage, surface, reverse ? surface.other : surface.main, reverse ? surface.main : surface.other,
               GL_COLOR_BUFFER_BIT);
}

evidence::Outcome observe_window(Stage& stage, Surface& surface, bool back, pb::Observation& observation) {
  return observe_pbuffer(stage, pbuffer_of(surface, back), surface.actual, observation);
}

std::optional<pb::Image> window_picture(Stage& stage, Surface& surface, bool back) {
  pb::Observation picture{
      .image = pb::Image{surface.actual.width, surface.actual.height, GL_RGBA, GL_UNSIGNED_BYTE}};
  Driver::Handle shown = pbuffer_of(surface, back);
  // A swap resolves samples as a blit does. A read need not: llvmpipe's takes the first sample.
  Surface resolved(stage.driver);
  if (pb::Config config = *surface.actual.config; std::exchange(config.samples, 0) != 0) {
    resolved.main = stage.driver.create_surface(surface.actual.width, surface.actual.height, config);
    copy_buffers(stage, surface, std::exchange(shown, resolved.main), resolved.main, GL_COLOR_BUFFER_BIT);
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
  for_each_component(*context.draw, scissored(context), [&](std::int16_t& stored, std::size_t index) {
    stored = to_accumulation(color[index % 4] * kAccumulationOne);
  });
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
    const float bias = to_accumulation(value * kAccumulationOne);
    for_each_component(surface, rect, [&](std::int16_t& stored, std::size_t /*index*/) {
      stored = to_accumulation(operation == GL_MULT ? static_cast<float>(stored) * value
                                                    : static_cast<float>(stored) + bias);
    });
  } else if (const auto pixels = gl::read_pixels(*context.gl, rect, {GL_RGBA, GL_FLOAT})) {
    const auto* colors = reinterpret_cast<const float*>(pixels->bytes.data());
    const bool linear = accumulates_linear(context);
    for_each_component(surface, rect, [&](std::int16_t& stored, std::size_t index) {
      const float color = linear && index % 4 != gl::kAlpha
                              ? static_cast<float>(gl::srgb_to_linear(colors[index]))
                              : colors[index];
      const int added = to_accumulation(color * (value * kAccumulationOne));
      stored = to_accumulation(static_cast<float>(added + (operation == GL_ACCUM ? stored : 0)));
    });
  }
  return true;
}

}  // namespace glw::replay
