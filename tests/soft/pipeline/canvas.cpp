#include "tests/soft/pipeline/canvas.h"

#include <cmath>

#include "gl/pixels/format.h"

namespace glw::soft::pipeline {
namespace {

ProgramPointer pass_through() {
  ir::Builder builder(ir::Stage::kVertex);
  for (int i = 0; i < 4; ++i) {
    builder.output(ir::slot::kPosition + i, builder.attribute(0, i));
    builder.output(ir::slot::kFirstVarying + i, builder.attribute(1, i));
  }
  builder.output(ir::slot::kClipDistance, builder.attribute(1, 1));
  return builder.compile();
}

}  // namespace

OwnedImage::OwnedImage(GLenum format, int width, int height, int depth, int samples)
    : layout(gl::find_format(format)->storage) {
  const std::size_t row = std::size_t{layout.bytes} * width;
  bytes.resize(row * height * depth * samples + kImageSlack);
  image = {bytes.data(), width, height, depth, samples, row, row * height * samples, row * height};
}

gl::Texel OwnedImage::get(int x, int y, int z, int sample) const {
  gl::Texel texel;
  const std::size_t row = z * image.layer_stride + sample * image.sample_stride + y * image.row_stride;
  gl::decode_row(layout, &bytes.at(row + std::size_t{layout.bytes} * x), {&texel, 1});
  return texel;
}

void OwnedImage::set(int x, int y, int z, const gl::Texel& texel) {
  const std::size_t row = z * image.layer_stride + y * image.row_stride;
  gl::encode_row(layout, {&texel, 1}, &bytes.at(row + std::size_t{layout.bytes} * x));
}

Texture OwnedImage::texture(GLenum target) const {
  return {.target = target, .layout = layout, .images = {image}};
}

ProgramPointer color_program(const std::function<Quad(ir::Builder&, const Quad&)>& function) {
  ir::Builder builder(ir::Stage::kFragment);
  Quad inputs;
  for (int i = 0; i < 4; ++i)
    inputs[i] = builder.varying(ir::slot::kFirstVarying + i, ir::Interpolation::kShadeModel);
  const Quad color = function(builder, inputs);
  for (int i = 0; i < 4; ++i) {
    if (color[i]) builder.output(ir::result::kColor + i, color[i]);
  }
  return builder.compile();
}

Canvas::Canvas(int width, int height, GLenum format, int samples, const RendererOptions& options)
    : color(format, width, height, 1, samples),
      depth(GL_DEPTH24_STENCIL8, width, height, 1, samples),
      renderer(options) {
  state.target = {.width = width,
                  .height = height,
                  .samples = samples,
                  .colors = {color.attachment()},
                  .depth = depth.attachment(),
                  .stencil = depth.attachment()};
  state.raster.viewport = {0, 0, static_cast<float>(width), static_cast<float>(height)};
  call.vertex.program = pass_through();
  call.fragment.program = color_program([](ir::Builder&, const Quad& inputs) { return inputs; });
  renderer.clear(state.target, {.depth = 1});
}

TestVertex Canvas::at(float x, float y, const Vec4& value, float z) const {
  const auto width = static_cast<float>(color.image.width);
  const auto height = static_cast<float>(color.image.height);
  return {{2 * x / width - 1, 2 * y / height - 1, 2 * z - 1, 1}, value};
}

DrawResult Canvas::draw(GLenum mode, const std::vector<TestVertex>& vertices) {
  const Bytes bytes = std::as_bytes(std::span(vertices));
  const std::array<Attribute, 2> attributes = {
      {{bytes, sizeof(TestVertex)}, {bytes.subspan(sizeof(Vec4)), sizeof(TestVertex)}}};
  Draw whole = call;
  whole.state = std::make_shared<RenderState>(state);
  whole.attributes = attributes;
  whole.mode = mode;
  if (whole.index_type == GL_NONE) whole.count = vertices.size();
  return renderer.draw(whole);
}

void Canvas::fill(const Vec4& low, const Vec4& high, float z) {
  const auto width = static_cast<float>(color.image.width);
  const auto height = static_cast<float>(color.image.height);
  draw(GL_QUADS, {at(0, 0, low, z), at(width, 0, {high[0], low[1], high[2], low[3]}, z),
                  at(width, height, {high[0], high[1], high[2], low[3]}, z),
                  at(0, height, {low[0], high[1], low[2], low[3]}, z)});
}

gl::Texel Canvas::pixel(int x, int y, int sample) {
  renderer.finish();
  return color.get(x, y, 0, sample);
}

gl::Texel Canvas::depth_and_stencil(int x, int y) {
  renderer.finish();
  return depth.get(x, y);
}

std::vector<std::string> Canvas::picture() {
  std::vector<std::string> rows;
  for (int y = color.image.height - 1; y >= 0; --y) {
    std::string& row = rows.emplace_back();
    for (int x = 0; x < color.image.width; ++x) {
      const long red = std::lround(pixel(x, y)[0]);
      row += red == 0 ? '.' : static_cast<char>('0' + red);
    }
  }
  return rows;
}

}  // namespace glw::soft::pipeline
