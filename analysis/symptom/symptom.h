// A symptom is one bug, as a place in a trace with a good and a bad result there. A driver is judged by which
// of the two it is near, and by nothing else, so that git bisect can follow the bug past rounding and other
// bugs.
#pragma once

#include "analysis/symptom/site.h"
#include "gl/pixels/convert.h"

namespace glw::replay::symptom {

// A texel on which the two results are far apart; or a tile, where one of them is known only by a summary.
struct Sample {
  std::uint32_t x = 0;  // in the image, from its bottom left
  std::uint32_t y = 0;
  gl::Texel good{};
  gl::Texel bad{};
};

struct Symptom {
  enum class Kind : std::uint8_t { kPixels, kError, kCrash };

  std::uint64_t trace_id = 0;
  std::uint64_t trace_calls = 0;
  std::string good;  // the two sides, for people
  std::string bad;
  std::string bad_renderer;
  Kind kind = Kind::kPixels;
  Site site;

  // For kPixels.
  std::uint32_t image = 0;  // among those of the site
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::uint32_t tile_side = 0;  // 0 if the samples are texels
  bool may_be_blank = false;    // one of the results is of a single colour
  std::vector<Sample> samples;

  // For kError, as in Run::error_at.
  std::string good_error;
  std::string bad_error;
};

// The file is JSON.
std::string to_text(const Symptom& symptom);
// Throws UsageError, with the cause, if the file cannot be read or holds no symptom.
Symptom load(const std::string& path);

}  // namespace glw::replay::symptom
