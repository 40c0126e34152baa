#include "soft/context/debug.h"

#include <algorithm>
#include <deque>

#include "soft/context/registry.h"
#include "soft/draw/queries.h"
#include "soft/draw/transform_feedback.h"

namespace glw::soft {

struct DebugState {
  struct Message {
    GLenum source = GL_NONE;
    GLenum type = GL_NONE;
    GLuint id = 0;
    GLenum severity = GL_NONE;
    std::string text;
  };
  // One call of glDebugMessageControl. The last that matches a message decides.
  struct Filter {
    GLenum source;
    GLenum type;
    GLenum severity;
    std::vector<GLuint> ids;
    bool enabled;
  };
  struct Group {
    Message message;
    std::size_t outer_filters;
  };

  GLDEBUGPROC callback = nullptr;
  const void* user_parameter = nullptr;
  std::deque<Message> log;
  std::vector<Filter> filters = {{GL_DONT_CARE, GL_DONT_CARE, GL_DEBUG_SEVERITY_LOW, {}, false}};
  std::vector<Group> groups;
  std::map<std::pair<GLenum, GLuint>, std::string> labels;  // of the objects that are not shared
};

namespace {

using Message = DebugState::Message;

constexpr std::size_t kMaxMessageLength = 4096;
constexpr std::size_t kMaxLoggedMessages = 16;
constexpr std::size_t kMaxGroupDepth = 64;
constexpr std::size_t kMaxLabelLength = 256;

bool passes_filters(const DebugState& debug, const Message& message) {
  const auto matches = [](GLenum wanted, GLenum actual) {
    return wanted == GL_DONT_CARE || wanted == actual;
  };
  for (auto filter = debug.filters.rbegin(); filter != debug.filters.rend(); ++filter) {
    const bool has_id =
        filter->ids.empty() || std::count(filter->ids.begin(), filter->ids.end(), message.id) != 0;
    if (has_id && matches(filter->source, message.source) && matches(filter->type, message.type) &&
        matches(filter->severity, message.severity)) {
      return filter->enabled;
    }
  }
  return true;
}

void send(Context& ctx, Message message) {
  DebugState& debug = *ctx.debug;
  if (!ctx.enabled(GL_DEBUG_OUTPUT) || !passes_filters(debug, message)) return;
  if (debug.callback != nullptr) {
    debug.callback(message.source, message.type, message.id, message.severity,
                   static_cast<GLsizei>(message.text.size()), message.text.c_str(), debug.user_parameter);
  } else if (debug.log.size() < kMaxLoggedMessages) {
    debug.log.push_back(std::move(message));
  }
}

std::string text_of(GLsizei length, const GLchar* text, std::size_t limit) {
  if (text == nullptr) return {};
  const std::size_t size = length < 0 ? strnlen(text, limit) : length;
  require_value(size < limit);
  return {text, size};
}

bool is_type(GLenum type) {
  return (type >= GL_DEBUG_TYPE_ERROR && type <= GL_DEBUG_TYPE_OTHER) ||
         (type >= GL_DEBUG_TYPE_MARKER && type <= GL_DEBUG_TYPE_POP_GROUP);
}

bool is_severity(GLenum severity) {
  return is_one_of(severity, {GL_DEBUG_SEVERITY_HIGH, GL_DEBUG_SEVERITY_MEDIUM, GL_DEBUG_SEVERITY_LOW,
                              GL_DEBUG_SEVERITY_NOTIFICATION});
}

void control(Context& ctx, GLenum source, GLenum type, GLenum severity, GLsizei count, const GLuint* ids,
             GLboolean enabled) {
  require(source == GL_DONT_CARE || (source >= GL_DEBUG_SOURCE_API && source <= GL_DEBUG_SOURCE_OTHER),
          GL_INVALID_ENUM);
  require((type == GL_DONT_CARE || is_type(type)) && (severity == GL_DONT_CARE || is_severity(severity)),
          GL_INVALID_ENUM);
  require_value(count >= 0);
  require_operation(count == 0 ||
                    (source != GL_DONT_CARE && type != GL_DONT_CARE && severity == GL_DONT_CARE));
  ctx.debug->filters.push_back(
      {source, type, severity, {ids, ids == nullptr ? ids : ids + count}, enabled != 0});
}

void insert(Context& ctx, GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
            const GLchar* text) {
  require_enum(source, {GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_SOURCE_THIRD_PARTY});
  require(is_type(type) && is_severity(severity), GL_INVALID_ENUM);
  send(ctx, {source, type, id, severity, text_of(length, text, kMaxMessageLength)});
}

void set_callback(Context& ctx, GLDEBUGPROC callback, const void* user_parameter) {
  ctx.debug->callback = callback;
  ctx.debug->user_parameter = user_parameter;
}

GLuint get_log(Context& ctx, GLuint count, GLsizei size, GLenum* sources, GLenum* types, GLuint* ids,
               GLenum* severities, GLsizei* lengths, GLchar* texts) {
  require_value(size >= 0 || texts == nullptr);
  GLuint taken = 0;
  for (auto& log = ctx.debug->log; taken < count && !log.empty(); ++taken, log.pop_front()) {
    const Message& message = log.front();
    const auto length = static_cast<GLsizei>(message.text.size() + 1);
    if (texts != nullptr) {
      if (length > size) break;
      texts = std::copy_n(message.text.c_str(), length, texts);
      size -= length;
    }
    if (sources != nullptr) sources[taken] = message.source;
    if (types != nullptr) types[taken] = message.type;
    if (ids != nullptr) ids[taken] = message.id;
    if (severities != nullptr) severities[taken] = message.severity;
    if (lengths != nullptr) lengths[taken] = length;
  }
  return taken;
}

void push_group(Context& ctx, GLenum source, GLuint id, GLsizei length, const GLchar* text) {
  require_enum(source, {GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_SOURCE_THIRD_PARTY});
  require(ctx.debug->groups.size() + 1 < kMaxGroupDepth, GL_STACK_OVERFLOW);
  const Message message{source, GL_DEBUG_TYPE_PUSH_GROUP, id, GL_DEBUG_SEVERITY_NOTIFICATION,
                        text_of(length, text, kMaxMessageLength)};
  ctx.debug->groups.push_back({message, ctx.debug->filters.size()});
  send(ctx, message);
}

void pop_group(Context& ctx) {
  require(!ctx.debug->groups.empty(), GL_STACK_UNDERFLOW);
  DebugState::Group group = std::move(ctx.debug->groups.back());
  ctx.debug->groups.pop_back();
  ctx.debug->filters.resize(group.outer_filters);
  group.message.type = GL_DEBUG_TYPE_POP_GROUP;
  send(ctx, std::move(group.message));
}

std::string& label_of(Context& ctx, GLenum kind, GLuint name) {
  const ShareGroup& shared = *ctx.shared;
  switch (kind) {
    case GL_BUFFER: require_value(shared.buffers.is_reserved(name)); break;
    case GL_TEXTURE: require_value(shared.textures.is_reserved(name)); break;
    case GL_SAMPLER: require_value(shared.samplers.is_reserved(name)); break;
    case GL_RENDERBUFFER: require_value(shared.renderbuffers.is_reserved(name)); break;
    case GL_SYNC_FENCE: require_value(shared.syncs.is_reserved(name)); break;
    case GL_DISPLAY_LIST: require_value(shared.lists.contains(name)); break;
    case GL_SHADER: require_value(shared.programs.shaders.contains(name)); break;
    case GL_PROGRAM: require_value(shared.programs.programs.contains(name)); break;
    default:
      require_enum(kind,
                   {GL_FRAMEBUFFER, GL_VERTEX_ARRAY, GL_QUERY, GL_TRANSFORM_FEEDBACK, GL_PROGRAM_PIPELINE});
      require_value(kind != GL_QUERY || ctx.draw.queries->objects.find(name));
      require_value(kind != GL_TRANSFORM_FEEDBACK || name == 0 ||
                    ctx.draw.transform_feedback->objects.find(name));
      require_value(kind != GL_PROGRAM_PIPELINE || ctx.program.pipelines.is_reserved(name));
      require_value(kind != GL_FRAMEBUFFER || ctx.framebuffer.objects.is_reserved(name) ||
                    shared.framebuffers.is_reserved(name));
      require_value(kind != GL_VERTEX_ARRAY || ctx.vertex.array_objects.is_reserved(name));
      return ctx.debug->labels[{kind, name}];
  }
  return ctx.shared->labels[{kind, name}];
}

void set_label(Context& ctx, GLenum kind, GLuint name, GLsizei length, const GLchar* text) {
  label_of(ctx, kind, name) = text_of(length, text, kMaxLabelLength);
}

void get_label(Context& ctx, GLenum kind, GLuint name, GLsizei size, GLsizei* length, GLchar* out) {
  require_value(size >= 0);
  const std::string& label = label_of(ctx, kind, name);
  std::size_t copied = label.size();
  if (out != nullptr && size > 0) {
    copied = label.copy(out, size - 1);
    out[copied] = '\0';
  }
  if (length != nullptr) *length = static_cast<GLsizei>(copied);
}

void set_sync_label(Context& ctx, const void* sync, GLsizei length, const GLchar* text) {
  set_label(ctx, GL_SYNC_FENCE, reinterpret_cast<std::uintptr_t>(sync), length, text);
}

void get_sync_label(Context& ctx, const void* sync, GLsizei size, GLsizei* length, GLchar* out) {
  get_label(ctx, GL_SYNC_FENCE, reinterpret_cast<std::uintptr_t>(sync), size, length, out);
}

const char* error_name(GLenum code) {
  switch (code) {
    case GL_INVALID_ENUM: return "GL_INVALID_ENUM";
    case GL_INVALID_VALUE: return "GL_INVALID_VALUE";
    case GL_INVALID_OPERATION: return "GL_INVALID_OPERATION";
    case GL_INVALID_FRAMEBUFFER_OPERATION: return "GL_INVALID_FRAMEBUFFER_OPERATION";
    case GL_STACK_OVERFLOW: return "GL_STACK_OVERFLOW";
    case GL_STACK_UNDERFLOW: return "GL_STACK_UNDERFLOW";
    default: return "GL_OUT_OF_MEMORY";
  }
}

}  // namespace

void initialize_debug(Context& ctx) { ctx.debug = std::make_shared<DebugState>(); }

void report_error(Context& ctx, GLenum code) {
  if (!ctx.enabled(GL_DEBUG_OUTPUT)) return;
  send(ctx, {GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, code, GL_DEBUG_SEVERITY_HIGH, error_name(code)});
}

const void* debug_pointer(const Context& ctx, GLenum name) {
  if (name == GL_DEBUG_CALLBACK_USER_PARAM) return ctx.debug->user_parameter;
  return reinterpret_cast<const void*>(ctx.debug->callback);
}

void register_debug(Registry& registry) {
  constexpr Traits kDebug = kEverywhere | kKeepsDrawState;
  GLW_COMMAND(DebugMessageControl, control, kDebug);
  GLW_COMMAND(DebugMessageInsert, insert, kDebug);
  GLW_COMMAND(DebugMessageCallback, set_callback, kDebug);
  GLW_COMMAND(GetDebugMessageLog, get_log, kDebug);
  GLW_COMMAND(PushDebugGroup, push_group, kDebug);
  GLW_COMMAND(PopDebugGroup, pop_group, kDebug);
  GLW_COMMAND(ObjectLabel, set_label, kDebug);
  GLW_COMMAND(GetObjectLabel, get_label, kDebug);
  GLW_COMMAND(ObjectPtrLabel, set_sync_label, kDebug);
  GLW_COMMAND(GetObjectPtrLabel, get_sync_label, kDebug);
  GLW_STATE(GL_MAX_DEBUG_MESSAGE_LENGTH, kEverywhere, kMaxMessageLength);
  GLW_STATE(GL_MAX_DEBUG_LOGGED_MESSAGES, kEverywhere, kMaxLoggedMessages);
  GLW_STATE(GL_MAX_DEBUG_GROUP_STACK_DEPTH, kEverywhere, kMaxGroupDepth);
  GLW_STATE(GL_MAX_LABEL_LENGTH, kEverywhere, kMaxLabelLength);
  GLW_STATE(GL_DEBUG_GROUP_STACK_DEPTH, kEverywhere, ctx.debug->groups.size() + 1);
  GLW_STATE(GL_DEBUG_LOGGED_MESSAGES, kEverywhere, ctx.debug->log.size());
  GLW_STATE(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH, kEverywhere,
            ctx.debug->log.empty() ? 0 : ctx.debug->log.front().text.size() + 1);
}

}  // namespace glw::soft
