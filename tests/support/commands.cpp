#include "tests/support/commands.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>

#include "replay/driver/installation.h"

namespace glw::test {

// scripts/test-sanitizers names another build of the command and the capture library.
std::string build_path(const std::string& relative) {
  const char* parts = std::getenv("GLWITNESS_TEST_PARTS");
  const bool is_part = relative == "bin/glwitness" || relative == "lib/libglwitness.so";
  return (parts != nullptr && is_part ? parts : BUILD_DIR) + ("/" + relative);
}
std::string source_path(const std::string& relative) { return SOURCE_DIR "/" + relative; }
std::string faulty(const std::string& fault) { return build_path("tests/faulty/" + fault + ".json"); }

Variables on_strict_driver() { return {{"__EGL_VENDOR_LIBRARY_FILENAMES", build_path("tests/strict.json")}}; }

Words program(const std::string& name, const Words& arguments) {
  Words command{build_path("tests/gl-programs"), name};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return command;
}

std::string read_file(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

void write_file(const std::string& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

std::string Finished::json(const std::string& pointer) const {
  const nlohmann::json value = nlohmann::json::parse(out).at(nlohmann::json::json_pointer(pointer));
  return value.is_string() ? value.get<std::string>() : value.dump();
}

std::ostream& operator<<(std::ostream& stream, const Finished& finished) {
  return stream << "status " << finished.status << "\n"
                << finished.out.substr(0, 4000) << finished.err.substr(0, 4000);
}

CommandTest::CommandTest() : folder_(std::filesystem::temp_directory_path() / "glwitness-test-XXXXXX") {
  EXPECT_NE(::mkdtemp(folder_.data()), nullptr);
  variables = {{"DISPLAY", ""},
               {"WAYLAND_DISPLAY", ""},
               {"LIBGL_ALWAYS_SOFTWARE", "1"},
               {"GLWITNESS_OUTPUT", ""},
               {"GALLIUM_DRIVER", "llvmpipe"},
               {"XDG_RUNTIME_DIR", folder_},
               {"XDG_CACHE_HOME", build_path("tests/cache")},
               {"GLWITNESS_CACHE_SIZE", "0"}};
  std::filesystem::create_directories(variables["XDG_CACHE_HOME"]);
}

CommandTest::~CommandTest() {
  if (x_server_ != 0) {
    ::kill(x_server_, SIGTERM);
    finish(x_server_);
  }
  std::filesystem::remove_all(folder_);
}

int CommandTest::start(Words command, const Variables& extra) {
  Variables changes = extra;
  changes.insert(variables.begin(), variables.end());
  // A sanitizer sees the heap only if it is loaded before the C library.
  const char* runtime = std::getenv("GLWITNESS_TEST_RUNTIME");
  const bool captures = (command.size() > 1 && command[1] == "capture") || changes.contains("LD_PRELOAD");
  if (runtime != nullptr && captures) changes["LD_PRELOAD"] += std::string(":") + runtime;
  Words environment = replay::changed_environment(changes);
  const std::string output = path(".run" + std::to_string(++runs_));
  const int process = ::fork();
  if (process == 0) {
    const rlimit no_core_dumps{};
    ::setrlimit(RLIMIT_CORE, &no_core_dumps);
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    ::setpgid(0, 0);
    ::dup2(::creat((output + ".out").c_str(), 0600), STDOUT_FILENO);
    ::dup2(::creat((output + ".err").c_str(), 0600), STDERR_FILENO);
    if (::chdir(folder_.c_str()) == 0)
      ::execvpe(command[0].c_str(), replay::as_argv(command).data(), replay::as_argv(environment).data());
    ::_exit(127);
  }
  outputs_[process] = output;
  return process;
}

Finished CommandTest::finish(int process) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(5);
  int status = 0;
  while (::waitpid(process, &status, WNOHANG) == 0) {
    if (std::chrono::steady_clock::now() > deadline) ::kill(-process, SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(3));
  }
  return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status),
          read_file(outputs_[process] + ".out"), read_file(outputs_[process] + ".err")};
}

Finished CommandTest::run(Words command, const Variables& extra) {
  return finish(start(std::move(command), extra));
}

Finished CommandTest::glwitness(Words arguments, const Variables& extra) {
  arguments.insert(arguments.begin(), build_path("bin/glwitness"));
  return run(std::move(arguments), extra);
}

Variables CommandTest::preloaded(const std::string& trace) const {
  return {{"LD_PRELOAD", build_path("lib/libglwitness.so")}, {"GLWITNESS_OUTPUT", trace}};
}

std::string CommandTest::capture(const Words& command, const Words& options, const Variables& extra) {
  std::string trace = path("trace" + std::to_string(++traces_) + ".glw");
  Words arguments{"capture", "-o", trace};
  arguments.insert(arguments.end(), options.begin(), options.end());
  arguments.emplace_back("--");
  arguments.insert(arguments.end(), command.begin(), command.end());
  const Finished finished = glwitness(arguments, extra);
  EXPECT_EQ(finished.status, 0) << finished;
  return trace;
}

std::vector<long> CommandTest::calls_matching(const std::string& trace, const std::string& pattern) {
  std::istringstream lines(glwitness({"dump", trace, "--grep", pattern}).out);
  std::vector<long> calls;
  for (std::string line; std::getline(lines, line);) calls.push_back(std::stol(line));
  return calls;
}

Words CommandTest::exported(const std::string& trace) {
  const std::string folder = trace + ".export";
  const Finished written = glwitness({"export", trace, "-o", folder});
  EXPECT_EQ(written.status, 0) << written;
  Words command{COMPILER,
                "-std=c++20",
                "-Wall",
                "-Werror",
                "-DTRACE_DATA=\"" + folder + "/data.bin\"",
                "-include",
                folder + "/runtime/data.cpp",
                folder + "/main.cpp",
                build_path("tests/libexport_runtime.so"),
                "-Wl,-rpath," + build_path("tests"),
                "-o",
                folder + "/reproduce"};
  if (const std::string sanitizers = SANITIZERS; !sanitizers.empty())
    command.push_back("-fsanitize=" + sanitizers);
  const Finished built = run(command);
  EXPECT_EQ(built.status, 0) << built;
  return {folder + "/reproduce"};
}

void CommandTest::open_display() {
  x_server_ =
      start({"Xvfb", "-displayfd", "1", "-screen", "0", "640x480x24", "-nolisten", "tcp", "-noreset"});
  std::string number;
  for (int tries = 0; !number.ends_with('\n') && tries < 6000; ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    number = read_file(outputs_[x_server_] + ".out");
  }
  ASSERT_TRUE(number.ends_with('\n')) << "Xvfb did not start";
  variables["DISPLAY"] = ":" + number.substr(0, number.size() - 1);
}

}  // namespace glw::test
