// Evidence of copies and frames that is read into buffer objects, and collected a frame or two later, so that
// the program does not wait for the GPU each time. Used by the thread where its context is current.
#pragma once

#include <glad/gl.h>

#include "capture/frame_summaries.h"

namespace glw::capture {

class Call;
struct Context;

class LateEvidence {
 public:
  explicit LateEvidence(Context& context) : context_(context) {}

  // Starts to read the source and the result of the copy that `call` has just made.
  // False if they must be read at once instead.
  bool defer(Call& call, const pb::Copy& copy);
  // The same for the frame that `call` ends.
  bool defer(Call& call, const FrameReading& reading);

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

  struct AwaitedFrame {
    Recording* recording = nullptr;
    format::journal::Ticket ticket;
    FrameReading reading;
    std::size_t offset = 0;
  };

  // Usually the evidence of one frame.
  struct Batch {
    GLuint buffer = 0;
    std::size_t capacity = 0;
    std::size_t used = 0;
    GLsync fence = nullptr;  // set once no more is added
    std::vector<Awaited> copies;
    std::vector<AwaitedFrame> frames;
  };

  Batch& batch_with_room(std::size_t bytes);
  void close_batch();
  void collect(Batch& batch);
  // `mapped` is null if the buffer is lost.
  static void deliver(Awaited& awaited, const char* mapped);
  static void deliver(const AwaitedFrame& awaited, const char* mapped);
  void release(Batch& batch);
  [[nodiscard]] bool still_owns(const Batch& batch) const;

  Context& context_;
  std::array<Batch, 3> batches_;
  std::size_t open_ = 0;
  std::size_t wanted_capacity_ = std::size_t{1} << 20U;
};

}  // namespace glw::capture
