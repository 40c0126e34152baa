// Holds the driver to the trace's evidence: takes each recorded observation again, watches GL errors, and
// reports what is not the same. Whether a difference matters is judged elsewhere, in replay/compare.
#pragma once

#include "evidence/observations.h"
#include "replay/engine/step.h"
#include "replay/worker/channel.h"

namespace glw::replay {

using Emit = std::function<void(const pb::Event&)>;

pb::Place place_of(const format::Call& call);

// False for a query, a hint, and turning off what the driver lacks: no pixel depends on whether they fail.
bool failure_matters(const format::Call& call);

class Witness {
 public:
  Witness(pb::Tally& tally, Emit emit) : tally_(tally), emit_(std::move(emit)) {}

  // Reads the error flag after a call, and gives the error.
  static GLenum poll_error(Context& context, const format::Call& call);
  // Before a call with an Errors note.
  void compare_earlier_errors(Context& context, const format::Call& call, GLenum recorded);
  void compare_get_error(Context& context, const format::Call& call);
  void compare_raised_error(Context& context, const format::Call& call, GLenum recorded, GLenum replayed);

  // Starts on the observations of a call. The notes must outlive finish().
  void begin(const format::Call& call, pb::Notes& notes);
  // `surface` is null if the trace never described it.
  void observe_checkpoint(Stage& stage, Surface* surface, bool back_buffer);
  void observe_before_copy(Step& step);
  void observe_after(Step& step);
  // Sends them if any differs, or if `always`.
  void finish(bool always);
  // After a call that ends a frame: says so if its window was not compared.
  void end_frame(const format::Call& call);

 private:
  void compare_span(const Context& context, const format::Call& call, ErrorSpan& span, GLenum recorded);
  void record(std::size_t index, pb::Observation observation, evidence::Outcome outcome);
  void observe_textures(Context& context, pb::Observation::Kind kind);
  void observe_sources(Step& step);
  [[nodiscard]] pb::Observation plan(std::size_t index) const;

  pb::Tally& tally_;
  Emit emit_;
  pb::Notes* notes_ = nullptr;
  pb::Observed observed_;
  format::FrameNumber judged_frame_ = 0;
};

// Writes the recorded texels of copies and checkpoints into the textures.
void inject(Context& context, const pb::Notes& notes);

}  // namespace glw::replay
