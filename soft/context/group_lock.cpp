#include "soft/context/group_lock.h"

#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <thread>

namespace glw::soft {
namespace {

bool membarrier(int command) { return syscall(SYS_membarrier, command, 0, 0) == 0; }

}  // namespace

// Where the kernel lacks membarrier, every group counts as shared.
GroupLock::GroupLock() : shared_(!membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED)) {}

void GroupLock::start_sharing() {
  const std::lock_guard lock(mutex_);
  if (shared_.exchange(true)) return;
  membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED);
  while (in_lone_call_.load(std::memory_order_acquire)) std::this_thread::yield();
}

}  // namespace glw::soft
