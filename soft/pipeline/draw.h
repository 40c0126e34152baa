// The work that the pipeline accepts: draws, pixel rectangles and clears. Memory that they reach through a
// span or a plain pointer is needed only during the call.
#pragma once

#include <atomic>
#include <memory>
#include <span>

#include "soft/ir/code.h"
#include "soft/pipeline/render_state.h"

namespace glw::soft::ir {
struct Program;
}

namespace glw::soft::pipeline {

class Accesses;
class PixelWatch;

using Bytes = std::span<const std::byte>;
using SampleCounter = std::atomic<std::uint64_t>;

inline constexpr int kMaxStreams = 4;
inline constexpr int kMaxPatchVertices = 32;
inline constexpr int kMaxTessLevel = 64;

// What a program loads from and stores to. The caller has settled all of it.
struct ShaderMemory {
  std::vector<std::span<std::byte>> buffers;  // from ir::memory::kFirstBound on
  std::vector<StorageImage> images;
  Accesses* accesses = nullptr;  // optional; the program then runs on one thread
};

struct Shader {
  std::shared_ptr<const ir::Program> program;
  std::span<const Bytes> uniforms;  // by buffer number
  const ShaderMemory* memory = nullptr;
};

struct Attribute {
  // From the first element to the end of the buffer. An element that does not fit in reads as zeros.
  Bytes data;
  std::uint32_t stride = 0;  // 0 makes a constant, such as a current value
  std::uint32_t divisor = 0;
  GLenum type = GL_FLOAT;  // any that glVertexAttribPointer takes, GL_FIXED and the packed ones included
  std::uint8_t size = 4;
  bool normalized = false;
  bool integer = false;  // not converted to float
  bool bgra = false;
  std::uint32_t beyond = 0;  // the bits that stand for zeros, for an element of floats that does not fit in
};

struct GeometryLayout {
  GLenum output = GL_POINTS;  // or GL_LINE_STRIP, GL_TRIANGLE_STRIP
  int max_vertices = 0;       // at most 1024
  int invocations = 1;
};

// How the primitive generator cuts up a patch.
struct Tessellation {
  GLenum domain = GL_TRIANGLES;  // or GL_QUADS, GL_ISOLINES
  GLenum spacing = GL_EQUAL;
  bool clockwise = false;
  bool points = false;

  bool operator==(const Tessellation&) const = default;
};

// The four outer levels, then the two inner ones.
using TessLevels = std::array<float, 6>;

struct PatchLayout {
  int input_vertices = 3;
  int output_vertices = 3;  // of the control program
  TessLevels levels{};      // if there is no such program
  Tessellation tessellation;
};

// Transform feedback. Whole primitives are written from the start of each `space`, for as long as all fit.
struct FeedbackBuffer {
  std::span<std::byte> space;
  std::span<const int> slots;  // what makes up one vertex; -1 skips four bytes
  int stream = 0;
};

// A vertex after clipping, for feedback, selection and the raster position.
struct WindowVertex {
  std::array<float, 4> position;  // window x, y and z, and clip w
  std::array<float, ir::slot::kCount> slots;
};

class PrimitiveSink {
 public:
  virtual ~PrimitiveSink() = default;
  // A point, a line or a triangle that clipping, culling and the polygon mode have left.
  // Flat shading is not applied: `provoking` has the values for it.
  virtual void primitive(std::span<const WindowVertex> vertices, const WindowVertex& provoking, bool front,
                         bool stipple_reset) = 0;
};

struct Draw {
  std::shared_ptr<const RenderState> state;
  // For each viewport index, if the last stage before the rasteriser writes one.
  std::span<const std::shared_ptr<const RenderState>> viewport_states;
  Shader vertex;
  Shader control;     // optional
  Shader evaluation;  // for GL_PATCHES, and only then
  Shader geometry;    // optional; its input primitive must suit `mode`
  Shader fragment;    // optional; without it, only depth and stencil are written
  GeometryLayout geometry_layout;
  PatchLayout patch_layout;
  std::span<const Attribute> attributes;  // a missing one reads as (0, 0, 0, 1)

  GLenum mode = GL_TRIANGLES;  // GL_POINTS to GL_POLYGON, the four with adjacency, and GL_PATCHES
  std::uint32_t first = 0;     // without indices
  std::uint32_t count = 0;
  std::uint32_t instances = 1;
  std::uint32_t base_instance = 0;
  std::uint32_t draw_id = 0;
  GLenum index_type = GL_NONE;
  Bytes indices;  // `count` is cut down to what this holds
  std::int32_t base_vertex = 0;
  std::optional<std::uint32_t> restart_index;

  std::span<const FeedbackBuffer> feedback;
  std::shared_ptr<SampleCounter> samples_passed;    // optional; added to by the time that finish() returns
  std::shared_ptr<SampleCounter> fragments_shaded;  // likewise
  PrimitiveSink* sink = nullptr;                    // if set, it gets the primitives and nothing is drawn
  PixelWatch* watch = nullptr;                      // optional; it must last until finish() returns
};

struct StreamResult {
  std::uint64_t primitives_generated = 0;
  std::uint64_t primitives_written = 0;  // to the feedback buffers
  std::uint64_t vertices_written = 0;
};

struct DrawResult {
  std::array<StreamResult, kMaxStreams> streams;
  // For pipeline statistics.
  std::uint64_t vertices_submitted = 0;
  std::uint64_t primitives_submitted = 0;
  std::uint64_t vertices_shaded = 0;
  std::uint64_t patches = 0;
  std::uint64_t evaluations = 0;
  std::uint64_t geometry_invocations = 0;
};

// The workgroups of a compute program, which run one after the other.
struct Dispatch {
  Shader compute;
  std::span<const Texture> textures;
  std::array<std::uint32_t, 3> groups{};
  int group_size = 1;  // in invocations
  int shared_bytes = 0;
};

// The fragments of glDrawPixels, glCopyPixels and glBitmap. Each array is optional, and has width * height
// entries, bottom row first. Pixel (i, j) covers the fragments whose centres lie in the rectangle from
// (x + i * zoom_x, y + j * zoom_y) to that of (i + 1, j + 1).
struct PixelRectangle {
  std::shared_ptr<const RenderState> state;
  Shader fragment;
  std::shared_ptr<SampleCounter> samples_passed;
  std::span<const float> slots;  // the varyings of every fragment, by slot

  float x = 0;
  float y = 0;
  float z = 0;
  float zoom_x = 1;
  float zoom_y = 1;
  int width = 0;
  int height = 0;

  std::span<const std::array<float, 4>> colors;  // take the place of four slots, from `color_slot` on
  int color_slot = ir::slot::kFirstVarying;
  std::span<const float> depths;           // take the place of `z`
  std::span<const std::uint8_t> coverage;  // 0: no fragment
};

// Clears all layers and samples.
struct Clear {
  std::optional<Rect> scissor;
  ColorMasks color_masks{};
  std::array<double, 4> color{};  // as a gl::Texel; linear, if the attachment is sRGB
  std::optional<double> depth;
  std::uint8_t stencil = 0;
  std::uint8_t stencil_mask = 0;
};

}  // namespace glw::soft::pipeline
