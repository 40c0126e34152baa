#include "inspector/capture_diff.h"

#include <fmt/core.h>

#include "inspector/call_text.h"
#include "inspector/text.h"
#include "inspector/verdict_json.h"

namespace glw::inspector {
namespace {

std::string call_line(char sign, format::Cursor& cursor, std::optional<format::CallNumber> number) {
  constexpr std::size_t kLongest = 200;
  if (!number) return {};
  std::string text;
  cursor.seek(*number);
  if (const format::Call* call = cursor.next()) append_call(text, cursor, *call);
  if (text.size() > kLongest) text = printable(text.substr(0, kLongest)) + "...";
  return fmt::format("{} {} {}\n", sign, *number, text);
}

Json number_or_null(std::optional<format::CallNumber> number) { return number ? Json(*number) : Json(); }

}  // namespace

std::string changes_text(const replay::CaptureDiff& diff, const format::Trace& first,
                         const format::Trace& second) {
  if (diff.change_count == 0) return {};
  format::Cursor left(first);
  format::Cursor right(second);
  std::string text = "\n" + counted(diff.change_count, "call differs", "calls differ") + ":\n";
  for (const replay::CallChange& change : diff.changes)
    text += call_line('-', left, change.first) + call_line('+', right, change.second);
  return diff.change_count > diff.changes.size() ? text + "...\n" : text;
}

std::string capture_diff_json(const replay::CaptureDiff& diff) {
  Json object = verdict_json(diff.verdict);
  object["change_count"] = diff.change_count;
  Json& changes = object["changes"] = Json::array();
  for (const replay::CallChange& change : diff.changes)
    changes.push_back({{"first", number_or_null(change.first)}, {"second", number_or_null(change.second)}});
  return json_text(object, 2) + "\n";
}

}  // namespace glw::inspector
