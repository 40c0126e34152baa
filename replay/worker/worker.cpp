#include "replay/worker/worker.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <deque>
#include <mutex>
#include <sstream>
#include <utility>

#include "format/cursor.h"
#include "replay/driver/installation.h"
#include "replay/driver/origin.h"

namespace glw::replay {
namespace {

using Clock = std::chrono::steady_clock;
using Reason = pb::Paused::Reason;

constexpr int kPollMilliseconds = 100;
constexpr int kVendorDescriptor = 6;
// Starting a driver may take longer than a short timeout allows for a call.
constexpr Seconds kShortestStart{20};

// Releasing a process just after its end can spin in the kernel, for minutes on a busy machine, until the
// last of its threads has been released too; and Mesa gives some threads the lowest priority. So a few ended
// ones wait.
void release_later(int process) {
  constexpr std::size_t kMostWaiting = 64;
  static std::mutex mutex;
  // The rest are released at exit, so that their time and memory count as ours.
  static struct Ended : std::deque<int> {
    ~Ended() {
      for (const int waiting : *this) ::waitpid(waiting, nullptr, WNOHANG);
    }
  } ended;
  const std::lock_guard lock(mutex);
  ended.push_back(process);
  if (ended.size() <= kMostWaiting) return;
  ::waitpid(ended.front(), nullptr, WNOHANG);
  ended.pop_front();
}

}  // namespace

Worker::Worker(const format::Trace& trace, const DriverChoice& driver, pb::Settings settings, Seconds timeout)
    : chosen_(driver),
      timeout_(timeout),
      shared_(format::File::anonymous("progress")),
      output_(format::File::anonymous("the driver's output")) {
  shared_.truncate(sizeof(Progress));
  void* address =
      ::mmap(nullptr, sizeof(Progress), PROT_READ | PROT_WRITE, MAP_SHARED, shared_.descriptor(), 0);
  if (address == MAP_FAILED) shared_.fail("map");
  progress_ = static_cast<Progress*>(address);
  if (!driver.problem.empty()) {
    end_ = {Reason::kCannotRun, driver.problem};
    return;
  }
  spawn(trace, driver);
  settings.trace_path = trace.file().path();
  settings.core_library = driver.core_library;
  settings.renderer_word = driver.renderer_word;
  if (settings.cache) settings.cache->driver = driver.vendor_json;
  send(channel_.descriptor(), settings);
}

Worker::~Worker() {
  if (process_ != 0) {
    ::kill(process_, SIGKILL);
    reap();
  }
  ::munmap(progress_, sizeof(Progress));
}

void Worker::spawn(const format::Trace& trace, const DriverChoice& driver) {
  std::array<int, 2> ends{-1, -1};
  ::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data());
  channel_ = format::File(ends[0], "a worker");
  const format::File far_end(ends[1], "a worker");
  if (!channel_.is_open()) channel_.fail("make a socket for");

  std::map<std::string, std::string> changes = driver.environment;
  const format::File vendor = format::File::anonymous("a vendor file");
  if (!driver.vendor_json.empty()) {
    vendor.write(0, driver.vendor_json);
    changes["__EGL_VENDOR_LIBRARY_FILENAMES"] = fmt::format("/proc/self/fd/{}", kVendorDescriptor);
  }
  std::vector<std::string> environment = changed_environment(changes);

  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  std::vector<format::File> copies;  // above the numbers that they will take, so that none replaces another
  for (const auto& [from, to] : {std::pair{output_.descriptor(), STDOUT_FILENO},
                                 {output_.descriptor(), STDERR_FILENO},
                                 {far_end.descriptor(), kChannelDescriptor},
                                 {trace.file().descriptor(), kTraceDescriptor},
                                 {shared_.descriptor(), kProgressDescriptor},
                                 {vendor.descriptor(), kVendorDescriptor}}) {
    copies.emplace_back(::fcntl(from, F_DUPFD_CLOEXEC, kVendorDescriptor + 1), "");
    ::posix_spawn_file_actions_adddup2(&actions, copies.back().descriptor(), to);
  }
  std::string program = worker_path();
  const std::array<char*, 2> arguments{program.data(), nullptr};
  const int error = ::posix_spawn(&process_, program.c_str(), &actions, nullptr, arguments.data(),
                                  as_argv(environment).data());
  ::posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    process_ = 0;
    throw format::Error(fmt::format("cannot start {}: {}", program, std::strerror(error)));
  }
}

pb::Paused Worker::run(const pb::Request& request, const Listener& listener) {
  if (end_) return *end_;
  send(channel_.descriptor(), request);
  pb::Paused paused = listen(listener);
  if (paused.reason != Reason::kArrived) end_ = paused;
  return paused;
}

pb::Paused Worker::listen(const Listener& listener) {
  format::CallNumber last_call = call();
  auto last_change = Clock::now();
  auto last_report = last_change;
  for (;;) {
    pollfd readable{channel_.descriptor(), POLLIN, 0};
    if (::poll(&readable, 1, kPollMilliseconds) > 0) {
      pb::Event event;
      if (!receive(channel_.descriptor(), event)) return {Reason::kCrashed, reap()};
      if (event.paused) return *event.paused;
      if (event.context) {
        if (std::string wrong = wrong_origin(chosen_, libraries()); !wrong.empty()) {
          ::kill(process_, SIGKILL);
          reap();
          progress_->tally = {};
          return {Reason::kCannotRun, std::move(wrong)};
        }
        context_ = event.context;
      }
      if (listener.event) listener.event(event);
      last_change = Clock::now();
    }
    const auto now = Clock::now();
    if (const format::CallNumber running = call(); running != last_call) {
      last_call = running;
      last_change = now;
    }
    if (listener.progress && now - last_report >= std::chrono::milliseconds(kPollMilliseconds)) {
      listener.progress(last_call);
      last_report = now;
    }
    if (now - last_change > (progress_->starting != 0 ? std::max(timeout_, kShortestStart) : timeout_)) {
      ::kill(process_, SIGKILL);
      reap();
      return {Reason::kHung,
              fmt::format("the driver hung: the call did not return within {:g} s", timeout_.count())};
    }
  }
}

std::string Worker::reap() {
  channel_ = {};
  siginfo_t end{};
  while (::waitid(P_PID, process_, &end, WEXITED | WNOWAIT) < 0 && errno == EINTR) continue;
  release_later(std::exchange(process_, 0));
  if (end.si_code == CLD_EXITED)
    return fmt::format("the driver ended the process with status {}", end.si_status);
  return fmt::format("the driver crashed: {} (signal {})", ::strsignal(end.si_status), end.si_status);
}

std::vector<std::string> Worker::libraries() const {
  const std::array<char, 4096>& text = progress_->libraries;
  std::istringstream lines(std::string(text.data(), ::strnlen(text.data(), text.size())));
  std::vector<std::string> paths;
  for (std::string path; std::getline(lines, path);) paths.push_back(path);
  return paths;
}

std::string Worker::driver_output() const {
  constexpr std::uint64_t kLongest = 2000;
  const std::uint64_t size = output_.size();
  return output_.read(size - std::min(size, kLongest), std::min(size, kLongest));
}

std::vector<std::string> stack_of(const format::Trace& trace, format::CallNumber call) try {
  format::Cursor cursor(trace);
  cursor.seek(call);
  return cursor.next() != nullptr ? cursor.notes().stack : std::vector<std::string>();
} catch (const format::Error&) {
  return {};
}

pb::Place place_of(const format::Trace& trace, format::CallNumber call) {
  try {
    format::Cursor cursor(trace);
    cursor.seek(call);
    if (const format::Call* found = cursor.next()) return {call, found->frame, found->function->name};
  } catch (const format::Error&) {
    // The number is all that is known.
  }
  return {call};
}

}  // namespace glw::replay
