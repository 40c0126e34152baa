#include "analysis/check.h"
#include <fmt/core.h>
#include <map>
#include "analysis/diff/state.h"
#include "analysis/diff/stops.h"
#include "format/cursor.h"
#include "replay/frames.h"

namespace glw::replay {
namespace {

using Clock = std::chrono::steady_clock;
using Reason = pb::Paused::Reason;

// Variants of one shader have the same code at other lines.
auto key_of(const pb::Finding& finding) {
  return std::tuple{finding.rule, finding.text, finding.stage, finding.code};
}

// Nothing if the core cannot get that far in time.
std::optional<std::vector<pb::Finding>> causes_of(const format::Trace& trace, const pb::TexelName& texel,
                                                  format::CallNumber until, Seconds patience) {
  constexpr format::CallNumber kSliceCalls = 2000;
  const Clock::time_point start = Clock::now();
  Worker worker(trace, choose_driver("soft"), {.examine = true}, patience);
  for (format::CallNumber slice = kSliceCalls; slice < until; slice += kSliceCalls) {
    if (worker.run({.until = slice}, {}).reason != Reason::kArrived || Clock::now() - start > patience)
      return std::nullopt;
  }
  std::vector<pb::Finding> causes;
  const auto gather = [&](pb::Event& event) {
    if (event.finding && event.finding->reach == pb::Finding::Reach::kSnapshot)
      causes.push_back(std::move(*event.finding));
  };
  const pb::Interest one{pb::Interest::Detail::kTexels,
                         pb::Interest::Scope::kNamed,
                         {*texel.image},
                         pb::Area{texel.x, texel.y, 1, 1}};
  if (worker.run({.until = until, .snapshot = one}, {gather}).reason != Reason::kArrived) return std::nullopt;
  return causes;
}

}  // namespace

int Check::exit_code() const {
  if (!findings.empty()) return 1;
  // A crash or a hang of the core is no finding.
  return verdict.exit_code() == 1 ? 125 : verdict.exit_code();
}

Check check(const format::Trace& trace, const CheckOptions& options) {
  const CallRange calls = calls_of(trace, options.frames);
  Check result{.verdict = begin_verdict(trace)};
  result.verdict.actual.name = "soft";
  std::map<decltype(key_of({})), std::size_t> known;
  const auto gather = [&](pb::Event& event) {
    if (!event.warning.empty()) result.verdict.warnings.push_back(event.warning);
    if (!event.finding || !options.frames.contains(event.finding->seen->frame)) return;
    const auto [entry, is_new] = known.try_emplace(key_of(*event.finding), result.findings.size());
    if (is_new)
      result.findings.push_back(
          {*event.finding, place_of(trace, event.finding->call), stack_of(trace, event.finding->call)});
    Finding& finding = result.findings[entry->second];
    finding.frames +=
        std::exchange(finding.last_frame, event.finding->seen->frame) != event.finding->seen->frame ? 1 : 0;
  };
  Worker worker(trace, choose_driver("soft"), {.examine = true}, options.timeout);
  const pb::Paused paused = worker.run({.until = calls.end}, {gather, options.on_progress});
  add_ending(result.verdict, trace, worker, paused);
  result.verdict.tally = worker.tally();
  return result;
}

std::string sentence_of(const pb::Finding& finding) {
  if (finding.line != 0)
    return fmt::format("{}, in line {} of the {} shader", finding.text, finding.line, finding.stage);
  return finding.stage.empty() ? finding.text
                               : fmt::format("{}, in the {} stage", finding.text, finding.stage);
}

void blame_program(const format::Trace& trace, Verdict& verdict, const std::optional<pb::ImageName>& image,
                   Seconds patience) {
  if (verdict.differences.empty()) return;
  Difference& difference = verdict.differences.front();
  if (difference.pixels.texels == 0 || (difference.expected && difference.expected->summary)) return;
  pb::TexelName texel{image, difference.pixels.x, difference.pixels.y};
  format::CallNumber until = until_after(trace, difference.place.call);
  format::Cursor cursor(trace);
  cursor.seek(difference.place.call);
  const format::Call* call = cursor.next();
  // After a swap, the back buffer is undefined.
  if (!image || (call != nullptr && call->marked(format::mark::kFrameEnd))) {
    const std::vector<Stops::Frame> frames = Stops::survey(trace).frames;
    if ((!image && difference.kind != Difference::Kind::kFrame) ||
        difference.place.frame - 1 >= frames.size())
      return;
    until = frames[difference.place.frame - 1].stop;
    if (!image) texel.image = frames[difference.place.frame - 1].shown;
  }
  const std::optional<std::vector<pb::Finding>> causes = causes_of(trace, texel, until, patience);
  if (!causes) {
    verdict.remarks.emplace_back(
        "Whether the program is at fault is not known, as the software core did not get that far; try "
        "glwitness check.");
  } else if (!causes->empty()) {
    const pb::Finding& cause = difference.program_fault.emplace(causes->front());
    difference.blame = fmt::format(
        "The program is at fault: OpenGL leaves the texel at ({}, {}) undefined. At call {}, {}{}", texel.x,
        texel.y, cause.call, sentence_of(cause), cause.code.empty() ? "." : ": " + cause.code);
  }
}

}  // namespace glw::replay
