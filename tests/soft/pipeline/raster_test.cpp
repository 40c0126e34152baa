// Which pixels primitives cover, and what becomes of their fragments.
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "tests/soft/pipeline/canvas.h"

namespace glw::soft::pipeline {
namespace {

using Picture = std::vector<std::string>;
using testing::DoubleNear;
using testing::ElementsAre;

void add_up_fragments(Canvas& canvas) {
  canvas.state.fragment.blend[0] = {.enabled = true, .destination_rgb = GL_ONE};
}

TEST(Triangles, OwnTheirLeftAndBottomEdges) {
  Canvas canvas(4, 4);
  canvas.draw(GL_QUADS, {canvas.at(0.5, 0.5), canvas.at(2.5, 0.5), canvas.at(2.5, 2.5), canvas.at(0.5, 2.5)});
  EXPECT_EQ(canvas.picture(), (Picture{"....", "....", "11..", "11.."}));
}

TEST(Triangles, OfAFanCoverEachSampleOnceHoweverFarTheyReach) {
  std::mt19937 random(1);
  for (const float reach : {300.0F, 1e4F, 1e7F}) {
    for (const int samples : {1, 4, kMaxSamples}) {
      Canvas canvas(131, 67, GL_RGBA32F, samples);
      add_up_fragments(canvas);
      std::vector fan = {canvas.at(60.5, 30.5)};
      for (float angle = 0; angle < 6.2F; angle += static_cast<float>(random() % 100) / 200) {
        fan.push_back(canvas.at(reach * std::cos(angle), reach * std::sin(angle)));
      }
      fan.push_back(fan[1]);
      canvas.draw(GL_TRIANGLE_FAN, fan);
      for (int i = 0; i < 131 * 67; ++i)
        ASSERT_EQ(canvas.pixel(i % 131, i / 131, i % samples)[0], 1) << reach << " " << i;
    }
  }
}

TEST(Triangles, AreInterpolatedWithPerspective) {
  Canvas canvas(3, 1);
  canvas.draw(GL_TRIANGLE_STRIP,
              {{{-1, -1, 0, 1}, {0}}, {{-1, 1, 0, 1}, {0}}, {{3, -3, 0, 3}, {1}}, {{3, 3, 0, 3}, {1}}});
  EXPECT_NEAR(canvas.pixel(1, 0)[0], 0.25, 1e-6);
}

TEST(Triangles, AreCutByTheNearPlaneAndByUserPlanes) {
  Canvas canvas(4, 4);
  canvas.state.raster.clip_distances = 1;
  canvas.draw(GL_QUADS, {canvas.at(0, 0, {1, -1}, -0.25), canvas.at(4, 0, {1, -1}, 0.75),
                         canvas.at(4, 4, {1, 1}, 0.75), canvas.at(0, 4, {1, 1}, -0.25)});
  EXPECT_EQ(canvas.picture(), (Picture{".111", ".111", "....", "...."}));
}

TEST(Triangles, WithCoordinatesThatAreNotNumbersDrawNothing) {
  Canvas canvas(2, 2);
  canvas.draw(GL_TRIANGLES, {canvas.at(0, 0), canvas.at(NAN, 0), canvas.at(0, 4)});
  canvas.draw(GL_LINES, {canvas.at(0, 0), canvas.at(INFINITY, NAN)});
  EXPECT_EQ(canvas.picture(), (Picture{"..", ".."}));
}

TEST(Quads, AreOutlinedWithoutTheirDiagonal) {
  Canvas canvas(4, 4);
  add_up_fragments(canvas);
  canvas.state.raster.front_mode = GL_LINE;
  canvas.draw(GL_QUADS, {canvas.at(0.5, 0.5), canvas.at(3.5, 0.5), canvas.at(3.5, 3.5), canvas.at(0.5, 3.5)});
  EXPECT_EQ(canvas.picture(), (Picture{"1111", "1..1", "1..1", "1111"}));
}

TEST(Lines, CarryTheirStippleAlongAStrip) {
  Canvas canvas(8, 1);
  canvas.state.raster.line_stipple = 0b1101011;
  canvas.draw(GL_LINE_STRIP, {canvas.at(0, 0.5), canvas.at(3, 0.5), canvas.at(8, 0.5)});
  EXPECT_EQ(canvas.picture(), (Picture{"11.1.11."}));
}

TEST(Points, HaveAWholeSize) {
  Canvas canvas(4, 4);
  canvas.state.raster.point_size = 2.5F;
  canvas.draw(GL_POINTS, {canvas.at(2.2F, 0.9F)});
  EXPECT_EQ(canvas.picture(), (Picture{"....", "....", ".11.", ".11."}));
}

TEST(Indices, RestartStripsAndMayPointAnywhere) {
  Canvas canvas(8, 1);
  const std::array<std::uint32_t, 7> indices = {0, 1, 77, 2, 3, 77, 0xfffffff0};
  canvas.call.index_type = GL_UNSIGNED_INT;
  canvas.call.indices = std::as_bytes(std::span(indices));
  canvas.call.count = 1000;
  canvas.call.restart_index = 77;
  const std::vector vertices = {canvas.at(0, 0.5), canvas.at(2, 0.5), canvas.at(5, 0.5), canvas.at(8, 0.5)};
  EXPECT_EQ(canvas.draw(GL_LINE_STRIP, vertices).streams[0].primitives_generated, 2U);
  EXPECT_EQ(canvas.picture(), (Picture{"11...111"}));
  EXPECT_EQ(canvas.draw(GL_POINTS, vertices).streams[0].primitives_generated, 5U);
}

TEST(TransformFeedback, WritesOnlyWholePrimitives) {
  Canvas canvas(4, 4);
  std::array<float, 8> written{};
  const std::array slots = {ir::slot::kFirstVarying};
  const FeedbackBuffer buffer = {std::as_writable_bytes(std::span(written)), slots};
  canvas.call.feedback = {&buffer, 1};
  const DrawResult result =
      canvas.draw(GL_TRIANGLE_STRIP, {{{}, {1}}, {{}, {2}}, {{}, {3}}, {{}, {4}}, {{}, {5}}});
  EXPECT_EQ(result.streams[0].primitives_generated, 3U);
  EXPECT_EQ(result.streams[0].primitives_written, 2U);
  EXPECT_THAT(written, ElementsAre(1, 2, 3, 3, 2, 4, 0, 0));
}

TEST(GeometryPrograms, EmitNoMoreThanTheyDeclare) {
  ir::Builder b(ir::Stage::kGeometry);
  for (const float shift : {0.0F, 0.25F, 0.5F}) {
    b.output(0, b.add(b.vertex_input(0, 0), b.constant(shift)));
    b.output(3, b.constant(1));
    b.output(ir::slot::kFirstVarying, b.vertex_input(0, ir::slot::kFirstVarying));
    b.emit_vertex();
  }
  Canvas canvas(8, 1);
  canvas.call.geometry.program = b.compile();
  canvas.call.geometry_layout = {GL_POINTS, 2};
  canvas.draw(GL_POINTS, {canvas.at(0.5, 0.5, {3}), canvas.at(4.5, 0.5, {7})});
  EXPECT_EQ(canvas.picture(), (Picture{"33..77.."}));
}

TEST(DepthAndStencil, ApplyInTheOrderOfTheDrawsAndCountSamples) {
  Canvas canvas(5, 5);
  canvas.state.fragment.depth_test = canvas.state.fragment.stencil_test = true;
  canvas.state.fragment.stencil[0] = {.depth_fail = GL_INVERT, .pass = GL_INCR};
  canvas.call.samples_passed = std::make_shared<SampleCounter>();
  canvas.fill({1}, 0.5);
  canvas.fill({2}, 0.25);
  canvas.fill({3}, 0.75);
  EXPECT_EQ(canvas.pixel(4, 4)[0], 2);
  EXPECT_THAT(canvas.depth_and_stencil(4, 4),
              ElementsAre(DoubleNear(0.25, 1e-7), 253, testing::_, testing::_));
  EXPECT_EQ(*canvas.call.samples_passed, 50U);
}

TEST(AlphaTest, KeepsRejectedFragmentsOutOfTheDepthBuffer) {
  Canvas canvas(4, 4, GL_RGBA8);
  canvas.state.fragment = {.alpha_function = GL_GREATER, .alpha_reference = 0.5, .depth_test = true};
  canvas.fill({1, 1, 1, 0.25}, 0.25);
  EXPECT_EQ(canvas.depth_and_stencil(1, 1)[0], 1);
  canvas.fill({1, 1, 1, 0.75}, 0);
  EXPECT_EQ(canvas.depth_and_stencil(1, 1)[0], 0);
}

TEST(Blending, GivesTheSameInEveryFormat) {
  for (const GLenum format :
       {GL_RGBA8, GL_RGB565, GL_RGB10_A2, GL_RGBA16, GL_RGBA16F, GL_R11F_G11F_B10F, GL_RGBA8_SNORM}) {
    Canvas canvas(5, 5, format);
    canvas.renderer.clear(canvas.state.target, {.color_masks = kAllColors, .color = {1, 0, 1, 1}});
    canvas.state.fragment.blend[0] = {
        .enabled = true, .source_rgb = GL_SRC_ALPHA, .destination_rgb = GL_ONE_MINUS_SRC_ALPHA};
    canvas.state.fragment.color_masks[0] = 0b0011;
    canvas.fill({0, 1, 0, 0.25});
    EXPECT_THAT(canvas.pixel(4, 4), ElementsAre(DoubleNear(0.75, 0.02), DoubleNear(0.25, 0.02), 1, 1))
        << format;
  }
}

TEST(Blending, InBytesAgreesWithFloatsForEachFactorAndEquation) {
  const std::array<GLenum, 10> factors = {GL_ZERO,      GL_ONE,
                                          GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR,
                                          GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA,
                                          GL_DST_ALPHA, GL_ONE_MINUS_DST_ALPHA,
                                          GL_DST_COLOR, GL_ONE_MINUS_DST_COLOR};
  std::mt19937 random(1);
  const auto factor = [&] { return factors[random() % factors.size()]; };
  for (int round = 0; round < 90; ++round) {
    const GLenum equation = std::array{GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT}[round % 3];
    const Blend blend = {true, equation, equation, factor(), factor(), factor(), factor()};
    const auto blended = [&](GLenum format) {
      Canvas canvas(4, 4, format);
      canvas.fill({0.2F, 0.4F, 1, 0.6F});
      canvas.state.fragment.blend[0] = blend;
      canvas.fill({0.8F, 0.2F, 0.6F, 0.2F});
      return canvas.pixel(1, 1);
    };
    EXPECT_THAT(blended(GL_RGBA8), testing::Pointwise(DoubleNear(1.0 / 255), blended(GL_RGBA16))) << round;
  }
}

TEST(SmoothLines, CoverTheirAreaAndKeepToTheValuesOfTheirEnds) {
  Canvas canvas(8, 4);
  canvas.state.raster.line_smooth = true;
  canvas.draw(GL_LINES, {canvas.at(1.75, 2, {0, 0, 0, 1}), canvas.at(6.25, 2, {1, 0, 0, 1})});
  double area = 0;
  for (int i = 0; i < 32; ++i) area += canvas.pixel(i % 8, i / 8)[3];
  EXPECT_NEAR(area, 4.5, 1e-4);
  EXPECT_GT(canvas.pixel(1, 1)[0], 0);
  EXPECT_LT(canvas.pixel(6, 1)[0], 1);
}

TEST(PixelRectangles, AreZoomedAndMasked) {
  Canvas canvas(6, 2);
  const std::array<Vec4, 3> colors = {{{1}, {2}, {3}}};
  const std::array<std::uint8_t, 3> coverage = {1, 0, 1};
  canvas.renderer.draw(PixelRectangle{.state = std::make_shared<RenderState>(canvas.state),
                                      .fragment = canvas.call.fragment,
                                      .x = 6,
                                      .zoom_x = -2,
                                      .width = 3,
                                      .height = 1,
                                      .colors = colors,
                                      .coverage = coverage});
  EXPECT_EQ(canvas.picture(), (Picture{"......", "33..11"}));
}

TEST(Settling, FinishesTheWorkThatUsesTheMemory) {
  Canvas canvas(200, 200);
  canvas.fill({4});
  canvas.renderer.settle(std::span(canvas.color.bytes).subspan(1000, 1));
  EXPECT_EQ(canvas.color.get(199, 199)[0], 4);
}

}  // namespace
}  // namespace glw::soft::pipeline
