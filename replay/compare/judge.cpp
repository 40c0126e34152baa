#include "replay/compare/judge.h"

#include <fmt/core.h>

#include <algorithm>

#include "format/hash.h"
#include "gl/api/enum_names.h"
#include "replay/compare/copy_check.h"
#include "replay/compare/summaries.h"

namespace glw::replay {
namespace {

using Kind = Difference::Kind;
using Seen = pb::Observation::Kind;

class Judge {
 public:
  Judge(const pb::Observed& observed, Tolerance tolerance, const FindUndefined& find_undefined,
        const FindFree& find_free)
      : observed_(observed), tolerance_(tolerance), find_undefined_(find_undefined), find_free_(find_free) {}

  Judgement run() {
    for (std::uint32_t copy = 0; copy < observed_.copies.size(); ++copy) judge_copy(copy);
    // A frame that differs is most often the consequence of a texture that does.
    for (const Seen kind : {Seen::kCheckpoint, Seen::kFrame, Seen::kReadback}) {
      for (std::size_t index = 0; index < observed_.recorded.size(); ++index) {
        if (observed_.recorded[index].kind == kind) judge_other(index);
      }
    }
    return std::move(judgement_);
  }

 private:
  const TexelMask& undefined(std::size_t index) {
    if (!masks_) masks_ = find_undefined_();
    masks_->resize(observed_.recorded.size());
    return (*masks_)[index];
  }

  // Nothing if the two count as the same.
  std::optional<Difference> compare(std::size_t index, Kind kind) {
    const pb::Observation& expected = observed_.recorded[index];
    const pb::Observation& actual = observed_.replayed[index];
    if (std::count(observed_.absent.begin(), observed_.absent.end(), index) != 0) {
      return Difference{
          kind, *observed_.place, "The texture has no such level, or a smaller one.", {}, expected};
    }
    if (!actual.image) return std::nullopt;
    if (can_compare_summary(expected, actual)) return compare_with_summary(index);
    const bool hashed = expected.image->texels.empty();
    if (hashed ? expected.image->hash == format::hash(actual.image->texels)
               : expected.image->texels == actual.image->texels) {
      return std::nullopt;
    }
    // Neither a hash nor bytes of unknown meaning can be nearly the same.
    const bool all_or_nothing = hashed || expected.image->format == GL_NONE;
    if ((all_or_nothing && !tolerance_.is_exact()) || (hashed && !undefined(index).empty()) ||
        (!hashed && !are_comparable(expected, actual))) {
      return leave_unjudged(index);
    }
    if (hashed)
      return Difference{.kind = kind, .place = *observed_.place, .expected = expected, .actual = actual};
    return unless_excused(index, kind, [&](const TexelMask& mask) {
      return compare_images(expected, actual, tolerance_, mask);
    });
  }

  std::optional<Difference> compare_with_summary(std::size_t index) {
    bool can_tell = true;
    std::optional<Difference> found = unless_excused(index, Kind::kFrame, [&](const TexelMask& mask) {
      std::optional<ImageDifference> pixels = compare_summary(
          *observed_.recorded[index].summary, *observed_.replayed[index].image, tolerance_, mask);
      can_tell = pixels.has_value();
      return std::move(pixels).value_or(ImageDifference{});
    });
    return can_tell ? std::move(found) : leave_unjudged(index);
  }

  std::optional<Difference> leave_unjudged(std::size_t index) {
    ++judgement_.incomparable;
    judgement_.window_is_incomparable |= observed_.recorded[index].kind == Seen::kFrame;
    return std::nullopt;
  }

  // Undefined texels are an excuse, and so is a freedom that OpenGL leaves. Each takes replays to find.
  std::optional<Difference> unless_excused(std::size_t index, Kind kind,
                                           const CompareWithout& compare_without) {
    const pb::Observation& expected = observed_.recorded[index];
    const pb::Observation& actual = observed_.replayed[index];
    ImageDifference pixels = compare_without({});
    // What is undefined may be anything, but not by chance the same picture a pixel away.
    if (pixels.texels != 0 && pixels.pattern != Pattern::kMoved && !undefined(index).empty()) {
      pixels = compare_without(undefined(index));
      judgement_.undefined_texels += pixels.left_out;
    }
    if (pixels.texels == 0) return std::nullopt;
    if (find_free_ && tolerance_.edges && pixels.pattern != Pattern::kMoved) {
      if (!free_) free_ = find_free_();
      free_->resize(observed_.recorded.size());
      const std::set<pb::Freedom> freedoms =
          explain_by_freedoms(expected, actual, undefined(index), (*free_)[index], compare_without);
      judgement_.freedoms.insert(freedoms.begin(), freedoms.end());
      if (!freedoms.empty()) return std::nullopt;
    }
    return Difference{.kind = kind,
                      .place = *observed_.place,
                      .expected = expected,
                      .actual = actual,
                      .pixels = std::move(pixels),
                      .undefined = undefined(index)};
  }

  std::optional<Difference> compare(const pb::Observation* expected, Kind kind) {
    return expected != nullptr ? compare(expected - observed_.recorded.data(), kind) : std::nullopt;
  }

  // Nothing unless the result on this side is known to be wrong for its own source.
  std::optional<Difference> broken_copy(const std::vector<pb::Observation>& side, std::uint32_t copy) const {
    const pb::Observation* source = find_observation(side, Seen::kSource, copy);
    const pb::Observation* result = find_observation(side, Seen::kResult, copy);
    if (source == nullptr || result == nullptr) return std::nullopt;
    std::optional<CopyCheck> check = check_copy(observed_.copies[copy], *source, *result);
    if (!check || check->difference.texels == 0 || check->difference.max_error <= chosen_error())
      return std::nullopt;
    return Difference{Kind::kTexture,
                      *observed_.place,
                      {},
                      "effect",
                      std::move(check->predicted),
                      *result,
                      std::move(check->difference),
                      {},
                      {},
                      *source};
  }

  // The tolerance between renderers does not apply to a copy, but a larger one that the user has chosen does.
  [[nodiscard]] double chosen_error() const { return tolerance_.is_chosen ? tolerance_.error : 0; }

  void judge_copy(std::uint32_t copy) {
    const pb::Observation* recorded_result = find_observation(observed_.recorded, Seen::kResult, copy);
    const pb::Observation* replayed_result = find_observation(observed_.replayed, Seen::kResult, copy);
    std::optional<Difference> ours = broken_copy(observed_.replayed, copy);
    std::optional<Difference> theirs = broken_copy(observed_.recorded, copy);
    std::optional<Difference> found;
    if (ours && !theirs) {
      found = std::move(ours);
      found->blame = kCopyIsAtFault;
    } else if (theirs && !ours && replayed_result != nullptr &&
               are_comparable(*recorded_result, *replayed_result)) {
      found = std::move(theirs);
      found->expected = *recorded_result;
      found->actual = *replayed_result;
      found->pixels = {.differing = std::move(found->pixels.differing)};
      summarise(found->pixels, *recorded_result, *replayed_result);
      found->blame =
          "The copy was at fault under capture: the recorded texels do not follow from the recorded source. "
          "This driver copies correctly.";
    } else if ((found = compare(find_observation(observed_.recorded, Seen::kSource, copy), Kind::kSource))) {
      found->blame =
          "The rendering before the copy is at fault: the pixels that the copy read already differ.";
    } else if ((found = compare(recorded_result, Kind::kTexture))) {
      if (found->blame.empty()) found->blame = result_blame(copy, ours.has_value());
    } else {
      return;
    }
    found->copy = observed_.copies[copy];
    if (const pb::Observation* written = recorded_result) {
      found->destination = {written->kind,  copy,           written->texture, written->target,
                            written->level, written->layer, written->x,       written->y};
    }
    const pb::Observation* source = find_observation(observed_.replayed, Seen::kSource, copy);
    if (!found->source && source != nullptr) found->source = *source;
    judgement_.differences.push_back(std::move(*found));
  }

  [[nodiscard]] const char* result_blame(std::uint32_t copy, bool breaks_rules) const {
    if (breaks_rules) return "The copy is at fault, both here and under capture, but not in the same way.";
    if (find_observation(observed_.replayed, Seen::kSource, copy) == nullptr)
      return "The texture differs after the copy, whose source could not be read.";
    return "The pixels that the copy read are right. Either the copy wrote outside its rectangle, or the "
           "texture was already wrong there.";
  }

  void judge_other(std::size_t index) {
    const Seen seen = observed_.recorded[index].kind;
    const Kind kind = seen == Seen::kFrame      ? Kind::kFrame
                      : seen == Seen::kReadback ? Kind::kReadback
                                                : Kind::kTexture;
    std::optional<Difference> found = compare(index, kind);
    if (!found) return;
    if (found->blame.empty())
      found->blame =
          "An earlier call is at fault, since the evidence before this; glwitness bisect can name it.";
    judgement_.differences.push_back(std::move(*found));
  }

  const pb::Observed& observed_;
  Tolerance tolerance_;
  const FindUndefined& find_undefined_;
  const FindFree& find_free_;
  std::optional<std::vector<TexelMask>> masks_;
  std::optional<std::vector<std::vector<FreeTexels>>> free_;
  Judgement judgement_;
};

}  // namespace

Judgement judge(const pb::Observed& observed, Tolerance tolerance, const FindUndefined& find_undefined,
                const FindFree& find_free) {
  if (!observed.place || observed.recorded.size() != observed.replayed.size()) return {};
  return Judge(observed, tolerance, find_undefined, find_free).run();
}

Difference judge(const pb::WrongError& error) {
  Difference difference{Kind::kError, error.place.value_or(pb::Place{})};
  if (!error.link_log.empty()) {
    difference.blame = "The program linked under capture, but does not here: " + error.link_log;
  } else {
    difference.blame = fmt::format("The driver gave {}, where the capture had {}.",
                                   gl::error_text(error.replayed), gl::error_text(error.recorded));
  }
  return difference;
}

}  // namespace glw::replay
