// Conversions of the numbers that state commands take.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

// Clamps to [0, 1]; NaN becomes 0.
template <typename T>
constexpr T saturate(T value) {
  return value > 0 ? (value < 1 ? value : 1) : 0;
}

template <auto kFunction, typename Signature = decltype(kFunction)>
struct FixedPointForm;

template <auto kFunction, typename... Args>
struct FixedPointForm<kFunction, void (*)(Context&, Args...)> {
  static void call(Context& ctx, std::conditional_t<std::is_same_v<Args, GLfloat>, GLfixed, Args>... args) {
    kFunction(ctx, (std::is_same_v<Args, GLfloat> ? static_cast<Args>(args / 65536.0)
                                                  : static_cast<Args>(args))...);
  }
};

// The ES 1 form of a command, with GLfixed in place of each GLfloat.
template <auto kFunction>
inline constexpr auto kFixedPoint = &FixedPointForm<kFunction>::call;

}  // namespace glw::soft
