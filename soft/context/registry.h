// Where each topic of the core lists its commands, the state that glGet reports, and what glPushAttrib
// saves. It is filled once, by the functions named in registry.cpp, and only read after that.
#pragma once

#include <string_view>

#include "soft/context/command.h"
#include "soft/context/values.h"

namespace glw::soft {

// Restores `state`, a part of a context, to what it is now.
template <typename T>
Restore saved(T& state) {
  return [&state, copy = state] { state = copy; };
}

class Registry {
 public:
  using Getter = Values (*)(Context&);
  using IndexedGetter = Values (*)(Context&, GLuint index);
  using Saver = Restore (*)(Context&);

  // The aliases that the Khronos registry gives for `name` come with it.
  void command(std::string_view name, void* entry_point, void* function = nullptr);
  void state(GLenum name, Traits dialects, Getter getter);
  // Values that never change, in the dialects that have shaders.
  void limits(std::initializer_list<GLenum> names, double value);
  // For glGetIntegeri_v and its kin. An index of `count` or more is GL_INVALID_VALUE.
  void indexed_state(GLenum name, Traits dialects, GLuint count, IndexedGetter getter);
  // A bit may have several savers. Capabilities are saved for them: see capabilities.cpp.
  void attribute_group(GLbitfield bit, Saver saver);
  void client_attribute_group(GLbitfield bit, Saver saver);

  struct Tables;
  explicit Registry(Tables& tables) : tables_(tables) {}

 private:
  Tables& tables_;
};

void* find_command(std::string_view name);
// The `Result function(Context&, Args...)` behind a command, for commands that are defined in terms of
// others.
void* find_function(std::string_view name);

// These reject a name that the context's dialect lacks.
Values query_state(Context& ctx, GLenum name);
Values query_indexed_state(Context& ctx, GLenum name, GLuint index);

// State of one texture unit, which EXT_direct_state_access lets a program ask for by index.
std::optional<Values> query_unit_state(Context& ctx, GLenum name, GLuint unit);

std::vector<Restore> save_attributes(Context& ctx, GLbitfield mask, bool client);

}  // namespace glw::soft

// GLW_COMMAND(Fogf, fog_f, kFixedFunction | kListed) registers glFogf in `registry`, and checks the
// function's signature against the official one. The arguments after the name are those of EntryPoint.
#define GLW_COMMAND(name, ...)                                                                             \
  registry.command(                                                                                        \
      "gl" #name,                                                                                          \
      reinterpret_cast<void*>(static_cast<decltype(GladGLContext::name)>(&EntryPoint<__VA_ARGS__>::call)), \
      reinterpret_cast<void*>(EntryPoint<__VA_ARGS__>::kCommand.function))

// GLW_STATE(GL_FOG_START, kFixedFunction, ctx.fixed.fog.start) makes glGet report the expression.
#define GLW_STATE(name, dialects, ...) \
  registry.state(name, dialects, []([[maybe_unused]] Context& ctx) -> Values { return __VA_ARGS__; })

// The same with `index`, which is less than `count`.
#define GLW_INDEXED_STATE(name, dialects, count, ...) \
  registry.indexed_state(                             \
      name, dialects, count,                          \
      []([[maybe_unused]] Context& ctx, [[maybe_unused]] GLuint index) -> Values { return __VA_ARGS__; })

// GLW_SAVED(GL_FOG_BIT, ctx.fixed.fog) makes glPushAttrib save that member.
#define GLW_SAVED(bit, member) registry.attribute_group(bit, [](Context& ctx) { return saved(member); })
