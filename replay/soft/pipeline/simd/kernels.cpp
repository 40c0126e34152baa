#include "replay/soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "replay/soft/pipeline/simd/kernels.cpp"
#include <hwy/foreach_target.h>

#include "replay/soft/pipeline/simd/entries-inl.h"

namespace glw::soft::pipeline::HWY_NAMESPACE {

Kernels kernels() { return {kWidth, execute, fetch, project, draw_tile}; }

}  // namespace glw::soft::pipeline::HWY_NAMESPACE

#if HWY_ONCE
namespace glw::soft::pipeline {

HWY_EXPORT(kernels);

const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> available = [] {
    std::vector<Kernels> all;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::ChosenTarget chosen;
      chosen.Update(target);
      const bool is_only_target = std::size(HWY_DISPATCH_TABLE(kernels)) == 1;
      all.push_back(HWY_DISPATCH_TABLE(kernels)[is_only_target ? 0 : chosen.GetIndex()]());
    }
    return all;
  }();
  return available;
}

}  // namespace glw::soft::pipeline
#endif
