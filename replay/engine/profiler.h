// Times the calls that give the GPU work. Each runs alone, so that its time is its own.
#pragma once

#include <chrono>
#include "replay/engine/step.h"
#include "replay/engine/witness.h"

namespace glw::replay {

class Profiler {
 public:
  explicit Profiler(Emit emit) : emit_(std::move(emit)) {}

  void before(Step& step);
  void after(Step& step);
  void end_frame(const format::Call& call);

 private:
  using Clock = std::chrono::steady_clock;

  std::uint64_t lap();
  std::uint64_t gpu_nanoseconds(const gl::Context& context);

  Emit emit_;
  Clock::time_point lap_start_ = Clock::now();
  std::optional<pb::Timing> pending_;
  std::array<GLuint, 2> queries_{};  // 0 if the GPU's clock is not used
};

}  // namespace glw::replay
