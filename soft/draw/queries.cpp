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

bool is_boolean(GLenum target) {
  return target == GL_ANY_SAMPLES_PASSED || target == GL_ANY_SAMPLES_PASSED_CONSERVATIVE;
}

std::shared_ptr<Query>& active_query(Context& ctx, GLenum target) {
  auto& active = ctx.draw.queries->active;
  if (is_boolean(target)) return active[QueryState::kOcclusion];
  if (target == GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN) return active[QueryState::kPrimitivesWritten];
  require_enum(target, {GL_SAMPLES_PASSED, GL_PRIMITIVES_GENERATED, GL_TIME_ELAPSED});
  require(ctx.dialect.is_desktop(), GL_INVALID_ENUM);
  if (target == GL_TIME_ELAPSED) return active[QueryState::kTime];
  return active[target == GL_SAMPLES_PASSED ? QueryState::kOcclusion : QueryState::kPrimitivesGenerated];
}

bool is_active(const Context& ctx, const Query& query) {
  return std::ranges::any_of(ctx.draw.queries->active,
                             [&](const auto& active) { return active.get() == &query; });
}

void gen_queries(Context& ctx, GLsizei count, GLuint* names) {
  ctx.draw.queries->objects.generate(count, names);
}

void create_queries(Context& ctx, GLenum target, GLsizei count, GLuint* names) {
  if (target != GL_TIMESTAMP) active_query(ctx, target);
  gen_queries(ctx, count, names);
  for (GLsizei i = 0; i < count && names != nullptr; ++i)
    ctx.draw.queries->objects.create(names[i])->target = target;
}

void delete_queries(Context& ctx, GLsizei count, const GLuint* names) {
  QueryState& queries = *ctx.draw.queries;
  queries.objects.remove(count, names, [&](const std::shared_ptr<Query>& query) {
    std::ranges::replace(queries.active, query, std::shared_ptr<Query>());
  });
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

void begin_query(Context& ctx, GLenum target, GLuint name) {
  std::shared_ptr<Query>& active = active_query(ctx, target);
  require_operation(!active);
  active = restart_query(ctx, name, target);
}

void end_query(Context& ctx, GLenum target) {
  std::shared_ptr<Query>& active = active_query(ctx, target);
  require_operation(active && active->target == target);
  if (target == GL_TIME_ELAPSED) *active->counter = time_when_finished(ctx) - *active->counter;
  active.reset();
}

void query_counter(Context& ctx, GLuint name, GLenum target) {
  restart_query(ctx, name, require_enum(target, {GL_TIMESTAMP}));
}

void get_query(Context& ctx, GLenum target, GLenum name, GLint* out) {
  const Query* active =
      target == GL_TIMESTAMP && ctx.dialect.is_desktop() ? nullptr : active_query(ctx, target).get();
  if (require_enum(name, {GL_CURRENT_QUERY, GL_QUERY_COUNTER_BITS}) == GL_QUERY_COUNTER_BITS) {
    Values(is_boolean(target) ? 1 : 64).store(out);
  } else {
    Values(active != nullptr && active->target == target ? active->name : 0).store(out);
  }
}

std::uint64_t result_of(Context& ctx, const Query& query) {
  ctx.renderer().finish();
  const std::uint64_t count = *query.counter;
  return is_boolean(query.target) ? std::min<std::uint64_t>(count, 1) : count;
}

template <typename T>
void get_query_object(Context& ctx, GLuint id, GLenum name, T* out) {
  const Query& query = ctx.draw.queries->objects.get(id);
  require_operation(!is_active(ctx, query));
  require_enum(name, {GL_QUERY_RESULT, GL_QUERY_RESULT_AVAILABLE, GL_QUERY_TARGET});
  const std::uint64_t value = name == GL_QUERY_RESULT   ? result_of(ctx, query)
                              : name == GL_QUERY_TARGET ? query.target
                                                        : GL_TRUE;
  if (out != nullptr) *out = static_cast<T>(std::min<std::uint64_t>(value, std::numeric_limits<T>::max()));
}

void begin_conditional_render(Context& ctx, GLuint name, GLenum mode) {
  QueryState& queries = *ctx.draw.queries;
  require_operation(!queries.condition);
  const std::shared_ptr<Query> query = queries.objects.find(name);
  require_value(queries.objects.is_reserved(name));
  require_enum(mode, {GL_QUERY_WAIT, GL_QUERY_NO_WAIT, GL_QUERY_BY_REGION_WAIT, GL_QUERY_BY_REGION_NO_WAIT});
  require_operation(query && !is_active(ctx, *query) &&
                    (query->target == GL_SAMPLES_PASSED || is_boolean(query->target)));
  queries.condition = result_of(ctx, *query) != 0;
}

void end_conditional_render(Context& ctx) {
  require_operation(ctx.draw.queries->condition.has_value());
  ctx.draw.queries->condition.reset();
}

}  // namespace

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
  GLW_COMMAND(QueryCounter, query_counter, kDesktopOnly | kListed);
  GLW_COMMAND(GetQueryiv, get_query, kAny);
  GLW_COMMAND(GetQueryObjectiv, get_query_object<GLint>, kAny);
  GLW_COMMAND(GetQueryObjectuiv, get_query_object<GLuint>, kAny);
  GLW_COMMAND(GetQueryObjecti64v, get_query_object<GLint64>, kDesktopOnly);
  GLW_COMMAND(GetQueryObjectui64v, get_query_object<GLuint64>, kDesktopOnly);
  GLW_COMMAND(BeginConditionalRender, begin_conditional_render, kDesktopOnly | kListed);
  GLW_COMMAND(EndConditionalRender, end_conditional_render, kDesktopOnly | kListed);
  GLW_STATE(GL_TIMESTAMP, kDesktop, timestamp());
}

}  // namespace glw::soft
