#include "inspector/history_text.h"
#include <fmt/format.h>
#include <cmath>
#include "analysis/diff/state.h"
#include "inspector/json.h"
#include "inspector/text.h"

namespace glw::inspector {
namespace {

struct OutcomeWords {
  const char* name;
  const char* phrase;
};

const OutcomeWords& words_for(pb::PixelEvent::Outcome outcome) {
  static constexpr std::array<OutcomeWords, 8> kWords{{{"written", "written"},
                                                       {"depth-test", "failed the depth test"},
                                                       {"stencil-test", "failed the stencil test"},
                                                       {"alpha-test", "failed the alpha test"},
                                                       {"scissored", "outside the scissor box"},
                                                       {"culled", "culled"},
                                                       {"discarded", "discarded by the shader"},
                                                       {"masked", "masked"}}};
  return kWords.at(static_cast<std::size_t>(outcome));
}

std::string values_text(const std::vector<double>& values) {
  if (values.empty()) return "nothing";
  return values.size() == 4 ? fmt::format("({:.4g})", fmt::join(values, ", "))
                            : fmt::format("{:.8g}", fmt::join(values, ", "));
}

// JSON has no NaN and no infinity.
Json values_json(const std::vector<double>& values) {
  Json list = values.empty() ? Json() : Json::array();
  for (const double value : values)
    list.push_back(std::isfinite(value) ? Json(value) : Json(fmt::format("{}", value)));
  return list;
}

std::string event_text(const pb::PixelEvent& event) {
  std::string text = fmt::format("  call {} {}", event.place->call, printable(event.place->function));
  if (event.primitive >= 0) text += fmt::format(", primitive {}", event.primitive);
  text += fmt::format(": {}", words_for(event.outcome).phrase);
  if (event.outcome == pb::PixelEvent::Outcome::kDepthTest && event.depths.size() == 2)
    text += fmt::format(", with {:.8g} against {:.8g}", event.depths[0], event.depths[1]);
  if (event.outcome != pb::PixelEvent::Outcome::kWritten && event.before == event.after) return text + "\n";
  text += fmt::format("\n      {} to {}", values_text(event.before), values_text(event.after));
  return text + (event.color.empty() ? "" : "; the shader gave " + values_text(event.color)) + "\n";
}

}  // namespace

std::string history_text(const replay::PixelHistory& history) {
  std::string text = fmt::format("Pixel {},{} of {}, in frame {}, on the software core:\n", history.texel.x,
                                 history.texel.y, replay::image_text(*history.texel.image), history.frame);
  for (const pb::PixelEvent& event : history.events) text += event_text(event);
  if (history.events.empty())
    text += "  No fragment, clear or blit touches it, and no other call changes it.\n";
  return text + fmt::format("It ends as {}.\n", values_text(history.value));
}

Json history_json(const replay::PixelHistory& history) {
  Json events = Json::array();
  for (const pb::PixelEvent& event : history.events) {
    const bool has_depths = event.depths.size() == 2;
    events.push_back({{"call", event.place->call},
                      {"function", event.place->function},
                      {"outcome", words_for(event.outcome).name},
                      {"primitive", event.primitive >= 0 ? Json(event.primitive) : Json()},
                      {"before", values_json(event.before)},
                      {"after", values_json(event.after)},
                      {"shader_color", values_json(event.color)},
                      {"depth", has_depths ? Json(event.depths[0]) : Json()},
                      {"stored_depth", has_depths ? Json(event.depths[1]) : Json()}});
  }
  return {{"image", replay::image_text(*history.texel.image)},
          {"frame", history.frame},
          {"x", history.texel.x},
          {"y", history.texel.y},
          {"events", events},
          {"value", values_json(history.value)}};
}

}  // namespace glw::inspector
