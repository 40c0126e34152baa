#include "cli/launch.h"

#include <elf.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <optional>
#include <thread>

#include "cli/process_tree.h"
#include "format/file.h"
#include "replay/driver/installation.h"
#include "replay/driver/selection.h"

namespace glw::cli {
namespace {

volatile std::sig_atomic_t program_id = 0;

std::string inherited(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::string in_front_of(const std::string& first, const char* variable) {
  return inherited(variable).empty() ? first : first + ":" + inherited(variable);
}

std::string find_on_path(const std::string& program) {
  const std::string folders = inherited("PATH") + ":";
  for (std::size_t start = 0; program.find('/') == std::string::npos && start < folders.size();) {
    const std::size_t end = folders.find(':', start);
    std::string path = folders.substr(start, end - start) + "/" + program;
    if (::access(path.c_str(), X_OK) == 0) return path;
    start = end + 1;
  }
  return program;
}

template <typename Header, typename Segment>
bool has_interpreter(const format::File& file) {
  Header header{};
  file.read(0, &header, std::min<std::uint64_t>(file.size(), sizeof header));
  for (std::size_t index = 0; index < header.e_phnum; ++index) {
    Segment segment{};
    file.read(header.e_phoff + index * sizeof segment, &segment, sizeof segment);
    if (segment.p_type == PT_INTERP) return true;
  }
  return false;
}

void pass_on(int signal, siginfo_t* origin, void* /*context*/) {
  // The terminal sends its own signals to the program too.
  if (origin->si_code != SI_KERNEL && program_id != 0) ::kill(program_id, signal);
}

// Waits until the process ends, or has gone on for a while after `is_done` came true. It is not reaped.
bool outlasts(pid_t process, const std::function<bool()>& is_done) {
  using namespace std::chrono_literals;
  using Clock = std::chrono::steady_clock;
  constexpr auto kGrace = 2s;  // for a launch script to tidy up
  std::optional<Clock::time_point> deadline;
  for (Clock::time_point next_look; !deadline || Clock::now() < *deadline;
       std::this_thread::sleep_for(10ms)) {
    siginfo_t end{};
    if (::waitid(P_PID, process, &end, WEXITED | WNOHANG | WNOWAIT) != 0 || end.si_pid != 0) return false;
    if (deadline || Clock::now() < next_look) continue;
    if (is_done()) deadline = Clock::now() + kGrace;
    next_look = Clock::now() + 250ms;
  }
  return true;
}

}  // namespace

std::string obstacle_to_capture(const std::string& program) {
  const std::string path = find_on_path(program);
  struct stat status {};
  const format::File file = format::File::try_open(path, O_RDONLY);
  if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return {};
  if (((status.st_mode & S_ISUID) != 0 && status.st_uid != ::getuid()) ||
      ((status.st_mode & S_ISGID) != 0 && status.st_gid != ::getgid())) {
    return fmt::format(
        "{} is setuid or setgid, so the loader ignores LD_PRELOAD for it; capture a copy without that bit",
        path);
  }
  Elf32_Ehdr header{};
  if (!file.is_open() || file.size() < sizeof header) return {};
  file.read(0, &header, sizeof header);
  if (std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) return {};
  const bool is_narrow = header.e_ident[EI_CLASS] == ELFCLASS32;
  if (is_narrow && (header.e_machine != EM_386 || !replay::capture_library_for_any_width())) {
    return fmt::format(
        "{} is a 32-bit program, and this glwitness has no capture library for it; see docs/install.md",
        path);
  }
  const bool is_dynamic = is_narrow ? has_interpreter<Elf32_Ehdr, Elf32_Phdr>(file)
                                    : has_interpreter<Elf64_Ehdr, Elf64_Phdr>(file);
  // The loader itself has no interpreter either, but it does preload.
  if (!is_dynamic && path.find("/ld-") == std::string::npos) {
    return fmt::format("{} is statically linked, so no library can be preloaded into it", path);
  }
  return {};
}

int run_under_capture(std::vector<std::string> command, std::map<std::string, std::string> variables,
                      const std::function<bool()>& is_done) {
  std::string library = replay::capture_library_path();
  if (::access(library.c_str(), R_OK) != 0)
    throw replay::UsageError("the capture library is missing: " + library);
  library = replay::capture_library_for_any_width().value_or(library);
  // LD_PRELOAD is split at spaces.
  if (library.find(' ') != std::string::npos) {
    variables["LD_LIBRARY_PATH"] = in_front_of(library.substr(0, library.rfind('/')), "LD_LIBRARY_PATH");
    library.erase(0, library.rfind('/') + 1);
  }
  variables["LD_PRELOAD"] = in_front_of(library, "LD_PRELOAD");
  std::vector<std::string> environment = replay::changed_environment(variables);

  pid_t process = 0;
  if (const int error =
          ::posix_spawnp(&process, command[0].c_str(), nullptr, nullptr, replay::as_argv(command).data(),
                         replay::as_argv(environment).data())) {
    throw replay::UsageError(fmt::format("cannot run {}: {}", command[0], std::strerror(error)));
  }
  program_id = process;
  struct sigaction action {};
  action.sa_sigaction = pass_on;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  for (const int signal : {SIGINT, SIGQUIT, SIGTERM, SIGHUP}) ::sigaction(signal, &action, nullptr);
  const bool overstays = is_done && outlasts(process, is_done);
  if (overstays) end_process_tree(process);
  int status = 0;
  while (::waitpid(process, &status, 0) < 0 && errno == EINTR) continue;
  program_id = 0;
  return overstays ? 0 : status;
}

void end_as(int status) {
  std::fflush(nullptr);
  if (WIFSIGNALED(status)) {
    const rlimit no_core_dump{};
    ::setrlimit(RLIMIT_CORE, &no_core_dump);
    std::signal(WTERMSIG(status), SIG_DFL);
    std::raise(WTERMSIG(status));
  }
  std::exit(WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status));
}

}  // namespace glw::cli
