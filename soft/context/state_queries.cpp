// glGet*, the strings that describe the core, and hints.
#include <map>
#include "soft/context/debug.h"
#include "soft/context/registry.h"
#include "soft/context/tables.h"
#include "soft/draw/hooks.h"

namespace glw::soft {
namespace {

template <typename T>
void get(Context& ctx, GLenum name, T* out) {
  query_state(ctx, name).store(out);
}

void get_fixed(Context& ctx, GLenum name, GLfixed* out) { query_state(ctx, name).store_fixed(out); }

template <typename T>
void get_indexed(Context& ctx, GLenum name, GLuint index, T* out) {
  query_indexed_state(ctx, name, index).store(out);
}

void get_pointer(Context& ctx, GLenum name, void** out) {
  const bool debug = name == GL_DEBUG_CALLBACK_FUNCTION || name == GL_DEBUG_CALLBACK_USER_PARAM;
  const void* pointer = debug ? debug_pointer(ctx, name) : array_pointer(ctx, name);
  if (out != nullptr) *out = const_cast<void*>(pointer);
}

GLenum get_error(Context& ctx) { return std::exchange(ctx.first_error, GL_NO_ERROR); }

GLenum get_reset_status(Context& /*ctx*/) { return GL_NO_ERROR; }

template <Traits kDialect>
const char* joined_extensions() {
  static const std::string joined = [] {
    std::string text;
    for (const char* name : extensions_of(kDialect)) text.append(name).append(" ");
    return text;
  }();
  return joined.c_str();
}

const char* version_string(const Context& ctx) {
  switch (ctx.dialect_bit) {
    case kCompat: return "4.6 (Compatibility Profile) glwitness " GLWITNESS_VERSION;
    case kCore: return "4.6 (Core Profile) glwitness " GLWITNESS_VERSION;
    case kEs1: return "OpenGL ES-CM 1.1 glwitness " GLWITNESS_VERSION;
    default: return "OpenGL ES 3.2 glwitness " GLWITNESS_VERSION;
  }
}

const char* find_string(const Context& ctx, GLenum name) {
  switch (name) {
    case GL_VENDOR: return "glwitness";
    case GL_RENDERER: return "glwitness software core";
    case GL_PROGRAM_ERROR_STRING_ARB:
      require(ctx.dialect_bit == kCompat, GL_INVALID_ENUM);
      return ctx.program.error_string.c_str();
    case GL_VERSION: return version_string(ctx);
    case GL_SHADING_LANGUAGE_VERSION:
      require(ctx.dialect_bit != kEs1, GL_INVALID_ENUM);
      return ctx.dialect.is_es() ? "OpenGL ES GLSL ES 3.20" : "4.60";
    case GL_EXTENSIONS:
      require(ctx.dialect_bit != kCore, GL_INVALID_ENUM);
      if (ctx.dialect_bit == kCompat) return joined_extensions<kCompat>();
      return ctx.dialect_bit == kEs1 ? joined_extensions<kEs1>() : joined_extensions<kEs2>();
    default: fail(GL_INVALID_ENUM);
  }
}

const GLubyte* get_string(Context& ctx, GLenum name) {
  return reinterpret_cast<const GLubyte*>(find_string(ctx, name));
}

std::span<const char* const> listed_strings(const Context& ctx, GLenum name) {
  static const std::map<Traits, std::vector<const char*>> extensions = {{kCompat, extensions_of(kCompat)},
                                                                        {kCore, extensions_of(kCore)},
                                                                        {kEs1, extensions_of(kEs1)},
                                                                        {kEs2, extensions_of(kEs2)}};
  static constexpr std::array kSpirv = {"SPV_KHR_shader_atomic_counter_ops", "SPV_KHR_shader_draw_parameters",
                                        "SPV_KHR_storage_buffer_storage_class", "SPV_KHR_subgroup_vote"};
  static constexpr std::array kVersions = {"460", "450", "440",    "430",    "420",    "410",
                                           "400", "330", "150",    "140",    "130",    "120",
                                           "110", "",    "320 es", "310 es", "300 es", "100"};
  if (name == GL_EXTENSIONS) return extensions.at(ctx.dialect_bit);
  require(ctx.dialect.is_desktop() && is_one_of(name, {GL_SHADING_LANGUAGE_VERSION, GL_SPIR_V_EXTENSIONS}),
          GL_INVALID_ENUM);
  if (name == GL_SPIR_V_EXTENSIONS) return kSpirv;
  return kVersions;
}

const GLubyte* get_indexed_string(Context& ctx, GLenum name, GLuint index) {
  const std::span<const char* const> names = listed_strings(ctx, name);
  require_value(index < names.size());
  return reinterpret_cast<const GLubyte*>(names[index]);
}

constexpr Traits dialects_of_hint(GLenum target) {
  switch (target) {
    case GL_PERSPECTIVE_CORRECTION_HINT:
    case GL_POINT_SMOOTH_HINT:
    case GL_FOG_HINT: return kFixedFunction;
    case GL_LINE_SMOOTH_HINT: return kDesktop | kEs1;
    case GL_POLYGON_SMOOTH_HINT:
    case GL_TEXTURE_COMPRESSION_HINT: return kDesktop;
    case GL_GENERATE_MIPMAP_HINT: return kFixedFunction | kEs2;
    case GL_FRAGMENT_SHADER_DERIVATIVE_HINT: return kProgrammable;
    default: return 0;
  }
}

void hint(Context& ctx, GLenum target, GLenum mode) {
  require((dialects_of_hint(target) & ctx.dialect_bit) != 0, GL_INVALID_ENUM);
  ctx.hints[target] = require_enum(mode, {GL_DONT_CARE, GL_FASTEST, GL_NICEST});
}

template <GLenum... kTargets>
void register_hints(Registry& registry) {
  (GLW_STATE(kTargets, dialects_of_hint(kTargets),
             ctx.hints.try_emplace(kTargets, GL_DONT_CARE).first->second),
   ...);
}

}  // namespace

void register_state_queries(Registry& registry) {
  GLW_COMMAND(GetBooleanv, get<GLboolean>, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetIntegerv, get<GLint>, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetInteger64v, get<GLint64>, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(GetFloatv, get<GLfloat>, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetDoublev, get<GLdouble>, kDesktop | kKeepsDrawState);
  GLW_COMMAND(GetFixedv, get_fixed, kEs1 | kKeepsDrawState);
  GLW_COMMAND(GetBooleani_v, get_indexed<GLboolean>, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(GetIntegeri_v, get_indexed<GLint>, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(GetInteger64i_v, get_indexed<GLint64>, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(GetFloati_v, get_indexed<GLfloat>, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(GetDoublei_v, get_indexed<GLdouble>, kDesktop | kKeepsDrawState);
  GLW_COMMAND(GetPointerv, get_pointer, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetError, get_error, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetGraphicsResetStatus, get_reset_status, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetGraphicsResetStatusARB, get_reset_status, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetString, get_string, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetStringi, get_indexed_string, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(Hint, hint, kEverywhere | kListed | kKeepsDrawState);

  GLW_STATE(GL_MAJOR_VERSION, kProgrammable, ctx.dialect.version / 10);
  GLW_STATE(GL_MINOR_VERSION, kProgrammable, ctx.dialect.version % 10);
  GLW_STATE(GL_NUM_EXTENSIONS, kProgrammable, extensions_of(ctx.dialect_bit).size());
  GLW_STATE(GL_CONTEXT_FLAGS, kProgrammable, ctx.flags);
  GLW_STATE(GL_NUM_SHADING_LANGUAGE_VERSIONS, kDesktop,
            listed_strings(ctx, GL_SHADING_LANGUAGE_VERSION).size());
  GLW_STATE(GL_NUM_SPIR_V_EXTENSIONS, kDesktop, listed_strings(ctx, GL_SPIR_V_EXTENSIONS).size());
  GLW_STATE(GL_RESET_NOTIFICATION_STRATEGY, kEverywhere, ctx.reset_strategy);
  GLW_STATE(GL_CONTEXT_ROBUST_ACCESS, kEverywhere, (ctx.flags & GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT) != 0);
  GLW_STATE(GL_CONTEXT_RELEASE_BEHAVIOR, kEverywhere, GL_CONTEXT_RELEASE_BEHAVIOR_FLUSH);
  GLW_STATE(GL_CONTEXT_PROFILE_MASK, kDesktop,
            ctx.dialect_bit == kCore ? GL_CONTEXT_CORE_PROFILE_BIT : GL_CONTEXT_COMPATIBILITY_PROFILE_BIT);
  register_hints<GL_PERSPECTIVE_CORRECTION_HINT, GL_POINT_SMOOTH_HINT, GL_FOG_HINT, GL_LINE_SMOOTH_HINT,
                 GL_POLYGON_SMOOTH_HINT, GL_TEXTURE_COMPRESSION_HINT, GL_GENERATE_MIPMAP_HINT,
                 GL_FRAGMENT_SHADER_DERIVATIVE_HINT>(registry);
  GLW_SAVED(GL_HINT_BIT, ctx.hints);
}

}  // namespace glw::soft
