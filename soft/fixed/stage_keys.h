// The state that decides the code of the fixed-function stages, as against the values that the code reads.
#pragma once

#include "soft/shader/stage.h"
#include "soft/vertex/state.h"

namespace glw::soft {

// Every enum in a key fits.
using ShortEnum = std::uint16_t;

// A member named for lights or units has a bit for each.
struct FixedVertexKey {
  shader::OutputKey output;
  bool lighting = false;
  bool local_viewer = false;
  bool separate_specular = false;
  bool has_specular = false;
  bool normalize = false;
  bool rescale_normal = false;
  std::uint8_t lights = 0;
  std::uint8_t positional_lights = 0;
  std::uint8_t attenuated_lights = 0;
  std::uint8_t spot_lights = 0;
  AttributeSet tracked_materials = 0;                 // They are the vertex's colour.
  AttributeSet carried_materials = 0;                 // They are attributes of their own.
  ShortEnum fog_distance = GL_EYE_PLANE_ABSOLUTE_NV;  // Or another mode of NV_fog_distance, or GL_FOG_COORD.
  bool attenuates_points = false;
  bool point_size_array = false;
  std::uint8_t transformed_units = 0;
  std::array<std::array<ShortEnum, 4>, kFixedTextureUnits> generators{};  // GL_NONE: from the attribute.

  bool operator==(const FixedVertexKey&) const = default;
};

// Every environment mode is a case of GL_COMBINE.
struct CombinerKey {
  ShortEnum function = GL_REPLACE;
  std::array<ShortEnum, 3> sources = {GL_PREVIOUS, GL_PREVIOUS, GL_PREVIOUS};
  std::array<ShortEnum, 3> operands{};
  std::uint16_t scale = 1;

  bool operator==(const CombinerKey&) const = default;
};

struct FixedFragmentKey {
  struct Unit {
    ShortEnum target = GL_NONE;  // GL_NONE: the unit is off.
    bool compares = false;
    CombinerKey rgb;
    CombinerKey alpha;

    bool operator==(const Unit&) const = default;
  };

  shader::InputKey input;
  std::array<Unit, kFixedTextureUnits> units;
  bool adds_secondary = false;
  bool clamps = false;
  ShortEnum fog = GL_NONE;

  bool operator==(const FixedFragmentKey&) const = default;
};

// Materials take the place of the generic attributes, which fixed function does not read.
constexpr int pipeline_attribute(int slot) {
  return slot < attribute::kMaterial ? slot : slot - attribute::kMaterial + attribute::kGeneric;
}

// Whether the specular term can be anything but zero. It changes with glMaterial, so each draw asks.
bool has_specular_term(const Context& ctx, AttributeSet carried);

FixedVertexKey fixed_vertex_key(const Context& ctx, const shader::OutputKey& output, AttributeSet carried);
FixedFragmentKey fixed_fragment_key(const Context& ctx, const shader::InputKey& input);

shader::CompiledStage lower_stage(const FixedVertexKey& key);
shader::CompiledStage lower_stage(const FixedFragmentKey& key);

}  // namespace glw::soft
