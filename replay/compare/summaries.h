// Holds a frame to the summary of another: see evidence/summary.h.
#pragma once

#include "replay/compare/images.h"

namespace glw::replay {

// Whether `expected` is known by a sound summary, and `actual` is a picture of its size.
bool can_compare_summary(const pb::Observation& expected, const pb::Observation& actual);

// The difference covers whole bands or tiles, and its worst texel is the middle of a tile, with the mean
// colours. Nothing if the summary cannot tell: it has only hashes, and there is a tolerance or they cover
// undefined texels.
std::optional<ImageDifference> compare_summary(const pb::FrameSummary& expected, const pb::Image& actual,
                                               Tolerance tolerance, const TexelMask& undefined = {});

// The same for two sound summaries. Nothing too if their sizes differ.
std::optional<ImageDifference> compare_summaries(const pb::FrameSummary& expected,
                                                 const pb::FrameSummary& actual, Tolerance tolerance,
                                                 const TexelMask& undefined = {});

// The tiles of a summary as an RGBA image, one texel each, with the detail in alpha.
pb::Image mosaic_of(const pb::FrameSummary& summary);

}  // namespace glw::replay
