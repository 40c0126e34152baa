#include "replay/compare/copy_check.h"

#include <algorithm>
#include <cmath>

#include "evidence/copies.h"
#include "evidence/images.h"
#include "gl/copy/effect.h"

namespace glw::replay {
namespace {

bool has_pixels(const pb::Observation& observation) {
  return observation.image && observation.image->format != GL_NONE &&
         evidence::has_texels(*observation.image);
}

int bits_of(const pb::Observation& observation, int component) {
  return component < std::ssize(observation.bits)
             ? static_cast<int>(std::min(observation.bits[component], 32U))
             : 0;
}

// How far reading it back may have moved a component that was stored at another precision.
double readback_error(const pb::Observation& observation, int component) {
  const gl::Field field = layout_of(*observation.image).fields[component];
  if (field.is_integer() || field.bits == 0) return 0;
  if (field.encoding == gl::Encoding::kFloat) return std::ldexp(1.0, -23);
  return bits_of(observation, component) == field.bits ? 0 : 1 / (std::ldexp(1.0, field.bits) - 1);
}

class Checker {
 public:
  Checker(const pb::Copy& copy, const gl::Format& format, const pb::Observation& source,
          const pb::Observation& result)
      : format_(format),
        result_(result),
        transfer_(evidence::transfer_of(copy)),
        maps_(evidence::maps_of(copy)),
        source_layout_(layout_of(*source.image)) {
    const gl::Format* read = gl::find_format(copy.read->color_format);
    const auto is_linear_unorm = [](const gl::Format& any) {
      return any.encoding == gl::Encoding::kUnorm && !any.srgb;
    };
    const bool is_plain = !copy.transfer && format.is_color() && is_linear_unorm(format) && read != nullptr &&
                          is_linear_unorm(*read);
    for (int component = 0; component < 4; ++component) {
      double moved = readback_error(source, component);
      // Averaging samples may round differently for a copy than for a read.
      if (copy.read->samples > 0 && !format.is_integer()) moved += 1.0 / 255;
      const double scale = format.is_color() ? transfer_.scale[component] : transfer_.depth_scale;
      slack_[component] = moved * std::max(std::abs(scale), 1.0) + readback_error(result, component);
      is_verbatim_[component] =
          is_plain && slack_[component] == 0 && bits_of(source, component) == bits_of(result, component);
    }
  }

  void transform(std::span<gl::Texel> texels) const {
    gl::apply_copy(source_layout_, format_, transfer_, maps_, texels);
  }

  // Replaces what is wrong in `texel` with what is right; true if anything was.
  bool correct(gl::Texel& texel, const gl::Texel& exact) const {
    bool wrong = false;
    for (int component = 0; component < 4; ++component) {
      if (!gl::has_component(format_.base, component)) continue;
      if (texel[component] == exact[component] || std::isnan(exact[component])) continue;
      const int bits =
          bits_of(result_, component) != 0 ? bits_of(result_, component) : format_.bits[component];
      const double scale =
          format_.storage.shared_exponent ? std::max({exact[0], exact[1], exact[2]}) : exact[component];
      const double step = gl::copy_tolerance(format_, component, bits, scale);
      const double allowed = is_verbatim_[component] ? step / 2 : step + slack_[component];
      // A step of the format is allowed only to a value that lies between two, so the bound itself is
      // excluded.
      if (std::abs(texel[component] - exact[component]) < allowed * (1 - 1e-6)) continue;
      if (std::isinf(texel[component]) && std::abs(exact[component]) > kLargestHalf) continue;
      texel[component] = exact[component];
      wrong = true;
    }
    return wrong;
  }

 private:
  static constexpr double kLargestHalf = 65000;

  const gl::Format& format_;
  const pb::Observation& result_;
  gl::PixelTransfer transfer_;
  gl::PixelMaps maps_;
  gl::Layout source_layout_;
  std::array<double, 4> slack_{};
  std::array<bool, 4> is_verbatim_{};  // the value keeps its bits, so nothing is rounded
};

}  // namespace

std::optional<CopyCheck> check_copy(const pb::Copy& copy, const pb::Observation& source,
                                    const pb::Observation& result) {
  const std::optional<gl::Copy> input = evidence::rule_input(copy);
  if (!input || copy.overtaken || !copy.read || !has_pixels(source) || !has_pixels(result))
    return std::nullopt;
  const gl::Format* format = gl::find_format(input->destination.internal_format);
  const gl::Format* source_format = gl::find_format(input->source.color_format);
  if (format == nullptr || format->compression != gl::Compression::kNone) return std::nullopt;
  if (format->is_color() && (source_format == nullptr || source_format->is_legacy())) return std::nullopt;
  // Which sample a copy takes of a depth or a stencil buffer is the driver's choice.
  if (!format->is_color() && input->source.samples > 0) return std::nullopt;

  const gl::Rect written = evidence::destination_of(copy, *input).rect;
  const std::int64_t left = std::int64_t{source.x} - input->x + written.x - result.x;
  const std::int64_t bottom = std::int64_t{source.y} - input->y + written.y - result.y;
  const Checker checker(copy, *format, source, result);
  CopyCheck check{result};
  pb::Image& predicted = *check.predicted.image;
  const gl::Layout layout = layout_of(predicted);
  check.difference.differing.resize(std::size_t{predicted.width} * predicted.height);
  for (std::int64_t y = std::max<std::int64_t>(bottom, 0);
       y < std::min<std::int64_t>(bottom + source.image->height, predicted.height); ++y) {
    std::vector<gl::Texel> exact = decode_row(*source.image, y - bottom);
    checker.transform(exact);
    std::vector<gl::Texel> stored = decode_row(predicted, y);
    for (std::int64_t x = std::max<std::int64_t>(left, 0);
         x < std::min<std::int64_t>(left + source.image->width, predicted.width); ++x) {
      if (!checker.correct(stored[x], exact[x - left])) continue;
      const std::size_t index = y * predicted.width + x;
      check.difference.differing[index] = 1;
      gl::encode_row(layout, {&stored[x], 1}, &predicted.texels[index * layout.bytes]);
    }
  }
  summarise(check.difference, check.predicted, result);
  // A copy and a read need not resolve samples in the same way, which shows at edges.
  if (input->source.samples > 0 && check.difference.texels != 0) {
    check.difference = compare_images(check.predicted, result, {.error = 1.5 / 255, .edges = true});
  }
  return check;
}

const pb::Observation* find_observation(const std::vector<pb::Observation>& observations,
                                        pb::Observation::Kind kind, std::uint32_t copy) {
  const auto found =
      std::find_if(observations.begin(), observations.end(), [&](const pb::Observation& observation) {
        return observation.image && observation.kind == kind && observation.copy == copy;
      });
  return found != observations.end() ? &*found : nullptr;
}

}  // namespace glw::replay
