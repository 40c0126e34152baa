#include "soft/draw/submit.h"

#include "soft/check/draws.h"
#include "soft/check/hooks.h"
#include "soft/context/command.h"
#include "soft/draw/cache.h"
#include "soft/draw/hooks.h"
#include "soft/draw/queries.h"
#include "soft/draw/render_modes.h"
#include "soft/draw/transform_feedback.h"
#include "soft/inspect/questions.h"
#include "soft/pipeline/pixel_watch.h"
#include "soft/pipeline/renderer.h"
#include "soft/program/objects.h"
#include "soft/vertex/arrays.h"
#include "soft/vertex/conversion.h"
#include "soft/vertex/immediate.h"
#include "soft/vertex/raster_position.h"

namespace glw::soft {
namespace {

using glsl::Stage;
using Attributes = std::array<pipeline::Attribute, ir::kMaxAttributes>;

bool has_adjacency(GLenum mode) { return mode >= GL_LINES_ADJACENCY && mode <= GL_TRIANGLE_STRIP_ADJACENCY; }

bool suits_geometry_shader(GLenum mode, GLenum input) {
  if (mode >= GL_QUADS && mode <= GL_POLYGON) return false;
  return base_primitive(mode) == base_primitive(input) && has_adjacency(mode) == has_adjacency(input);
}

// What reaches the geometry stage.
GLenum tessellated_mode(const Context& ctx, GLenum mode) {
  if (mode != GL_PATCHES || !uses_shader(ctx, Stage::kTessEvaluation)) return mode;
  const pipeline::Tessellation& how =
      stage_executable(ctx, Stage::kTessEvaluation)->modes(Stage::kTessEvaluation).tessellation;
  return how.points ? GL_POINTS : how.domain == GL_ISOLINES ? GL_LINES : GL_TRIANGLES;
}

const glsl::ExecutionModes& geometry_modes(const Context& ctx) {
  return stage_executable(ctx, Stage::kGeometry)->modes(Stage::kGeometry);
}

GLenum rasterized_primitive(const Context& ctx, GLenum mode) {
  return base_primitive(uses_shader(ctx, Stage::kGeometry) ? geometry_modes(ctx).output_primitive
                                                           : tessellated_mode(ctx, mode));
}

DrawKind kind_of_draw(const Context& ctx, GLenum mode, AttributeSet carried) {
  DrawKind kind;
  if (ctx.draw.render.mode != GL_RENDER) kind.destination = Destination::kSink;
  if (ctx.enabled(GL_POINT_SPRITE)) {
    const GLenum primitive = rasterized_primitive(ctx, mode);
    kind.sprites =
        primitive == GL_POINTS || (primitive == GL_TRIANGLES && ctx.raster.polygon.modes[0] == GL_POINT);
  }
  kind.carried_materials = carried >> attribute::kMaterial << attribute::kMaterial;
  kind.has_specular = has_specular_term(ctx, carried);
  return kind;
}

pipeline::Attribute constant_attribute(const Vec4& value) { return {std::as_bytes(std::span(value))}; }

// One more than the largest vertex number of the draw.
std::size_t vertices_reached(const pipeline::Draw& draw) {
  if (draw.index_type == GL_NONE) return std::size_t{draw.first} + draw.count;
  std::int64_t largest = -1;
  const std::size_t count = draw.indices.size() / index_bytes(draw.index_type);
  for (std::size_t position = 0; position < count; ++position) {
    const std::uint32_t index = read_index(draw, position);
    if (index != draw.restart_index) largest = std::max(largest, std::int64_t{index} + draw.base_vertex);
  }
  return largest + 1;
}

bool is_upper_half(int index) { return index >= attribute::kArrayCount; }

pipeline::Attribute current_attribute(const Context& ctx, int index) {
  return constant_attribute(is_upper_half(index)
                                ? ctx.vertex.current_upper_halves[index - attribute::kArrayCount]
                                : ctx.vertex.current[index]);
}

// Doubles that reach the shader are fetched as plain words, four at a time.
void take_half(pipeline::Attribute& doubles, bool upper) {
  const int words = 2 * doubles.size - (upper ? 4 : 0);
  if (upper) doubles.data = doubles.data.subspan(std::min(doubles.data.size(), sizeof(Vec4)));
  doubles.type = GL_UNSIGNED_INT;
  doubles.size = static_cast<std::uint8_t>(std::clamp(words, 0, 4));
  doubles.integer = true;
}

void describe_arrays(const Context& ctx, AttributeSet wanted, const pipeline::Draw& draw,
                     Attributes& attributes) {
  const VertexArrayObject& arrays = *ctx.vertex.array_object;
  std::optional<std::size_t> vertices;
  for_each_attribute(wanted, [&](int index) {
    const int own = is_upper_half(index) ? index - shader::kUpperHalfDistance : index;
    const int slot = (attribute_bit(own) & kPositionAliases) != 0 ? position_array(arrays) : own;
    if ((arrays.enabled & attribute_bit(slot)) == 0) {
      attributes[index] = current_attribute(ctx, index == attribute::kPosition ? attribute::kGeneric : index);
      return;
    }
    const VertexFormat& format = arrays.arrays[slot].format;
    const VertexBinding& binding = arrays.binding_of(slot);
    if (binding.in_client_memory && !vertices) vertices = vertices_reached(draw);
    const std::size_t elements =
        binding.divisor == 0 ? vertices.value_or(0)
                             : std::size_t{draw.base_instance} + (draw.instances - 1) / binding.divisor + 1;
    attributes[index] = {array_bytes(arrays, slot, elements),
                         static_cast<std::uint32_t>(binding.stride),
                         binding.divisor,
                         format.type,
                         static_cast<std::uint8_t>(component_count(format)),
                         format.normalized,
                         format.integer,
                         format.size == GL_BGRA};
    if (format.doubles) take_half(attributes[index], is_upper_half(index));
  });
}

void describe_batch(const Context& ctx, AttributeSet wanted, const ImmediateBatch& batch,
                    Attributes& attributes) {
  for_each_attribute(wanted, [&](int index) { attributes[index] = current_attribute(ctx, index); });
  const bool is_fixed = !uses_shader(ctx, Stage::kVertex) && !ctx.enabled(GL_VERTEX_PROGRAM_ARB);
  pipeline::Attribute carried{std::as_bytes(std::span(batch.values)),
                              static_cast<std::uint32_t>(std::popcount(batch.carried) * sizeof(Vec4))};
  attributes[attribute::kGeneric] = carried;
  for_each_attribute(batch.carried, [&](int slot) {
    if (slot < attribute::kMaterial || is_fixed) attributes[pipeline_attribute(slot)] = carried;
    carried.data = carried.data.subspan(sizeof(Vec4));
  });
}

// Returns the attributes that the draw needs.
AttributeSet prepare(Context& ctx, AttributeSet carried, pipeline::Draw& draw) {
  DrawCache& cache = *ctx.draw.cache;
  draw.state = cache.state(ctx);
  return cache.bind_stages(ctx, kind_of_draw(ctx, draw.mode, carried), draw);
}

pipeline::DrawResult draw_watched(Context& ctx, pipeline::Draw draw) {
  pipeline::PixelWatch watch(*ctx.draw.watched_pixel, draw.state->target);
  if (watch.is_possible()) draw.watch = &watch;
  const pipeline::DrawResult result = ctx.renderer().draw(draw);
  ctx.renderer().finish();
  watch.end_fragment();
  return result;
}

void run(Context& ctx, pipeline::Draw& draw) {
  RenderModeSink sink(ctx);
  draw.sink = ctx.draw.render.mode == GL_RENDER ? nullptr : &sink;
  const QueryState& queries = *ctx.draw.queries;
  if (!queries.active.empty()) {
    draw.samples_passed = queries.counter_of(GL_SAMPLES_PASSED);
    draw.fragments_shaded = queries.counter_of(GL_FRAGMENT_SHADER_INVOCATIONS);
  }
  FeedbackObject& feedback = *ctx.draw.transform_feedback->bound;
  const std::vector<pipeline::FeedbackBuffer> buffers =
      feedback.is_recording() ? feedback_space(ctx) : std::vector<pipeline::FeedbackBuffer>();
  draw.feedback = buffers;
  if (ctx.draw.question != nullptr) inspect::answer(ctx, draw);
  const pipeline::DrawResult result = check::is_examining()               ? check::run_examined(ctx, draw)
                                      : ctx.draw.watched_pixel != nullptr ? draw_watched(ctx, draw)
                                                                          : ctx.renderer().draw(draw);
  for (int stream = 0; stream < pipeline::kMaxStreams; ++stream)
    feedback.vertices_written[stream] += result.streams[stream].vertices_written;
  queries.count(draw, result);
}

// Primitives of one mode become one draw, with a restart index between them.
void draw_primitives(Context& ctx, const ImmediateBatch& batch,
                     std::span<const ImmediateBatch::Primitive> primitives) {
  pipeline::Draw draw{.mode = primitives[0].mode, .first = primitives[0].first, .count = primitives[0].count};
  std::vector<std::uint32_t> indices;
  if (primitives.size() > 1) {
    draw.restart_index = ~0U;
    indices.reserve(primitives.back().first + primitives.back().count - draw.first + primitives.size());
    for (const ImmediateBatch::Primitive& primitive : primitives) {
      for (std::uint32_t vertex = 0; vertex < primitive.count; ++vertex)
        indices.push_back(primitive.first + vertex);
      indices.push_back(*draw.restart_index);
    }
    draw.first = 0;
    draw.count = indices.size();
    draw.index_type = GL_UNSIGNED_INT;
    draw.indices = std::as_bytes(std::span(indices));
  }
  Attributes attributes;
  describe_batch(ctx, prepare(ctx, batch.carried, draw), batch, attributes);
  draw.attributes = attributes;
  run(ctx, draw);
}

}  // namespace

GLenum base_primitive(GLenum mode) {
  if (mode == GL_POINTS) return GL_POINTS;
  return mode <= GL_LINE_STRIP || mode == GL_LINES_ADJACENCY || mode == GL_LINE_STRIP_ADJACENCY
             ? GL_LINES
             : GL_TRIANGLES;
}

int index_bytes(GLenum type) { return type == GL_UNSIGNED_BYTE ? 1 : type == GL_UNSIGNED_SHORT ? 2 : 4; }

std::uint32_t read_index(const pipeline::Draw& draw, std::size_t position) {
  const auto read = [&](auto index) -> std::uint32_t {
    std::memcpy(&index, &draw.indices[position * sizeof index], sizeof index);
    return index;
  };
  return draw.index_type == GL_UNSIGNED_BYTE    ? read(GLubyte())
         : draw.index_type == GL_UNSIGNED_SHORT ? read(GLushort())
                                                : read(GLuint());
}

void validate_mode(const Context& ctx, GLenum mode) {
  const GLenum last = ctx.dialect.api == gl::Api::kCompatibility ? GL_POLYGON : GL_TRIANGLE_FAN;
  require(mode <= last || ((has_adjacency(mode) || mode == GL_PATCHES) && ctx.dialect_bit != kEs1),
          GL_INVALID_ENUM);
}

void validate_draw(Context& ctx, GLenum mode) {
  validate_mode(ctx, mode);
  ctx.draw.cache->state(ctx);
  const bool tessellates = uses_shader(ctx, Stage::kTessEvaluation);
  require_operation((mode == GL_PATCHES) == tessellates &&
                    (tessellates || !uses_shader(ctx, Stage::kTessControl)));
  if (uses_shader(ctx, Stage::kGeometry))
    require_operation(
        suits_geometry_shader(tessellated_mode(ctx, mode), geometry_modes(ctx).input_primitive));
  const FeedbackObject& feedback = *ctx.draw.transform_feedback->bound;
  if (feedback.is_recording()) require_operation(feedback.primitive == rasterized_primitive(ctx, mode));
}

void draw_from_arrays(Context& ctx, pipeline::Draw& draw) {
  if (draw.count == 0 || draw.instances == 0 || !rendering_allowed(ctx)) return;
  const bool has_positions =
      ctx.dialect.has_fixed_function() && (ctx.vertex.array_object->enabled & kPositionAliases) != 0;
  if (!has_positions && !uses_shader(ctx, Stage::kVertex) && !ctx.enabled(GL_VERTEX_PROGRAM_ARB)) return;
  Attributes attributes;
  describe_arrays(ctx, prepare(ctx, 0, draw), draw, attributes);
  draw.attributes = attributes;
  run(ctx, draw);
}

void draw_batch(Context& ctx, const ImmediateBatch& batch) {
  if (batch.vertex_count == 0 || !rendering_allowed(ctx)) return;
  for (std::span<const ImmediateBatch::Primitive> rest = batch.primitives; !rest.empty();) {
    std::size_t alike = 1;
    while (alike < rest.size() && rest[alike].mode == rest[0].mode) ++alike;
    draw_primitives(ctx, batch, rest.first(alike));
    rest = rest.subspan(alike);
  }
}

void process_point(Context& ctx, const Vec4& position, pipeline::PrimitiveSink& sink) {
  DrawCache& cache = *ctx.draw.cache;
  pipeline::Draw draw{
      .state = cache.raster_position_state(ctx), .mode = GL_POINTS, .count = 1, .sink = &sink};
  const DrawKind kind{.destination = Destination::kRasterPosition, .has_specular = has_specular_term(ctx, 0)};
  const ImmediateBatch point{.values = {position}, .vertex_count = 1};
  Attributes attributes;
  describe_batch(ctx, cache.bind_stages(ctx, kind, draw), point, attributes);
  draw.attributes = attributes;
  ctx.renderer().draw(draw);
}

void draw_pixel_rectangle(Context& ctx, pipeline::PixelRectangle& rectangle) {
  pipeline::Draw draw;
  prepare(ctx, 0, draw);
  const pipeline::WindowVertex vertex = raster_vertex(ctx.vertex.raster);
  rectangle.state = draw.state;
  rectangle.fragment = draw.fragment;
  rectangle.samples_passed = ctx.draw.queries->counter_of(GL_SAMPLES_PASSED);
  rectangle.slots = vertex.slots;
  rectangle.z = vertex.position[2];
  rectangle.color_slot = shader::slot::kColor;
  check::is_examining() ? check::run_examined(ctx, rectangle) : ctx.renderer().draw(rectangle);
}

}  // namespace glw::soft
