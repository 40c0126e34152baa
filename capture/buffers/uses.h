// Which bytes of which buffers a call reads and writes, from the follower alone.
#pragma once

#include "capture/buffers/mirror.h"
#include "capture/call.h"
#include "gl/context/draw_range.h"

namespace glw::capture {

// The call's uses of watched memory. Where it cannot be told which bytes are read, all that could be are
// given.
void find_watched_uses(Call& call, std::vector<Use>& uses);

struct BufferPart {
  state::Buffer* buffer = nullptr;
  ByteRange range;
};
// What a call that is no draw writes into a buffer. Its range is exact only if the buffer is watched.
BufferPart written_part(Call& call);

// A draw's indices and commands, from our copies of the buffers that hold them.
class FollowedSources : public gl::DrawSources {
 public:
  // Unless `must_know`, it gives up on a buffer that the driver would have to be asked for again and again.
  FollowedSources(Call& call, bool must_know) : call_(call), must_know_(must_know) {}

  GLuint bound(gl::Binding binding) override { return call_.state().bound_buffer(binding).name; }
  std::int64_t restart_index(std::size_t index_bytes) override {
    return call_.state().restart_index(index_bytes);
  }
  const char* read(gl::Binding binding, std::uint64_t offset, std::uint64_t size) override;

 protected:
  Call& call_;

 private:
  bool must_know_;
};

}  // namespace glw::capture
