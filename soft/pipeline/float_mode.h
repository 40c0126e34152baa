// The program around us may have changed the processor's rounding, or its treatment of tiny numbers.
#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace glw::soft::pipeline {

// Puts IEEE 754's defaults in force for as long as it lives.
class DefaultFloatMode {
#ifdef __SSE__
 public:
  DefaultFloatMode() {
    if (differs()) _mm_setcsr(kDefault);
  }
  ~DefaultFloatMode() {
    if (differs()) _mm_setcsr(saved_);
  }

 private:
  static constexpr unsigned kDefault = 0x1f80;
  static constexpr unsigned kExceptionFlags = 0x3f;

  [[nodiscard]] bool differs() const { return (saved_ & ~kExceptionFlags) != kDefault; }

  const unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace glw::soft::pipeline
