// glDrawArrays, glDrawElements and all their variants, drawn at once or compiled into a display list.
#include "soft/draw/draw_calls.h"

#include "soft/context/registry.h"
#include "soft/draw/submit.h"
#include "soft/draw/topics.h"

#include "soft/vertex/arrays.h"

namespace glw::soft {
namespace {

using Call = DrawCall;

void validate_arguments(const Context& ctx, const Call& call) {
  require_value(call.count >= 0 && call.instances >= 0 && (call.index_type || call.first >= 0));
  validate_mode(ctx, call.mode);
  const VertexArrayObject& arrays = *ctx.vertex.array_object;
  require_operation(arrays.name != 0 || ctx.dialect.api != gl::Api::kCore);
  if (call.index_type) {
    require_enum(*call.index_type, {GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT});
    require_operation(!arrays.element_buffer || !arrays.element_buffer->is_blocked());
  }
  for_each_attribute(arrays.enabled, [&](int slot) {
    const std::shared_ptr<Buffer>& buffer = arrays.binding_of(slot).buffer;
    require_operation(!buffer || !buffer->is_blocked());
  });
}

pipeline::Bytes index_data(const Context& ctx, const Call& call) {
  const std::size_t size = static_cast<std::size_t>(call.count) * index_bytes(*call.index_type);
  const std::shared_ptr<Buffer>& buffer = ctx.vertex.array_object->element_buffer;
  if (!buffer) return {static_cast<const std::byte*>(call.indices), call.indices == nullptr ? 0 : size};
  const pipeline::Bytes all = buffer->memory.unsettled();
  const pipeline::Bytes rest =
      all.subspan(std::min(reinterpret_cast<std::uintptr_t>(call.indices), all.size()));
  return rest.first(std::min(size, rest.size()));
}

pipeline::Draw describe(const Context& ctx, const Call& call) {
  pipeline::Draw draw{.mode = call.mode,
                      .count = static_cast<std::uint32_t>(call.count),
                      .instances = static_cast<std::uint32_t>(call.instances),
                      .base_instance = call.base_instance,
                      .draw_id = call.draw_id};
  if (!call.index_type) {
    draw.first = call.first;
    return draw;
  }
  draw.index_type = *call.index_type;
  draw.indices = index_data(ctx, call);
  draw.count = draw.indices.size() / index_bytes(draw.index_type);
  draw.base_vertex = call.first;
  if (ctx.enabled(GL_PRIMITIVE_RESTART_FIXED_INDEX)) {
    draw.restart_index = ~0U >> (32 - 8 * index_bytes(draw.index_type));
  } else if (ctx.enabled(GL_PRIMITIVE_RESTART)) {
    draw.restart_index = ctx.vertex.restart_index;
  }
  return draw;
}

// A display list keeps the vertices that the arrays held when it was compiled.
void append_vertices(const Context& ctx, const pipeline::Draw& draw, ImmediateBatch& batch) {
  const VertexArrayObject& arrays = *ctx.vertex.array_object;
  const std::size_t values = batch.values.size() + std::size_t{draw.count} * std::popcount(batch.carried);
  require(values * sizeof(Vec4) <= kMaxAllocation, GL_OUT_OF_MEMORY);
  batch.primitives.push_back({draw.mode, batch.vertex_count, 0});
  for (std::uint32_t position = 0; position < draw.count; ++position) {
    const std::uint32_t index =
        draw.index_type == GL_NONE ? draw.first + position : read_index(draw, position);
    if (index == draw.restart_index) {
      batch.primitives.push_back({draw.mode, batch.vertex_count, 0});
      continue;
    }
    for_each_attribute(batch.carried, [&](int slot) {
      const int array = slot == attribute::kPosition ? position_array(arrays) : slot;
      batch.values.push_back(fetch_element(arrays, array, index + draw.base_vertex));
    });
    ++batch.primitives.back().count;
    ++batch.vertex_count;
  }
}

// The current values of the arrays' attributes become undefined. Programs count on their staying the same.
void replay_vertices(Context& ctx, const ImmediateBatch& batch) {
  if (batch.vertex_count == 0) return;
  validate_draw(ctx, batch.primitives[0].mode);
  draw_batch(ctx, batch);
}

void compile(Context& ctx, std::span<const Call> calls) {
  const AttributeSet enabled = ctx.vertex.array_object->enabled;
  ImmediateBatch batch{.carried = (enabled & ~kPositionAliases) | attribute_bit(attribute::kPosition)};
  try {
    for (const Call& call : calls) {
      validate_arguments(ctx, call);
      if ((enabled & kPositionAliases) != 0) append_vertices(ctx, describe(ctx, call), batch);
    }
  } catch (const GlError& error) {
    record_error(ctx, error.code);
    return;
  }

  record_action(
      ctx, [kept = std::move(batch)](Context& later) { replay_vertices(later, kept); }, kKeepsDrawState);
}

// `kRun` is draw_now or compile.
template <auto kRun>
struct Calls {
  static void one(Context& ctx, const Call& call) { kRun(ctx, std::span(&call, 1)); }

  static void arrays(Context& ctx, GLenum mode, GLint first, GLsizei count) {
    one(ctx, {mode, count, first});
  }

  static void elements_from(Context& ctx, GLenum mode, GLsizei count, GLenum type, const void* indices,
                            GLint base) {
    one(ctx, {mode, count, base, type, indices});
  }
  static void elements(Context& ctx, GLenum mode, GLsizei count, GLenum type, const void* indices) {
    elements_from(ctx, mode, count, type, indices, 0);
  }

  static void range_from(Context& ctx, GLenum mode, GLuint start, GLuint end, GLsizei count, GLenum type,
                         const void* indices, GLint base) {
    require_value(start <= end);
    elements_from(ctx, mode, count, type, indices, base);
  }
  static void range(Context& ctx, GLenum mode, GLuint start, GLuint end, GLsizei count, GLenum type,
                    const void* indices) {
    range_from(ctx, mode, start, end, count, type, indices, 0);
  }

  // The empty call at the front has the mode and the type checked even if there are no others.
  static void many_arrays(Context& ctx, GLenum mode, const GLint* firsts, const GLsizei* counts,
                          GLsizei draws) {
    require_value(draws == 0 || (draws > 0 && firsts != nullptr && counts != nullptr));
    std::vector<Call> calls = {{mode, 0}};
    for (GLsizei i = 0; i < draws; ++i)
      calls.push_back(
          {.mode = mode, .count = counts[i], .first = firsts[i], .draw_id = static_cast<GLuint>(i)});
    kRun(ctx, calls);
  }

  static void many_elements_from(Context& ctx, GLenum mode, const GLsizei* counts, GLenum type,
                                 const void* const* indices, GLsizei draws, const GLint* bases) {
    require_value(draws == 0 || (draws > 0 && counts != nullptr && indices != nullptr));
    std::vector<Call> calls = {{mode, 0, 0, type}};
    for (GLsizei i = 0; i < draws; ++i)
      calls.push_back({.mode = mode,
                       .count = counts[i],
                       .first = bases == nullptr ? 0 : bases[i],
                       .index_type = type,
                       .indices = indices[i],
                       .draw_id = static_cast<GLuint>(i)});
    kRun(ctx, calls);
  }
  static void many_elements(Context& ctx, GLenum mode, const GLsizei* counts, GLenum type,
                            const void* const* indices, GLsizei draws) {
    many_elements_from(ctx, mode, counts, type, indices, draws, nullptr);
  }
};

void draw_instanced(Context& ctx, const Call& call) {
  require_operation(!ctx.lists.open);
  Calls<draw_now>::one(ctx, call);
}

void arrays_instanced(Context& ctx, GLenum mode, GLint first, GLsizei count, GLsizei instances) {
  draw_instanced(ctx, {.mode = mode, .count = count, .first = first, .instances = instances});
}

void elements_instanced_from(Context& ctx, GLenum mode, GLsizei count, GLenum type, const void* indices,
                             GLsizei instances, GLint base) {
  draw_instanced(ctx, {mode, count, base, type, indices, instances});
}

void elements_instanced(Context& ctx, GLenum mode, GLsizei count, GLenum type, const void* indices,
                        GLsizei instances) {
  elements_instanced_from(ctx, mode, count, type, indices, instances, 0);
}

void arrays_from_instance(Context& ctx, GLenum mode, GLint first, GLsizei count, GLsizei instances,
                          GLuint base_instance) {
  draw_instanced(
      ctx,
      {.mode = mode, .count = count, .first = first, .instances = instances, .base_instance = base_instance});
}

void elements_from_both(Context& ctx, GLenum mode, GLsizei count, GLenum type, const void* indices,
                        GLsizei instances, GLint base, GLuint base_instance) {
  draw_instanced(ctx, {mode, count, base, type, indices, instances, base_instance});
}

void elements_from_instance(Context& ctx, GLenum mode, GLsizei count, GLenum type, const void* indices,
                            GLsizei instances, GLuint base_instance) {
  elements_from_both(ctx, mode, count, type, indices, instances, 0, base_instance);
}

void primitive_restart_index(Context& ctx, GLuint index) { ctx.vertex.restart_index = index; }

void patch_vertices(Context& ctx, GLenum name, GLint count) {
  require_enum(name, {GL_PATCH_VERTICES});
  require_value(count > 0 && count <= pipeline::kMaxPatchVertices);
  ctx.vertex.patch_vertices = count;
}

std::size_t level_count_of(GLenum name, const GLfloat* /*levels*/) {
  return name == GL_PATCH_DEFAULT_OUTER_LEVEL ? 4 : name == GL_PATCH_DEFAULT_INNER_LEVEL ? 2 : 0;
}

void patch_levels(Context& ctx, GLenum name, const GLfloat* levels) {
  const bool is_outer = require_enum(name, {GL_PATCH_DEFAULT_OUTER_LEVEL, GL_PATCH_DEFAULT_INNER_LEVEL}) ==
                        GL_PATCH_DEFAULT_OUTER_LEVEL;
  if (levels != nullptr)
    std::copy_n(levels, level_count_of(name, levels), ctx.vertex.patch_levels.begin() + (is_outer ? 0 : 4));
}

Values default_levels(const Context& ctx, int first, int end) {
  return Values(
      std::vector<double>(ctx.vertex.patch_levels.begin() + first, ctx.vertex.patch_levels.begin() + end));
}

// Only a hint.
void bounding_box(Context& ctx, GLfloat x0, GLfloat y0, GLfloat z0, GLfloat w0, GLfloat x1, GLfloat y1,
                  GLfloat z1, GLfloat w1) {
  ctx.vertex.bounding_box = {x0, y0, z0, w0, x1, y1, z1, w1};
}

}  // namespace

void draw_now(Context& ctx, std::span<const DrawCall> calls) {
  for (const Call& call : calls) {
    validate_arguments(ctx, call);
    validate_draw(ctx, call.mode);
  }
  for (const Call& call : calls) {
    pipeline::Draw draw = describe(ctx, call);
    draw_from_arrays(ctx, draw);
  }
}

void register_draw_calls(Registry& registry) {
#define GLW_DRAW(name, form) \
  GLW_COMMAND(name, Calls<draw_now>::form, kEverywhere | kListed | kKeepsDrawState, Calls<compile>::form)
  GLW_DRAW(DrawArrays, arrays);
  GLW_DRAW(DrawElements, elements);
  GLW_DRAW(DrawElementsBaseVertex, elements_from);
  GLW_DRAW(DrawRangeElements, range);
  GLW_DRAW(DrawRangeElementsBaseVertex, range_from);
  GLW_DRAW(MultiDrawArrays, many_arrays);
  GLW_DRAW(MultiDrawElements, many_elements);
  GLW_DRAW(MultiDrawElementsBaseVertex, many_elements_from);
  constexpr Traits kInstanced = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(DrawArraysInstanced, arrays_instanced, kInstanced);
  GLW_COMMAND(DrawElementsInstanced, elements_instanced, kInstanced);
  GLW_COMMAND(DrawElementsInstancedBaseVertex, elements_instanced_from, kInstanced);
  GLW_COMMAND(DrawArraysInstancedBaseInstance, arrays_from_instance, kInstanced);
  GLW_COMMAND(DrawElementsInstancedBaseInstance, elements_from_instance, kInstanced);
  GLW_COMMAND(DrawElementsInstancedBaseVertexBaseInstance, elements_from_both, kInstanced);
  GLW_COMMAND(PatchParameteri, patch_vertices, kInstanced | kListed);
  GLW_COMMAND(PatchParameterfv, patch_levels, kDesktop | kKeepsDrawState | kListed, level_count_of);
  GLW_COMMAND(PrimitiveBoundingBox, bounding_box, kInstanced);
  GLW_COMMAND(PrimitiveBoundingBoxARB, bounding_box, kInstanced);
  GLW_STATE(GL_PATCH_VERTICES, kProgrammable, ctx.vertex.patch_vertices);
  GLW_STATE(GL_PATCH_DEFAULT_OUTER_LEVEL, kDesktop, default_levels(ctx, 0, 4));
  GLW_STATE(GL_PATCH_DEFAULT_INNER_LEVEL, kDesktop, default_levels(ctx, 4, 6));
  GLW_STATE(GL_PRIMITIVE_BOUNDING_BOX, kProgrammable, ctx.vertex.bounding_box);
  GLW_STATE(GL_PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED, kProgrammable, true);
  GLW_COMMAND(PrimitiveRestartIndex, primitive_restart_index, kDesktop | kKeepsDrawState);

  constexpr int kRecommendedElements = 1 << 20;
  GLW_COMMAND(PrimitiveRestartIndexNV, primitive_restart_index, kCompat | kKeepsDrawState);
  GLW_STATE(GL_PRIMITIVE_RESTART_INDEX_NV, kCompat, ctx.vertex.restart_index);
  GLW_STATE(GL_PRIMITIVE_RESTART_INDEX, kDesktop, ctx.vertex.restart_index);
  GLW_STATE(GL_MAX_ELEMENTS_VERTICES, kProgrammable, kRecommendedElements);
  GLW_STATE(GL_MAX_ELEMENTS_INDICES, kProgrammable, kRecommendedElements);
  GLW_STATE(GL_MAX_ELEMENT_INDEX, kProgrammable, ~0U);
}

}  // namespace glw::soft
