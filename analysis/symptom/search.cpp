#include "analysis/symptom/search.h"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "analysis/diff/state_judge.h"
#include "analysis/symptom/check.h"
#include "analysis/symptom/samples.h"
#include "evidence/images.h"
#include "evidence/summary.h"
#include "format/cursor.h"
#include "replay/frames.h"

namespace glw::replay::symptom {
namespace {

using Images = std::vector<pb::Observation>;
using Kind = Symptom::Kind;

constexpr format::Marks kEvidence = format::mark::kCopy | format::mark::kReadback | format::mark::kCheckpoint;

// A driver, or the trace's evidence.
class Side {
 public:
  Side(const format::Trace& trace, const std::optional<DriverChoice>& driver, Seconds timeout)
      : trace_(trace), name_(driver ? driver->name : "capture") {
    if (driver) run.emplace(trace, *driver, timeout);
  }

  // The cursor is at the site's call.
  std::optional<Images> images_at(const Site& site, format::Cursor& cursor) {
    if (run) return run->images_at(site);
    pb::Notes notes = cursor.notes();
    evidence::load_texels(cursor, notes);
    if (site.surface == 0) return std::move(notes.observations);
    if (!evidence::observe_summary(notes)) cursor.reject(evidence::kUnsoundSummary);
    std::erase_if(notes.observations,
                  [](const pb::Observation& seen) { return seen.kind != pb::Observation::Kind::kFrame; });
    return std::move(notes.observations);
  }

  [[nodiscard]] std::string error_at(format::CallNumber call) const {
    return run ? run->error_at(call) : Run::kAsCaptured;
  }
  [[nodiscard]] bool has_stopped() const {
    return run && run->ending().reason != pb::Paused::Reason::kArrived;
  }
  [[nodiscard]] pb::Driver driver() const {
    return run ? run->worker().driver() : trace_.header().driver.value_or(pb::Driver{});
  }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string text() const {
    return fmt::format("{}: {}, {}", name_, driver().renderer, driver().version);
  }

  std::optional<Run> run;

 private:
  const format::Trace& trace_;
  std::string name_;
};

// Sets the texels, or the tiles, that have nothing in the region.
TexelMask outside_of(const gl::Rect& region, const pb::Image& image, std::uint32_t tile_side) {
  const auto side = static_cast<GLint>(std::max(tile_side, 1U));
  TexelMask mask(std::size_t{image.width} * image.height);
  for (std::size_t index = 0; index < mask.size(); ++index) {
    const gl::Rect cell{static_cast<GLint>(index % image.width) * side,
                        static_cast<GLint>(index / image.width) * side, side, side};
    mask[index] = cell.clipped_to(region).empty() ? 1 : 0;
  }
  return mask;
}

// `undefined` has a byte for each pixel of an image of that width; `mask` for each pixel or tile of `image`.
void add_undefined(TexelMask& mask, const pb::Image& image, std::uint32_t tile_side,
                   const TexelMask& undefined, std::uint32_t width) {
  const std::size_t side = std::max(tile_side, 1U);
  mask.resize(std::size_t{image.width} * image.height);
  for (std::size_t index = 0; index < undefined.size(); ++index) {
    const std::size_t cell = index / width / side * image.width + index % width / side;
    if (cell < mask.size()) mask[cell] |= undefined[index];
  }
}

gl::Rect bounds_of(const Symptom& symptom) {
  if (symptom.samples.empty()) return {};
  const auto [left, right] = std::ranges::minmax(symptom.samples, {}, &Sample::x);
  const auto [bottom, top] = std::ranges::minmax(symptom.samples, {}, &Sample::y);
  const auto scaled = [&](std::uint32_t length) {
    return static_cast<GLint>(length * std::max(symptom.tile_side, 1U));
  };
  return {scaled(left.x), scaled(bottom.y), scaled(right.x - left.x + 1), scaled(top.y - bottom.y + 1)};
}

// One run of both sides through the frames, which keeps the pair of images that differ most.
class Pass {
 public:
  Pass(const format::Trace& trace, const SearchOptions& options)
      : good(trace, options.good, options.timeout),
        bad(trace, options.bad, options.timeout),
        trace_(trace),
        options_(options),
        calls_(calls_of(trace, options.frames)),
        undefined_(trace, options.good ? *options.good : *options.bad, false, options.timeout) {}

  // Looks at the frames, or at all other evidence.
  void run(bool at_frames) {
    format::Cursor cursor(trace_);
    cursor.seek(calls_.first);
    while (cursor.position() < calls_.end && !good.has_stopped() && !bad.has_stopped()) {
      const format::Call& call = *cursor.next();
      if (!call.marked(at_frames ? format::mark::kFrameEnd : kEvidence)) continue;
      const gl::Command* command = call.function->command;
      const Site site{.place = {.call = call.number, .frame = call.frame, .function = call.function->name},
                      .surface = at_frames ? cursor.notes().presented : 0,
                      .is_front = at_frames && command != nullptr && command->hook == gl::Hook::kFlush};
      if (!at_frames || site.surface != 0) look_at(site, cursor);
      if (options_.on_progress) options_.on_progress(call.number);
    }
    for (Side* side : {&good, &bad}) {
      if (side->run) side->run->run_until(calls_.end);
    }
  }

  [[nodiscard]] std::optional<Symptom> crash() const {
    if (!bad.run || !bad.run->has_died() || good.has_stopped()) return std::nullopt;
    const pb::Place place = place_of(trace_, bad.run->worker().call());
    if (place.call < calls_.first || place.frame == 0) return std::nullopt;
    return Symptom{.kind = Kind::kCrash, .site = {.place = place}};
  }

  [[nodiscard]] std::optional<Symptom> error() const {
    std::optional<format::CallNumber> first;
    for (const Side* side : {&good, &bad}) {
      if (!side->run || good.has_stopped() || bad.has_stopped()) continue;
      for (const auto& [call, text] : side->run->errors()) {
        if (call >= calls_.first && good.error_at(call) != bad.error_at(call))
          first = std::min(call, first.value_or(call));
      }
    }
    if (!first) return std::nullopt;
    return Symptom{.kind = Kind::kError,
                   .site = {.place = place_of(trace_, *first)},
                   .good_error = good.error_at(*first),
                   .bad_error = bad.error_at(*first)};
  }

  Side good;
  Side bad;
  std::optional<Symptom> pixels;
  bool has_compared = false;

 private:
  void look_at(const Site& site, format::Cursor& cursor) {
    // At most one side reads the cursor.
    auto pending = std::async(std::launch::async, [&] { return good.images_at(site, cursor); });
    std::optional<Images> bad_images = bad.images_at(site, cursor);
    std::optional<Images> good_images = pending.get();
    if (!good_images || !bad_images) return;
    undefined_.suspect(good.driver(), bad.driver());
    masks_.reset();
    for (std::uint32_t index = 0; index < std::min(good_images->size(), bad_images->size()); ++index)
      consider(site, index, std::move((*good_images)[index]), std::move((*bad_images)[index]));
  }

  void consider(const Site& site, std::uint32_t index, pb::Observation right, pb::Observation wrong) {
    if (!right.image || !wrong.image) return;
    const std::uint32_t width = right.image->width;
    const std::optional<pb::FrameSummary>& summary = right.summary ? right.summary : wrong.summary;
    const std::uint32_t tile_side = summary ? summary->tile_side : 0;
    Tolerance tolerance = Tolerance::between(good.driver(), bad.driver(), options_.tolerance);
    if (tile_side != 0) {
      right = tiles_of(right, tile_side);
      wrong = tiles_of(wrong, tile_side);
      tolerance.edges = false;
    }
    match_format(right, wrong);
    if (!are_comparable(right, wrong)) return;
    has_compared = true;
    TexelMask ignored = options_.region ? outside_of(*options_.region, *right.image, tile_side) : TexelMask{};
    // A tile stands for many pixels, but says less of them.
    const double scale = tile_side != 0 ? tile_side * tile_side / 2.0 : 1;
    TexelMask differing = compare_images(right, wrong, tolerance, ignored).differing;
    if (weight_of(right, wrong, differing) * scale <= weight_) return;
    if (!masks_) masks_ = undefined_.masks(site.fetch());
    if (index < masks_->size() && !(*masks_)[index].empty()) {
      add_undefined(ignored, *right.image, tile_side, widened((*masks_)[index], width), width);
      differing = compare_images(right, wrong, tolerance, ignored).differing;
    }
    const double weight = weight_of(right, wrong, differing) * scale;
    if (weight <= weight_) return;
    weight_ = weight;
    pixels = Symptom{.site = site,
                     .image = index,
                     .width = right.image->width,
                     .height = right.image->height,
                     .tile_side = tile_side,
                     .may_be_blank = is_blank(*right.image) || is_blank(*wrong.image),
                     .samples = pick_samples(right, wrong, differing)};
  }

  const format::Trace& trace_;
  const SearchOptions& options_;
  CallRange calls_;
  UndefinedTexels undefined_;
  std::optional<std::vector<TexelMask>> masks_;  // at the current site
  double weight_ = 0;
};

Finding nothing_found(const Pass& pass, bool has_compared) {
  for (const Side* side : {&pass.good, &pass.bad}) {
    if (!side->has_stopped()) continue;
    if (side->run->ending().reason == pb::Paused::Reason::kDamaged)
      throw format::Error(side->run->ending_text());
    return {.failure = fmt::format("{} does not get that far: {}", side->name(), side->run->ending_text()),
            .cannot_run = true};
  }
  return {.failure = has_compared
                         ? fmt::format("{} and {} do not differ there", pass.good.name(), pass.bad.name())
                         : "the trace has no evidence there that can be compared; name two drivers"};
}

// Empty if each driver gives its own result again.
std::string inconstancy(const format::Trace& trace, const Symptom& symptom, const SearchOptions& options) {
  for (const auto& [driver, outcome] :
       {std::pair{&options.good, Diagnosis::Outcome::kGood}, {&options.bad, Diagnosis::Outcome::kBad}}) {
    if (!*driver) continue;
    const Diagnosis again = check(trace, symptom, **driver, options.timeout);
    if (again.outcome != outcome) {
      return fmt::format("{} does not give the same result twice at call {}: {}", (*driver)->name,
                         symptom.site.place.call, again.reason);
    }
  }
  return {};
}

}  // namespace

Finding search(const format::Trace& trace, const SearchOptions& options) {
  if (!options.good && !options.bad) throw UsageError("only one of --good and --bad can be the capture");
  Pass frames(trace, options);
  frames.run(true);
  bool has_compared = frames.has_compared;
  std::optional<Symptom> symptom = options.region ? std::nullopt : frames.crash();
  if (!symptom) symptom = std::move(frames.pixels);
  if (!symptom && !options.region) {
    Pass others(trace, options);
    others.run(false);
    has_compared |= others.has_compared;
    symptom = others.pixels ? std::move(others.pixels) : frames.error();
  }
  if (!symptom) return nothing_found(frames, has_compared);
  symptom->trace_id = trace.header().id;
  symptom->trace_calls = trace.calls();
  symptom->good = frames.good.text();
  symptom->bad = frames.bad.text();
  symptom->bad_renderer = frames.bad.driver().renderer;
  if (std::string failure = inconstancy(trace, *symptom, options); !failure.empty())
    return {.failure = std::move(failure)};
  const gl::Rect bounds = bounds_of(*symptom);
  return {.symptom = std::move(symptom), .bounds = bounds};
}

}  // namespace glw::replay::symptom
