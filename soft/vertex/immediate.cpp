#include "soft/vertex/immediate.h"

#include "soft/context/registry.h"
#include "soft/draw/hooks.h"
#include "soft/draw/submit.h"
#include "soft/draw/topics.h"
#include "soft/vertex/arrays.h"
#include "soft/vertex/conversion.h"

namespace glw::soft {
namespace {

// Past this many vertices, nothing more is gained by waiting, and the batch would leave the cache.
constexpr std::uint32_t kFullBatch = 4096;

// Vertices to a primitive, if one run of them can simply be continued with another; otherwise 0.
std::uint32_t independent_size(GLenum mode) {
  switch (mode) {
    case GL_POINTS: return 1;
    case GL_LINES: return 2;
    case GL_TRIANGLES: return 3;
    case GL_QUADS: return 4;
    default: return 0;
  }
}

template <typename T>
void rect(Context& ctx, T left, T bottom, T right, T top) {
  begin_primitive(ctx, GL_QUADS);
  for (const auto& corner : {std::array{left, bottom}, {right, bottom}, {right, top}, {left, top}}) {
    emit_vertex(ctx, to_vec4<Conversion::kPlain>(corner.data(), 2));
  }
  end_primitive(ctx);
}

template <typename T>
void rect_corners(Context& ctx, const T* first, const T* second) {
  if (first != nullptr && second != nullptr) rect(ctx, first[0], first[1], second[0], second[1]);
}

// Calls `visit` with each enabled array's attribute and value, the position last.
template <typename Visit>
void read_element(const Context& ctx, GLint index, Visit visit) {
  require_value(index >= 0);
  const VertexArrayObject& arrays = *ctx.vertex.array_object;
  for_each_attribute(arrays.enabled & ~kPositionAliases,
                     [&](int slot) { visit(slot, fetch_element(arrays, slot, index)); });
  if ((arrays.enabled & kPositionAliases) != 0)
    visit(attribute::kPosition, fetch_element(arrays, position_array(arrays), index));
}

bool restarts(const Context& ctx, GLint index) {
  return ctx.enabled(GL_PRIMITIVE_RESTART) && static_cast<GLuint>(index) == ctx.vertex.restart_index;
}

void restart_primitive(Context& ctx) {
  if (!ctx.vertex.inside_begin_end) return;
  const GLenum mode = ctx.vertex.batch.primitives.back().mode;
  end_primitive(ctx);
  begin_primitive(ctx, mode);
}

void restart_now(Context& ctx) {
  require_operation(ctx.vertex.inside_begin_end);
  restart_primitive(ctx);
}

void array_element(Context& ctx, GLint index) {
  if (restarts(ctx, index)) return restart_primitive(ctx);
  read_element(ctx, index, [&](int slot, const Vec4& value) { submit_attribute(ctx, slot, value); });
}

void record_array_element(Context& ctx, GLint index) {
  if (restarts(ctx, index)) return record_action(ctx, restart_primitive, kCompat | kVertexCommand);
  std::vector<std::pair<int, Vec4>> values;
  read_element(ctx, index, [&](int slot, const Vec4& value) { values.emplace_back(slot, value); });
  const auto submit = [values](Context& target) {
    for (const auto& [slot, value] : values) submit_attribute(target, slot, value);
  };
  record_action(ctx, submit, kCompat | kVertexCommand);
}

}  // namespace

void carry_attribute(Context& ctx, int slot) {
  ImmediateBatch& batch = ctx.vertex.batch;
  const std::size_t old_size = std::popcount(batch.carried);
  const std::size_t place = std::popcount(batch.carried & (attribute_bit(slot) - 1));
  batch.values.resize(batch.values.size() + batch.vertex_count);
  batch.carried |= attribute_bit(slot);
  for (std::size_t vertex = batch.vertex_count; vertex-- > 0;) {
    const Vec4* from = &batch.values[vertex * old_size];
    Vec4* to = &batch.values[vertex * (old_size + 1)];
    for (std::size_t index = old_size; index-- > 0;) to[index < place ? index : index + 1] = from[index];
    to[place] = current_value(ctx, slot);
  }
}

void emit_vertex(Context& ctx, const Vec4& position) {
  if (!ctx.vertex.inside_begin_end) return;
  ImmediateBatch& batch = ctx.vertex.batch;
  require(batch.values.size() < kMaxAllocation / sizeof(Vec4) / attribute::kCount * 8, GL_OUT_OF_MEMORY);
  batch.values.push_back(position);
  for_each_attribute(batch.carried & ~attribute_bit(attribute::kPosition),
                     [&](int slot) { batch.values.push_back(current_value(ctx, slot)); });
  ++batch.vertex_count;
}

void begin_primitive(Context& ctx, GLenum mode) {
  require_operation(!ctx.vertex.inside_begin_end);
  ImmediateBatch& batch = ctx.vertex.batch;
  if (batch.primitives.empty() || batch.primitives.back().mode != mode) validate_draw(ctx, mode);
  batch.primitives.push_back({mode, batch.vertex_count, 0});
  ctx.vertex.inside_begin_end = true;
  ctx.vertex.batch_pending = true;
}

void end_primitive(Context& ctx) {
  require_operation(ctx.vertex.inside_begin_end);
  ctx.vertex.inside_begin_end = false;
  ImmediateBatch& batch = ctx.vertex.batch;
  ImmediateBatch::Primitive& last = batch.primitives.back();
  last.count = batch.vertex_count - last.first;
  if (const std::uint32_t size = independent_size(last.mode); size != 0 && batch.primitives.size() > 1) {
    ImmediateBatch::Primitive& before = batch.primitives[batch.primitives.size() - 2];
    if (before.mode == last.mode && before.count % size == 0) {
      before.count += last.count;
      batch.primitives.pop_back();
    }
  }
  // A shader could tell merged primitives by gl_VertexID and gl_PrimitiveID.
  if (batch.vertex_count >= kFullBatch || batch.primitives.size() >= kFullBatch || ctx.program.current ||
      ctx.program.pipeline)
    flush_vertices(ctx);
}

void flush_vertices(Context& ctx) {
  if (!ctx.vertex.batch_pending || ctx.vertex.inside_begin_end) return;
  ctx.vertex.batch_pending = false;
  ImmediateBatch& batch = ctx.vertex.batch;
  try {
    draw_batch(ctx, batch);
  } catch (...) {
    record_exception(ctx);
  }
  batch.primitives.clear();
  batch.values.clear();
  batch.vertex_count = 0;
  batch.carried = attribute_bit(attribute::kPosition);
}

void register_immediate_mode(Registry& registry) {
  constexpr Traits kTraits = kCompat | kListed | kVertexCommand;
  GLW_COMMAND(Begin, begin_primitive, kTraits);
  GLW_COMMAND(End, end_primitive, kTraits);
  GLW_COMMAND(PrimitiveRestartNV, restart_now, kTraits);
  GLW_COMMAND(ArrayElement, array_element, kTraits, record_array_element);
#define GLW_RECT_FORMS(suffix, T)              \
  GLW_COMMAND(Rect##suffix, rect<T>, kTraits); \
  GLW_COMMAND(Rect##suffix##v, rect_corners<T>, kTraits, 2)
  GLW_RECT_FORMS(s, GLshort);
  GLW_RECT_FORMS(i, GLint);
  GLW_RECT_FORMS(f, GLfloat);
  GLW_RECT_FORMS(d, GLdouble);
}

}  // namespace glw::soft
