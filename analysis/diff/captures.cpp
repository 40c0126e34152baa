#include "analysis/diff/captures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <tuple>

#include "analysis/diff/alignment.h"
#include "analysis/diff/state_judge.h"
#include "evidence/images.h"
#include "evidence/summary.h"
#include "format/cursor.h"
#include "format/hash.h"
#include "gl/api/enum_names.h"
#include "replay/compare/judge.h"
#include "replay/compare/summaries.h"
#include "replay/replay.h"
#include "state/follower.h"

namespace glw::replay {
namespace {

using format::CallNumber;
using gl::ObjectKind;
using gl::Role;
using Kind = Difference::Kind;

constexpr std::size_t kMostChanges = 20;
// Frames are lined up one by one, and a longer frame in parts of this many calls.
constexpr std::size_t kLongestStretch = std::size_t{1} << 22U;
// No program has memory at lower addresses, so a smaller pointer is an offset into a buffer.
constexpr gl::Word kLowestAddress = gl::Word{1} << 22U;

struct Name {
  ObjectKind kind;
  std::uint32_t scope;  // the share group or the context
  gl::Word value;

  auto operator<=>(const Name&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct Entry {
  CallNumber number = 0;
  std::size_t first_name = 0;
  std::size_t name_count = 0;
  bool creates = false;
  bool has_evidence = false;
  bool is_ours = false;
};

struct Stretch {
  std::vector<Token> tokens;
  std::vector<Entry> entries;
  std::vector<Name> names;
};

// Reduces the calls of a trace to what any run of the program would have in common.
class Digester {
 public:
  explicit Digester(const format::Trace& trace) : cursor_(trace) {}

  // Empty at the end of the trace.
  Stretch next_frame() {
    Stretch stretch;
    while (const format::Call* call = cursor_.next()) {
      add(*call, stretch);
      if (call->marked(format::mark::kFrameEnd) || stretch.tokens.size() >= kLongestStretch) break;
    }
    return stretch;
  }

  [[nodiscard]] CallNumber position() const { return cursor_.position(); }

 private:
  void add(const format::Call& call, Stretch& stretch) {
    const gl::Command* command = call.function->command;
    const pb::Notes notes = call.notes.empty() ? pb::Notes{} : cursor_.notes();
    follow(call, notes);
    // Whether a checkpoint was taken is no part of what the program did.
    const bool is_ours = call.marked(format::mark::kSynthetic) && call.marked(format::mark::kCheckpoint) &&
                         !call.marked(format::mark::kFrameEnd);
    // Questions change nothing, and window systems differ in all but their frames.
    const bool is_gl =
        command != nullptr ? command->family == gl::Family::kGl : !call.function->name.starts_with("glX");
    const bool is_question = command != nullptr && command->has(gl::trait::kQuery);
    const bool ends_frame = call.marked(format::mark::kFrameEnd);
    if ((!is_gl || is_question) && !ends_frame && !call.marked(format::mark::kReadback)) return;

    Entry entry{call.number,
                stretch.names.size(),
                0,
                command != nullptr && command->has(gl::trait::kCreates),
                !notes.observations.empty() || notes.errors.has_value(),
                is_ours};
    bytes_.clear();
    if (is_gl && command != nullptr) add_arguments(call, stretch.names);
    for (const pb::ClientArray& array : notes.client_arrays) add_data(cursor_.load(array.data));
    for (const pb::BufferWrite& write : notes.buffer_writes) add_data(cursor_.load(write.data));
    entry.name_count = stretch.names.size() - entry.first_name;
    const std::uint64_t kind = !is_gl               ? UINT64_MAX
                               : command != nullptr ? static_cast<std::uint64_t>(command->canonical)
                                                    : format::hash(call.function->name);
    stretch.tokens.push_back({kind, format::hash(bytes_)});
    stretch.entries.push_back(entry);
  }

  void follow(const format::Call& call, const pb::Notes& notes) {
    context_ = &follower_.take(cursor_, call, notes);
    if (!notes.program || call.function->command == nullptr) return;
    resources_[{context_->facts.group, call.arguments().name(gl::Key::kProgram, call.result)}] =
        notes.program->resources;
  }

  void add_word(gl::Word word) { bytes_.append(reinterpret_cast<const char*>(&word), sizeof word); }
  void add_data(format::Bytes data) { add_word(format::hash(data)); }

  void add_name(ObjectKind kind, gl::Word value, std::vector<Name>& names) {
    add_word(value == 0 ? 0 : 1);
    const std::uint32_t scope = kind < ObjectKind::kFramebuffer ? context_->facts.group : context_->id;
    if (value != 0 && kind != ObjectKind::kByType) names.push_back({kind, scope, value});
  }

  // A location stands for the name that the linker gave it to.
  void add_location(const format::Call& call, ObjectKind kind, gl::Word location) {
    const GLenum interface = kind == ObjectKind::kLocation       ? GL_UNIFORM
                             : kind == ObjectKind::kUniformBlock ? GL_UNIFORM_BLOCK
                                                                 : GL_SHADER_STORAGE_BLOCK;
    const gl::Word program = call.arguments().name(gl::Key::kProgram, context_->state->program.name);
    for (const pb::Resource& resource : resources_[{context_->facts.group, program}]) {
      const std::int64_t offset = static_cast<std::int32_t>(location) - std::int64_t{resource.location};
      if (resource.interface != interface || offset < 0 || offset >= resource.count) continue;
      add_data(resource.name);
      return add_word(offset);
    }
    add_word(location);
  }

  void add_arguments(const format::Call& call, std::vector<Name>& names) {
    const gl::Command& command = *call.function->command;
    for (std::size_t index = 0; index < command.param_count; ++index) {
      const gl::Param& param = command.params()[index];
      const gl::Word word = call.words[index];
      if (param.role == Role::kArray) {
        add_word(context_->state->bound_buffer(GL_ARRAY_BUFFER) ? word : 0);
      } else if (param.is_pointer()) {
        const bool is_offset = param.binding != gl::Binding::kNone && word < kLowestAddress;
        add_word(is_offset && call.find(index) == nullptr ? word : 0);
      } else if (param.object == ObjectKind::kNone) {
        add_word(param.code == 'p' ? 0 : word);
      } else if (param.object >= ObjectKind::kLocation && param.object != ObjectKind::kByType) {
        add_location(call, param.object, word);
      } else {
        add_name(param.object, word, names);
      }
    }
    for (format::Data& data : call.data) {
      if (data.slot < command.param_count) add_memory(command.params()[data.slot], data, names);
    }
    if (command.result().object != ObjectKind::kNone && command.has(gl::trait::kCreates))
      add_name(command.result().object, call.result, names);
  }

  void add_memory(const gl::Param& param, format::Data& data, std::vector<Name>& names) {
    if (param.object == ObjectKind::kNone || param.object >= ObjectKind::kLocation) {
      if (param.role != Role::kOutput && param.role != Role::kRetained) add_data(cursor_.load(data));
      return;
    }
    const format::Bytes bytes = cursor_.load(data);
    const std::size_t width = gl::size_of_code(param.code);
    for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
      gl::Word value = 0;
      std::memcpy(&value, &bytes[at], width);
      add_name(param.object, value, names);
    }
  }

  format::Cursor cursor_;
  std::string bytes_;
  state::Follower follower_;
  const state::TracedContext* context_ = nullptr;  // of the call at hand
  std::map<std::pair<std::uint32_t, gl::Word>, std::vector<pb::Resource>> resources_;
};

pb::Notes evidence_at(format::Cursor& cursor, CallNumber call) {
  cursor.seek(call);
  cursor.next();
  pb::Notes notes = cursor.notes();
  if (!evidence::observe_summary(notes)) cursor.reject(evidence::kUnsoundSummary);
  evidence::load_texels(cursor, notes);
  return notes;
}

std::uint64_t hash_of(const pb::Image& image) {
  return image.texels.empty() ? image.hash : format::hash(image.texels);
}

std::optional<pb::FrameSummary> summary_of(const pb::Observation& seen, std::uint32_t tile_side) {
  if (seen.summary) return seen.summary;
  const pb::Image& image = *seen.image;
  if (!evidence::has_texels(image) || image.format != GL_RGBA || image.type != GL_UNSIGNED_BYTE)
    return std::nullopt;
  return evidence::summarise_frame(image, tile_side);
}

class Comparison {
 public:
  Comparison(const format::Trace& first, const format::Trace& second, std::optional<double> tolerance)
      : first_(first),
        cursors_{format::Cursor(first), format::Cursor(second)},
        judge_(first, choose_driver("native"), kDefaultTimeout) {
    Verdict& verdict = diff_.verdict;
    verdict = begin_verdict(first);
    const Verdict other = begin_verdict(second);
    verdict.expected.name = first.file().path();
    verdict.actual = {second.file().path(), other.expected.driver};
    verdict.warnings.insert(verdict.warnings.end(), other.warnings.begin(), other.warnings.end());
    if (verdict.damage.empty()) verdict.damage = other.damage;
    verdict.tolerance = Tolerance::between(verdict.expected.driver, verdict.actual.driver, tolerance);
    judge_.suspect(verdict.expected.driver, verdict.actual.driver);
    verdict.tally.calls = first.calls();
    verdict.tally.frames = first.frames();
  }

  void compare(const Stretch& left, const Stretch& right) {
    std::pair<std::size_t, std::size_t> next{0, 0};
    const auto note_unpaired = [&](std::size_t left_end, std::size_t right_end) {
      for (; next.first < left_end; ++next.first) {
        if (!left.entries[next.first].is_ours) note({left.entries[next.first].number, {}});
      }
      for (; next.second < right_end; ++next.second) {
        if (!right.entries[next.second].is_ours) note({{}, right.entries[next.second].number});
      }
    };
    for (const auto& [one, other] : align(left.tokens, right.tokens)) {
      note_unpaired(one, other);
      next = {one + 1, other + 1};
      const Entry& ours = left.entries[one];
      const Entry& theirs = right.entries[other];
      const bool names_agree =
          pair_names({left.names.data() + ours.first_name, ours.name_count},
                     {right.names.data() + theirs.first_name, theirs.name_count}, ours.creates);
      if (!names_agree || left.tokens[one].value != right.tokens[other].value)
        note({ours.number, theirs.number});
      if (ours.has_evidence && theirs.has_evidence) compare_evidence(ours.number, theirs.number);
      reached_ = ours.number + 1;
    }
    note_unpaired(left.entries.size(), right.entries.size());
  }

  CaptureDiff finish(std::string damage) {
    Verdict& verdict = diff_.verdict;
    if (!damage.empty()) verdict.damage = std::move(damage);
    if (incomparable_ != 0) {
      verdict.warnings.push_back(fmt::format(
          "{} observations were left out: only one trace has them, or they are hashes or raw bytes",
          incomparable_));
    }
    if (diff_.change_count == 0) verdict.remarks.emplace_back("The two traces make the same calls.");
    return std::move(diff_);
  }

 private:
  // A name is tied to its counterpart where the two are made, or else where they are first used.
  bool pair_names(std::span<const Name> left, std::span<const Name> right, bool creates) {
    bool agree = left.size() == right.size();
    for (std::size_t index = 0; index < std::min(left.size(), right.size()); ++index) {
      if (creates || (!forward_.contains(left[index]) && !backward_.contains(right[index]))) {
        forward_.insert_or_assign(left[index], right[index]);
        backward_.insert_or_assign(right[index], left[index]);
      }
      const auto known = forward_.find(left[index]);
      agree &= known != forward_.end() && known->second == right[index];
    }
    return agree;
  }

  void note(CallChange change) {
    if (diff_.changes.size() < kMostChanges) diff_.changes.push_back(change);
    if (diff_.change_count++ != 0) return;
    const CallNumber last = first_.calls() - std::min<CallNumber>(first_.calls(), 1);
    diff_.verdict.add(
        {Kind::kCall, place_of(first_, change.first.value_or(std::min(reached_, last))),
         !change.second ? "Only the first trace makes this call."
         : !change.first
             ? fmt::format("Only the second trace makes its call {}, at this point.", *change.second)
             : fmt::format("Call {} of the second trace has other arguments.", *change.second)});
  }

  [[nodiscard]] bool is_same_texture(std::uint32_t ours, std::uint32_t theirs) const {
    for (auto known = forward_.lower_bound({ObjectKind::kTexture, 0, 0});
         known != forward_.end() && known->first.kind == ObjectKind::kTexture; ++known) {
      if (known->first.value == ours && known->second.value == theirs) return true;
    }
    return ours == 0 && theirs == 0;
  }

  // Null if the other call did not observe that place.
  pb::Observation* counterpart(const pb::Observation& ours, std::vector<pb::Observation>& others) const {
    const auto place = [](const pb::Observation& seen) {
      return std::tie(seen.kind, seen.copy, seen.target, seen.level, seen.layer);
    };
    const auto found = std::find_if(others.begin(), others.end(), [&](const pb::Observation& theirs) {
      return place(ours) == place(theirs) && (ours.kind != pb::Observation::Kind::kCheckpoint ||
                                              is_same_texture(ours.texture, theirs.texture));
    });
    return found != others.end() ? &*found : nullptr;
  }

  void compare_evidence(CallNumber ours, CallNumber theirs) {
    pb::Notes expected = evidence_at(cursors_[0], ours);
    pb::Notes actual = evidence_at(cursors_[1], theirs);
    if (expected.errors && actual.errors && expected.errors->raised != actual.errors->raised) {
      diff_.verdict.add(
          {Kind::kError, place_of(first_, ours),
           fmt::format("The second trace has {}, where the first has {}.",
                       gl::error_text(actual.errors->raised), gl::error_text(expected.errors->raised))});
    }
    pb::Observed both{.copies = expected.copies, .recorded = std::move(expected.observations)};
    both.replayed.resize(both.recorded.size());
    bool differs = false;
    for (std::size_t index = 0; index < both.recorded.size(); ++index)
      differs |= pair_observation(both, index, counterpart(both.recorded[index], actual.observations), ours);
    tally(both);
    if (!differs) return;
    both.place = place_of(first_, ours);
    // The rules of one trace's copy say nothing of another copy's result.
    if (actual.copies.size() != both.copies.size()) actual.copies.resize(both.copies.size());
    for (std::size_t index = 0; index < both.copies.size(); ++index)
      both.copies[index].overtaken |= both.copies[index].arguments != actual.copies[index].arguments;
    Judgement judgement =
        judge(both, diff_.verdict.tolerance, [&] { return judge_.undefined_observations(ours); });
    diff_.verdict.undefined_texels += judgement.undefined_texels;
    incomparable_ += judgement.incomparable;
    for (Difference& difference : judgement.differences) {
      if (!difference.rule.empty())
        difference.blame = "The copy is at fault in one trace; glwitness audit tells in which.";
      diff_.verdict.add(std::move(difference));
    }
  }

  // Puts `theirs` in its place for the judge. True if the judge is needed.
  bool pair_observation(pb::Observed& both, std::size_t index, pb::Observation* theirs, CallNumber call) {
    const pb::Observation& ours = both.recorded[index];
    if (theirs == nullptr) {
      ++incomparable_;
      return false;
    }
    if (ours.summary || theirs->summary) {
      compare_by_summaries(ours, *theirs, call, index);
      return false;
    }
    match_format(ours, *theirs);
    const pb::Image& image = *ours.image;
    const bool one_size = image.width == theirs->image->width && image.height == theirs->image->height;
    const bool differs = !one_size || hash_of(image) != hash_of(*theirs->image);
    if (!differs || (one_size && !theirs->image->texels.empty())) {
      both.replayed[index] = std::move(*theirs);
      if (!differs) both.replayed[index].image = image;
      return differs;
    }
    if (one_size && !(diff_.verdict.tolerance.is_exact() && is_defined(call, index))) {
      ++incomparable_;
      return false;
    }
    constexpr std::array kKinds{Kind::kSource, Kind::kTexture, Kind::kReadback, Kind::kFrame, Kind::kTexture};
    diff_.verdict.add(
        {kKinds[static_cast<std::size_t>(ours.kind) % kKinds.size()],
         place_of(first_, call),
         one_size ? "The hashes differ; capture with --evidence full to see where." : "The sizes differ.",
         {},
         ours});
    return false;
  }

  // Where one side has the pixels, it is summarised as the other was.
  void compare_by_summaries(const pb::Observation& ours, const pb::Observation& theirs, CallNumber call,
                            std::size_t index) {
    Verdict& verdict = diff_.verdict;
    const std::uint32_t side = (ours.summary ? ours : theirs).summary->tile_side;
    const std::optional<pb::FrameSummary> expected = summary_of(ours, side);
    const std::optional<pb::FrameSummary> actual = summary_of(theirs, side);
    if (ours.image->width != theirs.image->width || ours.image->height != theirs.image->height)
      return verdict.add({Kind::kFrame, place_of(first_, call), "The sizes differ.", {}, ours});
    std::optional<ImageDifference> pixels;
    if (expected && actual) pixels = compare_summaries(*expected, *actual, verdict.tolerance);
    if (pixels && pixels->texels != 0) {
      const std::vector<TexelMask> masks = judge_.undefined_observations(call);
      if (index < masks.size())
        pixels = compare_summaries(*expected, *actual, verdict.tolerance, masks[index]);
    }
    const pb::Place place = pixels && pixels->texels == 0 ? pb::Place{} : place_of(first_, call);
    if (!pixels) return verdict.unjudged.add(place.frame);
    ++verdict.tally.summaries;
    if (pixels->texels != 0)
      verdict.add({.kind = Kind::kFrame, .place = place, .expected = ours, .pixels = std::move(*pixels)});
  }

  bool is_defined(CallNumber call, std::size_t index) {
    const std::vector<TexelMask> masks = judge_.undefined_observations(call);
    return index >= masks.size() || masks[index].empty();
  }

  void tally(const pb::Observed& both) {
    using Seen = pb::Observation::Kind;
    pb::Tally& tally = diff_.verdict.tally;
    bool checkpoint = false;
    for (const pb::Observation& seen : both.replayed) {
      if (!seen.image) continue;
      tally.texels += std::uint64_t{seen.image->width} * seen.image->height;
      tally.copies += seen.kind == Seen::kResult ? 1 : 0;
      tally.readbacks += seen.kind == Seen::kReadback ? 1 : 0;
      checkpoint |= seen.kind == Seen::kFrame || seen.kind == Seen::kCheckpoint;
    }
    tally.checkpoints += checkpoint ? 1 : 0;
  }

  const format::Trace& first_;
  std::array<format::Cursor, 2> cursors_;
  StateJudge judge_;
  CaptureDiff diff_;
  std::map<Name, Name> forward_;
  std::map<Name, Name> backward_;
  CallNumber reached_ = 0;
  std::uint64_t incomparable_ = 0;
};

}  // namespace

CaptureDiff diff_captures(const format::Trace& first, const format::Trace& second,
                          std::optional<double> tolerance,
                          const std::function<void(CallNumber)>& on_progress) {
  Comparison comparison(first, second, tolerance);
  Digester left(first);
  Digester right(second);
  try {
    while (left.position() < first.calls() || right.position() < second.calls()) {
      comparison.compare(left.next_frame(), right.next_frame());
      if (on_progress) on_progress(left.position());
    }
  } catch (const format::Error& error) {
    return comparison.finish(error.what());
  }
  return comparison.finish({});
}

}  // namespace glw::replay
