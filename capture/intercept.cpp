// The path of every call that is more than its arguments.
#include <cerrno>

#include "capture/loader/real_functions.h"
#include "capture/topics.h"
#include "capture/window/registry.h"
#include "capture/wrapper.h"

namespace glw::capture {
namespace {

using gl::Hook;
namespace trait = gl::trait;

// Marks the thread as inside a call, even if the thread is cancelled there.
class Busy {
 public:
  Busy() { pen.state = Pen::State::kBusy; }
  ~Busy() { pen.state = pen.chunk != nullptr ? Pen::State::kOpen : Pen::State::kClosed; }
  Busy(const Busy&) = delete;
  Busy& operator=(const Busy&) = delete;
};

bool is_readback(Hook hook) {
  return hook == Hook::kReadPixels || hook == Hook::kGetTextureImage || hook == Hook::kGetBufferData ||
         hook == Hook::kMapBuffer;
}

bool uses_framebuffer(const gl::Command& command) {
  return command.has(trait::kDraws) || command.hook == Hook::kCallList || command.hook == Hook::kCopy ||
         command.hook == Hook::kReadPixels;
}

bool has_binding(const gl::Command& command, gl::Binding binding) {
  return command.param_count > 0 && command.params().back().binding == binding;
}

bool may_use_buffers(const gl::Command& command) {
  return command.has(trait::kDraws | trait::kSynchronises) || command.hook == Hook::kCallList ||
         command.hook == Hook::kFlush || command.hook == Hook::kUnmapBuffer || is_readback(command.hook) ||
         has_binding(command, gl::Binding::kUnpack);
}

bool may_write_buffers(const gl::Command& command) {
  return command.hook == Hook::kDrawArrays || command.hook == Hook::kEnd || command.name_has("Dispatch") ||
         has_binding(command, gl::Binding::kPack) || has_binding(command, gl::Binding::kQuery);
}

void before_gl_call(Call& call) {
  const gl::Command& command = call.command;
  Context& context = *call.context;
  if (context.group->any_watched && may_use_buffers(command)) record_watched_memory(call);
  if (uses_framebuffer(command) && call.executing() != nullptr) {
    refresh_window_size(call);
    if (context.group->any_external) refresh_external_images(call);
  }
  switch (command.hook) {
    case Hook::kBegin: before_primitive(call); break;
    case Hook::kDrawArrays:
    case Hook::kArrayElement: record_client_arrays(call); break;
    case Hook::kFlush: before_flush(call); break;
    case Hook::kViewport: note_viewport(call); break;
    case Hook::kFlushMapped:
    case Hook::kUnmapBuffer:
    case Hook::kDeleteBuffers: before_buffer_call(call); break;
    case Hook::kProgramBinary: before_program_binary(call); break;
    case Hook::kExternalImage:
    case Hook::kExternalMemory: call.set_errors_aside(); break;
    default: break;
  }
  if (is_readback(command.hook)) before_readback(call);
}

void after_gl_call(Call& call) {
  const gl::Command& command = call.command;
  Context& context = *call.context;
  if (command.has(trait::kChangesTargets)) context.targets_are_stale = true;
  if (command.has(trait::kChangesTargets | trait::kSynchronises) || command.hook == Hook::kBindTexture ||
      command.hook == Hook::kFlush) {
    context.externals_are_stale = true;
  }
  if (command.has(trait::kChangesArrays) && !context.gl->lists.executing_primitive())
    note_array_pointer(call);
  if (call.askable() == nullptr) return;
  if (command.has(trait::kSynchronises) && command.name_has("GetQuery")) record_timely_result(call);
  if (context.group->any_unset && has_binding(command, gl::Binding::kUnpack)) note_upload(call);
  switch (command.hook) {
    case Hook::kBindTexture:
      if (call.memory_is_whole) context.gl->follow_textures(call.arguments);
      break;
    case Hook::kDeleteTextures: forget_textures(call); break;
    case Hook::kWriteTexture: note_texture_write(call); break;
    case Hook::kAllocateTexture:
    case Hook::kAllocateRenderbuffer: note_allocation(call); break;
    case Hook::kBindBuffer:
    case Hook::kMapBuffer:
    case Hook::kAllocateBuffer: after_buffer_call(call); break;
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
  if (context.group->any_watched && may_write_buffers(command)) absorb_gpu_writes(call);
}

// The call itself, as the program would have seen it without us.
class Driver {
 public:
  Driver(const gl::Command& command, void* real, const gl::Word* words)
      : command_(command), real_(real), words_(words) {}

  gl::Word run(Context* context) {
    if (std::exchange(has_run_, true)) return result_;
    errno = error_number_;
    result_ = command_.invoke(real_, words_);
    error_number_ = errno;
    if (command_.hook == Hook::kGetError && context != nullptr && context->owed_error != GL_NO_ERROR &&
        !context->gl->lists.executing_primitive()) {
      result_ = std::exchange(context->owed_error, GL_NO_ERROR);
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

void record_gl_call(Call& call, Driver& driver) {
  const gl::Command& command = call.command;
  record_inputs(call);
  if (call.context == nullptr) {
    call.begin();
    call.result = driver.run(nullptr);
    return;
  }
  gl::Context& context = *call.context->gl;
  if (call.context->group->any_own_buffers) tend_late_evidence(call);
  before_gl_call(call);
  std::optional<CopyWitness> witness;
  if (command.hook == Hook::kCopy || command.hook == Hook::kCallList) witness.emplace(call);
  if (command.has(trait::kDraws) || command.hook == Hook::kCallList) before_draw(call);
  call.begin();
  call.result = driver.run(call.context);
  if ((command.hook != Hook::kNone || command.has(trait::kDraws)) && call.memory_is_whole &&
      context.has.legacy) {
    context.lists.follow(*context.group, call.arguments);
  }
  if (call.watches_errors()) call.set_errors_aside();
  if (command.has(trait::kCreates)) after_new_names(call);
  record_outputs(call);
  if (witness) witness->after_driver();
  after_gl_call(call);
}

void record_window_call(Call& call, Driver& driver) {
  if (call.context != nullptr && call.context->late) tend_late_evidence(call);
  before_window_call(call);
  call.begin();
  call.result = driver.run(call.context);
  after_window_call(call);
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

void record(Recording& recording, Thread& thread, const gl::Command& command, gl::Word* words,
            Driver& driver) {
  if (thread.context) relieve_journal(*thread.context, recording);
  const bool inherited = thread.context && !thread.context->announced;
  if (!inherited && command.has(trait::kPlain) && is_plain_call(command, words)) {
    return thread.write_plain(recording, command, words);
  }
  std::unique_lock<std::timed_mutex> order;
  if (must_keep_order(command)) order = Registry::instance().keep_order();
  Call call(recording, thread, command, words);
  if (command.support == gl::Support::kUnsupported) call.marks = format::mark::kUnsupported;
  if (inherited) announce_context(call);
  (command.family == gl::Family::kGl ? record_gl_call : record_window_call)(call, driver);
  call.end();
  if (inherited || command.hook == Hook::kMakeCurrent) recording.write_pending_header(thread);
  if (command.hook == Hook::kUseFont) record_font_lists(call);
  if ((call.marks & format::mark::kFrameEnd) != 0) recording.end_frame();
}

}  // namespace

void record_unknown_call(const std::string& name) {
  if (pen.state == Pen::State::kBusy) return;
  const Busy busy;
  Recording* recording = Recording::active();
  if (recording == nullptr) return;
  using format::journal::Frame;
  const format::journal::Part part{.marks = format::mark::kUnsupported,
                                   .number = format::journal::kNamedInRow};
  try {
    Thread::current().write_part(*recording, Frame::Kind::kBegin, part, name, {});
    Thread::current().write_part(*recording, Frame::Kind::kEnd, {}, {}, {});
  } catch (const RecordingStopped&) {
    // The cause has been reported.
  }
}

gl::Word intercept(gl::CommandId id, gl::Word* words) {
  const gl::Command& command = gl::command(id);
  void* real = real_function(command);
  if (real == nullptr) return 0;
  if (pen.state == Pen::State::kBusy) return command.invoke(real, words);
  Driver driver(command, real, words);
  const Busy busy;
  if (command.hook == Hook::kGetProcAddress) {
    return gl::to_word(
        substitute(gl::from_word<const char*>(words[0]), gl::from_word<void*>(driver.run(nullptr))));
  }
  Thread& thread = Thread::current();
  if (Recording* recording = Recording::active()) {
    try {
      record(*recording, thread, command, words, driver);
    } catch (const RecordingStopped&) {
      // The cause has been reported.
    } catch (const std::exception& error) {
      say(std::string("capture stops at ") + command.name + ": " + error.what());
      recording->stop();
    }
  } else if (command.hook == Hook::kMakeCurrent) {
    thread.context.reset();
  }
  const gl::Word result = driver.run(thread.context.get());
  driver.restore_errno();
  return result;
}

}  // namespace glw::capture
