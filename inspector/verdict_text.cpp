#include "inspector/verdict_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "gl/api/enum_names.h"
#include "inspector/call_text.h"
#include "inspector/text.h"
#include "replay/worker/freedom.h"

namespace glw::inspector {
namespace {

using Kind = replay::Difference::Kind;
using replay::Result;

constexpr std::size_t kLongestCall = 400;
constexpr std::size_t kLaterDifferences = 5;

std::string call_line(const format::Trace& trace, const pb::Place& place) {
  std::string text;
  try {
    format::Cursor cursor(trace);
    cursor.seek(place.call);
    if (const format::Call* call = cursor.next()) append_call(text, cursor, *call);
  } catch (const format::Error&) {
    text.clear();
  }
  text = text.substr(0, text.rfind("  // "));
  return text.size() > kLongestCall ? printable(text.substr(0, kLongestCall)) + "..." : text;
}

const char* what_differs(Kind kind) {
  switch (kind) {
    case Kind::kSource: return "the pixels that a copy read differ";
    case Kind::kTexture: return "a texture differs";
    case Kind::kReadback: return "what the program read back differs";
    case Kind::kFrame: return "the frame differs";
    case Kind::kError: return "the GL error differs";
    case Kind::kCall: return "the calls differ";
    default: return "the driver did not survive";
  }
}

std::string side_text(const replay::Side& side) {
  if (side.driver.renderer.empty()) return printable(side.name);
  return printable(fmt::format("{}: {}, {}", side.name, side.driver.renderer, side.driver.version));
}

std::string same_text(const replay::Verdict& verdict) {
  const std::uint64_t frames = verdict.frames_in_range();
  const std::uint64_t unjudged = verdict.unjudged.size();
  const std::string range = verdict.frames == replay::FrameRange{} || frames == 0 ? ""
                            : frames == 1
                                ? fmt::format(" in frame {}", verdict.frames.first)
                                : fmt::format(" in frames {}-{}", verdict.frames.first, verdict.tally.frames);
  if (unjudged == 0) return fmt::format("Same: no difference was found{}.", range);
  return fmt::format("Same in part: no difference was found{}, but {} of {} could not be judged.", range,
                     unjudged, counted(frames, "frame"));
}

const char* pattern_text(replay::Pattern pattern) {
  switch (pattern) {
    case replay::Pattern::kMoved: return "the picture has moved by a pixel";
    case replay::Pattern::kDarker: return "the picture is darker";
    case replay::Pattern::kBrighter: return "the picture is brighter";
    default: return "";
  }
}

std::string summary_lines(const replay::Difference& difference) {
  const replay::ImageDifference& pixels = difference.pixels;
  std::string text = labelled(
      "Texels",
      fmt::format("somewhere in the {}x{} rectangle at ({}, {}); the trace has only a summary of this frame",
                  pixels.bounds.width, pixels.bounds.height, pixels.bounds.x, pixels.bounds.y));
  if (pixels.max_error == 0) return text;
  const pb::Image& image = *difference.expected->image;
  return text + labelled("Worst", fmt::format("the mean colour round ({}, {}): expected {}, got {}", pixels.x,
                                              pixels.y, texel_text(pixels.expected, image),
                                              texel_text(pixels.actual, image)));
}

std::string chain_text(const std::vector<replay::Link>& chain) {
  std::string text;
  for (const replay::Link& link : chain) {
    text += labelled(
        text.empty() ? "Pixel" : "From",
        fmt::format("({}, {}) of {}: expected ({:.3g}), got ({:.3g})", link.x, link.y,
                    printable(link.subject), fmt::join(link.expected, ", "), fmt::join(link.actual, ", ")));
    text += labelled("", fmt::format("written by call {} ({}, frame {})", link.place.call,
                                     printable(link.place.function), link.place.frame));
  }
  return text.empty() ? text : text + "\n";
}

std::string other_differences(const replay::Verdict& verdict) {
  const auto line = [](std::string_view label, const replay::Difference& other) {
    return labelled(label, fmt::format("call {} {}: {}", other.place.call, printable(other.place.function),
                                       what_differs(other.kind)));
  };
  const format::CallNumber first_call = verdict.differences.front().place.call;
  std::uint64_t shown = 1;
  std::string text;
  for (std::size_t index = 1; index < std::min(verdict.differences.size(), kLaterDifferences + 1); ++index) {
    const replay::Difference& later = verdict.differences[index];
    if (later.place.call < first_call) break;
    text += line(index == 1 ? "Later" : "", later);
    ++shown;
  }
  const auto earlier = std::ranges::find_if(
      verdict.differences, [&](const replay::Difference& other) { return other.place.call < first_call; });
  if (earlier != verdict.differences.end()) {
    text += line("Earlier", *earlier);
    ++shown;
  }
  if (verdict.difference_count > shown)
    text += labelled("", fmt::format("and {} more", verdict.difference_count - shown));
  return text;
}

}  // namespace

std::string labelled(std::string_view label, const std::string& value) {
  return value.empty() ? "" : fmt::format("  {:<11}{}\n", label, value);
}

std::string headline(const replay::Verdict& verdict) {
  if (verdict.result == Result::kCannotRun) return "Cannot run: " + printable(verdict.obstacle) + ".";
  if (verdict.result == Result::kSame) {
    if (!verdict.damage.empty())
      return "Unreadable: " + printable(verdict.damage) + ". Up to there, nothing differs.";
    if (verdict.checked && verdict.compared_anything()) return same_text(verdict);
    return verdict.checked ? "Replayed: nothing was compared, as the trace holds no pixels that could be."
                           : "Replayed: nothing was compared.";
  }
  if (!verdict.unstable.empty())
    return "Unstable: " + printable(verdict.unstable) +
           " disagrees with itself from run to run, so no call is blamed.";
  const replay::Difference& first = verdict.differences.front();
  return fmt::format("{}: {} at call {} ({}, frame {}).",
                     verdict.result == Result::kCrashed ? "Crashed" : "Different", what_differs(first.kind),
                     first.place.call, printable(first.place.function), first.place.frame);
}

std::string subject_text(const replay::Difference& difference) {
  if (!difference.subject.empty() || !difference.expected) return printable(difference.subject);
  const pb::Observation& seen = *difference.expected;
  if (seen.target != GL_NONE) {
    return fmt::format("texture {} ({}), level {}, {} {}", seen.texture, gl::enum_text(seen.target),
                       seen.level, seen.target == GL_TEXTURE_CUBE_MAP ? "face" : "layer", seen.layer);
  }
  if (difference.kind == Kind::kFrame) return "the window";
  if (seen.image && seen.image->format == GL_NONE) return "the bytes that the call gave";
  if (!difference.copy || !difference.copy->read) return "the read buffer";
  const GLuint framebuffer = difference.copy->read->framebuffer;
  return fmt::format("{}, copied into texture {}",
                     framebuffer == 0 ? "the window" : fmt::format("framebuffer {}", framebuffer),
                     difference.copy->texture);
}

std::string texel_text(const gl::Texel& texel, const pb::Image& image) {
  const gl::Layout layout = replay::layout_of(image);
  std::vector<std::string> parts;
  for (std::size_t index = 0; index < texel.size(); ++index) {
    if (layout.fields[index].bits == 0) continue;
    parts.push_back(layout.fields[index].is_integer()
                        ? fmt::format("{}", texel[index])
                        : fmt::format("{:.{}g}", texel[index], layout.fields[index].bits <= 8 ? 3 : 8));
  }
  return fmt::format("({})", fmt::join(parts, ", "));
}

std::string tolerance_text(const replay::Tolerance& tolerance) {
  if (tolerance.is_exact()) return "exactly";
  if (!tolerance.edges) return fmt::format("with a tolerance of {:g}", tolerance.error);
  return fmt::format("with a tolerance of {:g} and at edges, as the {} differ", tolerance.error,
                     tolerance.kinship == replay::Kinship::kSameDriver ? "driver's versions" : "renderers");
}

std::string compared_text(const replay::Verdict& verdict) {
  const pb::Tally& tally = verdict.tally;
  if (!verdict.checked) return "nothing (--no-check)";
  if (!verdict.compared_anything()) return "no pixels, only GL errors";
  std::string text = fmt::format(
      "{}, {}, {} ({}){}, {}", counted(tally.copies, "copy", "copies"), counted(tally.readbacks, "readback"),
      counted(tally.checkpoints, "checkpoint"), counted(tally.texels, "texel"),
      tally.summaries != 0 ? ", " + counted(tally.summaries, "frame summary", "frame summaries") : "",
      tolerance_text(verdict.tolerance));
  if (verdict.undefined_texels != 0)
    text += fmt::format("; left out {}", counted(verdict.undefined_texels, "undefined texel"));
  return text;
}

std::string stack_text(const std::vector<std::string>& stack) {
  std::string text;
  for (const std::string& frame : stack) text += labelled(text.empty() ? "From" : "", printable(frame));
  return text;
}

std::string difference_text(const replay::Difference& difference, const format::Trace& trace) {
  std::string text =
      labelled(fmt::format("Call {}", difference.place.call) + " ", call_line(trace, difference.place));
  text += stack_text(difference.stack) + labelled("Where", subject_text(difference));
  text += labelled("Pattern", pattern_text(difference.pixels.pattern));
  if (difference.expected && difference.expected->summary) {
    text += summary_lines(difference);
  } else if (const replay::ImageDifference& pixels = difference.pixels; pixels.texels != 0) {
    const pb::Image& image = *difference.expected->image;
    text += labelled("Texels", fmt::format("{} in the {}x{} rectangle at ({}, {})",
                                           counted(pixels.texels, "differs", "differ"), pixels.bounds.width,
                                           pixels.bounds.height, pixels.bounds.x, pixels.bounds.y));
    text += labelled(
        "Worst", fmt::format("off by {:.3g} at ({}, {}): expected {}, got {}", pixels.max_error, pixels.x,
                             pixels.y, texel_text(pixels.expected, image), texel_text(pixels.actual, image)));
  } else if (difference.actual) {
    text += labelled("Texels", "their hashes differ; capture with --evidence full to see which");
  }
  return text + labelled("Blame", printable(difference.blame));
}

std::string verdict_text(const replay::Verdict& verdict, const format::Trace& trace, bool color) {
  std::string text = headline(verdict);
  if (color) {
    text.insert(text.find(':'), "\x1B[0m");
    text.insert(0, verdict.exit_code() == 0   ? "\x1B[1;32m"
                   : verdict.exit_code() == 1 ? "\x1B[1;31m"
                                              : "\x1B[1;33m");
  }
  text += '\n';
  if (!verdict.differences.empty())
    text += difference_text(verdict.differences.front(), trace) + other_differences(verdict) + "\n";
  text += chain_text(verdict.chain);
  text += labelled("Expected", side_text(verdict.expected)) + labelled("Obtained", side_text(verdict.actual));
  for (const std::string& library : verdict.actual.libraries)
    text += labelled("", "from " + printable(library));
  text += labelled("Replayed",
                   counted(verdict.tally.calls, "call") + ", " + counted(verdict.tally.frames, "frame"));
  text += labelled("Compared", compared_text(verdict));
  if (verdict.unjudged.size() != 0)
    text += labelled("Not judged", verdict.unjudged.text() + ", for lack of evidence that could be compared");
  for (const pb::Freedom freedom : verdict.freedoms) {
    text +=
        labelled("Allowed", fmt::format("differences that come from {}, which OpenGL leaves to the driver",
                                        replay::name_of(freedom)));
  }
  if (!verdict.differences.empty())
    text += labelled("Stopped", printable(verdict.damage.empty() ? verdict.obstacle : verdict.damage));
  for (const std::string& remark : verdict.remarks) text += labelled("Note", printable(remark));
  const char* label = "Driver";
  for (std::string_view rest = verdict.driver_output; !rest.empty(); label = "") {
    const std::size_t length = std::min(rest.find('\n'), rest.size());
    text += labelled(label, printable(rest.substr(0, length)));
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
  return text;
}

}  // namespace glw::inspector
