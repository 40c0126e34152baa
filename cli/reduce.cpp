#include "analysis/reduce/reduce.h"

#include <fmt/core.h>

#include <csignal>
#include <utility>

#include "analysis/reduce/rewriter.h"
#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/text.h"
#include "inspector/verdict_text.h"
#include "replay/replay.h"

namespace glw::cli {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double kDefaultBudget = 240;

struct Arguments {
  std::string trace;
  std::string output;
  std::string driver = "native";
  std::string reference;
  std::optional<double> budget;
  std::optional<double> timeout;
};

volatile std::sig_atomic_t interrupted = 0;

// A second interrupt ends the process, which loses nothing: the best trace so far is always on disk.
void catch_one_interrupt() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { interrupted = 1; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  ::sigaction(SIGINT, &action, nullptr);
}

replay::Reduction run_reduction(const Arguments& given, const format::Trace& trace) {
  const auto start = Clock::now();
  const double budget = given.budget.value_or(kDefaultBudget);
  const auto elapsed = [&] { return replay::Seconds(Clock::now() - start).count(); };
  bool has_result = false;
  ProgressBar bar("Reducing");
  replay::ReduceOptions options{replay::choose_driver(given.driver), {}, timeout_of(given.timeout)};
  for (const std::string& name : given.reference.empty() ? std::vector<std::string>{"llvmpipe", "soft"}
                                                         : std::vector{given.reference}) {
    options.references.push_back(replay::choose_driver(name));
  }
  options.should_stop = [&] { return interrupted != 0 || (has_result && elapsed() >= budget); };
  options.on_better = [&](const format::Trace& better) {
    if (!std::exchange(has_result, true)) catch_one_interrupt();
    replay::save_trace(better, given.output);
  };
  options.on_progress = [&](std::uint64_t calls, std::uint64_t trials) {
    bar.update(static_cast<std::uint64_t>(elapsed()), static_cast<std::uint64_t>(budget),
               fmt::format("of the time; {} after {}", inspector::counted(calls, "call"),
                           inspector::counted(trials, "trial")));
  };
  return replay::reduce(trace, options);
}

int explain_no_failure(const Arguments& given, const replay::Verdict& search, const format::Trace& trace) {
  if (search.result == replay::Result::kCannotRun) return print_verdict(search, trace, false);
  if (!search.damage.empty()) throw format::Error(search.damage);
  if (search.result == replay::Result::kSame) {
    throw replay::UsageError(fmt::format(
        "there is nothing to reduce: {} does the same as {}; name the faulty driver with --driver",
        given.driver, search.expected.name));
  }
  complain("cannot reduce: no evidence that a trace can hold shows this failure each time");
  return print_verdict(search, trace, false);
}

int reduce(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  replay::refuse_to_overwrite(trace, given.output);
  const replay::Reduction reduction = run_reduction(given, trace);
  if (!reduction.trace) return explain_no_failure(given, reduction.search, trace);
  print(fmt::format("Wrote {}: {} of {}, after {}. {}\n", inspector::printable(given.output),
                    inspector::counted(reduction.trace->calls(), "call"),
                    inspector::counted(trace.calls(), "call"), inspector::counted(reduction.trials, "trial"),
                    reduction.is_minimal ? "No single call can be taken away."
                    : interrupted != 0   ? "It was interrupted; reduce that trace to go on."
                                         : "The time ran out; reduce that trace to go on."));
  if (interrupted != 0) return 0;

  const auto replay_on = [&](const std::string& name) {
    const replay::Verdict verdict = replay::replay(
        *reduction.trace, {.driver = replay::choose_driver(name), .timeout = timeout_of(given.timeout)});
    print(fmt::format("  On {}: {}\n", inspector::printable(name), inspector::headline(verdict)));
    return verdict.exit_code();
  };
  const bool fails = replay_on(given.driver) == 1;
  if (replay_on(reduction.reference) == 0 && fails) return 0;
  complain("the reduced trace does not do the same in every run, so one of the drivers is unstable");
  return 1;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.text("--driver", "D", given->driver, std::string("Where it fails: ") + kDriverHelp);
  options.text("--reference", "D", given->reference, "Where it must pass (llvmpipe, or else soft)");
  options.text("-o,--output", "FILE", given->output, "The new trace, which is the best so far at any time",
               true);
  options.number("--budget", "S", given->budget, "Seconds after which to settle for the best so far (240)");
  declare_timeout(options, given->timeout);
  return [given] { return reduce(*given); };
}

}  // namespace

const Subcommand kReduce{"reduce", "Shrink a failing trace to the few calls that make it fail",
                         "glwitness reduce bug.glw --driver zink -o small.glw", declare};

}  // namespace glw::cli
