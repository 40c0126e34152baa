// Vertex state: current attributes, array objects, the immediate-mode batch, evaluators, raster position.
#pragma once

#include <glad/gl.h>

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <vector>

#include "soft/context/objects.h"
#include "soft/fixed/state.h"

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

// Calls `visit` with each attribute in `set`, in rising order.
template <typename Visit>
void for_each_attribute(AttributeSet set, Visit visit) {
  for (; set != 0; set &= set - 1) visit(std::countr_zero(set));
}

struct VertexFormat {
  GLint size = 4;  // Or GL_BGRA.
  GLenum type = GL_FLOAT;
  bool normalized = false;
  bool integer = false;
  bool doubles = false;  // They reach the shader as they are.
};

struct VertexArray {
  VertexFormat format;
  GLuint relative_offset = 0;
  int binding = 0;           // Its own number, unless glVertexAttribBinding has changed it.
  GLsizei given_stride = 0;  // For queries only.
};

struct VertexBinding {
  std::shared_ptr<Buffer> buffer;
  std::uintptr_t offset = 0;  // An address if `in_client_memory`.
  GLsizei stride = 16;
  GLuint divisor = 0;
  bool in_client_memory = false;  // Stays false if the buffer is deleted.
};

struct VertexArrayObject : Object {
  VertexArrayObject();

  AttributeSet enabled = 0;
  std::array<VertexArray, attribute::kArrayCount> arrays;
  std::array<VertexBinding, attribute::kArrayCount> bindings;
  std::shared_ptr<Buffer> element_buffer;

  [[nodiscard]] const VertexBinding& binding_of(int slot) const { return bindings[arrays[slot].binding]; }
};

// Vertices from glBegin and glEnd, kept until a change of state forces them out.
struct ImmediateBatch {
  struct Primitive {
    GLenum mode;
    std::uint32_t first;
    std::uint32_t count;
  };
  std::vector<Primitive> primitives;
  // What each vertex holds, in rising order. The other attributes are the same for the whole batch.
  AttributeSet carried = attribute_bit(attribute::kPosition);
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
  // A generic attribute of doubles has the bits of the first two in `current`, and those of the others here.
  std::array<Vec4, kMaxGenericAttributes> current_upper_halves{};
  ImmediateBatch batch;
  RasterPosition raster;

  std::shared_ptr<VertexArrayObject> default_array_object = std::make_shared<VertexArrayObject>();
  std::shared_ptr<VertexArrayObject> array_object = default_array_object;
  Objects<VertexArrayObject> array_objects;
  GLuint client_texture_unit = 0;
  GLuint restart_index = 0;
  GLint patch_vertices = 3;
  std::array<float, 6> patch_levels = {1, 1, 1, 1, 1, 1};  // The outer ones, then the inner.
  std::array<float, 8> bounding_box = {-1, -1, -1, 1, 1, 1, 1, 1};

  std::array<std::array<EvaluatorMap, kEvaluatorTargets>, 2> maps;  // Curves, surfaces.
  std::array<EvaluatorGrid, 2> grids;
};

}  // namespace glw::soft
