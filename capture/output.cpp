#include "capture/output.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "format/container.h"
#include "format/hash.h"

namespace glw::capture {
namespace {

using format::File;

constexpr std::string_view kSuffix = ".glw";

std::string process_file(const std::string& process, const char* name) {
  const File file = File::try_open("/proc/" + process + "/" + name, O_RDONLY);
  std::string text;
  std::array<char, 4096> part{};
  for (ssize_t got = 0; file.is_open() && (got = ::read(file.descriptor(), part.data(), part.size())) > 0;) {
    text.append(part.data(), got);
  }
  return text;
}

// A field of /proc/PID/stat, numbered as in proc(5). The second, the name, may hold spaces.
std::string status_field(const std::string& process, int number) {
  const std::string status = process_file(process, "stat");
  std::size_t at = status.rfind(')');
  for (int field = 2; field < number && at != std::string::npos; ++field) at = status.find(' ', at + 1);
  return at == std::string::npos ? "" : status.substr(at + 1, status.find(' ', at + 1) - at - 1);
}

// The program may change its folder before the journal is removed.
std::string absolute(const std::string& path) {
  std::array<char, 4096> folder{};
  return path.starts_with('/') || ::getcwd(folder.data(), folder.size()) == nullptr
             ? path
             : folder.data() + ("/" + path);
}

// stem.glw, or stem.1.glw and so on if that exists.
File create_new(const std::string& stem) {
  for (int number = 0;; ++number) {
    const std::string path = stem + (number == 0 ? "" : "." + std::to_string(number)) + std::string(kSuffix);
    File file = File::try_open(path, O_RDWR | O_CREAT | O_EXCL);
    if (file.is_open() && file.try_lock()) return file;
    if (!file.is_open() && errno != EEXIST) file.fail("write");
  }
}

}  // namespace

// A program may write over its arguments: Wine puts the Windows path there, and browsers a whole command
// line. program_invocation_short_name then points into the middle of that.
std::string program_name() {
  std::array<char, 4096> path{};
  const std::string_view executable(
      path.data(), std::max<ssize_t>(::readlink("/proc/self/exe", path.data(), path.size()), 0));
  std::string_view name = program_invocation_name;
  if (name.starts_with(std::string(executable) + " ")) name = executable;
  name = name.substr(0, name.find(" -"));
  return std::string(name.substr(name.find_last_of("/\\") + 1));
}

std::uint64_t run_id(const Options& options) {
  if (!options.run.empty()) return format::hash(options.run);
  // Under plain LD_PRELOAD, the run began with the oldest ancestor that was started with this output.
  constexpr int kParent = 4;
  constexpr int kStartTime = 22;
  const std::string setting = '\0' + ("GLWITNESS_OUTPUT=" + options.output) + '\0';
  std::string root = std::to_string(::getpid());
  for (;;) {
    const std::string parent = status_field(root, kParent);
    const std::string environment = '\0' + process_file(parent, "environ");
    if (environment.find(setting) == std::string::npos ||
        environment.find("libglwitness") == std::string::npos)
      break;
    root = parent;
  }
  return format::hash(root + " " + status_field(root, kStartTime) +
                      process_file("sys/kernel/random", "boot_id"));
}

File open_output(const Options& options, std::uint64_t run) {
  if (options.output.empty()) {
    File file = create_new(absolute(program_name()));
    say("writing " + file.path());
    return file;
  }
  std::string path = absolute(options.output);
  File file = File::open(path, O_RDWR | O_CREAT);
  struct stat status {};
  if (::fstat(file.descriptor(), &status) == 0 && !S_ISREG(status.st_mode)) {
    throw format::Error("cannot write " + path + ": it is not a regular file");
  }
  if (file.try_lock() && !format::is_from_run(path, run)) {
    file.truncate(0);
    return file;
  }
  if (path.ends_with(kSuffix)) path.resize(path.size() - kSuffix.size());
  file = create_new(path + "." + std::to_string(::getpid()));
  say(program_name() + " uses GL too; writing " + file.path());
  return file;
}

File out_of_the_way(File file) {
  constexpr int kHighDescriptor = 900;
  File moved(::fcntl(file.descriptor(), F_DUPFD_CLOEXEC, kHighDescriptor), file.path());
  return moved.is_open() ? std::move(moved) : std::move(file);
}

}  // namespace glw::capture
