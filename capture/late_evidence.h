// Evidence of copies that is read into buffer objects, and collected a frame or two later, so that the
// program does not wait for the GPU at each copy. Used by the thread where its context is current.
#pragma once

#include <glad/gl.h>

#include "format/journal/journal.h"

namespace glw::capture {

class Call;
class Recording;
struct Context;

class LateEvidence {
 public:
  explicit LateEvidence(Context& context) : context_(context) {}

  // Starts to read the source and the result of the copy that `call` has just made.
  // False if they must be read at once instead.
  bool defer(Call& call, const pb::Copy& copy);

  // Collects what the GPU has finished.
  void end_frame();
  // Waits for all the rest.
  void settle();

  // The program must get the buffer names that it would have had without us. `names` are those that the
  // driver has just given it; any of ours that is lower takes the place of one, which we keep instead.
  void trade_names(std::span<GLuint> names);
  // The program is about to use a name that it chose itself, which may be one of ours.
  void give_up_name(GLuint name);

 private:
  struct Awaited {
    Recording* recording = nullptr;
    format::journal::Ticket ticket;
    pb::Copy copy;
    std::array<pb::Observation, 2> observations;  // the source and the result, without texels
    std::array<std::size_t, 2> offsets{};
    std::array<std::uint32_t, 2> slots{};
  };

  // Usually the copies of one frame.
  struct Batch {
    GLuint buffer = 0;
    std::size_t capacity = 0;
    std::size_t used = 0;
    GLsync fence = nullptr;  // set once no more is added
    std::vector<Awaited> copies;
  };

  Batch& batch_with_room(std::size_t bytes);
  void close_batch();
  void collect(Batch& batch);
  void release(Batch& batch);
  [[nodiscard]] bool still_owns(const Batch& batch) const;

  Context& context_;
  std::array<Batch, 3> batches_;
  std::size_t open_ = 0;
  std::size_t wanted_capacity_ = std::size_t{1} << 20U;
};

}  // namespace glw::capture
