// The pixels of the newest frames, which lie in the journal and are overwritten in turn. Those that are there
// when the program ends go into the trace, however it ends. All members may be called from any thread.
#pragma once

#include <functional>
#include <mutex>
#include <optional>

#include "format/journal/layout.h"
#include "format/writer.h"

namespace glw::format::journal {

class HeldFrames {
 public:
  // Takes and gives back room in the journal's file. `take` gives 0 if there is none.
  struct Room {
    std::function<std::uint64_t(std::uint64_t size)> take;
    std::function<void(Extent)> give_back;
  };
  // The right to fill one slot.
  struct Lease {
    std::size_t slot = 0;
    char* pixels = nullptr;
  };

  HeldFrames(const File& file, Head& head, Room room) : file_(file), head_(head), room_(std::move(room)) {}
  ~HeldFrames();
  HeldFrames(const HeldFrames&) = delete;
  HeldFrames& operator=(const HeldFrames&) = delete;

  // Empties the slot of the oldest frame. Nothing if all are in use, or the disk is full.
  std::optional<Lease> lease(std::uint64_t bytes);
  // Each lease ends with this. A `frame` of 0 leaves the slot empty.
  void end(Lease lease, FrameNumber frame, const HeldPixels& facts);

  // Adds the frames that are there now to the trace.
  void store(Writer& writer);

  // No slot is leased after this.
  void freeze();

 private:
  struct Memory {
    Extent room;
    std::span<char> mapped;
    std::uint64_t offset = 0;
    bool is_leased = false;
  };
  bool enlarge(Memory& memory, std::uint64_t bytes);

  const File& file_;
  Head& head_;
  Room room_;
  std::mutex mutex_;  // guards all below
  std::array<Memory, kHeldFrames> memory_;
  bool is_frozen_ = false;
};

// Adds the frames that a journal holds to its trace. The head may be that of a dead program, and is not
// trusted.
void store_held_frames(const File& file, const Head& head, Writer& writer);

}  // namespace glw::format::journal
