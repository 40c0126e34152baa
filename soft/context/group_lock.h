// The lock of a share group. Most groups have one context, and so one thread at a time, and a mutex would be
// most of the cost of a call like glVertex. So the mutex is used only once the group is shared.
#pragma once

#include <atomic>
#include <mutex>

namespace glw::soft {

class GroupLock {
 public:
  GroupLock();

  // Call before a second context joins, on any thread, without holding the lock.
  // It returns once any call that began without the mutex has ended.
  void start_sharing();

  class Guard {
   public:
    explicit Guard(GroupLock& lock) : lock_(lock), alone_(lock.enter_alone()) {
      if (!alone_) lock_.mutex_.lock();
    }
    Guard(const Guard&) = delete;
    ~Guard() { alone_ ? lock_.in_lone_call_.store(false, std::memory_order_release) : lock_.mutex_.unlock(); }

   private:
    GroupLock& lock_;
    bool alone_;
  };

 private:
  bool enter_alone() {
    if (shared_.load(std::memory_order_relaxed)) return false;
    in_lone_call_.store(true, std::memory_order_relaxed);
    // The processor's half of this fence is paid for by start_sharing, with membarrier(2).
    std::atomic_signal_fence(std::memory_order_seq_cst);
    if (!shared_.load(std::memory_order_relaxed)) return true;
    in_lone_call_.store(false, std::memory_order_release);
    return false;
  }

  std::mutex mutex_;
  std::atomic<bool> shared_;
  std::atomic<bool> in_lone_call_ = false;
};

}  // namespace glw::soft
