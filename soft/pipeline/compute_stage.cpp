#include "soft/pipeline/compute_stage.h"

namespace glw::soft::pipeline {
namespace {

using ir::System;

System along(System first, int axis) { return static_cast<System>(static_cast<int>(first) + axis); }

class Workgroups {
 public:
  Workgroups(const Kernels& kernels, const Dispatch& dispatch)
      : kernels_(kernels),
        dispatch_(dispatch),
        program_(*dispatch.compute.program),
        size_(dispatch.group_size),
        groups_in_round_(program_.votes ? 1 : std::max(kLanes / size_, 1)),
        batches_((size_ + kLanes - 1) / kLanes),
        units_(dispatch.textures.begin(), dispatch.textures.end()),
        shared_(static_cast<std::size_t>(groups_in_round_) * dispatch.shared_bytes) {
    shader_.bind(dispatch.compute, kernels, batches_[0].registers);
    own_memory_[ir::memory::kShared] = shared_;
  }

  bool run() {
    const std::uint64_t total =
        std::uint64_t{dispatch_.groups[0]} * dispatch_.groups[1] * dispatch_.groups[2];
    for (std::uint64_t first = 0; first < total; first += groups_in_round_) {
      const auto groups = static_cast<int>(std::min<std::uint64_t>(groups_in_round_, total - first));
      std::ranges::fill(shared_, std::byte{});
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
  const ir::Program& program_;
  const int size_;
  const int groups_in_round_;
  std::vector<Batch> batches_;
  std::vector<TextureUnit> units_;
  std::vector<std::byte> shared_;
  std::array<std::span<std::byte>, ir::memory::kFirstBound> own_memory_;
  BoundShader shader_;
};

}  // namespace

bool run_dispatch(const Kernels& kernels, const Dispatch& dispatch) {
  return Workgroups(kernels, dispatch).run();
}

}  // namespace glw::soft::pipeline
