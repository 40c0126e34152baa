#include "analysis/history.h"
#include <fmt/core.h>
#include "analysis/diff/state.h"
#include "analysis/diff/stops.h"
#include "analysis/shaders.h"
#include "replay/frames.h"

namespace glw::replay {
namespace {

using Kind = pb::ImageName::Kind;

const pb::StateImage& find_wanted(const pb::Snapshot& snapshot, const pb::ImageName& wanted,
                                  format::FrameNumber frame) {
  for (const pb::StateImage& image : snapshot.images) {
    const pb::ImageName& name = *image.name;
    if (name.kind == wanted.kind && name.name == wanted.name && name.level == wanted.level &&
        name.layer == wanted.layer && name.buffer == wanted.buffer &&
        (wanted.owner == 0 || name.owner == wanted.owner))
      return image;
  }
  throw UsageError(fmt::format(
      "there is no such image at the end of frame {}; glwitness textures --at {} lists those that there are",
      frame, snapshot.calls - 1));
}

std::vector<double> value_in(const pb::Image& image) {
  if (image.texels.empty()) return {};
  const gl::Layout layout = layout_of(image);
  const gl::Texel texel = decode_row(image, 0).front();
  std::vector<double> values;
  for (std::size_t index = 0; index < texel.size(); ++index) {
    if (layout.is_color() || layout.fields[index].bits != 0) values.push_back(texel[index]);
  }
  return values;
}

}  // namespace

PixelHistory pixel_history(const format::Trace& trace, const HistoryOptions& options) {
  CallRange calls = calls_of(trace, {options.frame, options.frame});
  PixelHistory history{options.texel, options.frame, {}, {}, begin_verdict(trace)};
  pb::ImageName& image = *history.texel.image;
  const std::vector<Stops::Frame> frames = Stops::survey(trace).frames;
  const bool is_shown = options.frame <= frames.size();
  calls.end = is_shown ? frames[options.frame - 1].stop : last_working_call(trace) + 1;
  if (image.kind == Kind::kWindow) {
    image.owner = is_shown ? frames[options.frame - 1].shown.owner : 1;
    if (is_shown && image.buffer == pb::ImageName::Buffer::kMain) image = frames[options.frame - 1].shown;
  }

  Worker worker(trace, choose_driver("soft"), settings_with(options.shader_edits), options.timeout);
  pb::Snapshot snapshot;
  const auto run = [&](const pb::Request& request) {
    const auto gather = [&](pb::Event& event) {
      if (event.pixel_event) history.events.push_back(std::move(*event.pixel_event));
      if (event.snapshot) snapshot = std::move(*event.snapshot);
      if (!event.warning.empty()) history.verdict.warnings.push_back(event.warning);
    };
    const pb::Paused paused = worker.run(request, {gather, options.on_progress});
    if (paused.reason != pb::Paused::Reason::kArrived) add_ending(history.verdict, trace, worker, paused);
    return paused.reason == pb::Paused::Reason::kArrived;
  };
  history.verdict.actual.name = "soft";
  if (!run({.until = calls.first, .may_skip_to = calls.first}) ||
      !run({.until = calls.end, .snapshot = pb::Interest{}, .history = history.texel}))
    return history;

  const pb::StateImage listed = find_wanted(snapshot, image, options.frame);
  image = *listed.name;
  const pb::Image& size = *listed.contents->image;
  const auto [x, y] = std::pair{history.texel.x, history.texel.y};
  if (std::cmp_greater_equal(x, size.width) || std::cmp_greater_equal(y, size.height))
    throw UsageError(fmt::format("there is no pixel {},{}: {} is {}x{}", x, y, image_text(image), size.width,
                                 size.height));
  const pb::Interest one{
      pb::Interest::Detail::kTexels, pb::Interest::Scope::kNamed, {image}, pb::Area{x, y, 1, 1}};
  if (run({.until = calls.end, .snapshot = one}) && !snapshot.images.empty())
    history.value = value_in(*snapshot.images.front().contents->image);
  return history;
}

}  // namespace glw::replay
