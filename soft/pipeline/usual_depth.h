// The common depth tests in a form that takes few instructions. Depths are integers below 2^31, or floats
// that order as such. Each comparison passes for one range of the incoming depth less the stored one, if that
// range may wrap round: GL_NOTEQUAL's runs from 1 to -1.
#pragma once

#include <optional>

#include "soft/pipeline/prepared_state.h"

namespace glw::soft::pipeline {

struct UsualDepth {
  // Part of a word; 16 bits; a float; or a word whose lowest byte repeats its highest.
  enum Storage : std::uint8_t { kField, kShort, kFloat, kSpread };

  Storage storage = kField;
  int shift = 0;
  std::uint32_t largest = 0;
  float scale = 0;
  // A fragment fails if the difference plus `bias` is more than `limit`, both as signed numbers.
  std::uint32_t bias = 0;
  std::uint32_t limit = 0;
};

// None for the rare tests that this form cannot express.
inline std::optional<UsualDepth> usual_depth(const DepthTest& test) {
  constexpr std::uint32_t kSign = 0x80000000;
  const TexelCodec& codec = test.surface.codec;
  const FieldCodec& field = codec.fields[gl::kDepth];
  const bool is_float = field.encoding == gl::Encoding::kFloat;
  const auto [less, equal, greater] = test.comparison;
  if (codec.bytes > 4 || !(less || equal || greater)) return std::nullopt;
  const std::uint32_t first = less && greater ? 1 : less ? kSign : equal ? 0 : 1;
  const std::uint32_t last = greater && !less ? kSign - 1 : equal ? 0 : ~0U;
  return UsualDepth{.storage = is_float           ? UsualDepth::kFloat
                               : codec.bytes == 2 ? UsualDepth::kShort
                               : field.bits == 32 ? UsualDepth::kSpread
                                                  : UsualDepth::kField,
                    .shift = field.shift,
                    .largest = field.largest(),
                    .scale = field.depth_scale(),
                    .bias = kSign - first,
                    .limit = kSign + last - first};
}

}  // namespace glw::soft::pipeline
