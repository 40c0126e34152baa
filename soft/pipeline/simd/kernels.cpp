#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/kernels.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"

namespace glw::soft::pipeline::HWY_NAMESPACE {

Kernels kernels() { return {kWidth, execute, fetch, project, draw_tile}; }

}  // namespace glw::soft::pipeline::HWY_NAMESPACE

#if HWY_ONCE
namespace glw::soft::pipeline {

// Highway's own dispatch would load its shared library, which spends milliseconds on timing the clock.
const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> available = [] {
    std::vector<Kernels> all;
    const auto add = [&all](bool supported, Kernels (*make)()) {
      if (supported && make != nullptr && (all.empty() || make().lanes < all.back().lanes))
        all.push_back(make());
    };
#if HWY_ARCH_X86
    const bool sse4 =
        __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("aes") && __builtin_cpu_supports("pclmul");
    const bool avx2 = sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                      __builtin_cpu_supports("fma");  // all of which have F16C
    const bool avx512 = avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512bw");
    add(avx512, HWY_CHOOSE_AVX3(kernels));
    add(avx2, HWY_CHOOSE_AVX2(kernels));
    add(sse4, HWY_CHOOSE_SSE4(kernels));
#endif
    add(true, &HWY_STATIC_DISPATCH(kernels));
    return all;
  }();
  return available;
}

}  // namespace glw::soft::pipeline
#endif
