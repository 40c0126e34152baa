#include "inspector/web/comparisons.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/audit.h"
#include "analysis/check.h"
#include "analysis/diff/bisect.h"
#include "evidence/copies.h"
#include "gl/copy/rules.h"
#include "inspector/text.h"
#include "inspector/verdict_json.h"
#include "inspector/verdict_text.h"
#include "inspector/web/picture_json.h"
#include "inspector/web/trace_json.h"

namespace glw::inspector {
namespace {

using replay::Difference;

constexpr std::size_t kLongestText = 2000;

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char character) {
    return std::isalnum(character) != 0 ||
           std::string_view("._-+/").find(character) != std::string_view::npos;
  };
  if (std::all_of(word.begin(), word.end(), is_plain)) return word.starts_with('-') ? "./" + word : word;
  std::string quoted = word.starts_with('-') ? "'./" : "'";
  for (const char character : word) quoted += character == '\'' ? "'\\''" : std::string(1, character);
  return quoted + "'";
}

// A driver or a trace can make any of the strings as long as it likes.
void shorten_strings(Json& value) {
  if (value.is_string()) value = shortened(value.get<std::string>(), kLongestText);
  if (value.is_structured()) std::for_each(value.begin(), value.end(), shorten_strings);
}

replay::Verdict audit_verdict(const format::Trace& trace) {
  replay::Audit audit = replay::audit(trace, std::nullopt);
  std::vector<std::string>& warnings = audit.verdict.warnings;
  if (audit.unchecked != 0)
    warnings.push_back("The rules cannot judge the texels of " + counted(audit.unchecked, "copy", "copies") +
                       ".");
  for (const replay::Remark& remark : audit.undefined) {
    warnings.push_back(fmt::format("Undefined pixels are read by {}, from call {} on. {}",
                                   counted(remark.copies, "copy", "copies"), remark.first.call,
                                   remark.sentence));
  }
  return std::move(audit.verdict);
}

std::string rule_text(const std::string& name) {
  for (const gl::CopyRule& rule : gl::all_copy_rules()) {
    if (rule.name == name) return std::string(rule.sentence);
  }
  return "A copy stores the pixels that it reads, converted to the texture's format, at its offset. Only "
         "rounding may differ.";
}

// Calls that only give a vertex or one of its attributes would crowd out all others.
Json calls_json(format::Cursor& cursor, format::CallNumber last, std::size_t earlier) {
  constexpr std::uint64_t kSearchedForEach = 500;
  Json calls = Json::array();
  try {
    std::vector<format::CallNumber> numbers;
    for (format::CallNumber number = last - std::min(last, earlier * kSearchedForEach); number < last;
         ++number) {
      const gl::Command* command = call_at(cursor, number).function->command;
      if (command == nullptr || !command->has(gl::trait::kAttribute)) numbers.push_back(number);
    }
    numbers.push_back(last);
    for (const format::CallNumber number : std::span(numbers).last(std::min(numbers.size(), earlier + 1)))
      calls.push_back(call_json(cursor, call_at(cursor, number)));
  } catch (const std::runtime_error&) {
    // The verdict says where the trace is damaged.
    calls.clear();
  }
  return calls;
}

// As much of `whole` as the longest side allows, round a point.
gl::Rect part_around(const gl::Rect& whole, GLint x, GLint y, GLsizei longest_side) {
  const auto start = [](std::int64_t centre, std::int64_t first, GLsizei length, GLsizei kept) {
    return static_cast<GLint>(std::clamp(centre - kept / 2, first, first + length - kept));
  };
  const GLsizei width = std::min(whole.width, longest_side);
  const GLsizei height = std::min(whole.height, longest_side);
  return {start(x, whole.x, whole.width, width), start(y, whole.y, whole.height, height), width, height};
}

// The pixels that went into `part` of the texture.
Json source_json(const Difference& difference, gl::Rect part) {
  const auto input = difference.copy ? evidence::rule_input(*difference.copy) : std::nullopt;
  if (!input || !difference.source || difference.kind != Difference::Kind::kTexture) return {};
  const gl::Rect written = evidence::destination_of(*difference.copy, *input).rect;
  part.x = static_cast<GLint>(std::int64_t{part.x} + input->x - written.x);
  part.y = static_cast<GLint>(std::int64_t{part.y} + input->y - written.y);
  return picture_json(*difference.source, part);
}

// Luminance is read back as red, and should be shown as grey.
GLenum shown_base(const Difference& difference) {
  if (difference.kind != Difference::Kind::kTexture || !difference.copy || !difference.copy->level)
    return GL_NONE;
  const gl::Format* format = gl::find_format(difference.copy->level->internal_format);
  const GLenum base = format != nullptr ? format->base : GL_NONE;
  return base == GL_LUMINANCE || base == GL_LUMINANCE_ALPHA ? base : GL_NONE;
}

void add_pictures(Json& object, const Difference& difference, GLsizei longest_side) {
  const pb::Observation& expected = *difference.expected;
  const gl::Rect whole = bounds_of(expected);
  const gl::Rect part = part_around(whole, difference.pixels.x, difference.pixels.y, longest_side);
  Json pictures{{"source", source_json(difference, part)},
                {"expected", picture_json(expected, part, shown_base(difference))},
                {"obtained",
                 difference.actual ? picture_json(*difference.actual, part, shown_base(difference)) : Json()},
                {"differing", mask_json(difference.pixels.differing, expected, part)},
                {"undefined", mask_json(difference.undefined, expected, part)}};
  if (pictures["expected"].is_null() && pictures["obtained"].is_null()) {
    object["left_out"] = longest_side == 0 ? "There was no room for them."
                                           : fmt::format("Only the first {} differences keep their pictures.",
                                                         kMostWithPictures);
    return;
  }
  if (pictures["expected"].is_null()) {
    object["left_out"] = "The trace has only a hash of what is expected.";
  } else if (part != whole) {
    object["left_out"] = fmt::format("Cut down from {}×{} to the {}×{} texels round the worst one.",
                                     whole.width, whole.height, part.width, part.height);
  }
  object["pictures"] = std::move(pictures);
}

}  // namespace

std::vector<Comparison> compare_all(const format::Trace& trace, std::span<const replay::DriverChoice> drivers,
                                    replay::ReplayOptions options) {
  const std::string file = shell_word(short_name(trace.file().path()));
  const auto option = [](const replay::DriverChoice& driver) {
    return " --driver " + shell_word(driver.name);
  };
  const std::string tolerance = options.tolerance ? fmt::format(" --tolerance {}", *options.tolerance) : "";
  options.differences_with_pictures = kMostWithPictures;
  std::vector<Comparison> comparisons;
  if (drivers.size() == 2) {
    const auto on_progress = [&](format::CallNumber call, const std::string& /*stage*/) {
      if (options.on_progress) options.on_progress(call);
    };
    const replay::PairOptions pair{{drivers[0], drivers[1]}, options.tolerance, options.timeout, on_progress};
    replay::Bisection found = replay::bisect(trace, pair);
    replay::blame_program(trace, found.verdict, found.image, options.timeout);
    comparisons.push_back({std::move(found.verdict),
                           "glwitness bisect " + file + option(drivers[0]) + option(drivers[1]) + tolerance});
  }
  for (const replay::DriverChoice& driver : drivers) {
    options.driver = driver;
    comparisons.push_back(
        {replay::replay(trace, options), "glwitness replay " + file + option(driver) + tolerance});
    replay::blame_program(trace, comparisons.back().verdict, std::nullopt, options.timeout);
  }
  if (trace.copies() != 0) comparisons.push_back({audit_verdict(trace), "glwitness audit " + file});
  return comparisons;
}

const Comparison& most_telling(std::span<const Comparison> comparisons) {
  const auto rank = [](const Comparison& one) {
    return !one.verdict.differences.empty() ? 0 : one.verdict.exit_code() != 0 ? 1 : 2;
  };
  return *std::min_element(
      comparisons.begin(), comparisons.end(),
      [&](const Comparison& one, const Comparison& other) { return rank(one) < rank(other); });
}

Json comparison_json(const Comparison& comparison) {
  const replay::Verdict& verdict = comparison.verdict;
  Json object = verdict_json(verdict);
  object.erase("trace");
  object["expected"]["name"] = short_name(verdict.expected.name);
  object["obtained"]["name"] = short_name(verdict.actual.name);
  for (std::size_t index = 0; index < verdict.differences.size(); ++index)
    object["differences"][index]["subject"] = subject_text(verdict.differences[index]);
  Json facts = Json::array();
  const auto add = [&](const char* name, const std::string& value) {
    if (!value.empty()) facts.push_back(Json::array({name, value}));
  };
  add("Went through", counted(verdict.tally.calls, "call") + ", " + counted(verdict.tally.frames, "frame"));
  add("Compared", compared_text(verdict));
  add("Stopped", verdict.damage.empty() ? verdict.obstacle : verdict.damage);
  for (const std::string& remark : verdict.remarks) add("Note", remark);
  object.update(
      {{"facts", facts}, {"driver_output", verdict.driver_output}, {"command", comparison.command}});
  shorten_strings(object);
  return object;
}

Json difference_json(const Difference& difference, format::Cursor& cursor, Detail detail) {
  Json object = difference_json(difference);
  object["subject"] = subject_text(difference);
  if (!difference.rule.empty()) object["rule_text"] = rule_text(difference.rule);
  shorten_strings(object);
  if (difference.copy) object["copy"] = copy_json(*difference.copy);
  object["calls"] = calls_json(cursor, difference.place.call, detail.earlier_calls);
  if (difference.expected) add_pictures(object, difference, detail.longest_side);
  return object;
}

}  // namespace glw::inspector
