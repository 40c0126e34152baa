#include "inspector/check_text.h"
#include <fmt/core.h>
#include "inspector/text.h"
#include "inspector/verdict_text.h"

namespace glw::inspector {
namespace {

using Reach = pb::Finding::Reach;

std::string where_seen(const replay::Finding& finding) {
  const pb::Finding& first = finding.first;
  const pb::Area& area = *first.area;
  const std::string again =
      finding.frames > 1 ? fmt::format("; it shows in {}", counted(finding.frames, "frame")) : "";
  if (first.reach == Reach::kAtOnce)
    return finding.frames > 1 ? "in " + counted(finding.frames, "frame") : "";
  const std::string amount =
      area.width == 0 ? counted(first.pixels, "word")
                      : fmt::format("{} in the {}x{} rectangle at ({}, {})", counted(first.pixels, "pixel"),
                                    area.width, area.height, area.x, area.y);
  if (first.reach == Reach::kFrame) return fmt::format("{} of frame {}{}", amount, first.seen->frame, again);
  return fmt::format("{} that call {} ({}) reads back{}", amount, first.seen->call,
                     printable(first.seen->function), again);
}

std::string finding_text(const replay::Finding& finding) {
  const pb::Finding& first = finding.first;
  std::string text = fmt::format("\n{}: {}.\n", first.rule, printable(replay::sentence_of(first)));
  text += labelled(fmt::format("Call {} ", finding.place.call),
                   fmt::format("{}, frame {}", printable(finding.place.function), finding.place.frame));
  text += stack_text(finding.stack);
  if (first.line != 0) text += labelled(fmt::format("Line {} ", first.line), printable(first.code));
  if (first.origin != 0) text += labelled("Since", fmt::format("call {}", first.origin - 1));
  return text + labelled("Seen", where_seen(finding));
}

}  // namespace

std::string check_text(const replay::Check& check) {
  const replay::Verdict& verdict = check.verdict;
  const std::string extent =
      counted(verdict.tally.calls, "call") + ", " + counted(verdict.tally.frames, "frame");
  std::string text = check.findings.empty()
                         ? fmt::format("No findings in {}.\n", extent)
                         : fmt::format("{} in {}.\n", counted(check.findings.size(), "finding"), extent);
  for (const replay::Finding& finding : check.findings) text += finding_text(finding);
  return verdict.exit_code() == 0 ? text : text + "\nThe check stopped early. " + headline(verdict) + "\n";
}

Json cause_json(const pb::Finding& finding) {
  return {{"rule", finding.rule},
          {"call", finding.call},
          {"message", finding.text},
          {"stage", finding.stage.empty() ? Json() : Json(finding.stage)},
          {"line", finding.line == 0 ? Json() : Json(finding.line)},
          {"code", finding.line == 0 ? Json() : Json(finding.code)},
          {"since", finding.origin == 0 ? Json() : Json(finding.origin - 1)}};
}

Json check_json(const replay::Check& check) {
  Json findings = Json::array();
  for (const replay::Finding& finding : check.findings) {
    const pb::Finding& first = finding.first;
    const pb::Area& area = *first.area;
    Json& object = findings.emplace_back(cause_json(first));
    object.update({{"function", finding.place.function},
                   {"frame", finding.place.frame},
                   {"stack", finding.stack},
                   {"frames", finding.frames},
                   {"seen", nullptr}});
    if (first.reach == Reach::kAtOnce) continue;
    object["seen"] = {
        {"in", first.reach == Reach::kFrame ? "frame" : "readback"},
        {"call", first.seen->call},
        {"function", first.seen->function},
        {"frame", first.seen->frame},
        {"pixels", first.pixels},
        {"rectangle",
         area.width == 0
             ? Json()
             : Json{{"x", area.x}, {"y", area.y}, {"width", area.width}, {"height", area.height}}}};
  }
  const replay::Verdict& verdict = check.verdict;
  return {{"findings", findings},
          {"calls", verdict.tally.calls},
          {"frames", verdict.tally.frames},
          {"stopped", verdict.exit_code() == 0 ? Json() : Json(headline(verdict))},
          {"warnings", verdict.warnings}};
}

}  // namespace glw::inspector
