// Vertex state: current attributes, array objects, the immediate-mode batch, evaluators, raster position.
#pragma once

#include <glad/gl.h>

#include <array>
#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

#include "replay/soft/fixed/state.h"

namespace glw::soft {

struct Buffer;

inline constexpr int kMaxGenericAttributes = 16;

// Everything that a vertex can carry, numbered in one range.
namespace attribute {
enum : int {
  kPosition,
  kNormal,
  kColor,
  kSecondaryColor,
  kFogCoordinate,
  kColorIndex,
  kEdgeFlag,
  kPointSize,
  kTexCoord,
  kGeneric = kTexCoord + kFixedTextureUnits,
  kArrayCount = kGeneric + kMaxGenericAttributes,  // Those below can come from an array.
  kMaterial = kArrayCount,
  kCount = kMaterial + 2 * kMaterialProperties,
};
constexpr int material(int side, int property) { return kMaterial + side * kMaterialProperties + property; }
}  // namespace attribute

using AttributeSet = std::uint64_t;
constexpr AttributeSet attribute_bit(int slot) { return AttributeSet{1} << slot; }

// glVertexAttribI keeps the bits of its integers in the floats.
using CurrentAttributes = std::array<Vec4, attribute::kArrayCount>;
CurrentAttributes initial_attributes();

struct VertexArray {
  std::shared_ptr<Buffer> buffer;
  const void* pointer = nullptr;  // An offset if there is a buffer.
  GLint size = 4;                 // Or GL_BGRA.
  GLenum type = GL_FLOAT;
  GLsizei stride = 0;
  GLuint divisor = 0;
  bool normalized = false;
  bool integer = false;
  bool in_client_memory = true;  // False once a buffer was named, even if that was deleted since.
};

struct VertexArrayObject {
  VertexArrayObject();

  GLuint name = 0;
  bool was_bound = false;
  AttributeSet enabled = 0;
  std::array<VertexArray, attribute::kArrayCount> arrays;
  std::shared_ptr<Buffer> element_buffer;
};

// Vertices from glBegin and glEnd, kept until a change of state forces them out.
struct ImmediateBatch {
  struct Primitive {
    GLenum mode;
    std::uint32_t first;
    std::uint32_t count;
  };
  std::vector<Primitive> primitives;
  AttributeSet carried = 0;  // What each vertex holds; the rest is the same for the whole batch.
  std::vector<int> layout;   // The same attributes, in the order of their values.
  std::vector<Vec4> values;
  std::uint32_t vertex_count = 0;
};

struct EvaluatorMap {
  int u_order = 1;
  int v_order = 1;
  std::array<float, 4> domain = {0, 1, 0, 1};
  std::vector<Vec4> points;  // By u, then v. Empty for the initial map.
};

struct EvaluatorGrid {
  int u_steps = 1;
  int v_steps = 1;
  std::array<float, 4> domain = {0, 1, 0, 1};
};

inline constexpr int kEvaluatorTargets = 9;  // GL_MAP1_COLOR_4 to GL_MAP1_VERTEX_4.

struct RasterPosition {
  bool valid = true;
  Vec4 window = {0, 0, 0, 1};  // The last is clip w.
  float distance = 0;
  float index = 1;
  Vec4 color = {1, 1, 1, 1};
  Vec4 secondary_color = {0, 0, 0, 1};
  std::array<Vec4, kFixedTextureUnits> tex_coords = {{{0, 0, 0, 1},
                                                      {0, 0, 0, 1},
                                                      {0, 0, 0, 1},
                                                      {0, 0, 0, 1},
                                                      {0, 0, 0, 1},
                                                      {0, 0, 0, 1},
                                                      {0, 0, 0, 1},
                                                      {0, 0, 0, 1}}};
};

struct VertexState {
  bool inside_begin_end = false;
  bool batch_pending = false;  // flush_vertices has work to do.
  CurrentAttributes current = initial_attributes();
  ImmediateBatch batch;
  RasterPosition raster;

  std::shared_ptr<VertexArrayObject> default_array_object = std::make_shared<VertexArrayObject>();
  std::shared_ptr<VertexArrayObject> array_object = default_array_object;
  std::unordered_map<GLuint, std::shared_ptr<VertexArrayObject>> array_objects;
  GLuint next_array_object_name = 1;
  GLuint client_texture_unit = 0;
  GLuint restart_index = 0;

  std::array<std::array<EvaluatorMap, kEvaluatorTargets>, 2> maps;  // Curves, surfaces.
  std::array<EvaluatorGrid, 2> grids;
};

}  // namespace glw::soft
