#include "inspector/verdict_json.h"

#include "gl/api/enum_names.h"
#include "inspector/verdict_text.h"

namespace glw::inspector {
namespace {

Json side_json(const replay::Side& side) {
  Json object{{"name", side.name}};
  object.update(driver_json(side.driver));
  return object;
}

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

}  // namespace

Json difference_json(const replay::Difference& difference) {
  const replay::ImageDifference& pixels = difference.pixels;
  Json object{{"call", difference.place.call},
              {"frame", difference.place.frame},
              {"function", difference.place.function},
              {"kind", replay::name_of(difference.kind)},
              {"texture", nullptr},
              {"level", nullptr},
              {"layer", nullptr},
              {"texels", pixels.texels},
              {"max_error", pixels.max_error}};
  // For a copy's source, these name the texture that it went into.
  const std::optional<pb::Observation>& texture =
      difference.destination ? difference.destination : difference.expected;
  if (texture && texture->target != GL_NONE) {
    object.update({{"texture", texture->texture},
                   {"level", texture->level},
                   {"layer", texture->layer},
                   {"target", gl::enum_text(texture->target)}});
  }
  if (pixels.texels != 0) {
    object["rectangle"] = {{"x", pixels.bounds.x},
                           {"y", pixels.bounds.y},
                           {"width", pixels.bounds.width},
                           {"height", pixels.bounds.height}};
    object["worst"] = {
        {"x", pixels.x}, {"y", pixels.y}, {"expected", pixels.expected}, {"actual", pixels.actual}};
  }
  if (!difference.rule.empty()) object["rule"] = difference.rule;
  if (!difference.subject.empty()) object["subject"] = difference.subject;
  object["blame"] = difference.blame;
  return object;
}

Json verdict_json(const replay::Verdict& verdict) {
  const pb::Tally& tally = verdict.tally;
  Json differences = Json::array();
  for (const replay::Difference& difference : verdict.differences)
    differences.push_back(difference_json(difference));
  // A trace that is not sound to its end must not pass for the same.
  const bool unreadable = verdict.result == replay::Result::kSame && !verdict.damage.empty();
  return {{"result", replay::name_of(unreadable ? replay::Result::kCannotRun : verdict.result)},
          {"calls", tally.calls},
          {"frames", tally.frames},
          {"compared",
           {{"copies", tally.copies},
            {"readbacks", tally.readbacks},
            {"checkpoints", tally.checkpoints},
            {"texels", tally.texels}}},
          {"first_difference", differences.empty() ? Json() : differences.front()},
          {"message", headline(verdict)},
          {"trace", verdict.trace},
          {"expected", side_json(verdict.expected)},
          {"obtained", side_json(verdict.actual)},
          {"exact", verdict.tolerance.is_exact()},
          {"tolerance", verdict.tolerance.error},
          {"undefined_texels", verdict.undefined_texels},
          {"difference_count", verdict.difference_count},
          {"differences", differences},
          {"obstacle", text_or_null(verdict.obstacle)},
          {"damage", text_or_null(verdict.damage)},
          {"unstable", text_or_null(verdict.unstable)},
          {"remarks", verdict.remarks},
          {"warnings", verdict.warnings}};
}

}  // namespace glw::inspector
