#include "replay/compare/verdict.h"

#include <algorithm>

namespace glw::replay {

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
  if (differences.size() > most) differences.pop_back();
  for (std::size_t index = most_with_pictures; index < differences.size(); ++index)
    differences[index].forget_pictures();
  result = differences.front().kind == Difference::Kind::kCrash ? Result::kCrashed : Result::kDifferent;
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
