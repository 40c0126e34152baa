#include "capture/recording.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/random.h>
#include <unistd.h>

#include <cerrno>

#include "capture/output.h"
#include "capture/shortcuts.h"
#include "capture/snapshots.h"
#include "capture/thread.h"
#include "capture/window/key.h"
#include "capture/window/registry.h"
#include "capture/wrapper.h"

namespace glw::capture {
namespace {

enum class Stage : std::uint8_t { kIdle, kRunning, kStopped };

std::atomic<Stage> stage{Stage::kIdle};
Recording* recording = nullptr;  // never freed: threads may be writing to its chunks until the process ends
pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER;
std::uint64_t run = 0;  // a forked child keeps its parent's

std::string function_table() {
  std::string table;
  for (const bool plain : {false, true}) {
    for (const gl::Command& command : gl::kCommands) {
      if (!plain || command.has(gl::trait::kPlain)) {
        table.append(command.name).append(" ").append(format::signature_text(command, plain));
      }
      table += '\n';
    }
  }
  return table;
}

void on_failure(const char* cause) {
  stage = Stage::kStopped;
  say(std::string(cause) + "; the trace ends here, and the program goes on");
}

// The child has no compressing thread, so it starts a trace of its own if it uses GL.
void after_fork_in_child() {
  if (recording != nullptr) std::exchange(recording, nullptr)->journal.abandon();
  starting = PTHREAD_MUTEX_INITIALIZER;
  if (stage == Stage::kRunning) stage = Stage::kIdle;
  pen.chunk = nullptr;
  pen.last_seen = 0;
  if (pen.state == Pen::State::kOpen) pen.state = Pen::State::kClosed;
  Registry::instance().forget_what_was_recorded();
}

// Runs after the program's own exit handlers, which may still call GL.
__attribute__((destructor)) void at_exit() {
  // From inside a call, this thread may hold a lock that stopping needs. The journal then stays, as after a
  // crash.
  if (recording != nullptr && pen.state != Pen::State::kBusy) recording->stop();
}

}  // namespace

Recording::Recording(Options chosen, format::File trace, format::File journal_file, const pb::Header& header)
    : options(std::move(chosen)),
      journal(std::move(trace), std::move(journal_file), header, function_table(), on_failure,
              {options.skip, options.last_milliseconds}),
      snapshots(*new Snapshots(*this)) {
  if (!options.key.empty()) watch_key(options.key, shown_window, [this] { journal.ask_for_mark(); });
}

Recording* Recording::active() {
  if (stage.load(std::memory_order_acquire) == Stage::kIdle) [[unlikely]] {
    ::pthread_mutex_lock(&starting);
    if (stage == Stage::kIdle) {
      recording = start();
      stage = recording != nullptr ? Stage::kRunning : Stage::kStopped;
    }
    ::pthread_mutex_unlock(&starting);
  }
  return running();
}

Recording* Recording::running() {
  return stage.load(std::memory_order_acquire) == Stage::kRunning ? recording : nullptr;
}

Recording* Recording::started() {
  active();
  return recording;
}

Recording* Recording::start() {
  Options options = Options::from_environment();
  if (run == 0) {
    run = run_id(options);
    Registry::instance();
    choose_shortcuts(options.takes_snapshots(), options.stacks);
    ::pthread_atfork(nullptr, nullptr, after_fork_in_child);
  }
  pb::Header header{.tool = "glwitness " GLWITNESS_VERSION,
                    .program = program_name(),
                    .run = run,
                    .evidence = options.evidence,
                    .frames_before = options.skip};
  if (::getrandom(&header.id, sizeof header.id, 0) < 0) header.id = run + ::getpid();
  std::string journal_path;
  try {
    format::File trace = out_of_the_way(open_output(options, run));
    journal_path = format::journal::path_beside(trace.path());
    format::journal::remove_journal(journal_path);
    format::File journal = out_of_the_way(format::File::open(journal_path, O_RDWR | O_CREAT | O_EXCL));
    return new Recording(std::move(options), std::move(trace), std::move(journal), header);
  } catch (const std::exception& error) {
    if (!journal_path.empty()) format::journal::remove_journal(journal_path);
    say(std::string(error.what()) + "; the program goes on without capture");
    return nullptr;
  }
}

void Recording::stop() {
  stage = Stage::kStopped;
  journal.finish();
}

void Recording::name_driver(const pb::Driver& driver) {
  const std::lock_guard lock(driver_mutex_);
  if (!driver_) driver_ = driver;
}

void Recording::write_pending_header(Thread& thread) {
  const std::lock_guard lock(driver_mutex_);
  if (!driver_ || std::exchange(driver_written_, true)) return;
  std::string encoded;
  encode(pb::Header{.driver = driver_}, encoded);
  thread.write_header(*this, encoded);
}

void Recording::note_lost_evidence() {
  if (!has_lost_evidence_.exchange(true))
    say("the evidence of a copy or a frame came too late and is left out; --readback sync would keep it");
}

void Recording::end_frame(Thread& thread) {
  if (!is_running()) return;
  const std::uint64_t ended = ++frames_ended_;
  if (ended == options.skip) snapshots.cut(thread);
  if (ended <= options.skip) return;
  journal.end_frame(ended - options.skip, snapshots.milliseconds());
  if (ended - options.skip == options.frames) {
    stop();
    if (options.quit) ::_exit(0);
  } else if (options.last_milliseconds != 0) {
    snapshots.cut_if_it_is_time(thread);
  }
}

}  // namespace glw::capture
