#include <fmt/core.h>

#include <filesystem>
#include <fstream>

#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "inspector/export/program.h"
#include "inspector/text.h"
#include "replay/driver/selection.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::string folder;
};

// An earlier export may be replaced, and nothing else.
void refuse_to_overwrite(const std::string& folder) {
  std::string first_line;
  std::getline(std::ifstream(folder + "/main.cpp"), first_line);
  if (first_line.find("glwitness export") != std::string::npos) return;
  for (const char* name : {"main.cpp", "CMakeLists.txt", "declarations.h", "data.bin", "runtime"}) {
    if (std::filesystem::exists(folder + "/" + name))
      throw replay::UsageError(fmt::format("{} already has a {}; give -o a new folder", folder, name));
  }
}

int export_trace(const Arguments& given) {
  if (given.folder.empty()) throw replay::UsageError("-o takes the name of a folder");
  const format::Trace trace = format::Trace::open(given.trace);
  report_ending(trace);
  refuse_to_overwrite(given.folder);
  const inspector::Exported exported = [&] {
    ProgressBar bar("Exporting");
    return inspector::export_program(trace, given.folder,
                                     [&](format::CallNumber call) { bar.update(call, trace.calls()); });
  }();
  if (exported.unchecked != 0) {
    warn(fmt::format("the program does not check {}, of which the trace has only a hash",
                     inspector::counted(exported.unchecked, "image")));
  }
  for (const std::string& name : exported.left_out)
    warn(inspector::printable(name) + " is not supported, so its calls are left out");
  if (exported.image_checks == 0) {
    warn(fmt::format("the program checks {}, so it can only fail by {}crashing",
                     exported.error_checks == 0 ? "nothing" : "no texels",
                     exported.error_checks == 0 ? "" : "a GL error or by "));
  }
  print(
      fmt::format("Wrote {0}: {1} and {2}.\nRun it with: cmake -S {0} -B {0}/build && cmake --build "
                  "{0}/build && {0}/build/reproduce\n",
                  inspector::printable(given.folder), inspector::counted(exported.calls, "call"),
                  inspector::counted(exported.image_checks + exported.error_checks, "check")));
  return 0;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace; best a reduced one");
  options.text("-o,--output", "DIR", given->folder, "The folder for the program", true);
  return [given] { return export_trace(*given); };
}

}  // namespace

const Subcommand kExport{"export", "Write a trace as a C++ program that checks the expected texels",
                         "glwitness export small.glw -o reproducer", declare};

}  // namespace glw::cli
