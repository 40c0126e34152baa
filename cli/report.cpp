#include "inspector/web/report.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "inspector/png.h"
#include "inspector/text.h"
#include "inspector/verdict_text.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::vector<std::string> drivers;
  std::string output;
  std::optional<double> tolerance;
  std::optional<double> timeout;
};

bool is_same_file(const std::string& path, const format::File& file) {
  struct stat named {};
  struct stat open {};
  return ::stat(path.c_str(), &named) == 0 && ::fstat(file.descriptor(), &open) == 0 &&
         named.st_dev == open.st_dev && named.st_ino == open.st_ino;
}

std::vector<inspector::Comparison> compare(const Arguments& given, const format::Trace& trace) {
  std::vector<replay::DriverChoice> drivers;
  for (const std::string& name : given.drivers) drivers.push_back(replay::choose_driver(name));
  if (drivers.empty()) drivers.push_back(replay::choose_driver("native"));
  ProgressBar bar("Comparing");
  return inspector::compare_all(
      trace, drivers,
      {.tolerance = given.tolerance,
       .timeout = timeout_of(given.timeout),
       .on_progress = [&](format::CallNumber call) { bar.update(call, trace.calls()); }});
}

int report(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  if (is_same_file(given.output, trace.file()))
    throw replay::UsageError("-o names the trace itself; give the report a name such as bug.html");
  const std::vector<inspector::Comparison> comparisons = compare(given, trace);
  const std::string html = inspector::report_html(trace, comparisons);
  inspector::write_file(given.output, html);
  const replay::Verdict& verdict = inspector::most_telling(comparisons).verdict;
  for (const std::string& warning : verdict.warnings) warn(warning);
  print(fmt::format("{}\nWrote {} ({}).\n", inspector::headline(verdict), inspector::printable(given.output),
                    inspector::size_text(html.size())));
  return verdict.exit_code();
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.list("--driver", "D", given->drivers, kDriverHelp + std::string("; may be repeated"));
  options.text("-o,--output", "FILE", given->output, "The page to write", true);
  declare_tolerance(options, given->tolerance);
  declare_timeout(options, given->timeout);
  return [given] { return report(*given); };
}

}  // namespace

const Subcommand kReport{"report", "Write one web page that shows what went wrong, to attach to a bug report",
                         "glwitness report bug.glw --driver zink -o bug.html", declare};

}  // namespace glw::cli
