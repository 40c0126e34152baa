#include "soft/draw/queries.h"

#include <algorithm>
#include <chrono>
#include <limits>

#include "soft/context/registry.h"
#include "soft/draw/hooks.h"
#include "soft/draw/topics.h"
#include "soft/pipeline/renderer.h"

namespace glw::soft {
namespace {

// In nanoseconds since the first call, which keeps it exact in the double that glGet passes it through.
std::uint64_t timestamp() {
  static const auto start = std::chrono::steady_clock::now();
  return std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count() + 1;
}

std::uint64_t time_when_finished(Context& ctx) {
  ctx.renderer().finish();
  return timestamp();
}

bool is_occlusion(GLenum target) {
  return is_one_of(target, {GL_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE});
}
bool is_overflow(GLenum target) {
  return target == GL_TRANSFORM_FEEDBACK_OVERFLOW || target == GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW;
}
bool is_boolean(GLenum target) {
  return is_overflow(target) || (is_occlusion(target) && target != GL_SAMPLES_PASSED);
}

void check_target(const Context& ctx, GLenum target, GLuint stream) {
  const bool has_streams =
      is_one_of(target, {GL_PRIMITIVES_GENERATED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN,
                         GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW});
  const bool is_statistic = (target >= GL_VERTICES_SUBMITTED && target <= GL_CLIPPING_OUTPUT_PRIMITIVES) ||
                            target == GL_GEOMETRY_SHADER_INVOCATIONS;
  const bool is_desktop_only = is_statistic || is_overflow(target) || target == GL_SAMPLES_PASSED;
  if (is_desktop_only ? ctx.dialect.is_es()
                      : !has_streams && !is_occlusion(target) && target != GL_TIME_ELAPSED)
    reject_enum(target);
  require_value(stream < (has_streams ? pipeline::kMaxStreams : 1));
}

// The occlusion targets exclude each other, so any of them finds the others.
std::shared_ptr<Query> active_query(const QueryState& queries, GLenum target, GLuint stream) {
  for (const std::shared_ptr<Query>& query : queries.active) {
    if (query->stream == stream &&
        (query->target == target || (is_occlusion(target) && is_occlusion(query->target))))
      return query;
  }
  return nullptr;
}

bool is_active(const Context& ctx, const Query& query) {
  return std::ranges::any_of(ctx.draw.queries->active,
                             [&](const auto& active) { return active.get() == &query; });
}

std::uint64_t lost_primitives(const pipeline::Draw& draw, const pipeline::DrawResult& result, int stream) {
  const bool is_recorded = std::ranges::count(draw.feedback, stream, &pipeline::FeedbackBuffer::stream) != 0;
  return is_recorded ? result.streams[stream].primitives_generated - result.streams[stream].primitives_written
                     : 0;
}

// Clipping is counted as if it kept each primitive whole, which the specification allows.
std::uint64_t amount_for(const Query& query, const pipeline::Draw& draw, const pipeline::DrawResult& result) {
  const auto over_streams = [](auto amount) { return amount(0) + amount(1) + amount(2) + amount(3); };
  switch (query.target) {
    case GL_PRIMITIVES_GENERATED: return result.streams[query.stream].primitives_generated;
    case GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN: return result.streams[query.stream].primitives_written;
    case GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW:
      return lost_primitives(draw, result, static_cast<int>(query.stream));
    case GL_TRANSFORM_FEEDBACK_OVERFLOW:
      return over_streams([&](int stream) { return lost_primitives(draw, result, stream); });
    case GL_VERTICES_SUBMITTED: return result.vertices_submitted;
    case GL_PRIMITIVES_SUBMITTED: return result.primitives_submitted;
    case GL_VERTEX_SHADER_INVOCATIONS: return result.vertices_shaded;
    case GL_TESS_CONTROL_SHADER_PATCHES: return result.patches;
    case GL_TESS_EVALUATION_SHADER_INVOCATIONS: return result.evaluations;
    case GL_GEOMETRY_SHADER_INVOCATIONS: return result.geometry_invocations;
    case GL_GEOMETRY_SHADER_PRIMITIVES_EMITTED:
      return draw.geometry.program
                 ? over_streams([&](int stream) { return result.streams[stream].primitives_generated; })
                 : 0;
    case GL_CLIPPING_INPUT_PRIMITIVES:
    case GL_CLIPPING_OUTPUT_PRIMITIVES: return result.streams[0].primitives_generated;
    default: return 0;
  }
}

void gen_queries(Context& ctx, GLsizei count, GLuint* names) {
  ctx.draw.queries->objects.generate(count, names);
}

void create_queries(Context& ctx, GLenum target, GLsizei count, GLuint* names) {
  if (target != GL_TIMESTAMP) check_target(ctx, target, 0);
  gen_queries(ctx, count, names);
  for (GLsizei i = 0; i < count && names != nullptr; ++i)
    ctx.draw.queries->objects.create(names[i])->target = target;
}

void delete_queries(Context& ctx, GLsizei count, const GLuint* names) {
  QueryState& queries = *ctx.draw.queries;
  queries.objects.remove(count, names,
                         [&](const std::shared_ptr<Query>& query) { std::erase(queries.active, query); });
}

GLboolean is_query(Context& ctx, GLuint name) {
  return ctx.draw.queries->objects.find(name) ? GL_TRUE : GL_FALSE;
}

const std::shared_ptr<Query>& restart_query(Context& ctx, GLuint name, GLenum target) {
  Objects<Query>& objects = ctx.draw.queries->objects;
  require_operation(name != 0 &&
                    (objects.is_reserved(name) || (ctx.dialect_bit == kCompat && target != GL_TIMESTAMP)));
  const std::shared_ptr<Query>& query = objects.create(name);
  require_operation(!is_active(ctx, *query) && (query->target == GL_NONE || query->target == target));
  query->target = target;
  const bool is_timer = target == GL_TIMESTAMP || target == GL_TIME_ELAPSED;
  query->counter = std::make_shared<pipeline::SampleCounter>(is_timer ? time_when_finished(ctx) : 0);
  return query;
}

void begin_indexed(Context& ctx, GLenum target, GLuint stream, GLuint name) {
  QueryState& queries = *ctx.draw.queries;
  check_target(ctx, target, stream);
  require_operation(!active_query(queries, target, stream));
  queries.active.push_back(restart_query(ctx, name, target));
  queries.active.back()->stream = stream;
}

void end_indexed(Context& ctx, GLenum target, GLuint stream) {
  check_target(ctx, target, stream);
  const std::shared_ptr<Query> active = active_query(*ctx.draw.queries, target, stream);
  require_operation(active && active->target == target);
  if (target == GL_TIME_ELAPSED) *active->counter = time_when_finished(ctx) - *active->counter;
  std::erase(ctx.draw.queries->active, active);
}

void begin_query(Context& ctx, GLenum target, GLuint name) { begin_indexed(ctx, target, 0, name); }
void end_query(Context& ctx, GLenum target) { end_indexed(ctx, target, 0); }

void query_counter(Context& ctx, GLuint name, GLenum target) {
  restart_query(ctx, name, require_enum(target, {GL_TIMESTAMP}));
}

void get_indexed(Context& ctx, GLenum target, GLuint stream, GLenum name, GLint* out) {
  if (target != GL_TIMESTAMP) check_target(ctx, target, stream);
  const std::shared_ptr<Query> active = active_query(*ctx.draw.queries, target, stream);
  if (require_enum(name, {GL_CURRENT_QUERY, GL_QUERY_COUNTER_BITS}) == GL_QUERY_COUNTER_BITS) {
    Values(is_boolean(target) ? 1 : 64).store(out);
  } else {
    Values(active != nullptr && active->target == target ? active->name : 0).store(out);
  }
}

void get_query(Context& ctx, GLenum target, GLenum name, GLint* out) {
  get_indexed(ctx, target, 0, name, out);
}

std::uint64_t result_of(Context& ctx, const Query& query) {
  ctx.renderer().finish();
  const std::uint64_t count = *query.counter;
  return is_boolean(query.target) ? std::min<std::uint64_t>(count, 1) : count;
}

template <typename T>
T query_parameter(Context& ctx, GLuint id, GLenum name) {
  const Query& query = ctx.draw.queries->objects.get(id);
  require_operation(!is_active(ctx, query));
  require_enum(name, {GL_QUERY_RESULT, GL_QUERY_RESULT_NO_WAIT, GL_QUERY_RESULT_AVAILABLE, GL_QUERY_TARGET});
  if (name == GL_QUERY_RESULT_AVAILABLE) return GL_TRUE;
  return static_cast<T>(std::min<std::uint64_t>(
      name == GL_QUERY_TARGET ? query.target : result_of(ctx, query), std::numeric_limits<T>::max()));
}

template <typename T>
void write_to_buffer(Context& ctx, GLuint id, const Buffer* buffer, GLenum name, GLintptr offset) {
  const T value = query_parameter<T>(ctx, id, name);
  require_value(offset >= 0);
  std::memcpy(command_bytes(buffer, offset, sizeof value).data(), &value, sizeof value);
}

template <typename T>
void get_buffer_object(Context& ctx, GLuint id, GLuint buffer, GLenum name, GLintptr offset) {
  write_to_buffer<T>(ctx, id, &named_buffer(ctx, buffer), name, offset);
}

template <typename T>
void get_query_object(Context& ctx, GLuint id, GLenum name, T* out) {
  if (ctx.buffers.query)
    return write_to_buffer<T>(ctx, id, ctx.buffers.query.get(), name, reinterpret_cast<GLintptr>(out));
  const T value = query_parameter<T>(ctx, id, name);
  if (out != nullptr) *out = value;
}

void begin_conditional_render(Context& ctx, GLuint name, GLenum mode) {
  QueryState& queries = *ctx.draw.queries;
  require_operation(!queries.condition);
  const std::shared_ptr<Query> query = queries.objects.find(name);
  require_value(queries.objects.is_reserved(name));
  if (mode < GL_QUERY_WAIT || mode > GL_QUERY_BY_REGION_NO_WAIT_INVERTED) reject_enum(mode);
  require_operation(query && !is_active(ctx, *query) &&
                    (query->target == GL_SAMPLES_PASSED || is_boolean(query->target)));
  queries.condition = (result_of(ctx, *query) != 0) != (mode >= GL_QUERY_WAIT_INVERTED);
}

void end_conditional_render(Context& ctx) {
  require_operation(ctx.draw.queries->condition.has_value());
  ctx.draw.queries->condition.reset();
}

}  // namespace

std::shared_ptr<pipeline::SampleCounter> QueryState::counter_of(GLenum target) const {
  const std::shared_ptr<Query> query = active_query(*this, target, 0);
  return query ? query->counter : nullptr;
}

void QueryState::count(const pipeline::Draw& draw, const pipeline::DrawResult& result) const {
  for (const std::shared_ptr<Query>& query : active) *query->counter += amount_for(*query, draw, result);
}

bool rendering_allowed(Context& ctx) { return ctx.draw.queries->condition.value_or(true); }

void register_queries(Registry& registry) {
  constexpr Traits kAny = kProgrammable | kKeepsDrawState;
  constexpr Traits kDesktopOnly = kDesktop | kKeepsDrawState;
  GLW_COMMAND(GenQueries, gen_queries, kAny);
  GLW_COMMAND(CreateQueries, create_queries, kDesktopOnly);
  GLW_COMMAND(DeleteQueries, delete_queries, kAny);
  GLW_COMMAND(IsQuery, is_query, kAny);
  GLW_COMMAND(BeginQuery, begin_query, kAny | kListed);
  GLW_COMMAND(EndQuery, end_query, kAny | kListed);
  GLW_COMMAND(BeginQueryIndexed, begin_indexed, kDesktopOnly | kListed);
  GLW_COMMAND(EndQueryIndexed, end_indexed, kDesktopOnly | kListed);
  GLW_COMMAND(GetQueryIndexediv, get_indexed, kDesktopOnly);
  GLW_COMMAND(GetQueryBufferObjectiv, get_buffer_object<GLint>, kDesktopOnly);
  GLW_COMMAND(GetQueryBufferObjectuiv, get_buffer_object<GLuint>, kDesktopOnly);
  GLW_COMMAND(GetQueryBufferObjecti64v, get_buffer_object<GLint64>, kDesktopOnly);
  GLW_COMMAND(GetQueryBufferObjectui64v, get_buffer_object<GLuint64>, kDesktopOnly);
  GLW_COMMAND(QueryCounter, query_counter, kAny | kListed);
  GLW_COMMAND(GetQueryiv, get_query, kAny);
  GLW_COMMAND(GetQueryObjectiv, get_query_object<GLint>, kAny);
  GLW_COMMAND(GetQueryObjectuiv, get_query_object<GLuint>, kAny);
  GLW_COMMAND(GetQueryObjecti64v, get_query_object<GLint64>, kAny);
  GLW_COMMAND(GetQueryObjectui64v, get_query_object<GLuint64>, kAny);
  GLW_COMMAND(BeginConditionalRender, begin_conditional_render, kDesktopOnly | kListed);
  GLW_COMMAND(EndConditionalRender, end_conditional_render, kDesktopOnly | kListed);
  GLW_STATE(GL_TIMESTAMP, kProgrammable, timestamp());
  GLW_STATE(GL_GPU_DISJOINT_EXT, kEs2, false);
}

}  // namespace glw::soft
