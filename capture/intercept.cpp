// The general path: that of every call which needs more than its arguments and the follower. See wrapper.h.
#include <cerrno>
#include <cstdlib>

#include "capture/loader/real_functions.h"
#include "capture/snapshots.h"
#include "capture/topics.h"
#include "capture/window/registry.h"
#include "capture/wrapper.h"
#include "gl/api/effects.h"
#include "state/check.h"

namespace glw::capture {
namespace {

using gl::Hook;
namespace trait = gl::trait;

// Marks the thread as inside a call, even if the thread is cancelled there.
class Busy {
 public:
  Busy() { pen.state = Pen::State::kBusy; }
  ~Busy() { pen.state = pen.chunk != nullptr && !keeps_pen_closed ? Pen::State::kOpen : Pen::State::kClosed; }
  Busy(const Busy&) = delete;
  Busy& operator=(const Busy&) = delete;

  bool keeps_pen_closed = false;
};

bool is_readback(Hook hook) {
  return hook == Hook::kReadPixels || hook == Hook::kGetTextureImage || hook == Hook::kGetBufferData ||
         hook == Hook::kMapBuffer;
}

bool uses_framebuffer(const gl::Command& command) {
  return command.has(trait::kDraws) || command.hook == Hook::kCallList || gl::reads_framebuffer(command);
}

bool may_use_window(const Call& call) {
  const gl::Command& command = call.command;
  const state::Context& state = call.state();
  if (command.param_count > 0 && command.params()[0].object == gl::ObjectKind::kFramebuffer) return true;
  if (state.read_framebuffer == nullptr &&
      (gl::reads_framebuffer(command) || (command.hook == Hook::kCallList && state.group->lists_copy)))
    return true;
  return state.draw_framebuffer == nullptr;
}

void before_gl_call(Call& call) {
  const gl::Command& command = call.command;
  Context& context = *call.context;
  if (context.group->any_watched) before_watched_memory(call);
  if (uses_framebuffer(command) && call.executing() != nullptr) {
    if (may_use_window(call)) refresh_window_size(call);
    if (context.group->any_external) refresh_external_images(call);
  }
  switch (command.hook) {
    case Hook::kDrawArrays:
    case Hook::kArrayElement: record_client_arrays(call); break;
    case Hook::kFlush: before_flush(call); break;
    case Hook::kViewport:
      note_viewport(context, call.arguments.integer(gl::Key::kWidth),
                    call.arguments.integer(gl::Key::kHeight));
      break;
    case Hook::kDeleteTextures: forget_textures(call); break;
    case Hook::kProgramBinary: before_program_binary(call); break;
    case Hook::kExternalImage:
    case Hook::kExternalMemory: call.set_errors_aside(); break;
    default: break;
  }
  if (is_readback(command.hook)) before_readback(call);
}

// Whether the next draw might have something to note, though the last had not.
bool upsets_routine(const gl::Command& command) {
  switch (command.hook) {
    case Hook::kFlush:
    case Hook::kSelectBuffers:
    case Hook::kPopAttributes:
    case Hook::kAllocateTexture:
    case Hook::kAllocateRenderbuffer: return true;
    default: return command.has(trait::kChangesTargets);
  }
}

void after_gl_call(Call& call) {
  const gl::Command& command = call.command;
  Context& context = *call.context;
  if (command.has(trait::kChangesTargets)) context.targets_are_stale = true;
  if (upsets_routine(command)) context.draws_are_routine = false;
  if (command.has(trait::kChangesTargets | trait::kSynchronises) || command.hook == Hook::kBindTexture ||
      command.hook == Hook::kFlush) {
    context.externals_are_stale = true;
  }
  if (call.askable() == nullptr) return;
  if (command.transfers(gl::Binding::kUnpack)) note_upload(call);
  switch (command.hook) {
    case Hook::kWriteTexture: note_texture_write(call); break;
    case Hook::kAllocateTexture:
    case Hook::kAllocateRenderbuffer: note_allocation(call); break;
    case Hook::kLinkProgram: after_link(call); break;
    case Hook::kGetProgramBinary: after_get_program_binary(call); break;
    case Hook::kProgramBinary: after_program_binary(call); break;
    case Hook::kSelectBuffers:
    case Hook::kPopAttributes: note_window_buffers(call); break;
    case Hook::kExternalImage:
    case Hook::kExternalMemory: after_external_storage(call); break;
    default: break;
  }
  if (is_readback(command.hook)) after_readback(call);
  if (context.group->any_watched) after_watched_memory(call);
}

// The call itself, as the program would have seen it without us.
class Driver {
 public:
  Driver(const gl::Command& command, void* real, const gl::Word* words)
      : command_(command), real_(real), words_(words) {}

  // With what capture has changed of it. The program gets the call's result.
  void run(Call& call) {
    has_run_ = call.is_refused;
    if (call.substitute) std::swap(call.words[call.substitute->first], call.substitute->second);
    call.result = run(call.context);
    if (call.substitute) std::swap(call.words[call.substitute->first], call.substitute->second);
  }
  void answer(gl::Word result) { result_ = result; }

  gl::Word run(Context* context) {
    if (std::exchange(has_run_, true)) return result_;
    errno = error_number_;
    result_ = command_.invoke(real_, words_);
    error_number_ = errno;
    if (command_.hook == Hook::kGetError && context != nullptr && !context->gl->lists.executing_primitive()) {
      if (context->owed_error != GL_NO_ERROR) result_ = context->owed_error;
      context->owed_error = context->unnoted_error = GL_NO_ERROR;
    }
    return result_;
  }

  void restore_errno() const { errno = error_number_; }

 private:
  const gl::Command& command_;
  void* real_;
  const gl::Word* words_;
  int error_number_ = errno;
  gl::Word result_ = 0;
  bool has_run_ = false;
};

// Runs the call and follows it. Where the follower cannot tell whether it succeeds, the error flag does.
void run_and_follow(Call& call, Driver& driver) {
  using Outcome = state::Context::Outcome;
  state::Context& state = call.state();
  const bool is_followed =
      state.is_concerned(call.command) && call.command.support != gl::Support::kUnsupported;
  // The follower reads neither pixels nor a buffer's data.
  const bool is_readable = call.memory_is_whole || call.command.change == gl::Change::kAllocateBuffer;
  const Outcome outcome = is_followed && is_readable ? state.try_follow(call.arguments) : Outcome::kFollowed;
  const bool asks = outcome == Outcome::kInDoubt && call.askable() != nullptr;
  if (asks && !call.watches_errors()) call.context->take_error();
  call.begin();
  driver.run(call);
  GLenum error = GL_NO_ERROR;
  if (call.watches_errors()) {
    error = call.set_errors_aside();
  } else if (asks) {
    error = call.context->take_error();
  }
  if (call.command.has(trait::kCreates)) after_new_names(call);
  if (asks && error != GL_NO_ERROR) {
    call.marks |= format::mark::kRejected;
  } else if (outcome != Outcome::kFollowed) {
    state.follow(call.arguments, call.result, asks);
  }
}

// Between glBegin and glEnd, glEndList is an error. Mesa raises that, and ends the list all the same.
void follow_stray_list_end(Call& call) {
  Context& context = *call.context;
  if (call.command.hook == Hook::kEndList) context.has_stray_list_end = call.state().lists.compiling();
  if (call.askable() == nullptr || !std::exchange(context.has_stray_list_end, false)) return;
  if (context.gl->integer(GL_LIST_MODE) == GL_NONE)
    call.state().follow({gl::command(gl::CommandId::glEndList), nullptr}, 0);
}

void record_gl_call(Call& call, Driver& driver) {
  const gl::Command& command = call.command;
  record_inputs(call);
  if (call.context == nullptr) {
    call.begin();
    return driver.run(call);
  }
  if (call.context->group->any_own_buffers) tend_late_evidence(call);
  if (call.recording.options.stacks && has_stack(command)) record_stack(call);
  before_gl_call(call);
  std::optional<BufferCall> on_buffer;
  if (BufferCall::concerns(command) && !call.state().lists.executing_primitive()) on_buffer.emplace(call);
  std::optional<CopyWitness> witness;
  if (command.hook == Hook::kCopy || command.hook == Hook::kCallList) witness.emplace(call);
  if (command.has(trait::kDraws) || command.hook == Hook::kCallList) before_draw(call);
  run_and_follow(call, driver);
  follow_stray_list_end(call);
  if (on_buffer) on_buffer->after_driver();
  if (command.has(trait::kQuery)) hide_unsupported_extensions(call);
  driver.answer(call.result);
  record_outputs(call);
  if (witness) witness->after_driver();
  after_gl_call(call);
}

void record_window_call(Call& call, Driver& driver) {
  const auto watches_memory = [&] { return call.context != nullptr && call.context->group->any_watched; };
  if (call.context != nullptr) call.context->draws_are_routine = false;
  if (call.context != nullptr && call.context->late) tend_late_evidence(call);
  if (watches_memory()) before_watched_memory(call);
  before_window_call(call);
  call.begin();
  driver.run(call);
  after_window_call(call);
  if (watches_memory() && call.command.hook == Hook::kNone) after_watched_memory(call);
}

void check_state(Context& context, const gl::Command& command) {
  if (context.gl->lists.in_primitive() || command.has(trait::kAttribute)) return;
  context.take_error();
  const std::string found =
      state::find_disagreement(*context.state, *context.gl,
                               {.thorough = command.change != gl::Change::kNone,
                                .double_buffered = context.draw && context.draw == context.read &&
                                                   context.draw->facts.config->double_buffered});
  if (found.empty()) return;
  say(std::string("the follower of state is wrong after ") + command.name + ": " + found);
  std::abort();
}

bool is_plain_call(const gl::Command& command, const gl::Word* words) {
  for (const gl::Param& param : command.params()) {
    if (*words++ == 0 && param.is_pointer()) return false;
  }
  return command.has(trait::kPlain);
}

// A name or a context that one thread gives up may go to another at once, so such calls keep their order.
bool must_keep_order(const gl::Command& command) {
  switch (command.hook) {
    case Hook::kCreateContext:
    case Hook::kDestroyContext:
    case Hook::kMakeCurrent:
    case Hook::kCreateSurface:
    case Hook::kDestroySurface:
    case Hook::kTerminate: return true;
    default: return command.has(trait::kCreates | trait::kDeletes);
  }
}

// Other threads can see what a call has done after a flush, a fence or a wait. Within a share group some
// drivers show them uploads sooner, and programs rely on that.
bool needs_number(const Call& call) {
  const gl::Command& command = call.command;
  if (command.family != gl::Family::kGl || call.context == nullptr || must_keep_order(command)) return true;
  if (command.hook == Hook::kFlush || command.work == gl::Work::kWait) return true;
  return call.context->group->current_contexts > 1 && !command.has(trait::kQuery | trait::kDraws);
}

// For a call that is compiled into a display list.
void note_plain_call(evidence::Ledger& ledger, const gl::Command& command, const gl::Word* words) {
  format::Line line{.command = &command};
  for (std::uint32_t index = 0; index < command.param_count; ++index) {
    const gl::Param& param = command.params()[index];
    line.words[index] = param.is_pointer() ? 0 : words[index];
    if (param.is_pointer())
      line.data.push_back(
          {index, {gl::from_word<const char*>(words[index]), gl::size_of_code(param.code) * param.factor}});
  }
  ledger.note({command, words}, 0, &line);
}

void note_in_ledger(evidence::Ledger& ledger, const Call& call) {
  const bool has_failed = (call.marks & (format::mark::kRejected | format::mark::kUnsupported)) != 0;
  // Of an upload, only the target is looked at.
  if (has_failed || !call.recording.is_running() ||
      (!call.memory_is_whole && call.command.work == gl::Work::kNone))
    return;
  const std::optional<format::Line> line = call.line();
  ledger.note(call.arguments, call.result, line ? &*line : nullptr);
}

void record(Recording& recording, Thread& thread, const gl::Command& command, gl::Word* words,
            Driver& driver) {
  if (thread.context) relieve_journal(*thread.context, recording);
  const bool inherited = thread.context && !thread.context->announced;
  const bool is_running = recording.is_running();
  if (is_running) thread.catch_up(recording);
  evidence::Ledger* ledger = thread.context && thread.context->ledger && command.family == gl::Family::kGl
                                 ? &*thread.context->ledger
                                 : nullptr;
  recording.snapshots.catch_up(thread);
  // A call that may hold up the journal must get the chance to let go.
  const bool holds_journal =
      thread.context && thread.context->group->any_watched && recording.journal.is_crowded();
  if (!inherited && !holds_journal && command.change == gl::Change::kNone && is_plain_call(command, words)) {
    if (is_running) thread.write_plain(recording, command, words);
    if (is_running && ledger != nullptr && ledger->needs_line(command))
      note_plain_call(*ledger, command, words);
    return;
  }
  if (command.hook != Hook::kNone) before_possible_end(recording, thread, command);
  std::unique_lock<std::timed_mutex> order;
  if (must_keep_order(command)) order = Registry::instance().keep_order();
  Call call(recording, thread, command, words);
  if (command.support == gl::Support::kUnsupported) call.marks = format::mark::kUnsupported;
  call.is_numbered = inherited || needs_number(call);
  if (inherited) announce_context(call);
  if (ledger != nullptr && ledger->needs_line(command)) call.keep_line();
  {
    const Snapshots::CallInFlight in_flight(call);
    (command.family == gl::Family::kGl ? record_gl_call : record_window_call)(call, driver);
    call.end();
    if (ledger != nullptr) note_in_ledger(*ledger, call);
  }
  if (order) order.unlock();
  if (inherited || command.hook == Hook::kMakeCurrent) recording.write_pending_header(thread);
  if (command.hook == Hook::kUseFont) record_font_lists(call);
  if ((call.marks & format::mark::kFrameEnd) != 0) recording.end_frame(thread);
  recording.snapshots.catch_up(thread);
}

}  // namespace

void record_unknown_call(const std::string& name) {
  if (pen.state == Pen::State::kBusy) return;
  Busy busy;
  Recording* recording = Recording::active();
  if (recording == nullptr) return;
  busy.keeps_pen_closed = recording->options.check_state;
  using format::journal::Frame;
  const format::journal::Part part{.marks = format::mark::kUnsupported,
                                   .number = format::journal::kNamedInRow};
  Thread& thread = Thread::current();
  thread.write_part(*recording, Frame::Kind::kBegin, part, name, {});
  thread.write_part(*recording, Frame::Kind::kEnd, {.sequence = 1}, {}, {});
}

gl::Word intercept(gl::CommandId id, gl::Word* words) {
  const gl::Command& command = gl::command(id);
  void* real = real_function(command);
  if (real == nullptr) return 0;
  if (pen.state == Pen::State::kBusy) return command.invoke(real, words);
  Driver driver(command, real, words);
  const bool pen_was_closed = pen.state == Pen::State::kClosed;
  Busy busy;
  busy.keeps_pen_closed = pen_was_closed;
  if (command.hook == Hook::kGetProcAddress) {
    return gl::to_word(
        substitute(gl::from_word<const char*>(words[0]), gl::from_word<void*>(driver.run(nullptr))));
  }
  Thread& thread = Thread::current();
  Recording* recording = Recording::started();
  if (recording == nullptr) {
    thread.context.reset();
  } else {
    try {
      record(*recording, thread, command, words, driver);
    } catch (const std::exception& error) {
      if (recording->is_running()) say(std::string("capture stops at ") + command.name + ": " + error.what());
      recording->stop();
    }
  }
  Context* context = thread.context.get();
  const gl::Word result = driver.run(context);
  busy.keeps_pen_closed = recording == nullptr || recording->options.check_state ||
                          (context != nullptr && recording->snapshots.watches(*context));
  if (context != nullptr && recording->options.check_state) check_state(*context, command);
  pen.context = context != nullptr && context->announced ? context : nullptr;
  driver.restore_errno();
  return result;
}

}  // namespace glw::capture
