// Goes backwards through the calls, as a compiler does to find dead stores: a call is needed if something
// that is needed reads what it wrote before another call has replaced that.
#include "analysis/reduce/dependencies.h"

#include <map>
#include <set>

namespace glw::replay {
namespace {

using Action = Effect::Action;
using Mode = Touch::Mode;

struct Caution {
  // What is rendered anew is taken not to depend on frames more than this many back.
  std::uint64_t frames_remembered = UINT64_MAX;
  bool keeps_state = false;
  bool keeps_draws = false;
};

constexpr std::array<Caution, 5> kCautions{{{0}, {4}, {}, {UINT64_MAX, true}, {UINT64_MAX, true, true}}};

// A matrix on a stack, between a glPushMatrix and its glPopMatrix.
struct MatrixLevel {
  bool dead = false;  // nothing reads it before it is replaced
  bool needs_pair = false;
  std::size_t pop = 0;
};

class Liveness {
 public:
  Liveness(const Effects& effects, format::CallNumber first, Caution caution)
      : effects_(effects),
        first_(first),
        caution_(caution),
        kept_(effects.calls.size()),
        block_is_kept_(effects.blocks, true),
        replaced_at_(effects.ids),
        live_(effects.ids) {
    read_at_.fill(clock_);
  }

  Selection run() {
    for (std::size_t index = kept_.size(); index-- > 0;) {
      const Effect& effect = effects_.calls[index];
      ++clock_;
      if (decide(effect, index)) {
        kept_[index] = true;
        note_reads(effect.reads);
        if (effect.action == Action::kSet && (effect.block == 0 || !block_is_kept_[effect.block]))
          replaced_at_[effect.first] = ++clock_;
      }
      if (effect.action == Action::kEndFrame && index < first_ &&
          frames_passed_++ >= caution_.frames_remembered)
        forget_rendered();
    }
    return std::move(kept_);
  }

 private:
  bool decide(const Effect& effect, std::size_t index) {
    const bool forced = index >= first_ || effect.pinned;
    switch (effect.action) {
      case Action::kNothing: return forced;
      case Action::kUnknown: return true;
      case Action::kPart: return index >= first_ || block_is_kept_[effect.block];
      case Action::kSet:
        return forced || caution_.keeps_state || (effect.block != 0 && block_is_kept_[effect.block]) ||
               !(is_replaced(effect.first, effect.kind) || is_replaced(effect.second, effect.kind));
      case Action::kUpdate:
      case Action::kRender:
      case Action::kEndFrame: {
        const bool cautious = effect.action == Action::kUpdate
                                  ? caution_.keeps_state
                                  : effect.action == Action::kRender && caution_.keeps_draws;
        const bool kept = decide_work(effect, forced || cautious, index >= first_);
        if (effect.block != 0) block_is_kept_[effect.block] = kept;
        return kept;
      }
      default: return decide_matrix(effect, index, forced || caution_.keeps_state);
    }
  }

  [[nodiscard]] bool is_replaced(std::uint32_t piece, int kind) const {
    return replaced_at_[piece] > read_at_[kind];
  }

  void note_reads(gl::StateKinds kinds) {
    for (int kind = 0; kinds >> kind != 0; ++kind) {
      if ((kinds >> kind & 1) != 0) read_at_[kind] = clock_;
    }
    if ((kinds & gl::state_kind::kMatrices) == 0) return;
    // A display list may change the matrix too.
    for (auto& [stack, levels] : matrices_) levels.back() = {false, true, levels.back().pop};
  }

  bool decide_matrix(const Effect& effect, std::size_t index, bool forced) {
    std::vector<MatrixLevel>& levels = matrices_.try_emplace(effect.first, 1).first->second;
    if (effect.action == Action::kPopMatrix) {
      note_reads(effect.reads);
      levels.push_back({true, forced, index});
      return forced;
    }
    if (effect.action == Action::kPushMatrix) {
      if (levels.size() == 1) {
        levels.back().dead = false;
        return true;
      }
      const MatrixLevel inner = levels.back();
      levels.pop_back();
      levels.back().dead &= inner.dead;
      return kept_[inner.pop] = forced || inner.needs_pair;
    }
    MatrixLevel& top = levels.back();
    if (top.dead && !forced) return false;
    top.needs_pair = true;
    top.dead |= effect.action == Action::kLoadMatrix;
    return true;
  }

  // All that a call in the stretch itself writes into counts, as its evidence may show more than it wrote.
  bool decide_work(const Effect& effect, bool forced, bool in_stretch) {
    const std::span<const Touch> touches(effects_.touches.data() + effect.first, effect.second);
    bool kept = forced;
    for (const Touch& touch : touches) {
      if (touch.mode == Mode::kRead) continue;
      if (in_stretch) revive(touch.cell);
      kept |=
          live_[touch.cell] && !(touch.mode == Mode::kCover && covered_.contains({touch.cell, touch.region}));
    }
    if (!kept) return false;
    for (const Touch& touch : touches) {
      if (touch.mode == Mode::kReplace) live_[touch.cell] = false;
      if (touch.mode == Mode::kCover) covered_.emplace(touch.cell, touch.region);
      // A copy that defines a level also writes the texture's storage, before its texels; that is never
      // forgotten.
      const bool renders =
          touch.mode == Mode::kModify || (touch.mode != Mode::kRead && &touch == &touches.back());
      if (effect.action == Action::kRender && renders) rendered_.insert(touch.cell);
    }
    for (const Touch& touch : touches) {
      if (touch.mode == Mode::kRead) revive(touch.cell);
    }
    return true;
  }

  void revive(Cell cell) {
    live_[cell] = true;
    covered_.erase(covered_.lower_bound({cell, 0}), covered_.lower_bound({cell + 1, 0}));
  }

  void forget_rendered() {
    for (const Cell cell : rendered_) live_[cell] = false;
    rendered_.clear();
  }

  const Effects& effects_;
  format::CallNumber first_;
  Caution caution_;
  Selection kept_;
  std::vector<bool> block_is_kept_;

  // The clock runs as the calls go back.
  std::uint64_t clock_ = 1;
  std::array<std::uint64_t, gl::state_kind::kCount> read_at_{};
  std::vector<std::uint64_t> replaced_at_;  // by piece
  std::map<std::uint32_t, std::vector<MatrixLevel>> matrices_;

  std::vector<bool> live_;  // by cell
  std::set<std::pair<Cell, std::uint32_t>> covered_;
  std::set<Cell> rendered_;
  std::uint64_t frames_passed_ = 0;
};

}  // namespace

bool offer_dependencies(const format::Trace& trace, format::CallNumber first, format::CallNumber end,
                        const std::function<bool(const Selection&)>& suffices) {
  const Effects effects = find_effects(trace, end);
  Selection previous;
  for (const Caution& caution : kCautions) {
    Selection selection = Liveness(effects, first, caution).run();
    if (selection != previous && suffices(selection)) return true;
    previous = std::move(selection);
  }
  return false;
}

}  // namespace glw::replay
