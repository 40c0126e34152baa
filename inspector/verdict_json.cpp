#include "inspector/verdict_json.h"

#include "gl/api/enum_names.h"
#include "inspector/check_text.h"
#include "inspector/verdict_text.h"
#include "replay/worker/freedom.h"

namespace glw::inspector {
namespace {

Json side_json(const replay::Side& side) {
  Json object{{"name", side.name}, {"libraries", side.libraries}};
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
  if (difference.expected && difference.expected->summary) object["summary"] = true;
  if (pixels.pattern != replay::Pattern::kNone) {
    constexpr std::array kPatterns{"", "moved", "darker", "brighter"};
    object["pattern"] = kPatterns[static_cast<std::size_t>(pixels.pattern)];
  }
  if (!difference.rule.empty()) object["rule"] = difference.rule;
  if (!difference.subject.empty()) object["subject"] = difference.subject;
  if (!difference.stack.empty()) object["stack"] = difference.stack;
  if (difference.program_fault) object["program_fault"] = cause_json(*difference.program_fault);
  object["blame"] = difference.blame;
  return object;
}

Json verdict_json(const replay::Verdict& verdict) {
  const pb::Tally& tally = verdict.tally;
  Json differences = Json::array();
  for (const replay::Difference& difference : verdict.differences)
    differences.push_back(difference_json(difference));
  Json unjudged = Json::array();
  for (const replay::FrameRange& range : verdict.unjudged.ranges())
    unjudged.push_back({{"first", range.first}, {"last", range.last}});
  Json chain = Json::array();
  for (const replay::Link& link : verdict.chain) {
    chain.push_back({{"call", link.place.call},
                     {"frame", link.place.frame},
                     {"function", link.place.function},
                     {"subject", link.subject},
                     {"x", link.x},
                     {"y", link.y},
                     {"expected", link.expected},
                     {"actual", link.actual}});
  }
  Json freedoms = Json::array();
  for (const pb::Freedom freedom : verdict.freedoms) freedoms.push_back(replay::name_of(freedom));
  // A trace that is not sound to its end must not pass for the same.
  const bool unreadable = verdict.result == replay::Result::kSame && !verdict.damage.empty();
  return {{"result", replay::name_of(unreadable ? replay::Result::kCannotRun : verdict.result)},
          {"calls", tally.calls},
          {"frames", tally.frames},
          {"compared",
           {{"copies", tally.copies},
            {"readbacks", tally.readbacks},
            {"checkpoints", tally.checkpoints},
            {"summaries", tally.summaries},
            {"texels", tally.texels}}},
          {"unjudged_frames", unjudged},
          {"first_difference", differences.empty() ? Json() : differences.front()},
          {"message", headline(verdict)},
          {"trace", verdict.trace},
          {"expected", side_json(verdict.expected)},
          {"obtained", side_json(verdict.actual)},
          {"exact", verdict.tolerance.is_exact()},
          {"tolerance", verdict.tolerance.error},
          {"kinship", replay::name_of(verdict.tolerance.kinship)},
          {"freedoms", freedoms},
          {"undefined_texels", verdict.undefined_texels},
          {"difference_count", verdict.difference_count},
          {"differences", differences},
          {"chain", chain},
          {"obstacle", text_or_null(verdict.obstacle)},
          {"damage", text_or_null(verdict.damage)},
          {"unstable", text_or_null(verdict.unstable)},
          {"remarks", verdict.remarks},
          {"warnings", verdict.warnings}};
}

}  // namespace glw::inspector
