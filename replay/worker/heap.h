// How glwitness's own processes use the heap.
#pragma once

#include <malloc.h>

namespace glw::replay {

// By default, malloc gives each freed block or image back to the system, and the next one then costs a page
// fault for each 4 KB: half of a replay's time, on some virtual machines.
inline void keep_freed_memory() {
  constexpr int kMegabyte = 1 << 20;
  ::mallopt(M_MMAP_THRESHOLD, 32 * kMegabyte);
  ::mallopt(M_TRIM_THRESHOLD, 128 * kMegabyte);
}

}  // namespace glw::replay
