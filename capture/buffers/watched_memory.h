// Memory that the program may write at any time while GL uses it: a persistent mapping, or memory of its own
// that it has made a buffer of. A *shadow* holds what the trace has of it so far. The group's lock guards it.
#pragma once

#include <glad/gl.h>

#include <memory>
#include <vector>

#include "capture/buffers/pages.h"
#include "capture/buffers/written_pages.h"
#include "format/call.h"

namespace glw::capture {

// A change that has been found. Its bytes lie in the shadow, and last until the next look.
struct FoundWrite {
  GLuint buffer = 0;
  std::uint64_t offset = 0;
  format::Bytes bytes;
};

class WatchedMemory : public std::enable_shared_from_this<WatchedMemory> {
 public:
  // `pointer` is the address of `range`. Throws std::bad_alloc.
  WatchedMemory(GLuint name, const char* pointer, ByteRange range, bool programs_own);

  // Compares a range with the shadow.
  void glance(ByteRange range, std::vector<FoundWrite>& found);
  // Finds every change, with the kernel's help where it can give that.
  void sweep(std::vector<FoundWrite>& found);
  // Whether glancing at so many bytes more would still have cost less than a sweep.
  [[nodiscard]] bool affords_glance(std::uint64_t size) const;
  // The program has waited or flushed, and what was spent on glances is forgotten.
  void start_interval() {
    wasted_ = 0;
    stage = Stage::kGlancing;
  }

  // What the GPU writes must not pass for the program's own writes: replay would then hide a driver's
  // mistake. So such a range is left out of all looks until the write is done, and then taken into the
  // shadow. `batch` says which fence will tell.
  void expect_gpu_write(ByteRange range, std::uint64_t batch);
  void absorb_batch(std::uint64_t batch);
  void absorb(ByteRange range);
  [[nodiscard]] bool awaits_gpu(ByteRange range) const;

  [[nodiscard]] const char* at(std::uint64_t offset) const { return pointer_ + (offset - whole.offset); }

  // How the calls that read it have been served in this interval; see persistent.cpp.
  enum class Stage : std::uint8_t { kGlancing, kSwept, kPutOff };

  const GLuint buffer;
  const ByteRange whole;
  const bool is_programs_own;  // so that it may be freed while the buffer lives
  Stage stage = Stage::kGlancing;

 private:
  struct GpuWrite {
    ByteRange range;
    std::uint64_t batch;
  };

  // These count from the start of the memory.
  void compare_around_gpu_writes(std::uint64_t first, std::uint64_t end, std::vector<FoundWrite>& found);
  void compare(std::uint64_t first, std::uint64_t end, std::vector<FoundWrite>& found);
  void take(std::uint64_t first, std::uint64_t end, std::vector<FoundWrite>& found);

  const char* pointer_;
  Pages shadow_;
  // For each block, whether the trace has it. A driver at replay starts with other garbage than this one, so
  // a block is recorded whole when it is first looked at.
  std::vector<bool> is_recorded_;
  std::vector<GpuWrite> gpu_writes_;
  bool gpu_has_written_ = false;
  std::unique_ptr<WrittenPages> written_pages_;  // from the first sweep on
  std::uint64_t sweep_cost_;                     // in bytes that could be compared in the same time
  std::uint64_t wasted_ = 0;                     // bytes that were compared and had not changed
};

// What a call does with watched memory.
struct Use {
  enum class Kind : std::uint8_t {
    kRead,
    kWrite,        // the GPU writes all of the range
    kShaderWrite,  // shaders may write any of it, while the program writes the rest
  };
  WatchedMemory* memory = nullptr;
  ByteRange range;
  Kind kind = Kind::kRead;
};

}  // namespace glw::capture
