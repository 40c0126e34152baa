// Picks the texels that tell a bad picture from a good one, and holds a third picture to them.
#pragma once

#include "analysis/symptom/symptom.h"

namespace glw::replay::symptom {

// How much of a difference there is: the sum of the squared errors of the texels that are set in `differing`.
double weight_of(const pb::Observation& good, const pb::Observation& bad, const TexelMask& differing);

// Up to a thousand of those texels, evenly spread. Those whose error is small beside the others' are left
// out, as rounding could turn them either way.
std::vector<Sample> pick_samples(const pb::Observation& good, const pb::Observation& bad,
                                 const TexelMask& differing);

struct Votes {
  std::size_t good = 0;
  std::size_t bad = 0;
  std::size_t all = 0;
};

// The samples must lie inside the image.
Votes count_votes(const std::vector<Sample>& samples, const pb::Observation& seen);

// Whether all its texels are the same.
bool is_blank(const pb::Image& image);

// What stands for a picture of the window, or a summary of one, where samples are tiles. It has no texels if
// the picture cannot be summarised.
pb::Observation tiles_of(const pb::Observation& window, std::uint32_t tile_side);

}  // namespace glw::replay::symptom
