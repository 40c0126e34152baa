// One call on its way to the driver, and the parts of the engine that work on it, by topic.
#pragma once

#include "format/cursor.h"
#include "replay/engine/stage.h"

namespace glw::replay {

// Memory that outlasts a call.
struct Workspace {
  Scratch zeros{format::kMaxDataBytes};                            // never written
  Scratch answers{format::kMaxDataBytes};                          // for what a call returns through pointers
  Scratch retained{std::uint64_t{256} << 20U};                     // the feedback and selection buffers
  std::array<std::unique_ptr<Scratch>, gl::kArrayCount> elements;  // the arrays of glArrayElement
};

struct Step {
  Step(Stage& on, Workspace& memory, format::Cursor& reader, const format::Call& recorded_call,
       pb::Notes& its_notes);

  [[nodiscard]] gl::Context& gl() const { return *context.gl; }
  // Null between glBegin and glEnd.
  [[nodiscard]] gl::Context* askable() const { return gl().lists.in_primitive() ? nullptr : &gl(); }
  gl::Word& word(gl::Key key) { return words[command.index_of(key)]; }
  // Zeroed and aligned, until the call ends.
  char* allocate(std::size_t size);
  [[noreturn]] void cannot_run(const std::string& why) const;

  Stage& stage;
  Workspace& workspace;
  format::Cursor& cursor;
  const format::Call& call;
  pb::Notes& notes;
  Context& context;
  const gl::Command& command;
  std::array<gl::Word, gl::kMaxParams> words;  // as the driver will get them
  const gl::Arguments arguments;               // a view of `words`
  gl::Word result = 0;
  GLenum error = GL_NO_ERROR;  // once it has run, if errors are polled

  enum class Fate : std::uint8_t {
    kRun,
    kDone,     // we have done its work ourselves, or it has none
    kDropped,  // it cannot be passed on safely; what error it raised is unknown
  };
  Fate fate = Fate::kRun;
  std::vector<gl::ArrayNumber> disabled_arrays;

 private:
  std::vector<std::unique_ptr<char[]>> allocations_;
};

// arguments.cpp: gives every pointer enough memory to point to, or drops the call.
void supply_memory(Step& step);

// objects.cpp
void translate_names(Step& step);
void learn_names(Step& step);

// client_arrays.cpp
void follow_array_state(Context& context, const gl::Arguments& call);
void supply_client_arrays(Step& step);
void restore_client_arrays(Step& step);

// programs.cpp
void before_link(Step& step);
// Carries out glProgramBinary from the recorded sources.
void build_program(Step& step);
// The log, if the program has failed to link where the recorded one did not.
std::optional<std::string> after_link(Step& step);

// shared_storage.cpp: memory that belongs to the program, to an EGLImage or to another API.
void apply_buffer_writes(Step& step);
void apply_external_images(Stage& stage, const format::Call& call, pb::Notes& notes);
void replace_pinned_memory(Step& step);
void replace_external_memory(Step& step);

// filling.cpp: fills what GL leaves undefined, so that two runs with different fillings show what depends on
// it.
void fill_surface(Stage& stage, Surface& surface, pb::Filling filling, bool back_color_only);
// A NaN gives an undefined result too, in a vertex's attribute. `room` is for a changed copy of an array.
void fill_nans(const gl::Command& command, gl::Word* words, pb::Filling filling, std::span<float, 4> room);
void fill_before(Step& step, pb::Filling filling);
void fill_after(Step& step, pb::Filling filling);

}  // namespace glw::replay
