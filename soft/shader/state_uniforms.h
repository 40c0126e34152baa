// The context state that shaders read, fixed-function and GLSL alike, as one uniform buffer.
// Its members are laid out as GLSL's built-in uniforms are, scalar after scalar.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "soft/fixed/state.h"
#include "soft/pipeline/image.h"

namespace glw::soft {
struct Context;
}

namespace glw::soft::shader {

// Plain, inverse, transpose and inverse transpose.
template <typename T>
using MatrixForms = std::array<T, 4>;

struct StateUniforms {
  struct LightSource {
    Vec4 ambient, diffuse, specular, position, half_vector;
    Vec3 spot_direction;
    float spot_exponent, spot_cutoff, spot_cos_cutoff;
    Vec3 attenuation;
  };
  struct MaterialParameters {
    Vec4 emission, ambient, diffuse, specular;
    float shininess;
  };
  struct LightProduct {
    Vec4 ambient, diffuse, specular;
  };
  struct Fog {
    Vec4 color;
    float density, start, end, scale;
  };
  struct Point {
    float size, min_size, max_size, fade_threshold;
    Vec3 attenuation;
  };
  using PerUnit = std::array<Vec4, kFixedTextureUnits>;

  MatrixForms<Matrix> modelview, projection, modelview_projection;
  MatrixForms<std::array<Matrix, kFixedTextureUnits>> texture_matrices;
  std::array<Vec3, 3> normal_matrix;
  float normal_scale;
  std::array<MaterialParameters, 2> materials;
  std::array<LightSource, kMaxLights> lights;
  Vec4 light_model_ambient;
  std::array<Vec4, 2> scene_colors;
  std::array<std::array<LightProduct, kMaxLights>, 2> light_products;
  std::array<Vec4, kMaxClipPlanes> clip_planes;
  PerUnit environment_colors;
  std::array<PerUnit, 4> eye_planes, object_planes;
  Fog fog;
  Point point;
  Vec3 depth_range;
  float framebuffer_height;
  std::int32_t sample_count;
  std::array<std::array<float, 2>, pipeline::kMaxSamples> sample_offsets;  // from the centre of the pixel
};

// A set of the parts that are computed together. Each draw computes those that its shaders read.
using StateParts = std::uint32_t;
StateParts state_part_at(std::size_t byte_offset);

// The byte offset of gl_ModelViewMatrix and the like.
std::optional<std::size_t> find_built_in_uniform(std::string_view name);

// Brings `parts` up to date, except the members from `framebuffer_height` on, which the caller sets.
// Returns those of them that stay valid until DrawState::stale is set.
StateParts update_state_uniforms(const Context& ctx, StateParts parts, StateUniforms& uniforms);

}  // namespace glw::soft::shader
