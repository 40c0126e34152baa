// A small render target with a renderer, for tests that use the pipeline without an OpenGL context.
#pragma once

#include <functional>
#include <string>

#include "gl/pixels/convert.h"
#include "soft/ir/builder.h"
#include "soft/pipeline/renderer.h"

namespace glw::soft::pipeline {

using Vec4 = std::array<float, 4>;
using ProgramPointer = std::shared_ptr<const ir::Program>;

class OwnedImage {
 public:
  OwnedImage(GLenum format, int width, int height, int depth = 1, int samples = 1);
  OwnedImage(OwnedImage&&) = default;

  [[nodiscard]] gl::Texel get(int x, int y, int z = 0, int sample = 0) const;
  void set(int x, int y, int z, const gl::Texel& texel);
  [[nodiscard]] Attachment attachment() const { return {image, layout}; }
  [[nodiscard]] Texture texture(GLenum target = GL_TEXTURE_2D) const;

  gl::Layout layout;
  std::vector<std::byte> bytes;
  Image image;
};

struct TestVertex {
  Vec4 position;
  Vec4 value;  // reaches the fragment program in the first four varyings
};

// A fragment program whose colour is `function` of the first four varyings.
using Quad = std::array<ir::Value, 4>;
ProgramPointer color_program(const std::function<Quad(ir::Builder&, const Quad&)>& function);

class Canvas {
 public:
  Canvas(int width, int height, GLenum format = GL_RGBA32F, int samples = 1,
         const RendererOptions& options = {});

  // The vertex at a place in the window.
  [[nodiscard]] TestVertex at(float x, float y, const Vec4& value = {1, 1, 1, 1}, float z = 0.5F) const;
  DrawResult draw(GLenum mode, const std::vector<TestVertex>& vertices);
  // Covers the window, with values that run from `low` to `high`: x and z to the right, and y upwards.
  void fill(const Vec4& low, const Vec4& high, float z = 0.5F);
  void fill(const Vec4& value, float z = 0.5F) { fill(value, value, z); }

  gl::Texel pixel(int x, int y, int sample = 0);
  gl::Texel depth_and_stencil(int x, int y);
  // The red of each pixel as a digit, or '.' for 0, with the top row first.
  std::vector<std::string> picture();

  OwnedImage color;
  OwnedImage depth;
  RenderState state;
  Draw call;  // draw() fills in the state, the attributes, the mode and, without indices, the count
  Renderer renderer;
};

}  // namespace glw::soft::pipeline
