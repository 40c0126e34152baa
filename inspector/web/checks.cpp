#include "inspector/web/checks.h"

#include <sys/resource.h>

#include "inspector/png.h"
#include "inspector/web/picture_json.h"

namespace glw::inspector {
namespace {

constexpr std::uint32_t kThumbnailWidth = 144;
constexpr std::uint32_t kThumbnailHeight = 90;
constexpr std::uint64_t kMostThumbnails = 5000;
constexpr std::size_t kEarlierCalls = 12;
constexpr int kBackgroundPriority = 8;

// `image` is RGBA8. Each texel of the result is the mean of a square of its texels.
pb::Image shrunk(const pb::Image& image) {
  constexpr std::size_t kBytes = 4;
  const std::size_t side =
      1 + std::max((image.width - 1) / kThumbnailWidth, (image.height - 1) / kThumbnailHeight);
  const std::size_t across = std::min<std::size_t>(side, image.width);
  const std::size_t up = std::min<std::size_t>(side, image.height);
  pb::Image small{static_cast<std::uint32_t>(image.width / across),
                  static_cast<std::uint32_t>(image.height / up), image.format, image.type};
  for (std::size_t row = 0; row < small.height; ++row) {
    std::vector<std::uint32_t> sums(kBytes * small.width);
    for (std::size_t y = row * up; y < (row + 1) * up; ++y) {
      const auto* byte = reinterpret_cast<const std::uint8_t*>(&image.texels[kBytes * y * image.width]);
      for (std::size_t column = 0; column < small.width; ++column) {
        for (std::size_t part = 0; part < kBytes * across; ++part)
          sums[kBytes * column + part % kBytes] += *byte++;
      }
    }
    for (const std::uint32_t sum : sums) small.texels += static_cast<char>(sum / (across * up));
  }
  return small;
}

}  // namespace

Checks::Checks(const format::Trace& trace, replay::ReplayOptions options)
    : trace_(trace), thread_([this, options](const std::stop_token& stop) { run(options, stop); }) {}

void Checks::run(replay::ReplayOptions options, const std::stop_token& stop) {
  // The page should answer at once while this goes on. On Linux that holds for this thread and what it
  // starts.
  ::setpriority(PRIO_PROCESS, 0, std::max(::getpriority(PRIO_PROCESS, 0), kBackgroundPriority));
  options.pictures_from = 1;
  options.on_picture = [this](const pb::Picture& picture) { keep(picture); };
  options.on_progress = [&](format::CallNumber call) {
    if (stop.stop_requested()) throw std::runtime_error("the comparison was stopped");
    call_ = call;
  };
  try {
    comparisons_ = compare_all(trace_, {&options.driver, 1}, options);
  } catch (const std::exception& error) {
    failure_ = error.what();
  }
  done_ = true;
}

void Checks::keep(const pb::Picture& picture) {
  const std::uint64_t spacing = 1 + trace_.frames() / kMostThumbnails;
  if ((picture.frame - 1) % spacing == 0 && !picture.image->texels.empty()) {
    std::string png = encode_png(shrunk(*picture.image), false);
    const std::lock_guard lock(mutex_);
    thumbnails_[picture.frame] = std::move(png);
  }
  frame_ = picture.frame;
}

Json Checks::status() const {
  const bool done = done_;
  Json answer{{"call", call_.load()}, {"frame", frame_.load()}, {"comparisons", nullptr}};
  if (!done) return answer;
  if (!failure_.empty()) throw std::runtime_error(failure_);
  for (const Comparison& comparison : comparisons_)
    answer["comparisons"].push_back(comparison_json(comparison));
  return answer;
}

Json Checks::difference(std::size_t comparison, std::size_t index) const {
  if (!done_ || comparison >= comparisons_.size() ||
      index >= comparisons_[comparison].verdict.differences.size())
    throw replay::UsageError("there is no such difference");
  format::Cursor cursor(trace_);
  return difference_json(comparisons_[comparison].verdict.differences[index], cursor,
                         {kEarlierCalls, kLargestSide});
}

std::string Checks::thumbnail(format::FrameNumber frame) const {
  const std::lock_guard lock(mutex_);
  const auto found = thumbnails_.find(frame);
  return found != thumbnails_.end() ? found->second : "";
}

}  // namespace glw::inspector
