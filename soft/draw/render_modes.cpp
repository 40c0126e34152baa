#include "soft/draw/render_modes.h"

#include <algorithm>

#include "soft/context/registry.h"
#include "soft/draw/hooks.h"
#include "soft/draw/topics.h"
#include "soft/shader/stage.h"
#include "soft/vertex/raster_position.h"

namespace glw::soft {
namespace {

namespace slot = shader::slot;

constexpr std::size_t kMaxNameStackDepth = 64;

template <typename T>
void append(RenderModeState& render, T* buffer, GLsizei size, T value) {
  if (render.written < size) {
    buffer[render.written++] = value;
  } else {
    render.overflowed = true;
  }
}

void feed_back(RenderModeState& render, float value) {
  append(render, render.feedback_buffer, render.feedback_size, value);
}

void feed_back(RenderModeState& render, const pipeline::WindowVertex& vertex, const float* color) {
  const GLenum type = render.feedback_type;
  const int coordinates = type == GL_2D ? 2 : type == GL_4D_COLOR_TEXTURE ? 4 : 3;
  for (int i = 0; i < coordinates; ++i) feed_back(render, vertex.position[i]);
  for (int i = 0; i < 4 && type >= GL_3D_COLOR; ++i) feed_back(render, color[i]);
  for (int i = 0; i < 4 && type >= GL_3D_COLOR_TEXTURE; ++i)
    feed_back(render, vertex.slots[slot::kTexCoord + i]);
}

void write_hit_record(RenderModeState& render) {
  if (!render.hit) return;
  const auto write = [&](GLuint value) { append(render, render.select_buffer, render.select_size, value); };
  write(render.names.size());
  for (const double depth : {render.hit_near, render.hit_far}) write(static_cast<GLuint>(depth * ~GLuint{0}));
  for (const GLuint name : render.names) write(name);
  ++render.hit_count;
  render.hit = false;
}

GLint render_mode(Context& ctx, GLenum mode) {
  RenderModeState& render = ctx.draw.render;
  require_enum(mode, {GL_RENDER, GL_SELECT, GL_FEEDBACK});
  require_operation(mode != GL_SELECT || render.select_buffer != nullptr);
  require_operation(mode != GL_FEEDBACK || render.feedback_buffer != nullptr);
  write_hit_record(render);
  const GLint result = render.overflowed ? -1 : render.mode == GL_SELECT ? render.hit_count : render.written;
  render.mode = mode;
  render.names.clear();
  render.hit_count = render.written = 0;
  render.overflowed = false;
  return result;
}

void select_buffer(Context& ctx, GLsizei size, GLuint* buffer) {
  require_value(size >= 0);
  require_operation(ctx.draw.render.mode != GL_SELECT);
  ctx.draw.render.select_buffer = buffer;
  ctx.draw.render.select_size = size;
}

void feedback_buffer(Context& ctx, GLsizei size, GLenum type, GLfloat* buffer) {
  RenderModeState& render = ctx.draw.render;
  require_operation(render.mode != GL_FEEDBACK);
  require_value(size == 0 || (size > 0 && buffer != nullptr));
  render.feedback_type =
      require_enum(type, {GL_2D, GL_3D, GL_3D_COLOR, GL_3D_COLOR_TEXTURE, GL_4D_COLOR_TEXTURE});
  render.feedback_buffer = buffer;
  render.feedback_size = size;
}

// The name stack, about to change; null outside selection, where its commands are ignored.
std::vector<GLuint>* names_to_change(Context& ctx) {
  if (ctx.draw.render.mode != GL_SELECT) return nullptr;
  write_hit_record(ctx.draw.render);
  return &ctx.draw.render.names;
}

void init_names(Context& ctx) {
  if (auto* names = names_to_change(ctx)) names->clear();
}

void push_name(Context& ctx, GLuint name) {
  if (auto* names = names_to_change(ctx)) {
    require(names->size() < kMaxNameStackDepth, GL_STACK_OVERFLOW);
    names->push_back(name);
  }
}

void pop_name(Context& ctx) {
  if (auto* names = names_to_change(ctx)) {
    require(!names->empty(), GL_STACK_UNDERFLOW);
    names->pop_back();
  }
}

void load_name(Context& ctx, GLuint name) {
  if (auto* names = names_to_change(ctx)) {
    require_operation(!names->empty());
    names->back() = name;
  }
}

void pass_through(Context& ctx, GLfloat token) {
  if (ctx.draw.render.mode != GL_FEEDBACK) return;
  feed_back(ctx.draw.render, GL_PASS_THROUGH_TOKEN);
  feed_back(ctx.draw.render, token);
}

}  // namespace

void record_hit(RenderModeState& render, float depth) {
  depth = depth > 0 ? std::min(depth, 1.0F) : 0;
  render.hit_near = render.hit ? std::min(render.hit_near, depth) : depth;
  render.hit_far = render.hit ? std::max(render.hit_far, depth) : depth;
  render.hit = true;
}

void RenderModeSink::primitive(std::span<const pipeline::WindowVertex> vertices,
                               const pipeline::WindowVertex& provoking, bool front, bool stipple_reset) {
  RenderModeState& render = ctx_.draw.render;
  if (render.mode == GL_SELECT) {
    for (const pipeline::WindowVertex& vertex : vertices) record_hit(render, vertex.position[2]);
    return;
  }
  const GLenum line_token = stipple_reset ? GL_LINE_RESET_TOKEN : GL_LINE_TOKEN;
  feed_back(render, static_cast<float>(vertices.size() == 1   ? GL_POINT_TOKEN
                                       : vertices.size() == 2 ? line_token
                                                              : GL_POLYGON_TOKEN));
  if (vertices.size() > 2) feed_back(render, static_cast<float>(vertices.size()));
  const LightingState& lighting = ctx_.fixed.lighting;
  const int color =
      slot::kColor + (!front && lighting.two_side && ctx_.enabled(GL_LIGHTING) ? slot::kBackOffset : 0);
  for (const pipeline::WindowVertex& vertex : vertices) {
    feed_back(render, vertex, &(lighting.shade_model == GL_FLAT ? provoking : vertex).slots[color]);
  }
}

void feed_back_pixels(Context& ctx, GLenum token) {
  if (ctx.draw.render.mode != GL_FEEDBACK || !ctx.vertex.raster.valid) return;
  feed_back(ctx.draw.render, static_cast<float>(token));
  feed_back(ctx.draw.render, raster_vertex(ctx.vertex.raster), ctx.vertex.raster.color.data());
}

void register_render_modes(Registry& registry) {
  constexpr Traits kTraits = kCompat | kKeepsDrawState;
  GLW_COMMAND(RenderMode, render_mode, kTraits);
  GLW_COMMAND(SelectBuffer, select_buffer, kTraits);
  GLW_COMMAND(FeedbackBuffer, feedback_buffer, kTraits);
  GLW_COMMAND(InitNames, init_names, kTraits | kListed);
  GLW_COMMAND(PushName, push_name, kTraits | kListed);
  GLW_COMMAND(PopName, pop_name, kTraits | kListed);
  GLW_COMMAND(LoadName, load_name, kTraits | kListed);
  GLW_COMMAND(PassThrough, pass_through, kTraits | kListed);
  GLW_STATE(GL_RENDER_MODE, kCompat, ctx.draw.render.mode);
  GLW_STATE(GL_NAME_STACK_DEPTH, kCompat, ctx.draw.render.names.size());
  GLW_STATE(GL_MAX_NAME_STACK_DEPTH, kCompat, kMaxNameStackDepth);
  GLW_STATE(GL_SELECTION_BUFFER_SIZE, kCompat, ctx.draw.render.select_size);
  GLW_STATE(GL_FEEDBACK_BUFFER_SIZE, kCompat, ctx.draw.render.feedback_size);
  GLW_STATE(GL_FEEDBACK_BUFFER_TYPE, kCompat, ctx.draw.render.feedback_type);
}

}  // namespace glw::soft
