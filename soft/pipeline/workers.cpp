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

void Workers::start(Task task, bool alone) {
  task_ = std::move(task);
  next_part_ = 0;
  if (alone || helper_count_ == 0 || task_.parts <= 1) return;
  if (helpers_.empty()) start_helpers();
  {
    const std::lock_guard lock(mutex_);
    is_offered_ = true;
  }
  work_offered_.notify_all();
}

void Workers::wait() {
  if (task_.parts == 0) return;
  take_parts(registers_);
  const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
  while (busy_ != 0 && std::chrono::steady_clock::now() < deadline) {
  }
  std::unique_lock lock(mutex_);
  is_offered_ = false;
  work_done_.wait(lock, [this] { return busy_ == 0; });
  task_ = {};
}

void Workers::take_parts(RegisterFile& registers) {
  [[maybe_unused]] const DefaultFloatMode float_mode;
  for (std::size_t part = next_part_++; part < task_.parts; part = next_part_++) task_.run(part, registers);
}

void Workers::help() {
  RegisterFile registers;
  std::unique_lock lock(mutex_);
  while (true) {
    work_offered_.wait(lock, [this] { return stopping_ || is_offered_; });
    if (stopping_) return;
    ++busy_;
    lock.unlock();
    take_parts(registers);
    lock.lock();
    is_offered_ = false;
    if (--busy_ == 0) work_done_.notify_one();
  }
}

}  // namespace glw::soft::pipeline
