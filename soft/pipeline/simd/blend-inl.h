// The blend equations and factors (OpenGL 3.3, 4.1.7).
#if defined(GLW_SIMD_BLEND) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_BLEND
#undef GLW_SIMD_BLEND
#else
#define GLW_SIMD_BLEND
#endif

#include "soft/pipeline/advanced_blend.h"
#include "soft/pipeline/prepared_state.h"
#include "soft/pipeline/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

struct BlendInputs {
  Color source;
  Color second_source;
  Color destination;
};

HWY_INLINE Color clamp_for(const ColorOutput& output, Color color) {
  if (!output.clamps) return color;
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) color[i] = clamp(color[i], output.lowest, 1);
  return color;
}

// Whether it adds, with factors that are 0, 1, the source's alpha or 1 less that. Nearly all blending does.
inline bool blends_by_alpha(const Blend& blend) {
  const auto suits = [](GLenum factor) {
    return factor <= GL_ONE || factor == GL_SRC_ALPHA || factor == GL_ONE_MINUS_SRC_ALPHA;
  };
  return blend.equation_rgb == GL_FUNC_ADD && blend.equation_alpha == GL_FUNC_ADD &&
         suits(blend.source_rgb) && suits(blend.source_alpha) && suits(blend.destination_rgb) &&
         suits(blend.destination_alpha);
}

// Such blending, without a choice for each vector.
class BlendByAlpha {
 public:
  HWY_INLINE explicit BlendByAlpha(const Blend& blend)
      : source_{Factor(blend.source_rgb), Factor(blend.source_alpha)},
        destination_{Factor(blend.destination_rgb), Factor(blend.destination_alpha)} {}

  [[nodiscard]] HWY_INLINE Color operator()(const Color& source, const Color& destination) const {
    Color result;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      const int kind = i == gl::kAlpha ? 1 : 0;
      result[i] = source_[kind].weigh(source[i], source[gl::kAlpha]) +
                  destination_[kind].weigh(destination[i], source[gl::kAlpha]);
    }
    return result;
  }

 private:
  struct Factor {
    Ints keeps_alpha;
    Floats slope;
    Floats start;
    Ints keeps_value;

    HWY_INLINE explicit Factor(GLenum name)
        : keeps_alpha(ints(name > GL_ONE ? -1 : 0)),
          slope(floats(name == GL_SRC_ALPHA ? 1 : -1)),
          start(floats(name == GL_SRC_ALPHA ? -0.0F : 1)),
          keeps_value(ints(name != GL_ZERO ? -1 : 0)) {}

    [[nodiscard]] HWY_INLINE Floats weigh(Floats value, Floats alpha) const {
      return as_floats(as_ints(value * (as_floats(as_ints(alpha) & keeps_alpha) * slope + start)) &
                       keeps_value);
    }
  };

  Factor source_[2];  // for colours, and for alpha
  Factor destination_[2];
};

// `value` times a factor. GL_ZERO gives 0 even for infinity.
inline Floats weigh(Floats value, GLenum factor, int i, const ColorOutput& output,
                    const BlendInputs& inputs) {
  constexpr int kAlpha = gl::kAlpha;
  switch (factor) {
    case GL_ZERO: return floats(0);
    case GL_SRC_COLOR: return value * inputs.source[i];
    case GL_ONE_MINUS_SRC_COLOR: return value * (1 - inputs.source[i]);
    case GL_SRC_ALPHA: return value * inputs.source[kAlpha];
    case GL_ONE_MINUS_SRC_ALPHA: return value * (1 - inputs.source[kAlpha]);
    case GL_DST_COLOR: return value * inputs.destination[i];
    case GL_ONE_MINUS_DST_COLOR: return value * (1 - inputs.destination[i]);
    case GL_DST_ALPHA: return value * inputs.destination[kAlpha];
    case GL_ONE_MINUS_DST_ALPHA: return value * (1 - inputs.destination[kAlpha]);
    case GL_CONSTANT_COLOR: return value * output.blend_color[i];
    case GL_ONE_MINUS_CONSTANT_COLOR: return value * (1 - output.blend_color[i]);
    case GL_CONSTANT_ALPHA: return value * output.blend_color[kAlpha];
    case GL_ONE_MINUS_CONSTANT_ALPHA: return value * (1 - output.blend_color[kAlpha]);
    case GL_SRC1_COLOR: return value * inputs.second_source[i];
    case GL_ONE_MINUS_SRC1_COLOR: return value * (1 - inputs.second_source[i]);
    case GL_SRC1_ALPHA: return value * inputs.second_source[kAlpha];
    case GL_ONE_MINUS_SRC1_ALPHA: return value * (1 - inputs.second_source[kAlpha]);
    case GL_SRC_ALPHA_SATURATE:
      return i == kAlpha ? value : value * minimum(inputs.source[kAlpha], 1 - inputs.destination[kAlpha]);
    default: return value;
  }
}

HWY_NOINLINE inline Color blend_each_lane(GLenum equation, const BlendInputs& inputs) {
  HWY_ALIGN float source[4][kWidth];
  HWY_ALIGN float color[4][kWidth];
  for (int i = 0; i < 4; ++i) {
    store(inputs.source[i], source[i]);
    store(inputs.destination[i], color[i]);
  }
  for (int lane = 0; lane < kWidth; ++lane) {
    const auto blended =
        blend_advanced(equation, {source[0][lane], source[1][lane], source[2][lane], source[3][lane]},
                       {color[0][lane], color[1][lane], color[2][lane], color[3][lane]});
    for (int i = 0; i < 4; ++i) color[i][lane] = blended[i];
  }
  return {{load(color[0]), load(color[1]), load(color[2]), load(color[3])}};
}

inline Color blend(const ColorOutput& output, const BlendInputs& inputs) {
  const Blend& state = output.blend;
  if (is_advanced_equation(state.equation_rgb)) return blend_each_lane(state.equation_rgb, inputs);
  Color result;
  for (int i = 0; i < 4; ++i) {
    const bool is_alpha = i == gl::kAlpha;
    const Floats source =
        weigh(inputs.source[i], is_alpha ? state.source_alpha : state.source_rgb, i, output, inputs);
    const Floats destination = weigh(
        inputs.destination[i], is_alpha ? state.destination_alpha : state.destination_rgb, i, output, inputs);
    switch (is_alpha ? state.equation_alpha : state.equation_rgb) {
      case GL_FUNC_SUBTRACT: result[i] = source - destination; break;
      case GL_FUNC_REVERSE_SUBTRACT: result[i] = destination - source; break;
      case GL_MIN: result[i] = minimum(inputs.source[i], inputs.destination[i]); break;
      case GL_MAX: result[i] = maximum(inputs.source[i], inputs.destination[i]); break;
      default: result[i] = source + destination;
    }
  }
  return result;
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
