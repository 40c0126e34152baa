// Runs glwitness and the GL test programs as a user would, in a folder that goes away with the test.
#pragma once

#include <gmock/gmock.h>

#include <map>
#include <string>
#include <vector>

namespace glw::test {

using Words = std::vector<std::string>;
using Variables = std::map<std::string, std::string>;

std::string build_path(const std::string& relative);
std::string source_path(const std::string& relative);
// The vendor file of tests/faulty_driver with that fault.
std::string faulty(const std::string& fault);
// What makes tests/strict_driver the native driver.
Variables on_strict_driver();
// The command line of one of tests/programs.
Words program(const std::string& name, const Words& arguments = {});

std::string read_file(const std::string& path);
void write_file(const std::string& path, const std::string& bytes);

struct Finished {
  int status = 0;  // 128 more than the signal, for a process that one ended
  std::string out;
  std::string err;

  // What a JSON pointer such as "/compared/copies" finds in `out`: a string as it is, anything else as JSON.
  [[nodiscard]] std::string json(const std::string& pointer) const;
  [[nodiscard]] long number(const std::string& pointer) const { return std::stol(json(pointer)); }
};
std::ostream& operator<<(std::ostream& stream, const Finished& finished);

class CommandTest : public testing::Test {
 protected:
  CommandTest();
  ~CommandTest() override;

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }

  // In the folder, with `variables` and `extra` set. It is killed after five minutes.
  Finished run(Words command, const Variables& extra = {});
  Finished glwitness(Words arguments, const Variables& extra = {});
  // Starts it and gives its process id; finish() waits for it.
  int start(Words command, const Variables& extra = {});
  Finished finish(int process);

  // For plain LD_PRELOAD.
  [[nodiscard]] Variables preloaded(const std::string& trace) const;
  // Expects the program to succeed, and gives the trace's path.
  std::string capture(const Words& command, const Words& options = {}, const Variables& extra = {});
  // The numbers of the calls whose line in the dump matches.
  std::vector<long> calls_matching(const std::string& trace, const std::string& pattern);

  // Exports the trace, which must succeed, and gives the command line of the built program. It is linked to a
  // runtime that was built beforehand, which is much quicker than the export's own project.
  Words exported(const std::string& trace);

  // Whether the system lacks what the program needs, which no package can give: Debian 13's Mesa has no ES 1,
  // and its Xvfb has only plain GLX configurations.
  bool cannot_run(const Words& command) { return run(command).status == 77; }

  // Starts an X server for this test, and names it in `variables`.
  void open_display();

  // At first: no display, and llvmpipe as the native driver.
  Variables variables;

 private:
  std::string folder_;
  int traces_ = 0;
  int runs_ = 0;
  std::map<int, std::string> outputs_;  // by process
  int x_server_ = 0;
};

}  // namespace glw::test
