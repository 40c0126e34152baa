// A copy of a buffer's contents, so that we need neither stall the driver to read them, nor read a write-only
// mapping, which on a GPU is uncached and very slow.
//
// A program that maps a buffer only to write is *lent* our copy in place of the driver's memory. When it
// flushes or unmaps, what it wrote is recorded and passed on to the driver's mapping. The copy must then be
// complete, as the program may write only part of what it has mapped. Draws also look here for their indices.
#pragma once

#include "capture/buffers/watched_memory.h"
#include "state/objects.h"

namespace glw::capture {

class Mirror {
 public:
  // After the buffer has been given new storage. `data` is null if that has no contents.
  void follow_allocation(const state::Buffer& buffer, const char* data);
  // For glBufferSubData, whether the driver will accept it or not.
  void follow_write(const state::Buffer& buffer, std::uint64_t offset, format::Bytes bytes);
  // The buffer has been written in some other way.
  void forget() { contents_ = Contents::kUnknown; }
  // It may be written at any time from now on, by another API or through a persistent mapping.
  void distrust() { is_distrusted_ = true; }

  // The start of the copy, with at least `range` in it. If that has to be asked of the driver again and
  // again, it is asked only when `must_know`. Null if it is not to be had.
  const char* read(const gl::Context& context, const state::Buffer& buffer, ByteRange range, bool must_know);

  // Whether lend() needs no preparation.
  [[nodiscard]] bool is_ready_to_lend(const state::Buffer& buffer) const { return is_complete(buffer); }
  // Before the driver maps the buffer. False if the program must have the driver's own memory.
  bool prepare_to_lend(const gl::Context& context, const state::Buffer& buffer, const gl::Mapping& wanted);
  // After it has done so: points the buffer's mapping to our copy, and gives that pointer.
  char* lend(state::Buffer& buffer);
  // Passes a part of the mapping on to the driver, if it is lent, and gives its bytes.
  format::Bytes publish(const state::Buffer& buffer, ByteRange range);
  // Before any mapping ends. The bytes that publish() gave do not outlast this.
  void take_back(const state::Buffer& buffer);

  // What the driver has mapped, while the program has our copy instead.
  [[nodiscard]] const char* drivers_mapping() const { return drivers_mapping_; }

 private:
  enum class Contents : std::uint8_t {
    kUnknown,
    kUndefined,  // so that any bytes are a true copy
    kCopied,
  };

  [[nodiscard]] bool is_volatile(const state::Buffer& buffer) const {
    return is_distrusted_ || buffer.is_shader_output;
  }
  [[nodiscard]] bool is_complete(const state::Buffer& buffer) const {
    return contents_ == Contents::kCopied && !is_volatile(buffer) && buffer.size <= pages_.size();
  }
  bool make_room(const state::Buffer& buffer);

  Pages pages_;
  Contents contents_ = Contents::kUnknown;
  bool is_distrusted_ = false;
  std::uint8_t whole_reads_ = 0;
  bool has_been_lent_ = false;
  char* drivers_mapping_ = nullptr;
};

// All that capture keeps with a buffer.
struct BufferRecord final : state::Annex {
  Mirror mirror;
  std::shared_ptr<WatchedMemory> watch;
  // What the program did not ask for, and we did; see calls.cpp.
  bool storage_has_our_read_bit = false;
};

inline BufferRecord& record_of(state::Buffer& buffer) {
  if (!buffer.annex) buffer.annex = std::make_unique<BufferRecord>();
  return static_cast<BufferRecord&>(*buffer.annex);
}

inline bool takes_lent_pages(const gl::Mapping& mapping) {
  return (mapping.access & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT)) == GL_MAP_WRITE_BIT;
}

// What a call that flushes or ends the mapping hands to GL; empty if nothing.
ByteRange published_range(const gl::Mapping& mapping, const gl::Arguments& call);

}  // namespace glw::capture
