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

// Finds good filters for the pieces of one blob. It judges from samples, and takes the pieces to be much
// alike.
class FilterChooser {
 public:
  // `shape` is all zero unless the piece is an image.
  Filter choose(Bytes piece, ImageShape shape);

 private:
  Filter last_;
  int uses_ = 0;
};

void apply_filter(const Filter& filter, Bytes bytes, char* filtered);
// Throws Error if the filter is malformed. `filtered` is used up.
void undo_filter(const Filter& filter, std::span<char> filtered, char* bytes);

}  // namespace glw::format
