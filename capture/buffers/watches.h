// The watched memory of one share group. persistent.cpp says how it is used.
#pragma once

#include <mutex>

#include "capture/buffers/watched_memory.h"
#include "format/journal/journal.h"

namespace glw::capture {

class Recording;

struct Watches {
  // A call before which writes will be placed that have not been looked for yet.
  struct PutOff {
    Recording* recording = nullptr;
    format::journal::Ticket ticket;
    std::vector<WatchedMemory*> memories;
  };

  // Writes by the GPU that one context has asked for, and the fence that will tell when they are done.
  struct Batch {
    std::uint64_t number = 0;
    std::uint32_t context = 0;
    std::size_t writes = 0;
    GLsync fence = nullptr;  // null while writes are still added
  };

  std::mutex mutex;  // guards all below, and the memories
  std::vector<std::shared_ptr<WatchedMemory>> all;
  std::vector<PutOff> put_off;
  std::vector<Batch> batches;
  std::uint64_t batches_begun = 0;
  std::vector<FoundWrite> found;  // kept for its memory
};

}  // namespace glw::capture
