// The state of the fixed-function vertex and fragment stages, grouped as glPushAttrib saves it.
#pragma once

#include <glad/gl.h>

#include <array>
#include <vector>

#include "soft/fixed/matrix.h"

namespace glw::soft {

inline constexpr int kMaxLights = 8;
inline constexpr int kMaxClipPlanes = 8;
// Units with coordinates, a matrix and an environment. Shaders can sample more.
inline constexpr int kFixedTextureUnits = 8;
inline constexpr int kMaxMatrixStackDepth = 32;
inline constexpr int kProgramMatrices = 8;  // Which only assembly programs read.

struct MatrixStacks {
  using Stack = std::vector<Matrix>;  // Never empty; the current matrix is the last.
  Stack modelview{1};
  Stack projection{1};
  std::vector<Stack> texture{kFixedTextureUnits, Stack(1)};
  std::vector<Stack> program{kProgramMatrices, Stack(1)};
};

struct TransformState {
  GLenum matrix_mode = GL_MODELVIEW;
  std::array<Vec4, kMaxClipPlanes> eye_clip_planes{};
};

struct Light {
  Vec4 ambient = {0, 0, 0, 1};
  Vec4 diffuse = {0, 0, 0, 1};
  Vec4 specular = {0, 0, 0, 1};
  Vec4 eye_position = {0, 0, 1, 0};
  Vec3 eye_spot_direction = {0, 0, -1};
  float spot_exponent = 0;
  float spot_cutoff = 180;
  Vec3 attenuation = {1, 0, 0};  // Constant, linear, quadratic.
};

// Inside glBegin and glEnd these are vertex attributes, so each is four floats wide.
enum MaterialProperty : int { kAmbient, kDiffuse, kSpecular, kEmission, kShininess, kMaterialProperties };
using Material = std::array<Vec4, kMaterialProperties>;
inline constexpr Material kDefaultMaterial = {
    {{0.2F, 0.2F, 0.2F, 1}, {0.8F, 0.8F, 0.8F, 1}, {0, 0, 0, 1}, {0, 0, 0, 1}, {0, 0, 0, 1}}};

struct LightingState {
  std::array<Light, kMaxLights> lights = {Light{.diffuse = {1, 1, 1, 1}, .specular = {1, 1, 1, 1}}};
  std::array<Material, 2> materials = {kDefaultMaterial, kDefaultMaterial};  // Front, back.
  std::array<Vec3, 2> color_indexes = {{{0, 1, 1}, {0, 1, 1}}};
  Vec4 model_ambient = {0.2F, 0.2F, 0.2F, 1};
  bool local_viewer = false;
  bool two_side = false;
  GLenum color_control = GL_SINGLE_COLOR;
  GLenum color_material_face = GL_FRONT_AND_BACK;
  GLenum color_material_mode = GL_AMBIENT_AND_DIFFUSE;
  GLenum shade_model = GL_SMOOTH;
  GLenum provoking_vertex = GL_LAST_VERTEX_CONVENTION;
};

struct FogState {
  GLenum mode = GL_EXP;
  GLenum source = GL_FRAGMENT_DEPTH;
  GLenum distance = GL_EYE_PLANE_ABSOLUTE_NV;
  Vec4 color{};
  float density = 1;
  float start = 0;
  float end = 1;
  float index = 0;
};

// How one of s, t, r and q is generated.
struct CoordinateGenerator {
  GLenum mode = GL_EYE_LINEAR;
  Vec4 object_plane{};
  Vec4 eye_plane{};
};

// The colour or the alpha half of GL_COMBINE.
struct Combiner {
  GLenum function = GL_MODULATE;
  std::array<GLenum, 3> sources = {GL_TEXTURE, GL_PREVIOUS, GL_CONSTANT};
  std::array<GLenum, 3> operands = {GL_SRC_ALPHA, GL_SRC_ALPHA, GL_SRC_ALPHA};
  GLuint scale = 1;
};

struct TextureStage {
  std::array<CoordinateGenerator, 4> generators = {
      {{GL_EYE_LINEAR, {1, 0, 0, 0}, {1, 0, 0, 0}}, {GL_EYE_LINEAR, {0, 1, 0, 0}, {0, 1, 0, 0}}}};
  GLenum mode = GL_MODULATE;
  Vec4 color{};
  Combiner rgb{.operands = {GL_SRC_COLOR, GL_SRC_COLOR, GL_SRC_ALPHA}};
  Combiner alpha;
};

struct PointParameters {
  float min_size = 0;
  float max_size = 255;
  float fade_threshold = 1;
  Vec3 attenuation = {1, 0, 0};
  GLenum sprite_origin = GL_UPPER_LEFT;
  std::array<bool, kFixedTextureUnits> replace_coordinates{};
};

struct FixedState {
  MatrixStacks matrices;
  TransformState transform;
  LightingState lighting;
  FogState fog;
  std::array<TextureStage, kFixedTextureUnits> stages;
  PointParameters point;
};

}  // namespace glw::soft
