#include "inspector/symptom_text.h"

#include <fmt/core.h>

#include "inspector/json.h"
#include "inspector/text.h"
#include "inspector/verdict_text.h"

namespace glw::inspector {
namespace {

using replay::symptom::Diagnosis;
using replay::symptom::Symptom;

std::string place_text(const Symptom& symptom) {
  const pb::Place& place = symptom.site.place;
  return fmt::format("call {} ({}, frame {})", place.call, printable(place.function), place.frame);
}

std::string what_text(const Symptom& symptom, const gl::Rect& bounds) {
  if (symptom.kind == Symptom::Kind::kCrash) return "the bad driver crashes or hangs";
  if (symptom.kind == Symptom::Kind::kError)
    return printable(
        fmt::format("the bad side gives {}, and the good one {}", symptom.bad_error, symptom.good_error));
  return fmt::format("{} of {}, in the {}x{} rectangle at ({}, {})",
                     counted(symptom.samples.size(), symptom.tile_side != 0 ? "tile" : "texel"),
                     symptom.site.surface != 0 ? "the window" : "what the call copied, read or left",
                     bounds.width, bounds.height, bounds.x, bounds.y);
}

std::string message_of(const Diagnosis& diagnosis) {
  constexpr std::array kHeadlines{"Good: the driver does not show the symptom",
                                  "Bad: the driver shows the symptom", "Neither good nor bad"};
  return fmt::format("{}; {}.", kHeadlines[static_cast<std::size_t>(diagnosis.outcome)],
                     printable(diagnosis.reason));
}

}  // namespace

std::string symptom_text(const Symptom& symptom, const gl::Rect& bounds) {
  return labelled("Where", place_text(symptom)) + labelled("What", what_text(symptom, bounds)) +
         labelled("Good", printable(symptom.good)) + labelled("Bad", printable(symptom.bad));
}

std::string diagnosis_text(const Diagnosis& diagnosis, const Symptom& symptom) {
  const pb::Driver& driver = diagnosis.driver;
  std::string origin;
  for (const std::string& library : diagnosis.libraries) origin += labelled("", "from " + printable(library));
  return message_of(diagnosis) + "\n" + labelled("Where", place_text(symptom)) +
         labelled("Driver",
                  driver.renderer.empty() ? "" : printable(driver.renderer + ", " + driver.version)) +
         origin;
}

std::string diagnosis_json(const Diagnosis& diagnosis, const Symptom& symptom) {
  constexpr std::array kResults{"same", "different", "cannot-run"};
  constexpr std::array kOutcomes{"good", "bad", "neither"};
  const auto outcome = static_cast<std::size_t>(diagnosis.outcome);
  return json_text({{"result", kResults[outcome]},
                    {"symptom", kOutcomes[outcome]},
                    {"message", message_of(diagnosis)},
                    {"call", symptom.site.place.call},
                    {"frame", symptom.site.place.frame},
                    {"obtained", driver_json(diagnosis.driver)},
                    {"libraries", diagnosis.libraries},
                    {"warnings", diagnosis.warnings}},
                   2) +
         "\n";
}

}  // namespace glw::inspector
