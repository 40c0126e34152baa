// Makes several commands of one function: one that finds its object by a binding point, and one that finds it
// by name (direct state access).
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

// For the commands of ARB_multi_bind, in which a binding that fails leaves the others to be made.
template <typename Bind>
void bind_each(Context& ctx, GLuint first, GLsizei count, std::size_t limit, Bind bind) {
  require_value(count >= 0);
  require_operation(std::uint64_t{first} + count <= limit);
  for (GLsizei i = 0; i < count; ++i) {
    try {
      bind(i);
    } catch (const GlError& error) {
      ctx.error(error.code);
    }
  }
}

template <auto kFind, auto kFunction, typename Signature = decltype(kFunction)>
struct Adapter;

template <auto kFind, auto kFunction, typename Result, typename T, typename... Args>
struct Adapter<kFind, kFunction, Result (*)(Context&, T&, Args...)> {
  static Result call(Context& ctx, GLuint key, Args... args) {
    return kFunction(ctx, kFind(ctx, key), args...);
  }
};

// `kFunction`, with its object replaced by the target or name from which `kFind` finds it.
template <auto kFind, auto kFunction>
inline constexpr auto kOn = &Adapter<kFind, kFunction>::call;

}  // namespace glw::soft
