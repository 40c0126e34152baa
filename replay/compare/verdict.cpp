#include "replay/compare/verdict.h"

#include <algorithm>
#include <map>

namespace glw::replay {
namespace {

using Kind = Difference::Kind;

// Whether a difference may be the cause of the first wrong frame, or an early sign of it. What a program
// reads back at its start to probe the driver is not, nor is an error after which a frame was still right.
bool leads_to(const Difference& difference, const Difference& frame) {
  if (difference.place.call >= frame.place.call || difference.copy) return true;
  if (difference.place.frame != frame.place.frame) return false;
  if (difference.kind != Kind::kReadback) return true;
  const gl::Rect worst{difference.pixels.x, difference.pixels.y, 1, 1};
  return frame.pixels.texels == 0 || !worst.clipped_to(frame.pixels.bounds).empty();
}

}  // namespace

void Difference::forget_pictures() {
  for (std::optional<pb::Observation>* observation : {&expected, &actual, &source}) {
    if (*observation && (*observation)->image) std::string().swap((*observation)->image->texels);
  }
  TexelMask().swap(pixels.differing);
  TexelMask().swap(undefined);
}

void Verdict::add(Difference difference, std::size_t most, std::size_t most_with_pictures) {
  const auto place = std::partition_point(
      differences.begin(), differences.end(),
      [&](const Difference& known) { return known.place.call <= difference.place.call; });
  // One wrong error can be noticed more than once.
  if (place != differences.begin() && difference.kind == Difference::Kind::kError &&
      std::prev(place)->place.call == difference.place.call && std::prev(place)->kind == difference.kind) {
    return;
  }
  ++difference_count;
  differences.insert(place, std::move(difference));
  std::map<Kind, std::size_t> seen;
  auto last_repeat = differences.end() - 1;
  for (auto known = differences.begin(); known != differences.end(); ++known) {
    const std::size_t earlier = seen[known->kind]++;
    if (earlier >= most_with_pictures) known->forget_pictures();
    if (earlier != 0) last_repeat = known;
  }
  if (differences.size() > most) differences.erase(last_repeat);
  result = differences.front().kind == Difference::Kind::kCrash ? Result::kCrashed : Result::kDifferent;
}

void Verdict::rank() {
  const auto first_frame = std::ranges::find(differences, Kind::kFrame, &Difference::kind);
  if (first_frame == differences.end()) return;
  const Difference frame{
      .place = first_frame->place,
      .pixels = {.texels = first_frame->pixels.texels, .bounds = first_frame->pixels.bounds}};
  std::ranges::stable_partition(differences, [&](const Difference& known) { return leads_to(known, frame); });
}

std::uint64_t Verdict::frames_in_range() const {
  return tally.frames - std::min(tally.frames, frames.first - 1);
}

bool Verdict::compared_anything() const {
  return tally.copies + tally.readbacks + tally.checkpoints + tally.summaries + tally.texels != 0;
}

int Verdict::exit_code() const {
  constexpr int kSkip = 125;
  if (result == Result::kDifferent || result == Result::kCrashed) return 1;
  if (!damage.empty()) return 2;
  return result == Result::kCannotRun ? kSkip : 0;
}

const char* name_of(Result result) {
  constexpr std::array kNames{"same", "different", "crashed", "cannot-run"};
  return kNames[static_cast<std::size_t>(result)];
}

const char* name_of(Difference::Kind kind) {
  constexpr std::array kNames{"source", "texture", "readback", "frame", "error", "crash", "call"};
  return kNames[static_cast<std::size_t>(kind)];
}

}  // namespace glw::replay
