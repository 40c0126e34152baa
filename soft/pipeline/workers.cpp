#include "soft/pipeline/workers.h"

#include <csignal>
#include <system_error>

#include "soft/pipeline/float_mode.h"

namespace glw::soft::pipeline {
namespace {

// A helper's last tile usually ends sooner than a sleeping thread would wake.
constexpr auto kSpinTime = std::chrono::microseconds(40);

}  // namespace

Workers::~Workers() {
  wait();
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_offered_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

// Helpers inherit a mask that leaves all signals to the program's own threads.
void Workers::start_helpers() {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  for (const int fault : {SIGSEGV, SIGBUS, SIGILL, SIGFPE}) sigdelset(&all, fault);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  try {
    while (std::ssize(helpers_) < helper_count_) helpers_.emplace_back([this] { help(); });
  } catch (const std::system_error&) {
    helper_count_ = static_cast<int>(helpers_.size());
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

void Workers::start(const Scene& scene, bool alone) {
  scene_ = &scene;
  next_tile_ = 0;
  if (alone || helper_count_ == 0 || scene.tile_count() <= 1 || scene.samples_its_target) return;
  if (helpers_.empty()) start_helpers();
  {
    const std::lock_guard lock(mutex_);
    offered_ = &scene;
  }
  work_offered_.notify_all();
}

void Workers::wait() {
  if (scene_ == nullptr) return;
  draw_tiles(*scene_, registers_);
  scene_ = nullptr;
  const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
  while (busy_ != 0 && std::chrono::steady_clock::now() < deadline) {
  }
  std::unique_lock lock(mutex_);
  offered_ = nullptr;
  work_done_.wait(lock, [this] { return busy_ == 0; });
}

void Workers::draw_tiles(const Scene& scene, RegisterFile& registers) {
  [[maybe_unused]] const DefaultFloatMode float_mode;
  for (std::size_t tile = next_tile_++; tile < scene.tile_count(); tile = next_tile_++) {
    kernels_.draw_tile(scene.bin(tile), scene.box(tile), registers);
  }
}

void Workers::help() {
  RegisterFile registers;
  std::unique_lock lock(mutex_);
  while (true) {
    work_offered_.wait(lock, [this] { return stopping_ || offered_ != nullptr; });
    if (stopping_) return;
    const Scene& scene = *offered_;
    ++busy_;
    lock.unlock();
    draw_tiles(scene, registers);
    lock.lock();
    offered_ = nullptr;
    if (--busy_ == 0) work_done_.notify_one();
  }
}

}  // namespace glw::soft::pipeline
