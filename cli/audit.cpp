#include "cli/run_traces.h"
#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "inspector/audit_report.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::string against;
  bool json = false;
};

// "gl3.3" or "es2". Later desktop versions mean their core profiles.
gl::Dialect dialect_named(const std::string& name) {
  const int version = 10 * (name[2] - '0') + (name.size() > 3 ? name[4] - '0' : 0);
  return {name.starts_with("es") ? gl::Api::kEs
          : version >= 32        ? gl::Api::kCore
                                 : gl::Api::kCompatibility,
          version};
}

int audit(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  const auto against = given.against.empty() ? std::nullopt : std::optional(dialect_named(given.against));
  const replay::Audit found = [&] {
    ProgressBar bar("Auditing");
    return replay::audit(trace, against, [&](format::CallNumber call) { bar.update(call, trace.calls()); });
  }();
  for (const std::string& warning : found.verdict.warnings) warn(warning);
  point_to_drawing_sibling(trace);
  const std::string other = against ? against->name() : "";
  print(given.json ? inspector::audit_json(found, other) : inspector::audit_text(found, trace, other));
  return found.exit_code();
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.choice("--against", {"gl1.1", "gl3.3", "gl4.5", "es2", "es3"}, given->against,
                 "Also list the copies that this dialect would reject");
  options.flag("--json", given->json, "Print one JSON object");
  return [given] { return audit(*given); };
}

}  // namespace

const Subcommand kAudit{"audit", "Check each recorded copy against the rules of OpenGL, with no driver",
                        "glwitness audit bug.glw --against es2", declare};

}  // namespace glw::cli
