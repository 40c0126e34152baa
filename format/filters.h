// Reversible changes that make a blob compress better: byte columns, and prediction within them.
#pragma once

#include "format/call.h"

namespace glw::format {

enum class Predictor : std::uint32_t {
  kNone,
  kLeft,           // each byte less the one before it in its column
  kGradient,       // as an image: less left, less below, plus the one between those
  kColorGradient,  // the same, after column 1 has been taken from columns 0 and 2
  kBelow,          // no columns: each texel less the one below it, or to its left in the first row
};

struct Filter {
  std::uint32_t stride = 1;
  Predictor predictor = Predictor::kNone;
  std::uint32_t row_elements = 0;
};

// A good filter for these bytes, judged from a sample. `shape` is all zero unless they are an image.
Filter choose_filter(Bytes bytes, ImageShape shape);

void apply_filter(const Filter& filter, Bytes bytes, char* filtered);
// Throws Error if the filter is malformed. `filtered` is used up.
void undo_filter(const Filter& filter, std::span<char> filtered, char* bytes);

}  // namespace glw::format
