// The fixed-function fragment stage as IR: OpenGL 2.1 sections 3.8.13 (texture environments), 3.9 (colour
// sum) and 3.10 (fog).
#include "soft/fixed/stage_keys.h"

namespace glw::soft {
namespace {

using namespace shader;

const StateUniforms& kState = StageBuilder::kStateLayout;
constexpr int kAlphaChannel = 3;

class FragmentStage {
 public:
  explicit FragmentStage(const FixedFragmentKey& key) : key_(key) {}

  CompiledStage lower() {
    for (int channel = 0; channel < 4; ++channel) previous_.push_back(color_input(slot::kColor + channel));
    primary_ = previous_;
    for (int unit = 0; unit < kFixedTextureUnits; ++unit) {
      if (key_.units[unit].target != GL_NONE) apply_unit(unit);
    }
    for (int channel = 0; channel < 4; ++channel) {
      Real value = previous_[channel];
      if (channel != kAlphaChannel) value = fogged(with_secondary(value, channel), channel);
      builder_.output(ir::result::kColor + channel, value.value);
    }
    return builder_.finish();
  }

 private:
  Real color_input(int index) {
    return builder_.real(builder_.read_varying(index, key_.input, ir::Interpolation::kShadeModel));
  }
  Real input(int index) {
    return builder_.real(builder_.read_varying(index, key_.input, ir::Interpolation::kSmooth));
  }
  [[nodiscard]] Real clamped(Real value) const { return key_.clamps ? saturate(value) : value; }

  Reals sample(int unit) {
    const GLenum target = key_.units[unit].target;
    const int first = slot::kTexCoord + 4 * unit;
    const auto coordinate = [&](int index) {
      return target == GL_TEXTURE_CUBE_MAP ? input(first + index)
                                           : input(first + index) * (1 / input(first + 3));
    };
    ir::TextureRequest request{.unit = unit};
    const int dimensions = target == GL_TEXTURE_1D                                     ? 1
                           : target == GL_TEXTURE_2D || target == GL_TEXTURE_RECTANGLE ? 2
                                                                                       : 3;
    for (int index = 0; index < dimensions; ++index) request.coordinates[index] = coordinate(index).value;
    if (key_.units[unit].compares)
      request.reference = coordinate(target == GL_TEXTURE_CUBE_MAP ? 3 : 2).value;
    Reals texel;
    for (const ir::Value channel : builder_.texture(request)) texel.push_back(builder_.real(channel));
    return texel;
  }

  const Reals& texel(int unit) {
    // The result of reading a unit that is off is undefined.
    if (texels_[unit].empty())
      texels_[unit] = key_.units[unit].target == GL_NONE ? Reals(4, builder_.number(0)) : sample(unit);
    return texels_[unit];
  }

  Real source(int unit, GLenum name, int channel) {
    switch (name) {
      case GL_PREVIOUS: return previous_[channel];
      case GL_PRIMARY_COLOR: return primary_[channel];
      case GL_CONSTANT: return builder_.state(kState.environment_colors[unit])[channel];
      case GL_TEXTURE: return texel(unit)[channel];
      default: return texel(static_cast<int>(name - GL_TEXTURE0))[channel];
    }
  }

  Real argument(int unit, const CombinerKey& combiner, int index, int channel) {
    const GLenum operand = combiner.operands[index];
    const bool takes_alpha = operand == GL_SRC_ALPHA || operand == GL_ONE_MINUS_SRC_ALPHA;
    const Real value = source(unit, combiner.sources[index], takes_alpha ? kAlphaChannel : channel);
    return operand == GL_ONE_MINUS_SRC_COLOR || operand == GL_ONE_MINUS_SRC_ALPHA ? 1 - value : value;
  }

  Real combine(int unit, const CombinerKey& combiner, int channel) {
    const auto arg = [&](int index) { return argument(unit, combiner, index, channel); };
    switch (combiner.function) {
      case GL_REPLACE: return arg(0);
      case GL_MODULATE: return arg(0) * arg(1);
      case GL_ADD: return arg(0) + arg(1);
      case GL_ADD_SIGNED: return arg(0) + arg(1) - 0.5F;
      case GL_SUBTRACT: return arg(0) - arg(1);
      case GL_INTERPOLATE: return mix(arg(1), arg(0), arg(2));
      default: return dot3(unit, combiner);
    }
  }

  Real dot3(int unit, const CombinerKey& combiner) {
    std::array<Reals, 2> vectors;
    for (int index = 0; index < 2; ++index) {
      for (int channel = 0; channel < 3; ++channel)
        vectors[index].push_back(argument(unit, combiner, index, channel) - 0.5F);
    }
    return dot(vectors[0], vectors[1]) * 4;
  }

  void apply_unit(int unit) {
    const CombinerKey& rgb = key_.units[unit].rgb;
    const bool dot_fills_alpha = rgb.function == GL_DOT3_RGBA || rgb.function == GL_DOT3_RGBA_EXT;
    Reals result;
    for (int channel = 0; channel < 4; ++channel) {
      const CombinerKey& own = channel == kAlphaChannel ? key_.units[unit].alpha : rgb;
      const CombinerKey& combiner = dot_fills_alpha ? rgb : own;
      Real value = combine(unit, combiner, channel);
      // EXT_texture_env_dot3 ignores the scale; the ARB version does not.
      const bool scales =
          own.scale != 1 && combiner.function != GL_DOT3_RGB_EXT && combiner.function != GL_DOT3_RGBA_EXT;
      if (scales) value = value * own.scale;
      const bool stays_in_range =
          !scales && (combiner.function == GL_REPLACE || combiner.function == GL_MODULATE);
      result.push_back(stays_in_range ? value : clamped(value));
    }
    previous_ = result;
  }

  Real with_secondary(Real value, int channel) {
    return key_.adds_secondary ? value + color_input(slot::kSecondaryColor + channel) : value;
  }

  Real fogged(Real value, int channel) {
    return key_.fog == GL_NONE ? value
                               : builder_.fogged(clamped(value), channel, key_.fog, input(slot::kFog));
  }

  const FixedFragmentKey& key_;
  StageBuilder builder_{ir::Stage::kFragment};
  Reals primary_;
  Reals previous_;
  std::array<Reals, kFixedTextureUnits> texels_;
};

}  // namespace

shader::CompiledStage lower_stage(const FixedFragmentKey& key) { return FragmentStage(key).lower(); }

}  // namespace glw::soft
