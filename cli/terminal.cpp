#include "cli/terminal.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "cli/run_traces.h"
#include "inspector/text.h"
#include "inspector/verdict_json.h"
#include "inspector/verdict_text.h"
#include "replay/worker/worker.h"

namespace glw::cli {
namespace {

bool is_capable_terminal(int descriptor) {
  const char* kind = std::getenv("TERM");
  return ::isatty(descriptor) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

}  // namespace

void print(const std::string& text) { std::fwrite(text.data(), 1, text.size(), stdout); }

void complain(const std::string& text) {
  std::fputs(("glwitness: " + inspector::printable(text) + "\n").c_str(), stderr);
}

void warn(const std::string& text) { complain("warning: " + text); }

bool wants_color() {
  const char* refusal = std::getenv("NO_COLOR");
  return (refusal == nullptr || *refusal == '\0') && is_capable_terminal(STDOUT_FILENO);
}

int report_ending(const format::Trace& trace) {
  if (trace.ending() == format::Ending::kDamaged) throw format::Error(trace.ending_text());
  if (trace.ending() == format::Ending::kCut) warn(trace.ending_text());
  point_to_drawing_sibling(trace);
  return 0;
}

int print_verdict(replay::Verdict verdict, const format::Trace& trace, bool json) {
  if (!verdict.differences.empty())
    verdict.differences.front().stack = replay::stack_of(trace, verdict.differences.front().place.call);
  for (const std::string& warning : verdict.warnings) warn(warning);
  point_to_drawing_sibling(trace);
  if (!verdict.damage.empty()) complain(verdict.damage);
  print(json ? inspector::json_text(inspector::verdict_json(verdict), 2) + "\n"
             : inspector::verdict_text(verdict, trace, wants_color()));
  return verdict.exit_code();
}

ProgressBar::~ProgressBar() {
  if (shown_) std::fputs("\r\x1B[K", stderr);
}

void ProgressBar::update(std::uint64_t done, std::uint64_t total, const std::string& detail) {
  constexpr std::size_t kWidth = 30;
  constexpr std::chrono::milliseconds kPatience{250};
  if (std::chrono::steady_clock::now() - start_ < kPatience || !is_capable_terminal(STDERR_FILENO)) return;
  const double part = total == 0 ? 0 : std::min(1.0, static_cast<double>(done) / static_cast<double>(total));
  const std::string bar(static_cast<std::size_t>(part * kWidth), '#');
  std::fputs(
      fmt::format("\r{} [{:<{}}] {:3.0f}% {}\x1B[K", activity_, bar, kWidth, 100 * part, detail).c_str(),
      stderr);
  shown_ = true;
}

}  // namespace glw::cli
