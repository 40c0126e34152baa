// Query objects, and all else that is begun and ended.
#include "evidence/snapshot/topics.h"
#include "format/byte_stream.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::ObjectKind;

bool is_occlusion(GLenum target) {
  return target == GL_SAMPLES_PASSED || target == GL_ANY_SAMPLES_PASSED ||
         target == GL_ANY_SAMPLES_PASSED_CONSERVATIVE;
}

// The index of the target at which the query is active.
std::optional<GLuint> active_at(const Ledger& ledger, GLuint query, GLenum target) {
  const gl::Context& context = ledger.context;
  if (target == GL_NONE || target == GL_TIMESTAMP) return std::nullopt;
  const bool has_streams =
      context.dialect.at_least(40, 0) &&
      (target == GL_PRIMITIVES_GENERATED || target == GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN ||
       target == GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW);
  for (GLint index = 0, count = has_streams ? context.integer(GL_MAX_VERTEX_STREAMS) : 1; index < count;
       ++index) {
    GLint current = 0;
    has_streams ? context.gl.GetQueryIndexediv(target, index, GL_CURRENT_QUERY, &current)
                : context.gl.GetQueryiv(target, GL_CURRENT_QUERY, &current);
    if (static_cast<GLuint>(current) == query) return index;
  }
  return std::nullopt;
}

bool has_passed(const Ledger& ledger, GLuint query) {
  const gl::Functions& gl = ledger.context.gl;
  const GLuint buffer = ledger.state.bound_buffer(gl::Binding::kQuery).name;
  if (buffer != 0) gl.BindBuffer(GL_QUERY_BUFFER, 0);
  GLuint result = 0;
  gl.GetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
  if (buffer != 0) gl.BindBuffer(GL_QUERY_BUFFER, buffer);
  return result != 0;
}

// While it lives, draw() covers one sample. The context has its initial state before and after.
class Dot {
 public:
  explicit Dot(format::Script& script) : script_(script) {
    script_.generate(CommandId::glGenRenderbuffers, kFirstOwnName);
    script_.add(CommandId::glBindRenderbuffer, {GL_RENDERBUFFER, kFirstOwnName});
    script_.add(CommandId::glRenderbufferStorage, {GL_RENDERBUFFER, GL_RGBA8, 1, 1});
    script_.generate(CommandId::glGenFramebuffers, kFirstOwnName);
    script_.add(CommandId::glBindFramebuffer, {GL_FRAMEBUFFER, kFirstOwnName});
    script_.add(CommandId::glFramebufferRenderbuffer,
                {GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, kFirstOwnName});
    script_.add(CommandId::glViewport, {0, 0, 1, 1});
    script_.generate(CommandId::glGenVertexArrays, kFirstOwnName);
    script_.add(CommandId::glBindVertexArray, {kFirstOwnName});
    script_.add(CommandId::glCreateProgram, {}, kFirstOwnName);
    attach(GL_VERTEX_SHADER, "#version 140\nvoid main() { gl_Position = vec4(0.0, 0.0, 0.0, 1.0); }");
    attach(GL_FRAGMENT_SHADER, "#version 140\nout vec4 color;\nvoid main() { color = vec4(1.0); }");
    script_.add(CommandId::glLinkProgram, {kFirstOwnName});
    script_.add(CommandId::glUseProgram, {kFirstOwnName});
  }
  ~Dot() {
    script_.add(CommandId::glUseProgram, {0});
    script_.add(CommandId::glDeleteProgram, {kFirstOwnName});
    for (const CommandId id :
         {CommandId::glDeleteVertexArrays, CommandId::glDeleteFramebuffers, CommandId::glDeleteRenderbuffers})
      script_.add(id, {1, format::bytes_of(kFirstOwnName)});
  }
  Dot(const Dot&) = delete;
  Dot& operator=(const Dot&) = delete;

  void draw() { script_.add(CommandId::glDrawArrays, {GL_POINTS, 0, 1}); }

 private:
  void attach(GLenum type, format::Bytes source) {
    const GLuint name = kFirstOwnName + (type == GL_VERTEX_SHADER ? 1 : 2);
    script_.add(CommandId::glCreateShader, {type}, name);
    script_.add(CommandId::glShaderSource, {name, 1, source, 0});
    script_.add(CommandId::glCompileShader, {name});
    script_.add(CommandId::glAttachShader, {kFirstOwnName, name});
    script_.add(CommandId::glDeleteShader, {name});
  }

  format::Script& script_;
};

void resume_feedback(format::Script& script, const Output& out) {
  const state::Context& state = out.ledger.state;
  const auto others = state.own_feedbacks().all();
  if (state.default_feedback().is_active ||
      std::ranges::any_of(others, [](const auto& feedback) { return feedback->is_active; }))
    out.gap("how far active transform feedback had got");
  if (!state.feedback->is_active) return;
  script.add(CommandId::glBeginTransformFeedback, {state.feedback->primitive_mode});
  if (state.feedback->is_paused) script.add(CommandId::glPauseTransformFeedback);
}

}  // namespace

// A result can only change pixels through conditional rendering, so all that is kept is whether any sample
// passed.
void write_queries(const Output& out) {
  const Ledger& ledger = out.ledger;
  format::Script script;
  std::optional<Dot> dot;
  for (const auto& [query, target] : ledger.queries) {
    const gl::Word name = ledger.name(ObjectKind::kQuery, query);
    script.generate(CommandId::glGenQueries, name);
    if (target == GL_NONE || active_at(ledger, query, target)) continue;
    if (target == GL_TIMESTAMP) {
      script.add(CommandId::glQueryCounter, {name, target});
      continue;
    }
    const bool draws =
        is_occlusion(target) && ledger.context.dialect.at_least(31, 0) && has_passed(ledger, query);
    if (draws && !dot) dot.emplace(script);
    script.add(CommandId::glBeginQuery, {target, name});
    if (draws) dot->draw();
    script.add(CommandId::glEndQuery, {target});
  }
  dot.reset();
  out.write(script);
}

void write_activities(const Output& out) {
  const Ledger& ledger = out.ledger;
  const gl::Context& context = ledger.context;
  format::Script script;
  for (const auto& [query, target] : ledger.queries) {
    const std::optional<GLuint> index = active_at(ledger, query, target);
    if (!index) continue;
    const gl::Word name = ledger.name(ObjectKind::kQuery, query);
    *index != 0 ? script.add(CommandId::glBeginQueryIndexed, {target, *index, name})
                : script.add(CommandId::glBeginQuery, {target, name});
    if (is_occlusion(target)) out.gap("what an active occlusion query had counted");
  }
  resume_feedback(script, out);
  script.append(ledger.conditional_rendering);
  const GLint groups =
      ledger.offers(CommandId::glPushDebugGroup) ? context.integer(GL_DEBUG_GROUP_STACK_DEPTH) : 0;
  for (GLint depth = 1; depth < groups; ++depth)
    script.add(CommandId::glPushDebugGroup, {GL_DEBUG_SOURCE_APPLICATION, 0, -1, format::Bytes("(earlier)")});
  for (const auto& [id, call] : ledger.result_buffers) script.append(call);
  if (context.has.legacy && context.integer(GL_RENDER_MODE) != GL_RENDER) {
    script.add(CommandId::glRenderMode, {context.integer(GL_RENDER_MODE)});
    for (GLint depth = context.integer(GL_NAME_STACK_DEPTH); depth > 0; --depth)
      script.add(CommandId::glPushName, {0});
  }
  out.write(script);
}

}  // namespace glw::evidence
