#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

#include "cli/apitrace.h"
#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "format/attachment/attachment.h"
#include "format/journal/layout.h"
#include "format/trace.h"
#include "inspector/text.h"
#include "replay/driver/selection.h"

namespace glw::cli {
namespace {

namespace fs = std::filesystem;
using format::attachment::Kind;

struct Arguments {
  std::string input;
  std::string output;
  std::optional<std::uint64_t> frames;
  std::optional<std::uint64_t> checkpoint;
};

// The trace while it is being made. It replaces the output only when it is whole.
class Draft {
 public:
  explicit Draft(const std::string& output)
      : output_(output), path_(fmt::format("{}.{}.part", fs::absolute(output).string(), ::getpid())) {
    if (fs::exists(output) && !fs::is_regular_file(output))
      throw replay::UsageError(fmt::format("cannot write {}: it is not a regular file", output));
    if (!format::File::try_open(path_, O_WRONLY | O_CREAT | O_EXCL).is_open()) fail();
  }
  ~Draft() {
    ::unlink(path_.c_str());
    ::unlink(format::journal::path_beside(path_).c_str());
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }
  void keep() const {
    if (std::rename(path_.c_str(), output_.c_str()) != 0) fail();
  }

 private:
  [[noreturn]] void fail() const { format::File(-1, output_).fail("write"); }

  std::string output_;
  std::string path_;
};

format::File open_input(const Arguments& given) {
  format::attachment::Attachment attachment(given.input);
  if (!attachment.has(Kind::kApitrace)) {
    throw replay::UsageError(attachment.name() + (attachment.has(Kind::kTrace)
                                                      ? " is a glwitness trace already, and needs no import"
                                                      : " is not an apitrace file"));
  }
  std::error_code ignored;
  if (fs::equivalent(given.input, given.output, ignored))
    throw replay::UsageError("the trace would replace " + given.input + "; choose another name for it");
  return attachment.take(Kind::kApitrace);
}

std::map<std::string, std::string> capture_variables(const Arguments& given, const Draft& draft) {
  std::map<std::string, std::string> variables{{"GLWITNESS_OUTPUT", draft.path()},
                                               {"GLWITNESS_KEEP_EXTENSIONS", "1"}};
  if (given.checkpoint) variables["GLWITNESS_CHECKPOINT"] = std::to_string(*given.checkpoint);
  if (given.frames) {
    variables["GLWITNESS_FRAMES"] = std::to_string(*given.frames);
    variables.emplace("GLWITNESS_QUIT", "1");
  }
  return variables;
}

// Opening the draft also folds in its journal, if the driver crashed.
bool reached_a_driver(const Draft& draft) {
  if (fs::file_size(draft.path()) == 0) return false;
  const format::Trace trace = format::Trace::open(draft.path());
  if (trace.ending() != format::Ending::kWhole) throw format::Error(trace.ending_text());
  return trace.header().driver.has_value();
}

// A header may come again, and its fields then replace the earlier ones.
void add_to_header(const std::string& path, const pb::Header& header) {
  const format::File file = format::File::open(path, O_RDWR);
  format::FrameWriter writer(file, format::kCaptureLevel, format::read_contents(file));
  writer.write({.header = header}, {});
  writer.write_index();
}

int import_trace(const Arguments& given) {
  const ApitraceFile input(open_input(given));
  const Draft draft(given.output);
  const Retraced retraced = input.retrace(capture_variables(given, draft));
  for (const std::string& warning : retraced.warnings) warn(warning);

  if (!reached_a_driver(draft)) {
    throw replay::UsageError(
        fmt::format("cannot import {}: {}", input.name(),
                    retraced.failure.empty() ? "it never uses a context" : retraced.failure));
  }
  add_to_header(draft.path(),
                {.program = input.program(),
                 .derivation = "import of an apitrace file; the evidence is the importing driver's"});
  draft.keep();

  const format::Trace trace = format::Trace::open(given.output);
  print(fmt::format("Wrote {}: {}, {}, {}.\n", inspector::printable(given.output),
                    inspector::counted(trace.calls(), "call"), inspector::counted(trace.frames(), "frame"),
                    inspector::size_text(trace.file().size())));
  if (retraced.failure.empty()) return 0;
  complain(fmt::format("the trace stops early: {}", retraced.failure));
  return 1;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("file", "FILE", given->input, "The apitrace file");
  options.text("-o,--output", "FILE", given->output, "The trace to write", true);
  options.count("--frames", "N", given->frames, "Import only the first N frames", 1);
  options.count("--checkpoint", "N", given->checkpoint,
                "Record the window and its textures every N frames; 0 for never");
  return [given] { return import_trace(*given); };
}

}  // namespace

const Subcommand kImport{"import", "Turn an apitrace file into a trace",
                         "glwitness import bug.trace -o bug.glw", declare};

}  // namespace glw::cli
