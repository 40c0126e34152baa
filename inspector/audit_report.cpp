#include "inspector/audit_report.h"

#include <fmt/core.h>

#include "gl/api/enum_names.h"
#include "inspector/text.h"
#include "inspector/verdict_json.h"
#include "inspector/verdict_text.h"

namespace glw::inspector {
namespace {

using replay::Remark;

std::string copies(std::uint64_t count) { return counted(count, "copy", "copies"); }

std::string summary(const replay::Audit& audit, const std::string& against) {
  const replay::Verdict& verdict = audit.verdict;
  if (!verdict.differences.empty()) {
    const pb::Place& first = verdict.differences.front().place;
    return fmt::format("Broken: the driver broke the copy rules {}, first at call {} ({}, frame {}).",
                       verdict.difference_count == 1 ? "once" : counted(verdict.difference_count, "time"),
                       first.call, printable(first.function), first.frame);
  }
  if (!verdict.damage.empty()) return headline(verdict);
  if (verdict.tally.copies == 0) return "Nothing was checked: the trace holds no evidence of any copy.";
  if (!audit.rejections.empty())
    return fmt::format("Not portable: the driver kept the copy rules, but {} would reject some copies.",
                       against);
  if (verdict.tally.texels == 0 && audit.unchecked != 0)
    return "Only GL errors were checked: they keep the copy rules, but no texel of any copy could be judged.";
  return "Sound: the driver kept the copy rules.";
}

std::string remarks_text(const std::string& title, const std::vector<Remark>& remarks) {
  std::string text = remarks.empty() ? "" : "\n" + title + "\n";
  for (const Remark& remark : remarks) {
    text +=
        fmt::format("  {}, from call {} ({}): {}{}. {}\n", copies(remark.copies), remark.first.call,
                    printable(remark.first.function), remark.rule,
                    remark.error != GL_NO_ERROR ? ", " + gl::error_text(remark.error) : "", remark.sentence);
  }
  return text;
}

Json remarks_json(const std::vector<Remark>& remarks) {
  Json list = Json::array();
  for (const Remark& remark : remarks) {
    list.push_back({{"rule", remark.rule},
                    {"error", gl::error_text(remark.error)},
                    {"sentence", remark.sentence},
                    {"copies", remark.copies},
                    {"call", remark.first.call},
                    {"frame", remark.first.frame},
                    {"function", remark.first.function},
                    {"calls", remark.calls}});
  }
  return list;
}

}  // namespace

std::string audit_text(const replay::Audit& audit, const format::Trace& trace, const std::string& against) {
  const replay::Verdict& verdict = audit.verdict;
  std::string text = summary(audit, against) + "\n";
  if (!verdict.differences.empty()) text += difference_text(verdict.differences.front(), trace) + "\n";
  text += fmt::format("  Driver     {}\n",
                      printable(verdict.actual.driver.renderer + ", " + verdict.actual.driver.version));
  text += fmt::format("  Checked    {} ({})", copies(verdict.tally.copies),
                      counted(verdict.tally.texels, "texel"));
  if (audit.unchecked != 0)
    text += fmt::format("; the texels of {} cannot be judged by the rules", copies(audit.unchecked));
  return text + "\n" + remarks_text("These read undefined pixels:", audit.undefined) +
         remarks_text(against + " would reject these:", audit.rejections) +
         remarks_text("Warnings for " + against + ":", audit.cautions);
}

std::string audit_json(const replay::Audit& audit, const std::string& against) {
  Json object = verdict_json(audit.verdict);
  if (audit.verdict.differences.empty() && !audit.rejections.empty()) {
    const Remark& first = audit.rejections.front();
    object["result"] = replay::name_of(replay::Result::kDifferent);
    object["first_difference"] =
        difference_json({replay::Difference::Kind::kError, first.first, first.sentence, first.rule});
  }
  object.update({{"message", summary(audit, against)},
                 {"unchecked_copies", audit.unchecked},
                 {"undefined", remarks_json(audit.undefined)},
                 {"against", against},
                 {"rejected", remarks_json(audit.rejections)},
                 {"cautions", remarks_json(audit.cautions)}});
  return json_text(object, 2) + "\n";
}

}  // namespace glw::inspector
