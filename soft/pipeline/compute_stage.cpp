#include "soft/pipeline/compute_stage.h"

#include <chrono>
#include <numeric>

#include "soft/ir/doubts.h"
#include "soft/pipeline/speculation.h"

namespace glw::soft::pipeline {
namespace {

using ir::System;
using Clock = std::chrono::steady_clock;

// The first workgroups are timed, to tell whether the rest are worth sharing out.
constexpr auto kTrialTime = std::chrono::microseconds(50);
constexpr double kSecondsToShare = 200e-6;
constexpr double kSecondsToSaveByte = 1e-9;

System along(System first, int axis) { return static_cast<System>(static_cast<int>(first) + axis); }

class Workgroups {
 public:
  Workgroups(const Kernels& kernels, const Dispatch& dispatch, Accesses* accesses = nullptr)
      : kernels_(kernels),
        dispatch_(dispatch),
        accesses_(accesses),
        program_(*dispatch.compute.program),
        size_(dispatch.group_size),
        groups_in_round_(program_.votes ? 1 : std::max(kLanes / size_, 1)),
        batches_((size_ + kLanes - 1) / kLanes),
        units_(dispatch.textures.begin(), dispatch.textures.end()),
        shared_(static_cast<std::size_t>(groups_in_round_) * dispatch.shared_bytes / sizeof(std::uint32_t)) {
    shader_.bind(dispatch.compute, kernels, batches_[0].registers);
    own_memory_[ir::memory::kShared] = std::as_writable_bytes(std::span(shared_));
  }

  [[nodiscard]] std::uint64_t groups_in_round() const { return groups_in_round_; }

  // `first` is a multiple of groups_in_round().
  bool run(std::uint64_t first, std::uint64_t end) {
    for (; first < end; first += groups_in_round_) {
      const auto groups = static_cast<int>(std::min<std::uint64_t>(groups_in_round_, end - first));
      std::ranges::fill(shared_, program_.follows_doubts ? ir::kUnsetMark : 0);
      for (std::size_t batch = 0; batch < batches_.size(); ++batch)
        start(static_cast<int>(batch), first, groups);
      if (!finish_round()) return false;
    }
    return true;
  }

 private:
  struct Batch {
    RegisterFile registers;
    Invocation invocation;
    Suspension suspension;
  };

  void start(int index, std::uint64_t first_group, int groups) {
    Batch& batch = batches_[index];
    batch.suspension = {.resume_at = program_.body.data()};
    Invocation& invocation = batch.invocation = shader_.invocation(units_, batch.registers);
    invocation.own_memory = &own_memory_;
    invocation.suspension = &batch.suspension;
    if (accesses_ != nullptr) invocation.accesses = accesses_;

    const int first_invocation = index * kLanes;
    const int count = std::min(size_ - first_invocation, kLanes);
    for (int group = 0; group < groups; ++group) {
      const int lane = group * size_;
      std::uint64_t rest = first_group + group;
      for (int axis = 0; axis < 3; rest /= dispatch_.groups[axis++]) {
        invocation.set(along(System::kGroupX, axis), lane, count, rest % dispatch_.groups[axis]);
        invocation.set(along(System::kGroupCountX, axis), lane, count, dispatch_.groups[axis]);
      }
      invocation.set(System::kMemoryBase, lane, count, group * dispatch_.shared_bytes);
      for (int i = 0; i < count; ++i)
        invocation.set(System::kInvocationId, lane + i, 1, first_invocation + i);
    }
    invocation.activate_lanes(groups * count);
  }

  bool finish_round() {
    for (bool waiting = true; waiting;) {
      waiting = false;
      for (Batch& batch : batches_) {
        if (batch.suspension.resume_at == nullptr) continue;
        if (!kernels_.execute(batch.invocation, program_.body.data())) return false;
        waiting |= batch.suspension.resume_at != nullptr;
      }
    }
    return true;
  }

  const Kernels& kernels_;
  const Dispatch& dispatch_;
  Accesses* accesses_;
  const ir::Program& program_;
  const int size_;
  const int groups_in_round_;
  std::vector<Batch> batches_;
  std::vector<TextureUnit> units_;
  std::vector<std::uint32_t> shared_;
  std::array<std::span<std::byte>, ir::memory::kFirstBound> own_memory_;
  BoundShader shader_;
};

struct Stretch {
  std::uint64_t first;
  std::uint64_t end;
  std::uint64_t round;  // the groups that run together
};

// False if nothing has been done.
bool run_on_threads(const Kernels& kernels, Workers& workers, const Dispatch& dispatch,
                    Speculation& speculation, const Stretch& groups) {
  // Parts that meet within a row of groups would seem to overlap in an image.
  const std::uint64_t rows = std::lcm<std::uint64_t>(groups.round, dispatch.groups[0]);
  const std::uint64_t step = groups.end - groups.first >= 2 * rows ? rows : groups.round;
  const std::uint64_t steps = (groups.end + step - 1) / step - groups.first / step;
  const std::size_t count = std::min<std::uint64_t>(steps, std::uint64_t{4} * workers.threads());
  const auto start_of = [&](std::size_t part) {
    return std::clamp((groups.first / step + steps * part / count) * step, groups.first, groups.end);
  };
  std::vector<Accesses> parts(count, speculation.new_part());
  std::atomic<bool> has_failed = false;
  const auto run = [&](std::size_t part, RegisterFile& /*registers*/) {
    try {
      if (!Workgroups(kernels, dispatch, &parts[part]).run(start_of(part), start_of(part + 1)))
        has_failed = true;
    } catch (const std::bad_alloc&) {
      has_failed = true;
    }
  };
  workers.start({count, run});
  workers.wait();
  if (!has_failed && !speculation.has_conflict(parts)) return true;
  speculation.roll_back();
  dispatch.compute.program->endless = false;
  dispatch.compute.program->needs_one_thread = true;
  return false;
}

}  // namespace

bool run_dispatch(const Kernels& kernels, SceneQueue& queue, const Dispatch& dispatch) {
  Workgroups in_order(kernels, dispatch);
  Stretch rest = {0, std::uint64_t{dispatch.groups[0]} * dispatch.groups[1] * dispatch.groups[2],
                  in_order.groups_in_round()};
  const Clock::time_point start = Clock::now();
  for (; rest.first < rest.end && (rest.first == 0 || Clock::now() - start < kTrialTime);
       rest.first += rest.round) {
    if (!in_order.run(rest.first, std::min(rest.first + rest.round, rest.end))) return false;
  }
  if (rest.first >= rest.end) return true;
  const double seconds_left = std::chrono::duration<double>(Clock::now() - start).count() *
                              static_cast<double>(rest.end - rest.first) / static_cast<double>(rest.first);
  if (dispatch.compute.memory != nullptr && dispatch.compute.memory->accesses == nullptr &&
      !dispatch.compute.program->needs_one_thread) {
    Speculation speculation(dispatch);
    if (seconds_left > kSecondsToShare + kSecondsToSaveByte * static_cast<double>(speculation.bytes()) &&
        speculation.is_possible()) {
      Workers& workers = queue.idle_workers();
      if (workers.threads() > 1 && run_on_threads(kernels, workers, dispatch, speculation, rest)) return true;
    }
  }
  return in_order.run(rest.first, rest.end);
}

}  // namespace glw::soft::pipeline
