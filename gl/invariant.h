// Assertions for what our own code guarantees. They are never for input: a bad trace or a bad call gets an
// error. Builds with the tests keep them; others leave them out.
#pragma once

#include <cstdio>
#include <cstdlib>

namespace glw {

[[noreturn, gnu::cold]] inline void invariant_broken(const char* condition, const char* file, int line) {
  (void)std::fprintf(stderr, "glwitness: internal error at %s:%d: %s does not hold\n", file, line, condition);
  std::abort();
}

#ifdef GLWITNESS_NO_ASSERTIONS
inline constexpr bool kAssertions = false;
#else
inline constexpr bool kAssertions = true;
#endif

}  // namespace glw

#define GLW_ASSERT(condition) \
  (!::glw::kAssertions || (condition) ? void() : ::glw::invariant_broken(#condition, __FILE__, __LINE__))
