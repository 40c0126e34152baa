#include "cli/apitrace.h"

#include <archive.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <sstream>

#include "cli/launch.h"
#include "format/attachment/archive.h"
#include "format/attachment/attachment.h"
#include "replay/driver/installation.h"
#include "replay/driver/selection.h"

namespace glw::cli {
namespace {

namespace attachment = format::attachment;
using format::File;
using replay::UsageError;

// While it lives, what this process and its children print is collected instead.
class CollectedOutput {
 public:
  CollectedOutput() {
    std::fflush(nullptr);
    ::dup2(log_.descriptor(), STDOUT_FILENO);
    ::dup2(log_.descriptor(), STDERR_FILENO);
  }
  ~CollectedOutput() {
    ::dup2(output_.descriptor(), STDOUT_FILENO);
    ::dup2(errors_.descriptor(), STDERR_FILENO);
  }
  CollectedOutput(const CollectedOutput&) = delete;
  CollectedOutput& operator=(const CollectedOutput&) = delete;

  [[nodiscard]] std::string text() const { return log_.read(0, log_.size()); }

 private:
  File log_ = attachment::temporary_file("apitrace's output");
  File output_{::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "standard output"};
  File errors_{::fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0), "standard error"};
};

std::string ask_apitrace(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), "apitrace");
  const CollectedOutput output;
  pid_t process = 0;
  if (const int error = ::posix_spawnp(&process, "apitrace", nullptr, nullptr,
                                       replay::as_argv(arguments).data(), environ)) {
    throw UsageError(
        fmt::format("import needs apitrace, which cannot be run ({}); install the package of that name",
                    std::strerror(error)));
  }
  while (::waitpid(process, nullptr, 0) < 0 && errno == EINTR) continue;
  return output.text();
}

// What follows `opening`, up to the next quotation mark.
std::string quoted_after(const std::string& text, std::string_view opening) {
  const std::size_t found = text.find(opening);
  if (found == std::string::npos) return {};
  const std::size_t start = found + opening.size();
  return text.substr(start, text.find('"', start) - start);
}

// A file that was unpacked has no other path.
std::string path_for_children(const File& file) {
  return fmt::format("/proc/{}/fd/{}", ::getpid(), file.descriptor());
}

// A function is described once, at its first call: its name, the number of its parameters and their names,
// each name after its length. Nothing in the file is an offset, so a name may change in length.
void rename_swaps_with_damage(std::string& calls) {
  const auto described = [](std::string_view name) {
    return fmt::format("{}{}\4\3dpy", static_cast<char>(name.size()), name);
  };
  for (const char* name : {"eglSwapBuffersWithDamageKHR", "eglSwapBuffersWithDamageEXT"}) {
    const std::string description = described(name);
    if (const std::size_t at = calls.find(description); at != std::string::npos)
      calls.replace(at, description.size(), described("eglSwapBuffers"));
  }
}

// From gzip or zstd to gzip, which every version of apitrace reads, and with plain swaps only.
File rewritten(const File& file) {
  constexpr std::size_t kStep = std::size_t{1} << 20U;
  constexpr std::size_t kOverlap = 64;  // held back, since a description may lie across two steps
  attachment::Allowance allowance(file);
  attachment::Archive source(file, allowance);
  source.next_member();
  File copy = attachment::temporary_file(file.path());
  std::unique_ptr<gzFile_s, int (*)(gzFile)> gzip(gzdopen(::dup(copy.descriptor()), "wb1"), gzclose);
  std::string calls;
  for (bool at_end = false; !at_end;) {
    const std::string more = source.read(kStep);
    at_end = more.size() < kStep;
    calls += more;
    rename_swaps_with_damage(calls);
    const std::size_t ready = calls.size() - (at_end ? 0 : kOverlap);
    if (gzwrite(gzip.get(), calls.data(), ready) != static_cast<int>(ready)) copy.fail("unpack");
    calls.erase(0, ready);
  }
  if (gzclose(gzip.release()) != Z_OK) copy.fail("unpack");
  return copy;
}

// Newer versions of apitrace can write zstd, which older ones cannot read.
File readable_by_every_version(File file) {
  const int filter = attachment::filter_for(attachment::start_of(file));
  return filter == ARCHIVE_FILTER_NONE || filter == ARCHIVE_FILTER_GZIP ? std::move(file) : rewritten(file);
}

// Without a display, eglretrace does nothing for eglSwapBuffersWithDamage*, so those frames would never end.
File with_plain_swaps(File file) {
  const std::string swaps = ask_apitrace({"dump", "--grep=SwapBuffersWithDamage", path_for_children(file)});
  if (swaps.find("eglSwapBuffersWithDamage") == std::string::npos) return file;
  const File gzip = attachment::temporary_file(file.path());
  ask_apitrace({"repack", "--zlib", path_for_children(file), path_for_children(gzip)});
  return rewritten(gzip);
}

// eglretrace makes its own windows, so it does no harm that it skips some calls of the window system. Nor
// does it need a program's name.
bool is_harmless(const std::string& line) {
  return std::ranges::any_of(
      std::array{"unsupported egl", "unsupported glX", "unsupported wgl", "process name not yet set"},
      [&](const char* words) { return line.find(words) != std::string::npos; });
}

// apitrace's lines look like "812: warning: unsupported glFooEXT call", and come again at each such call.
Retraced read_log(const std::string& log, int status) {
  constexpr std::size_t kMostWarnings = 10;
  Retraced retraced;
  std::string last_error;
  std::istringstream lines(log);
  for (std::string line; std::getline(lines, line);) {
    if (is_harmless(line)) continue;
    if (line.starts_with("glwitness: ")) {
      line.erase(0, line.find(' ') + 1);
    } else if (const std::size_t at = line.find("warning: "); at != std::string::npos) {
      line = "apitrace: " + line.substr(line.find(' ', at) + 1);
    } else if (const std::size_t error = line.find("error: "); error != std::string::npos) {
      last_error = line.substr(line.find(' ', error) + 1);
      line = "apitrace: " + last_error;
    } else {
      continue;
    }
    if (retraced.warnings.size() < kMostWarnings && std::ranges::count(retraced.warnings, line) == 0)
      retraced.warnings.push_back(line);
  }
  if (status == 0) return retraced;
  std::erase(retraced.warnings, "apitrace: " + last_error);
  retraced.failure = WIFSIGNALED(status)
                         ? fmt::format("eglretrace was ended by a signal ({})", ::strsignal(WTERMSIG(status)))
                         : "eglretrace failed";
  if (!last_error.empty()) retraced.failure += ": " + last_error;
  return retraced;
}

}  // namespace

ApitraceFile::ApitraceFile(File file) : file_(readable_by_every_version(std::move(file))) {
  const std::string answer = ask_apitrace({"info", path_for_children(file_)});
  const std::string api = quoted_after(answer, R"("API": ")");
  if (api.find("EGL") != std::string::npos) file_ = with_plain_swaps(std::move(file_));
  if (api.find("GL") != std::string::npos) return;
  if (api.starts_with("Direct") || api.starts_with("D3D") || api.starts_with("DX")) {
    throw UsageError(name() +
                     " is a trace of Direct3D, and glwitness knows only OpenGL; to get the OpenGL that " +
                     "Wine makes of it, run glwitness capture -- wine d3dretrace.exe FILE");
  }
  const std::size_t error = answer.find("error: ");
  throw UsageError(error == std::string::npos
                       ? name() + " has no call that makes an OpenGL context; a program that uses EGL must " +
                             "be traced with apitrace trace --api egl"
                       : fmt::format("apitrace cannot read {}: {}", name(),
                                     answer.substr(error, answer.find('\n', error) - error)));
}

std::string ApitraceFile::program() const {
  const std::string path = quoted_after(
      ask_apitrace({"dump", "--color=never", "--calls=0", path_for_children(file_)}), "// process.name = \"");
  return path.substr(path.find_last_of("/\\") + 1);
}

Retraced ApitraceFile::retrace(std::map<std::string, std::string> variables) const {
  // eglretrace replays GLX and WGL calls too. --benchmark keeps its own checks out of the trace.
  variables["WAFFLE_PLATFORM"] = "surfaceless_egl";
  const CollectedOutput output;
  const int status =
      run_under_capture({"eglretrace", "--benchmark", path_for_children(file_)}, std::move(variables));
  return read_log(output.text(), status);
}

}  // namespace glw::cli
