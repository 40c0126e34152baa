// One call on its way through the library. Each topic adds to it before and after the driver runs it.
#pragma once

#include <list>

#include "capture/context.h"
#include "capture/recording.h"
#include "capture/thread.h"

namespace glw::capture {

class Call {
 public:
  Call(Recording& active, Thread& own, const gl::Command& called, gl::Word* arguments_in);

  // The context, if there is one and it may be asked questions now.
  [[nodiscard]] gl::Context* askable() const {
    return context != nullptr && !context->gl->lists.in_primitive() ? &*context->gl : nullptr;
  }
  // The same, if the call is also carried out and not only compiled.
  [[nodiscard]] gl::Context* executing() const {
    return askable() != nullptr && context->gl->lists.executing() ? askable() : nullptr;
  }
  // Only if there is a context.
  [[nodiscard]] state::Context& state() const { return *context->state; }
  [[nodiscard]] bool wants_evidence() const {
    return recording.options.evidence != pb::Evidence::kOff && recording.is_running() &&
           !recording.is_skipping();
  }
  [[nodiscard]] bool has_begun() const { return begun_; }

  pb::Notes& notes();

  // Records memory for a parameter, whose pointer then stays out of the trace.
  void add_memory(int param, format::Bytes bytes, format::ImageShape shape = {});
  // Records data for a note, and gives its slot.
  std::uint32_t add_data(format::Bytes bytes, format::ImageShape shape = {});
  // Moves the texels of an image into the trace.
  void store(pb::Image& image);
  // The same for evidence, of which only a hash may be wanted.
  void add_observation(pb::Observation observation);

  // For a note whose data will come late.
  std::uint32_t new_slot() { return next_slot_++; }
  // Keeps the call in the journal until a late part is delivered for the ticket. Nothing if that cannot be.
  std::optional<format::journal::Ticket> promise_more();
  // Where evidence is read to.
  [[nodiscard]] gl::Landing landing() const {
    return {.memory = thread.spare_image(), .window_is_bgra = true};
  }

  // Clears the error flag for reads of our own, keeping the error for the program. Once that has been done
  // before the driver runs, it is done after it too. Gives the error that the call raised, once it has run.
  GLenum set_errors_aside();
  [[nodiscard]] bool watches_errors() const { return watches_errors_; }

  // The driver gets another value than the program gave, and the trace has.
  void pass_instead(gl::Key key, gl::Word value) { substitute = {command.index_of(key), value}; }
  // The driver does not get the call, and the program gets this error.
  void refuse(GLenum error);

  // Puts all so far in the journal, before the driver is called.
  void begin();
  void end();

  // Call the first before anything is added. The second then gives the call as the trace has it, after end().
  void keep_line() { kept_.emplace(); }
  [[nodiscard]] std::optional<format::Line> line() const;

  Recording& recording;
  Thread& thread;
  const gl::Command& command;
  gl::Word* const words;
  const gl::Arguments arguments;
  Context* context;  // may be null
  gl::Word result = 0;
  format::Marks marks = 0;
  // False if a pointer led to less memory than the call needs, so that it must not be followed.
  bool memory_is_whole = true;
  // It has a place in the order of all threads' calls.
  bool is_numbered = false;
  bool is_refused = false;
  std::optional<std::pair<int, gl::Word>> substitute;

 private:
  void write(format::journal::Frame::Kind kind, format::Bytes row);

  struct Kept {
    std::list<std::string> bytes;
    std::vector<format::Line::Datum> data;
    std::string notes;
  };

  [[nodiscard]] gl::Word recorded_word(unsigned index) const {
    return ((recorded_pointers_ >> index) & 1U) != 0 ? 0 : words[index];
  }

  std::optional<Kept> kept_;
  std::optional<pb::Notes> notes_;
  std::uint32_t recorded_pointers_ = 0;  // a bit for each parameter
  std::uint32_t next_slot_ = format::kFirstNoteSlot;
  std::uint64_t data_bytes_ = 0;
  std::uint16_t mailbox_ = 0;
  GLenum raised_ = GL_NO_ERROR;
  bool watches_errors_ = false;
  bool took_raised_ = false;
  bool begun_ = false;
};

}  // namespace glw::capture
