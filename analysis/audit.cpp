#include "analysis/audit.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "evidence/contexts.h"
#include "evidence/copies.h"
#include "evidence/images.h"
#include "format/cursor.h"
#include "gl/api/enum_names.h"
#include "gl/copy/effect.h"
#include "gl/copy/rules.h"
#include "replay/compare/copy_check.h"
#include "replay/replay.h"
#include "state/follower.h"

namespace glw::replay {
namespace {

using Kind = Difference::Kind;

void remark(std::vector<Remark>& remarks, const pb::Place& place, const gl::CopyRule& rule) {
  auto found = std::find_if(remarks.begin(), remarks.end(),
                            [&](const Remark& known) { return known.rule == rule.name; });
  if (found == remarks.end())
    found = remarks.insert(found, {place, 0, std::string(rule.name), rule.error, std::string(rule.sentence)});
  constexpr std::size_t kMostListed = 1000;
  if (++found->copies <= kMostListed) found->calls.push_back(place.call);
}

class Auditor {
 public:
  Auditor(const format::Trace& trace, std::optional<gl::Dialect> against)
      : against_(against), result_{begin_verdict(trace)} {
    Verdict& verdict = result_.verdict;
    verdict.actual = std::exchange(verdict.expected, {"the copy rules"});
  }

  void follow(format::Cursor& cursor, const format::Call& call) {
    result_.verdict.tally.calls = call.number + 1;
    result_.verdict.tally.frames += call.marked(format::mark::kFrameEnd) ? 1 : 0;
    const gl::Command* command = call.function->command;
    const bool may_bind = command == nullptr || command->family != gl::Family::kGl || call.number == 0;
    if (call.notes.empty() || !(may_bind || call.marked(format::mark::kCopy))) return;
    pb::Notes notes = cursor.notes();
    const state::TracedContext& context = follower_.enter(call, notes);
    if (notes.copies.empty()) return;
    evidence::load_texels(cursor, notes);
    for (std::uint32_t index = 0; index < notes.copies.size(); ++index) {
      check({call.number, call.frame, call.function->name}, context.facts, notes, index);
    }
  }

  Audit& result() { return result_; }

 private:
  void check(const pb::Place& place, const pb::Context& context, const pb::Notes& notes,
             std::uint32_t index) {
    const pb::Copy& copy = notes.copies[index];
    const std::optional<gl::Copy> input = evidence::rule_input(copy, context.extensions);
    if (!input) return;
    ++result_.verdict.tally.copies;
    std::vector<gl::CopyRule> broken = gl::broken_copy_rules(evidence::dialect_of(context), *input);
    // Such a framebuffer is resolved for a copy, and the facts of a copy do not tell it from any other with
    // samples.
    if (notes.errors && notes.errors->raised == GL_NO_ERROR &&
        context.extensions.find("_multisampled_render_to_texture") != std::string::npos) {
      std::erase_if(broken, [](const gl::CopyRule& rule) { return rule.name == "multisampled"; });
    }
    // A list has one error for all its commands, and after it the state may not be what its copy saw.
    if (notes.errors && !copy.in_list) check_error(place, copy, broken, notes.errors->raised);
    const bool succeeded = notes.errors ? notes.errors->raised == GL_NO_ERROR : broken.empty();
    if (!succeeded) return;
    check_effect(place, notes, index, *input);
    if (against_) check_other_dialect(place, copy, evidence::dialect_of(context));
  }

  void check_error(const pb::Place& place, const pb::Copy& copy, const std::vector<gl::CopyRule>& broken,
                   GLenum raised) {
    const auto explains = [&](const gl::CopyRule& rule) { return rule.error == raised; };
    if (raised == GL_OUT_OF_MEMORY ||
        (broken.empty() ? raised == GL_NO_ERROR : std::any_of(broken.begin(), broken.end(), explains)))
      return;
    Difference difference{.kind = Kind::kError, .place = place, .copy = copy};
    if (broken.empty()) {
      difference.blame =
          fmt::format("The driver raised {}, but the copy breaks no rule.", gl::error_text(raised));
    } else {
      difference.rule = broken.front().name;
      difference.blame =
          fmt::format("The driver gave {}, where the rule '{}' calls for {}. {}", gl::error_text(raised),
                      broken.front().name, gl::error_text(broken.front().error), broken.front().sentence);
    }
    result_.verdict.add(std::move(difference));
  }

  void check_effect(const pb::Place& place, const pb::Notes& notes, std::uint32_t index,
                    const gl::Copy& input) {
    const pb::Copy& copy = notes.copies[index];
    if (input.width <= 0 || input.height <= 0) return;
    const gl::SourceRect inside = gl::readable_part(input);
    if (inside.width != input.width || inside.height != input.height) {
      remark(
          result_.undefined, place,
          {"outside-framebuffer", GL_NO_ERROR, "Part of the source rectangle lies outside the framebuffer."});
    }
    if (copy.source_unset) {
      remark(result_.undefined, place,
             {"never-drawn", GL_NO_ERROR,
              "Nothing has been drawn to the read buffer since it was made or swapped."});
      return;
    }
    if (inside.width <= 0 || inside.height <= 0) return;
    const pb::Observation* source =
        find_observation(notes.observations, pb::Observation::Kind::kSource, index);
    const pb::Observation* result =
        find_observation(notes.observations, pb::Observation::Kind::kResult, index);
    std::optional<CopyCheck> checked =
        source != nullptr && result != nullptr ? check_copy(copy, *source, *result) : std::nullopt;
    if (!checked) {
      ++result_.unchecked;
      return;
    }
    result_.verdict.tally.texels += std::uint64_t{source->image->width} * source->image->height;
    if (checked->difference.texels == 0) return;
    result_.verdict.add({Kind::kTexture,
                         place,
                         kCopyIsAtFault,
                         "effect",
                         std::move(checked->predicted),
                         *result,
                         std::move(checked->difference),
                         {},
                         copy,
                         *source});
  }

  // With no extensions, as a driver of that dialect need have none.
  void check_other_dialect(const pb::Place& place, const pb::Copy& copy, gl::Dialect own) {
    gl::Copy input = *evidence::rule_input(copy);
    // A desktop window that is able to encode sRGB would be a linear one in ES, unless the program asked.
    if (own.is_desktop() && !input.source.is_object) {
      if (input.source.color_format == GL_SRGB8) input.source.color_format = GL_RGB8;
      if (input.source.color_format == GL_SRGB8_ALPHA8) input.source.color_format = GL_RGBA8;
    }
    const std::vector<gl::CopyRule> broken = gl::broken_copy_rules(*against_, input);
    for (const gl::CopyRule& rule : broken) remark(result_.rejections, place, rule);
    if (!broken.empty()) return;
    for (const gl::CopyRule& rule : gl::copy_warnings(*against_, input, copy.pixel_store_in_use))
      remark(result_.cautions, place, rule);
  }

  std::optional<gl::Dialect> against_;
  Audit result_;
  state::Follower follower_;
};

}  // namespace

Audit audit(const format::Trace& trace, std::optional<gl::Dialect> against,
            const std::function<void(format::CallNumber)>& on_progress) {
  Auditor auditor(trace, against);
  format::Cursor cursor(trace);
  try {
    while (const format::Call* call = cursor.next()) {
      auditor.follow(cursor, *call);
      if (on_progress && call->marked(format::mark::kFrameEnd)) on_progress(call->number);
    }
  } catch (const format::Error& error) {
    auditor.result().verdict.damage = error.what();
  }
  return std::move(auditor.result());
}

}  // namespace glw::replay
