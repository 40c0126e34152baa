#include "analysis/shaders.h"
#include <filesystem>
#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "inspector/png.h"
#include "inspector/text.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::string folder;
};

int write_shaders(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  std::size_t written = 0;
  std::size_t kept = 0;
  for (const replay::ShaderFile& shader : replay::shaders_of(trace)) {
    const std::string path = std::filesystem::path(given.folder) / shader.name;
    // It may hold the user's edits.
    if (std::error_code absent; std::filesystem::exists(path, absent)) {
      ++kept;
    } else {
      inspector::write_file(path, shader.text);
      ++written;
    }
  }
  if (written + kept == 0) {
    print("The trace has no shader sources.\n");
  } else {
    print("Wrote " + inspector::counted(written, "shader") + " to " + inspector::printable(given.folder) +
          (kept != 0 ? ", and left " + inspector::counted(kept, "that was", "that were") + " there already"
                     : "") +
          ".\n");
  }
  return report_ending(trace);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.text("-o,--output", "DIR", given->folder, "The folder to write them to", true);
  return [given] { return write_shaders(*given); };
}

}  // namespace

const Subcommand kShaders{"shaders", "Write the shaders to files, to edit for replay --shaders",
                          "glwitness shaders bug.glw -o shaders", declare};

}  // namespace glw::cli
