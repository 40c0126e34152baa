// The fixed-function vertex stage as IR: OpenGL 2.1 sections 2.11 (transform) and 2.14.1 (lighting).
// All that the key allows is written; the IR compiler drops what no wanted slot depends on.
#include "soft/fixed/stage_keys.h"

namespace glw::soft {
namespace {

using namespace shader;

const StateUniforms& kState = StageBuilder::kStateLayout;

class VertexStage {
 public:
  explicit VertexStage(const FixedVertexKey& key) : key_(key) {}

  CompiledStage lower() {
    write(slot::kPosition, transform(builder_.state(kState.modelview_projection[0]), object_position()));
    if (key_.output.clip_planes != 0) write(slot::kClipVertex, eye_position());
    write_colors();
    if (wants(slot::kFog)) values_[slot::kFog] = fog_distance().value;
    for (int unit = 0; unit < kFixedTextureUnits; ++unit) {
      if (wants(slot::kTexCoord + 4 * unit)) write(slot::kTexCoord + 4 * unit, texture_coordinates(unit));
    }
    write_point_size();
    builder_.write_vertex(values_, key_.output);
    return builder_.finish();
  }

 private:
  struct LitColors {
    Reals primary;
    Reals secondary;
  };

  [[nodiscard]] bool wants(int vector) const {
    return (key_.output.wanted >> vector & SlotSet(0b1111)).any();
  }

  void write(int first_slot, RealSpan components) {
    for (const Real component : components) values_[first_slot++] = component.value;
  }

  Reals object_position() { return builder_.read_attribute(attribute::kPosition); }
  Reals eye_position() { return transform(builder_.state(kState.modelview[0]), object_position()); }
  Reals eye_direction() { return safely_normalized(xyz(eye_position())); }

  // A zero vector stays zero. Programs do send zero normals, and expect no NaN in their colours.
  Reals safely_normalized(RealSpan vector) {
    return scaled(vector, inverse_sqrt(max(dot(vector, vector), builder_.number(1e-36F))));
  }

  Reals eye_normal() {
    const Reals normal =
        transform(builder_.state(kState.normal_matrix), xyz(builder_.read_attribute(attribute::kNormal)));
    if (key_.normalize) return safely_normalized(normal);
    return key_.rescale_normal ? scaled(normal, builder_.state(kState.normal_scale)) : normal;
  }

  Reals material(int side, MaterialProperty property) {
    const int index = attribute::material(side, property);
    if ((key_.tracked_materials & attribute_bit(index)) != 0)
      return builder_.read_attribute(attribute::kColor);
    if ((key_.carried_materials & attribute_bit(index)) != 0)
      return builder_.read_attribute(pipeline_attribute(index));
    const StateUniforms::MaterialParameters& uniform = kState.materials[side];
    if (property == kShininess) return {builder_.state(uniform.shininess)};
    const std::array colors = {&uniform.ambient, &uniform.diffuse, &uniform.specular, &uniform.emission};
    return builder_.state(*colors[property]);
  }

  // The unit vector from the vertex to the light, and how much of the light arrives.
  std::pair<Reals, Real> incidence(int index) {
    const StateUniforms::LightSource& light = kState.lights[index];
    const Reals position = builder_.state(light.position);
    Reals offset(position.begin(), position.begin() + 3);
    if ((key_.positional_lights >> index & 1) != 0)
      offset = difference(scaled(offset, 1 / position[3]), eye_position());
    const Reals direction = safely_normalized(offset);
    Real strength = builder_.number(1);
    if ((key_.attenuated_lights >> index & 1) != 0)
      strength = 1 / attenuation(light.attenuation, sqrt(dot(offset, offset)));
    if ((key_.spot_lights >> index & 1) != 0) {
      const Real cosine = -dot(direction, safely_normalized(builder_.state(light.spot_direction)));
      const Real falloff = power(cosine, builder_.state(light.spot_exponent));
      strength =
          select(cosine < builder_.state(light.spot_cos_cutoff), builder_.number(0), strength * falloff);
    }
    return {direction, strength};
  }

  Real attenuation(const Vec3& coefficients, Real distance) {
    const Reals factors = builder_.state(coefficients);
    return factors[0] + (factors[1] + factors[2] * distance) * distance;
  }

  // Lighting defines 0 to the power of 0 as 1.
  Real power(Real base, Real exponent) {
    return max(base, builder_.number(1e-30F)).apply(ir::Op::kPow, exponent);
  }

  Real highlight(RealSpan normal, RealSpan to_light, Real shininess) {
    const Reals to_eye = key_.local_viewer
                             ? scaled(eye_direction(), builder_.number(-1))
                             : Reals{builder_.number(0), builder_.number(0), builder_.number(1)};
    const Real amount = power(dot(normal, safely_normalized(sum(to_light, to_eye))), shininess);
    return select(dot(normal, to_light) > 0, amount, builder_.number(0));
  }

  LitColors light_side(int side) {
    const Reals normal = side == 0 ? eye_normal() : scaled(eye_normal(), builder_.number(-1));
    // The light that arrives is summed first, so that each material colour is multiplied in once.
    Reals ambient = builder_.state(kState.light_model_ambient);
    Reals diffuse(3, builder_.number(0));
    Reals specular = diffuse;
    for (int index = 0; index < kMaxLights; ++index) {
      if ((key_.lights >> index & 1) == 0) continue;
      const StateUniforms::LightSource& light = kState.lights[index];
      const auto [direction, strength] = incidence(index);
      const Real facing = max(dot(normal, direction), builder_.number(0));
      ambient = sum(ambient, scaled(builder_.state(light.ambient), strength));
      diffuse = sum(diffuse, scaled(builder_.state(light.diffuse), facing * strength));
      if (!key_.has_specular) continue;
      const Real shine = highlight(normal, direction, material(side, kShininess)[0]);
      specular = sum(specular, scaled(builder_.state(light.specular), shine * strength));
    }
    LitColors colors{material(side, kEmission), Reals(3, builder_.number(0))};
    for (int channel = 0; channel < 3; ++channel) {
      Real& primary = colors.primary[channel];
      primary = primary + ambient[channel] * material(side, kAmbient)[channel] +
                diffuse[channel] * material(side, kDiffuse)[channel];
      if (!key_.has_specular) continue;
      Real& shiny = key_.separate_specular ? colors.secondary[channel] : primary;
      shiny = shiny + specular[channel] * material(side, kSpecular)[channel];
    }
    colors.primary[3] = material(side, kDiffuse)[3];
    return colors;
  }

  void write_colors() {
    if (!key_.lighting) {
      if (wants(slot::kColor)) write(slot::kColor, builder_.read_attribute(attribute::kColor));
      if (wants(slot::kSecondaryColor))
        write(slot::kSecondaryColor, builder_.read_attribute(attribute::kSecondaryColor));
      return;
    }
    for (int side = 0; side < 2; ++side) {
      const int offset = side * slot::kBackOffset;
      if (!wants(slot::kColor + offset) && !wants(slot::kSecondaryColor + offset)) continue;
      const LitColors colors = light_side(side);
      write(slot::kColor + offset, colors.primary);
      write(slot::kSecondaryColor + offset, colors.secondary);
    }
  }

  Real generate(int unit, int coordinate, GLenum mode) {
    if (mode == GL_OBJECT_LINEAR)
      return dot(object_position(), builder_.state(kState.object_planes[coordinate][unit]));
    if (mode == GL_EYE_LINEAR)
      return dot(eye_position(), builder_.state(kState.eye_planes[coordinate][unit]));
    if (mode == GL_NORMAL_MAP) return eye_normal()[coordinate];
    Reals reflection = reflect(eye_direction(), eye_normal());
    if (mode == GL_REFLECTION_MAP) return reflection[coordinate];
    reflection[2] = reflection[2] + 1;
    return safely_normalized(reflection)[coordinate] * 0.5F + 0.5F;
  }

  Reals texture_coordinates(int unit) {
    Reals coordinates = builder_.read_attribute(attribute::kTexCoord + unit);
    for (int coordinate = 0; coordinate < 4; ++coordinate) {
      const GLenum mode = key_.generators[unit][coordinate];
      if (mode != GL_NONE) coordinates[coordinate] = generate(unit, coordinate, mode);
    }
    if ((key_.transformed_units >> unit & 1) == 0) return coordinates;
    return transform(builder_.state(kState.texture_matrices[0][unit]), coordinates);
  }

  Real fog_distance() {
    if (key_.fog_distance == GL_FOG_COORD) return abs(builder_.read_attribute(attribute::kFogCoordinate)[0]);
    const Reals eye = eye_position();
    if (key_.fog_distance == GL_EYE_RADIAL_NV) return sqrt(dot(xyz(eye), eye));
    return key_.fog_distance == GL_EYE_PLANE ? eye[2] : abs(eye[2]);
  }

  void write_point_size() {
    if (!key_.attenuates_points && !key_.point_size_array) return;
    Real size = key_.point_size_array ? builder_.read_attribute(attribute::kPointSize)[0]
                                      : builder_.state(kState.point.size);
    // Section 3.3 lets the distance from the eye plane stand for the distance from the eye.
    if (key_.attenuates_points)
      size = size * inverse_sqrt(attenuation(kState.point.attenuation, abs(eye_position()[2])));
    values_[slot::kPointSize] = size.value;
  }

  const FixedVertexKey& key_;
  StageBuilder builder_{ir::Stage::kVertex};
  SlotValues values_;
};

}  // namespace

shader::CompiledStage lower_stage(const FixedVertexKey& key) { return VertexStage(key).lower(); }

}  // namespace glw::soft
