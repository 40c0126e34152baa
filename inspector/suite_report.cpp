#include "inspector/suite_report.h"

#include <fmt/core.h>

#include <algorithm>

#include "inspector/text.h"
#include "inspector/verdict_json.h"
#include "inspector/verdict_text.h"

namespace glw::inspector {
namespace {

using Entries = std::vector<replay::SuiteEntry>;

constexpr int kDifferent = 1;
constexpr int kUnreadable = 2;
constexpr int kCannotRun = 125;

std::size_t count_with(const Entries& entries, int exit_code) {
  return std::count_if(entries.begin(), entries.end(), [&](const replay::SuiteEntry& entry) {
    return entry.verdict.exit_code() == exit_code;
  });
}

std::string message_of(const replay::Verdict& verdict) {
  const bool never_ran = verdict.exit_code() == kUnreadable && verdict.tally.calls == 0;
  return never_ran ? "Unreadable: " + printable(verdict.damage) + "." : headline(verdict);
}

// Valid in an attribute and in an element, whatever the bytes.
std::string xml_text(std::string_view raw) {
  const std::string safe = printable(raw);
  std::string text;
  for (std::size_t at = 0; at < safe.size(); ++at) {
    const std::string_view next = std::string_view(safe).substr(at, 3);
    if (next == "\xEF\xBF\xBE" || next == "\xEF\xBF\xBF") {
      text += '?';  // XML 1.0 excludes U+FFFE and U+FFFF
      at += 2;
    } else if (std::string_view("<>&\"'").find(safe[at]) != std::string_view::npos) {
      text += fmt::format("&#{};", static_cast<int>(safe[at]));
    } else {
      text += safe[at];
    }
  }
  return text;
}

std::string details_of(const replay::Verdict& verdict) {
  std::string text;
  for (const replay::Difference& difference : verdict.differences) {
    const std::string subject = subject_text(difference);
    text += xml_text(fmt::format("call {} {}{}{}. {}", difference.place.call, difference.place.function,
                                 subject.empty() ? "" : ": ", subject, difference.blame)) +
            "\n";
  }
  return text + xml_text(verdict.driver_output);
}

std::string test_case(const replay::SuiteEntry& entry, const std::string& driver) {
  const replay::Verdict& verdict = entry.verdict;
  std::string text = fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}">)", xml_text(driver),
                                 xml_text(verdict.trace), entry.time.count());
  if (const int code = verdict.exit_code(); code != 0) {
    text += fmt::format(R"(<{0} message="{1}">{2}</{0}>)",
                        code == kDifferent    ? "failure"
                        : code == kUnreadable ? "error"
                                              : "skipped",
                        xml_text(message_of(verdict)), details_of(verdict));
  }
  std::string warnings;
  for (const std::string& warning : verdict.warnings) warnings += xml_text(warning) + "\n";
  return text + (warnings.empty() ? "" : "<system-err>" + warnings + "</system-err>") + "</testcase>\n";
}

}  // namespace

std::string suite_line(const replay::SuiteEntry& entry) {
  return printable(entry.verdict.trace) + ": " + message_of(entry.verdict) + "\n";
}

std::string suite_summary(const Entries& entries) {
  std::string text = fmt::format("{}: {} same", counted(entries.size(), "trace"), count_with(entries, 0));
  for (const auto& [code, label] :
       {std::pair{kDifferent, "different"}, {kUnreadable, "unreadable"}, {kCannotRun, "cannot run"}}) {
    if (const std::size_t count = count_with(entries, code)) text += fmt::format(", {} {}", count, label);
  }
  return text + ".\n";
}

// The keys of one replay hold the totals, and the outcome of the first trace that has the gravest.
std::string suite_json(const Entries& entries) {
  const int code = replay::exit_code_of(entries);
  const auto gravest = std::find_if(entries.begin(), entries.end(), [&](const replay::SuiteEntry& entry) {
    return entry.verdict.exit_code() == code;
  });
  replay::Verdict total = gravest != entries.end() ? gravest->verdict : replay::Verdict{};
  total.tally = {};
  Json traces = Json::array();
  for (const replay::SuiteEntry& entry : entries) {
    traces.push_back(verdict_json(entry.verdict));
    for (const auto member : {&pb::Tally::calls, &pb::Tally::frames, &pb::Tally::copies,
                              &pb::Tally::readbacks, &pb::Tally::checkpoints, &pb::Tally::texels}) {
      total.tally.*member += entry.verdict.tally.*member;
    }
  }
  const Json whole = verdict_json(total);
  Json object;
  for (const char* key : {"result", "calls", "frames", "compared", "first_difference"})
    object[key] = whole[key];
  object["traces"] = std::move(traces);
  return json_text(object, 2) + "\n";
}

std::string junit_xml(const Entries& entries, const std::string& driver) {
  std::string cases;
  double seconds = 0;
  for (const replay::SuiteEntry& entry : entries) {
    cases += test_case(entry, driver);
    seconds += entry.time.count();
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
      R"(  <testsuite name="glwitness replay" tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}">)"
      "\n{}  </testsuite>\n</testsuites>\n",
      entries.size(), count_with(entries, kDifferent), count_with(entries, kUnreadable),
      count_with(entries, kCannotRun), seconds, cases);
}

}  // namespace glw::inspector
