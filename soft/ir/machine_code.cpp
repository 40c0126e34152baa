#include "soft/ir/machine_code.h"

#ifdef __x86_64__
#include <sys/mman.h>

#define XBYAK_NO_OP_NAMES
#include <xbyak/xbyak.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <utility>

namespace glw::soft::ir {
namespace {

using Source = RunValue::Source;
using Xbyak::Xmm;
namespace x86 = Xbyak::util;

// So long a body is far larger than the processor's caches as machine code, and runs no faster.
constexpr std::size_t kLongestBody = 1 << 15;
constexpr std::size_t kMostBytesForStep = 160;
constexpr std::size_t kMostBytesForLoop = 64;

int vector_lanes() {
  const bool has_avx512 = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                          __builtin_cpu_supports("avx512bw");
  return has_avx512 ? 16 : __builtin_cpu_supports("avx2") ? 8 : 0;
}

// Writes a run as a loop that does kFewLanes lanes in each round. With AVX2 that takes two vectors, which go
// through each step together. Its parameters are those of a RunFunction: rdi, rsi and edx.
class RunWriter {
 public:
  RunWriter(Xbyak::CodeGenerator& code, const Run& run, int lanes)
      : code_(code),
        run_(run),
        lanes_(lanes),
        halves_(kFewLanes / lanes),
        holders_(lanes == 16 ? 32 : 16, kNone) {
    parts_.resize(run.values.size() * halves_);
    for (int time = static_cast<int>(run.steps.size()) * halves_ - 1; time >= 0; --time) {
      for (const int operand : run.steps[time / halves_].operands)
        parts_[part_of(operand, time % halves_)].uses.push_back(time);
    }
  }

  void write() {
    Xbyak::Label round;
    code_.L(round);
    for (const Step& step : run_.steps) {
      for (int half = 0; half < halves_; ++half) write_step(step, half);
    }
    code_.add(x86::rdi, halves_ * lanes_ * sizeof(float));
    code_.sub(x86::edx, halves_ * lanes_);
    code_.jg(round, Xbyak::CodeGenerator::T_NEAR);
    code_.ret();
    for (auto& [bits, label] : constants_) {
      code_.L(label);
      code_.dd(bits);
    }
  }

 private:
  static constexpr int kNone = -1;

  // One vector of a value.
  struct Part {
    std::vector<int> uses;  // those still to come, the next one last
    int holder = kNone;     // the processor's register
    bool is_unsaved = false;
  };

  [[nodiscard]] const RunValue& value_of(int part) const { return run_.values[part / halves_]; }
  [[nodiscard]] bool is_in_all_lanes(int value) const {
    return run_.values[value].source == Source::kScalar || run_.values[value].source == Source::kConstant;
  }
  [[nodiscard]] int part_of(int value, int half) const {
    return value * halves_ + (is_in_all_lanes(value) ? 0 : half);
  }
  [[nodiscard]] Xmm vector(int holder) const {
    return lanes_ == 16 ? Xmm(Xbyak::Operand::ZMM, holder) : Xmm(Xbyak::Operand::YMM, holder);
  }
  [[nodiscard]] Xbyak::Address home_of(int part) const {
    return x86::ptr[x86::rdi +
                    (value_of(part).home + std::size_t{1} * (part % halves_) * lanes_) * sizeof(float)];
  }

  // A free register, or else the one whose value is needed last. What has no home is needed within a step or
  // two, so it is never the one.
  int take_holder(int part) {
    const auto next_use = [this](int held) { return held == kNone ? INT_MAX : parts_[held].uses.back(); };
    const auto holder = static_cast<int>(std::ranges::max_element(holders_, {}, next_use) - holders_.begin());
    if (const int evicted = std::exchange(holders_[holder], part); evicted != kNone) {
      if (std::exchange(parts_[evicted].is_unsaved, false)) code_.vmovaps(home_of(evicted), vector(holder));
      parts_[evicted].holder = kNone;
    }
    return parts_[part].holder = holder;
  }

  void free_if_dead(int part) {
    if (parts_[part].uses.empty() && parts_[part].holder != kNone)
      holders_[std::exchange(parts_[part].holder, kNone)] = kNone;
  }

  Xmm load(int part) {
    if (parts_[part].holder != kNone) return vector(parts_[part].holder);
    const Xmm target = vector(take_holder(part));
    const RunValue& value = value_of(part);
    if (value.source == Source::kScalar) {
      code_.vbroadcastss(target, x86::ptr[x86::rsi + value.detail * sizeof(float)]);
    } else if (value.source == Source::kConstant) {
      code_.vbroadcastss(target, x86::ptr[x86::rip + constants_[value.detail]]);
    } else {
      code_.vmovaps(target, home_of(part));
    }
    return target;
  }

  void write_step(const Step& step, int half) {
    std::array<Xmm, 3> in;
    for (std::size_t i = 0; i < step.operands.size(); ++i) in[i] = load(part_of(step.operands[i], half));
    for (const int operand : step.operands) parts_[part_of(operand, half)].uses.pop_back();
    for (const int operand : step.operands) free_if_dead(part_of(operand, half));
    const int result = part_of(step.result, half);
    const Xmm to = vector(take_holder(result));
    step.op ? write_operation(*step.op, to, in[0], in[1], in[2]) : code_.vmovaps(to, in[0]);
    if (value_of(result).outlives_run) code_.vmovaps(home_of(result), to);
    parts_[result].is_unsaved = !value_of(result).outlives_run;
    free_if_dead(result);
  }

  void round(const Xmm& to, const Xmm& a, std::uint8_t direction) {
    constexpr std::uint8_t kQuietly = 8;
    lanes_ == 16 ? code_.vrndscaleps(to, a, direction | kQuietly)
                 : code_.vroundps(to, a, direction | kQuietly);
  }

  // With AVX-512 a comparison gives a mask register, which has to be spread over a vector.
  template <typename Compare>
  void compare(const Xmm& to, Compare write) {
    if (lanes_ != 16) return write(to);
    write(x86::k1);
    code_.vpmovm2d(to, x86::k1);
  }

  void select(const Xmm& to, const Xmm& condition, const Xmm& a, const Xmm& b) {
    if (lanes_ != 16) return code_.vblendvps(to, b, a, condition);
    code_.vpmovd2m(x86::k1, condition);
    code_.vblendmps(to | x86::k1, b, a);
  }

  // `to` may be the register of any operand.
  void write_operation(Op op, const Xmm& to, const Xmm& a, const Xmm& b, const Xmm& c) {
    switch (op) {
      case Op::kRoundEven: return round(to, a, 0);
      case Op::kFloor: return round(to, a, 1);
      case Op::kCeil: return round(to, a, 2);
      case Op::kTrunc: return round(to, a, 3);
      case Op::kSqrt: return code_.vsqrtps(to, a);
      case Op::kIntToFloat: return code_.vcvtdq2ps(to, a);
      case Op::kAdd: return code_.vaddps(to, a, b);
      case Op::kSub: return code_.vsubps(to, a, b);
      case Op::kMul: return code_.vmulps(to, a, b);
      case Op::kDiv: return code_.vdivps(to, a, b);
      case Op::kMin: return code_.vminps(to, a, b);
      case Op::kMax: return code_.vmaxps(to, a, b);
      case Op::kEqual: return compare(to, [&](const auto& out) { code_.vcmpeqps(out, a, b); });
      case Op::kNotEqual: return compare(to, [&](const auto& out) { code_.vcmpneqps(out, a, b); });
      case Op::kLess: return compare(to, [&](const auto& out) { code_.vcmpltps(out, a, b); });
      case Op::kLessEqual: return compare(to, [&](const auto& out) { code_.vcmpleps(out, a, b); });
      case Op::kIntEqual: return compare(to, [&](const auto& out) { code_.vpcmpeqd(out, a, b); });
      case Op::kIntLess: return compare(to, [&](const auto& out) { code_.vpcmpgtd(out, b, a); });
      case Op::kIntAdd: return code_.vpaddd(to, a, b);
      case Op::kIntSub: return code_.vpsubd(to, a, b);
      case Op::kIntMul: return code_.vpmulld(to, a, b);
      case Op::kIntMin: return code_.vpminsd(to, a, b);
      case Op::kIntMax: return code_.vpmaxsd(to, a, b);
      case Op::kUintMin: return code_.vpminud(to, a, b);
      case Op::kUintMax: return code_.vpmaxud(to, a, b);
      case Op::kAnd: return code_.vandps(to, a, b);
      case Op::kOr: return code_.vorps(to, a, b);
      case Op::kXor: return code_.vxorps(to, a, b);
      case Op::kAndNot: return code_.vandnps(to, b, a);
      case Op::kShiftLeft: return code_.vpsllvd(to, a, b);
      case Op::kShiftRight: return code_.vpsrlvd(to, a, b);
      case Op::kShiftRightSigned: return code_.vpsravd(to, a, b);
      default: return select(to, a, b, c);
    }
  }

  Xbyak::CodeGenerator& code_;
  const Run& run_;
  const int lanes_;
  const int halves_;
  std::vector<Part> parts_;
  std::vector<int> holders_;  // by register of the processor: the part that it holds
  std::map<std::uint32_t, Xbyak::Label> constants_;
};

// The pages are never writable and executable at once. Null if the system refuses.
std::shared_ptr<const std::byte> executable_copy(const std::uint8_t* code, std::size_t size) {
  void* const pages = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) return nullptr;
  std::shared_ptr<const std::byte> copy(static_cast<std::byte*>(pages),
                                        [size](std::byte* first) { munmap(first, size); });
  std::memcpy(pages, code, size);
  return mprotect(pages, size, PROT_READ | PROT_EXEC) == 0 ? copy : nullptr;
}

}  // namespace

void add_machine_code(Program& program, const std::vector<Release>& releases) {
  const int lanes = vector_lanes();
  if (lanes == 0 || program.body.size() > kLongestBody) return;
  const std::vector<Run> runs = find_runs(program.body, releases);
  if (runs.empty()) return;
  std::size_t room = 0;
  for (const Run& run : runs) room += kMostBytesForLoop + kMostBytesForStep * run.steps.size();
  const auto buffer = std::make_unique_for_overwrite<std::uint8_t[]>(room);
  Xbyak::CodeGenerator code(room, buffer.get());
  for (const Run& run : runs) {
    while (code.getSize() % 32 != 0) code.int3();
    program.body[run.first].run_length = run.count;
    program.body[run.first].run_offset = static_cast<std::uint32_t>(code.getSize());
    RunWriter(code, run, lanes).write();
  }
  program.machine_code = executable_copy(buffer.get(), code.getSize());
  if (program.machine_code) program.machine_lanes = lanes;
}

}  // namespace glw::soft::ir
#else
void glw::soft::ir::add_machine_code(Program& /*program*/, const std::vector<Release>& /*releases*/) {}
#endif
