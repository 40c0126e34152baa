#include "soft/shader/state_uniforms.h"

#include <bit>
#include <cmath>
#include <limits>

#include "soft/fixed/transform.h"
#include "soft/raster/render_state.h"

namespace glw::soft::shader {
namespace {

#define GLW_AT(member) offsetof(StateUniforms, member)

void fill_derived_forms(MatrixForms<Matrix>& forms, const Matrix& matrix) {
  forms[1] = inverted(matrix);
  forms[2] = transposed(matrix);
  forms[3] = transposed(forms[1]);
}

void update_texture_matrices(const Context& ctx, StateUniforms& uniforms) {
  for (int unit = 0; unit < kFixedTextureUnits; ++unit)
    uniforms.texture_matrices[0][unit] = ctx.fixed.matrices.texture[unit].back();
}

void update_derived_texture_matrices(const Context& ctx, StateUniforms& uniforms) {
  for (int unit = 0; unit < kFixedTextureUnits; ++unit) {
    MatrixForms<Matrix> forms;
    fill_derived_forms(forms, ctx.fixed.matrices.texture[unit].back());
    for (int form = 1; form < 4; ++form) uniforms.texture_matrices[form][unit] = forms[form];
  }
}

void update_normal_matrix(const Context& ctx, StateUniforms& uniforms) {
  const Matrix inverse = inverted(modelview_matrix(ctx));
  for (int row = 0; row < 3; ++row)
    uniforms.normal_matrix[row] = {inverse.at(row, 0), inverse.at(row, 1), inverse.at(row, 2)};
  const Vec3& last = uniforms.normal_matrix[2];
  const float length = std::sqrt(last[0] * last[0] + last[1] * last[1] + last[2] * last[2]);
  uniforms.normal_scale = length > 0 ? 1 / length : 1;
}

void update_materials(const Context& ctx, StateUniforms& uniforms) {
  for (int side = 0; side < 2; ++side) {
    const Material& material = ctx.fixed.lighting.materials[side];
    uniforms.materials[side] = {material[kEmission], material[kAmbient], material[kDiffuse],
                                material[kSpecular], material[kShininess][0]};
  }
}

void update_lights(const Context& ctx, StateUniforms& uniforms) {
  for (int index = 0; index < kMaxLights; ++index) {
    const Light& light = ctx.fixed.lighting.lights[index];
    const Vec3 direction =
        normalized(Vec3{light.eye_position[0], light.eye_position[1], light.eye_position[2]});
    const Vec3 half = normalized(Vec3{direction[0], direction[1], direction[2] + 1});
    uniforms.lights[index] = {light.ambient,
                              light.diffuse,
                              light.specular,
                              light.eye_position,
                              {half[0], half[1], half[2], 1},
                              light.eye_spot_direction,
                              light.spot_exponent,
                              light.spot_cutoff,
                              static_cast<float>(cosine_of_degrees(light.spot_cutoff)),
                              light.attenuation};
  }
  uniforms.light_model_ambient = ctx.fixed.lighting.model_ambient;
}

void update_products(const Context& ctx, StateUniforms& uniforms) {
  const LightingState& lighting = ctx.fixed.lighting;
  const auto product = [](const Vec4& light, const Vec4& material) {
    return Vec4{light[0] * material[0], light[1] * material[1], light[2] * material[2], material[3]};
  };
  for (int side = 0; side < 2; ++side) {
    const Material& material = lighting.materials[side];
    Vec4& scene = uniforms.scene_colors[side];
    scene = product(lighting.model_ambient, material[kAmbient]);
    for (int channel = 0; channel < 3; ++channel) scene[channel] += material[kEmission][channel];
    scene[3] = material[kDiffuse][3];
    for (int index = 0; index < kMaxLights; ++index) {
      const Light& light = lighting.lights[index];
      uniforms.light_products[side][index] = {product(light.ambient, material[kAmbient]),
                                              product(light.diffuse, material[kDiffuse]),
                                              product(light.specular, material[kSpecular])};
    }
  }
}

void update_texture_stages(const Context& ctx, StateUniforms& uniforms) {
  for (int unit = 0; unit < kFixedTextureUnits; ++unit) {
    const TextureStage& stage = ctx.fixed.stages[unit];
    uniforms.environment_colors[unit] = clamped_like_fragments(ctx, stage.color);
    for (int coordinate = 0; coordinate < 4; ++coordinate) {
      uniforms.eye_planes[coordinate][unit] = stage.generators[coordinate].eye_plane;
      uniforms.object_planes[coordinate][unit] = stage.generators[coordinate].object_plane;
    }
  }
}

void update_rasterization(const Context& ctx, StateUniforms& uniforms) {
  const FogState& fog = ctx.fixed.fog;
  uniforms.fog = {clamped_like_fragments(ctx, fog.color), fog.density, fog.start, fog.end,
                  fog.end == fog.start ? std::numeric_limits<float>::max() : 1 / (fog.end - fog.start)};
  const PointParameters& point = ctx.fixed.point;
  uniforms.point = {ctx.raster.point_size, point.min_size, point.max_size, point.fade_threshold,
                    point.attenuation};
  const auto [near, far] = ctx.raster.viewports[0].depth_range;
  uniforms.depth_range = {near, far, far - near};
}

Matrix combined_matrix(const Context& ctx) { return projection_matrix(ctx) * modelview_matrix(ctx); }

struct Part {
  std::size_t first_byte;
  void (*update)(const Context&, StateUniforms&);
  bool follows_draw_state = false;  // It changes only when DrawState::stale is set.
};

constexpr Part kParts[] = {
    {GLW_AT(modelview),
     [](const Context& ctx, StateUniforms& out) { out.modelview[0] = modelview_matrix(ctx); }},
    {GLW_AT(modelview) + sizeof(Matrix),
     [](const Context& ctx, StateUniforms& out) {
       fill_derived_forms(out.modelview, modelview_matrix(ctx));
     }},
    {GLW_AT(projection),
     [](const Context& ctx, StateUniforms& out) { out.projection[0] = projection_matrix(ctx); }},
    {GLW_AT(projection) + sizeof(Matrix),
     [](const Context& ctx, StateUniforms& out) {
       fill_derived_forms(out.projection, projection_matrix(ctx));
     }},
    {GLW_AT(modelview_projection),
     [](const Context& ctx, StateUniforms& out) { out.modelview_projection[0] = combined_matrix(ctx); }},
    {GLW_AT(modelview_projection) + sizeof(Matrix),
     [](const Context& ctx, StateUniforms& out) {
       fill_derived_forms(out.modelview_projection, combined_matrix(ctx));
     }},
    {GLW_AT(texture_matrices), update_texture_matrices, true},
    {GLW_AT(texture_matrices) + kFixedTextureUnits * sizeof(Matrix), update_derived_texture_matrices, true},
    {GLW_AT(normal_matrix), update_normal_matrix},
    {GLW_AT(materials), update_materials},
    {GLW_AT(lights), update_lights, true},
    {GLW_AT(scene_colors), update_products},
    {GLW_AT(clip_planes),
     [](const Context& ctx, StateUniforms& out) { out.clip_planes = ctx.fixed.transform.eye_clip_planes; }},

    {GLW_AT(environment_colors), update_texture_stages, true},
    {GLW_AT(fog), update_rasterization, true},
};

// The stem with each of the endings names the next element of the array at `first_byte`.
struct BuiltIn {
  std::string_view stem;
  std::size_t first_byte;
  std::size_t stride = 0;
  std::array<std::string_view, 4> endings{};
};

constexpr std::array<std::string_view, 4> kForms = {"", "Inverse", "Transpose", "InverseTranspose"};
constexpr std::array<std::string_view, 4> kCoordinates = {"S", "T", "R", "Q"};

constexpr BuiltIn kBuiltIns[] = {
    {"gl_ModelViewMatrix", GLW_AT(modelview), sizeof(Matrix), kForms},
    {"gl_ProjectionMatrix", GLW_AT(projection), sizeof(Matrix), kForms},
    {"gl_ModelViewProjectionMatrix", GLW_AT(modelview_projection), sizeof(Matrix), kForms},
    {"gl_TextureMatrix", GLW_AT(texture_matrices), kFixedTextureUnits * sizeof(Matrix), kForms},
    {"gl_NormalMatrix", GLW_AT(normal_matrix)},
    {"gl_NormalScale", GLW_AT(normal_scale)},
    {"gl_", GLW_AT(materials), sizeof(StateUniforms::MaterialParameters), {"FrontMaterial", "BackMaterial"}},
    {"gl_LightSource", GLW_AT(lights)},
    {"gl_LightModel", GLW_AT(light_model_ambient)},
    {"gl_", GLW_AT(scene_colors), sizeof(Vec4), {"FrontLightModelProduct", "BackLightModelProduct"}},
    {"gl_",
     GLW_AT(light_products),
     kMaxLights * sizeof(StateUniforms::LightProduct),
     {"FrontLightProduct", "BackLightProduct"}},
    {"gl_ClipPlane", GLW_AT(clip_planes)},
    {"gl_TextureEnvColor", GLW_AT(environment_colors)},
    {"gl_EyePlane", GLW_AT(eye_planes), sizeof(StateUniforms::PerUnit), kCoordinates},
    {"gl_ObjectPlane", GLW_AT(object_planes), sizeof(StateUniforms::PerUnit), kCoordinates},
    {"gl_Fog", GLW_AT(fog)},
    {"gl_Point", GLW_AT(point)},
    {"gl_DepthRange", GLW_AT(depth_range)},
    {"gl_NumSamples", GLW_AT(sample_count)},
};

}  // namespace

StateParts state_part_at(std::size_t byte_offset) {
  std::size_t index = 0;
  while (index + 1 < std::size(kParts) && kParts[index + 1].first_byte <= byte_offset) ++index;
  return 1U << index;
}

std::optional<std::size_t> find_built_in_uniform(std::string_view name) {
  for (const BuiltIn& built_in : kBuiltIns) {
    if (!name.starts_with(built_in.stem)) continue;
    for (std::size_t index = 0; index < built_in.endings.size(); ++index) {
      if (name.substr(built_in.stem.size()) == built_in.endings[index])
        return built_in.first_byte + index * built_in.stride;
    }
  }
  return std::nullopt;
}

StateParts update_state_uniforms(const Context& ctx, StateParts parts, StateUniforms& uniforms) {
  StateParts lasting = 0;
  for (; parts != 0; parts &= parts - 1) {
    const int index = std::countr_zero(parts);
    kParts[index].update(ctx, uniforms);
    if (kParts[index].follows_draw_state) lasting |= 1U << index;
  }
  return lasting;
}

}  // namespace glw::soft::shader
