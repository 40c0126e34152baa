// Replay's side of what only the software core can tell: which values are undefined, and what goes on in a
// draw.
#pragma once

#include "gl/draw_question.h"
#include "replay/engine/step.h"
#include "replay/engine/witness.h"

namespace glw::replay {

// Of the objects of the stage's current context.
gl::RecordedName recorded_names(Stage& stage);

// Tells the core which call is running, who is reading and what OpenGL leaves undefined, and sends on what it
// finds.
class Examiner {
 public:
  // Before the stage has a context.
  Examiner(Stage& stage, Emit emit);
  Examiner(const Examiner&) = delete;
  ~Examiner();

  // Just round the driver's own work on a call.
  void before(const Step& step);
  void after(const Step& step);
  // Once its error is known.
  void conclude(Step& step, bool is_cores_fault);

  void note_new_surface(Surface& surface);
  void note_frame(const format::Call& call, Surface& surface, bool from_back_buffer);
  void note_swap(const format::Call& call, Surface& surface);
  // What `read` reads of the core's images counts as seen.
  void look(const std::function<void()>& read);

 private:
  void leave_undefined(gl::Cause cause, const std::function<void()>& fill);
  void send(const pb::Place& place, pb::Finding::Reach reach);

  Stage& stage_;
  Emit emit_;
  gl::Examination examination_;
  // After glBegin, an error can be asked for only at glEnd. This is the call that raised it.
  struct Culprit {
    std::uint64_t call;
    const gl::Command* command;
  };
  std::optional<Culprit> culprit_;
  bool had_error_ = false;  // before the call that is running
};

// Asks the core about the draws of some calls.
class Asker {
 public:
  Asker(Stage& stage, const pb::DrawQuestion& question);

  void before(const Step& step);
  void after(const Step& step);
  // Empty if the calls have drawn nothing, or have no such invocation.
  [[nodiscard]] std::string answer() const;

 private:
  gl::DrawQuestion question_;
};

}  // namespace glw::replay
