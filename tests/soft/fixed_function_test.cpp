// Fixed function and immediate mode, through the API.
#include <gmock/gmock.h>

#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::ElementsAre;
using testing::FloatNear;
using testing::Pointwise;

class FixedFunction : public testing::Test {
 protected:
  void TearDown() override { EXPECT_EQ(GL(GetError)(), GL_NO_ERROR); }

  static void quad(float left, float right) {
    GL(Vertex2f)(left, -1);
    GL(Vertex2f)(right, -1);
    GL(Vertex2f)(right, 1);
    GL(Vertex2f)(left, 1);
  }

  template <std::size_t kCount>
  static std::array<float, kCount> get_floats(GLenum name) {
    std::array<float, kCount> values{};
    GL(GetFloatv)(name, values.data());
    return values;
  }

  TestContext context_;
};

constexpr float kRedColor[] = {1, 0, 0, 1};
constexpr float kGreenColor[] = {0, 1, 0, 1};
constexpr float kBlack[] = {0, 0, 0, 1};
constexpr float kSquare[] = {-1, -1, 1, -1, 1, 1, -1, 1};

TEST_F(FixedFunction, AColourThatChangesLateLeavesEarlierVerticesOfTheBatchAlone) {
  GL(Color3f)(1, 0, 0);
  GL(Rectf)(-1, -1, 0, 1);
  GL(Color3f)(0, 1, 0);
  GL(Rectf)(0, -1, 1, 1);
  EXPECT_EQ(read_pixel(2, 8), kRed);
  EXPECT_EQ(read_pixel(13, 8), kGreen);
}

TEST_F(FixedFunction, AColourOfThreeComponentsSetsAlphaToOneEachTime) {
  for (int round = 0; round < 2; ++round) {
    GL(Begin)(GL_POINTS);
    GL(Color4f)(0, 0, 0, 0.25F);
    GL(Vertex2f)(0, 0);
    GL(End)();
    GL(Color3f)(1, 1, 1);
    GL(Rectf)(-1, -1, 1, 1);
  }
  EXPECT_EQ(read_pixel(2, 8), kWhite);
}

TEST_F(FixedFunction, HeldBackVerticesAreDrawnWithTheMatrixTheyWereGivenUnder) {
  GL(Rectf)(-1, -1, 0, 1);
  GL(Translatef)(1, 0, 0);
  EXPECT_EQ(read_pixel(2, 8), kWhite);
  EXPECT_EQ(read_pixel(13, 8), kClear);
}

TEST_F(FixedFunction, StripsAndLeftoverVerticesDoNotJoinTheNextPrimitive) {
  for (const GLenum mode : {GL_TRIANGLE_FAN, GL_QUADS}) {
    clear_to(kClear);
    for (const float left : {-1.0F, 0.5F}) {
      GL(Begin)(mode);
      quad(left, left + 0.5F);
      GL(Vertex2f)(left, 1);
      GL(End)();
    }
    EXPECT_THAT((std::array{read_pixel(1, 8), read_pixel(8, 8), read_pixel(14, 8)}),
                ElementsAre(kWhite, kClear, kWhite));
  }
}

TEST_F(FixedFunction, AMaterialMayChangeBetweenVertices) {
  GL(Enable)(GL_LIGHTING);
  GL(LightModelfv)(GL_LIGHT_MODEL_AMBIENT, kBlack);
  GL(Begin)(GL_QUADS);
  GL(Materialfv)(GL_FRONT, GL_EMISSION, kRedColor);
  quad(-1, 0);
  GL(Materialfv)(GL_FRONT, GL_EMISSION, kGreenColor);
  quad(0, 1);
  GL(End)();
  EXPECT_EQ(read_pixel(2, 8), kRed);
  EXPECT_EQ(read_pixel(13, 8), kGreen);
}

TEST_F(FixedFunction, ASpecularMaterialSetBetweenDrawsTakesEffect) {
  GL(Enable)(GL_LIGHTING);
  GL(Enable)(GL_LIGHT0);
  GL(Materialfv)(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, kBlack);
  GL(Rectf)(-1, -1, 0, 1);
  GL(Materialfv)(GL_FRONT, GL_SPECULAR, kGreenColor);
  GL(Rectf)(0, -1, 1, 1);
  EXPECT_EQ(read_pixel(2, 8), (Rgba{0, 0, 0, 255}));
  EXPECT_EQ(read_pixel(13, 8), kGreen);
}

TEST_F(FixedFunction, ADisplayListKeepsWhatTheArraysHeld) {
  std::array<float, 8> positions{};
  std::ranges::copy(kSquare, positions.begin());
  GL(VertexPointer)(2, GL_FLOAT, 0, positions.data());
  GL(EnableClientState)(GL_VERTEX_ARRAY);
  GL(NewList)(1, GL_COMPILE);
  GL(DrawArrays)(GL_QUADS, 0, 4);
  GL(EndList)();
  positions.fill(0);
  EXPECT_EQ(read_pixel(8, 8), kClear);
  GL(CallList)(1);
  EXPECT_EQ(read_pixel(8, 8), kWhite);
}

TEST_F(FixedFunction, ArraysInADisplayListLeaveTheCurrentValuesAlone) {
  GL(VertexPointer)(2, GL_FLOAT, 0, kSquare);
  GL(ColorPointer)(4, GL_FLOAT, 0, kRedColor);
  for (const GLenum array : {GL_VERTEX_ARRAY, GL_COLOR_ARRAY}) GL(EnableClientState)(array);
  GL(NewList)(1, GL_COMPILE);
  GL(DrawArrays)(GL_POINTS, 0, 1);
  GL(EndList)();
  GL(CallList)(1);
  EXPECT_THAT(get_floats<4>(GL_CURRENT_COLOR), ElementsAre(1, 1, 1, 1));
}

TEST_F(FixedFunction, OffsetsAndIndicesPastTheirBuffersDrawNothing) {
  make_buffer(GL_ARRAY_BUFFER, sizeof kSquare, kSquare);
  GL(EnableClientState)(GL_VERTEX_ARRAY);
  GL(VertexPointer)(2, GL_FLOAT, 0, nullptr);
  const GLuint indices[] = {1000000, 2000000, 0xfffffffe};
  GL(DrawElements)(GL_TRIANGLES, 3, GL_UNSIGNED_INT, indices);
  make_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices);
  GL(DrawElements)(GL_TRIANGLES, 3000, GL_UNSIGNED_INT, reinterpret_cast<const void*>(-4));
  GL(VertexPointer)(2, GL_FLOAT, 0, reinterpret_cast<const void*>(1 << 30));
  GL(DrawArrays)(GL_QUADS, 0, 4);
  EXPECT_THAT(read_pixels(0, 0, 16, 16), testing::Each(kClear));
}

TEST_F(FixedFunction, AQuarterTurnIsExactToAFloat) {
  GL(Rotatef)(450, 0, 0, 2);
  EXPECT_THAT(
      get_floats<16>(GL_MODELVIEW_MATRIX),
      Pointwise(FloatNear(1e-9F), std::array<float, 16>{0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}));
}

TEST_F(FixedFunction, MatrixStacksReportBothEnds) {
  GL(PopMatrix)();
  EXPECT_EQ(GL(GetError)(), GL_STACK_UNDERFLOW);
  for (int depth = 0; depth < get_integer(GL_MAX_MODELVIEW_STACK_DEPTH); ++depth) GL(PushMatrix)();
  EXPECT_EQ(GL(GetError)(), GL_STACK_OVERFLOW);
}

TEST_F(FixedFunction, TheRasterPositionIsTransformedAndClipped) {
  GL(Translatef)(0.5F, 0, 0);
  GL(RasterPos2f)(0, 0);
  EXPECT_THAT(get_floats<4>(GL_CURRENT_RASTER_POSITION), ElementsAre(12, 8, 0.5F, 1));
  GL(RasterPos2f)(0.51F, 0);
  EXPECT_EQ(get_integer(GL_CURRENT_RASTER_POSITION_VALID), GL_FALSE);
}

TEST_F(FixedFunction, AnEvaluatedCurveReachesFeedbackAndKeepsTheCurrentColour) {
  const float points[] = {-1, -1, 0, 0, 1, 0, 1, -1, 0};
  GL(Map1f)(GL_MAP1_VERTEX_3, 0, 2, 3, 3, points);
  GL(Map1f)(GL_MAP1_COLOR_4, 0, 2, 4, 1, kGreenColor);
  GL(Enable)(GL_MAP1_VERTEX_3);
  GL(Enable)(GL_MAP1_COLOR_4);
  std::array<float, 8> buffer{};
  GL(FeedbackBuffer)(buffer.size(), GL_3D_COLOR, buffer.data());
  GL(RenderMode)(GL_FEEDBACK);
  GL(Begin)(GL_POINTS);
  GL(EvalCoord1f)(1);
  GL(End)();
  EXPECT_EQ(GL(RenderMode)(GL_RENDER), 8);
  EXPECT_THAT(buffer, ElementsAre(GL_POINT_TOKEN, 8, 8, 0.5F, 0, 1, 0, 1));
  EXPECT_THAT(get_floats<4>(GL_CURRENT_COLOR), ElementsAre(1, 1, 1, 1));
}

TEST_F(FixedFunction, SelectionNamesOnlyWhatIsInView) {
  std::array<GLuint, 4> buffer{};
  GL(SelectBuffer)(buffer.size(), buffer.data());
  GL(RenderMode)(GL_SELECT);
  GL(PushName)(5);
  GL(Rectf)(2, 2, 3, 3);
  GL(LoadName)(7);
  GL(Rectf)(0, 0, 1, 1);
  EXPECT_EQ(GL(RenderMode)(GL_RENDER), 1);
  EXPECT_THAT(buffer, ElementsAre(1, 0x7fffffff, 0x7fffffff, 7));
  EXPECT_EQ(read_pixel(12, 12), kClear);
}

TEST_F(FixedFunction, AQueryCountsSamplesAndGatesLaterDraws) {
  for (const GLuint query : {1, 2}) {
    GL(BeginQuery)(GL_SAMPLES_PASSED, query);
    if (query == 1) GL(Rectf)(-1, -1, 0, 0);
    GL(EndQuery)(GL_SAMPLES_PASSED);
    GLuint samples = 1;
    GL(GetQueryObjectuiv)(query, GL_QUERY_RESULT, &samples);
    EXPECT_EQ(samples, query == 1 ? 64U : 0U);
    clear_to(kClear);
    GL(BeginConditionalRender)(query, GL_QUERY_WAIT);
    GL(Rectf)(-1, -1, 1, 1);
    GL(EndConditionalRender)();
    EXPECT_EQ(read_pixel(12, 12), query == 1 ? kWhite : kClear);
  }
}

TEST(OpenGlEs1, DrawsFromFixedPointNumbers) {
  const TestContext context({.dialect = kEs11});
  constexpr GLfixed kOne = 1 << 16;
  const GLfixed positions[] = {-kOne, -kOne, 0, -kOne, 0, kOne, -kOne, kOne};
  GL(VertexPointer)(2, GL_FIXED, 0, positions);
  GL(EnableClientState)(GL_VERTEX_ARRAY);
  GL(Color4x)(0, kOne, 0, kOne);
  GL(Translatex)(kOne, 0, 0);
  GL(DrawArrays)(GL_TRIANGLE_FAN, 0, 4);
  EXPECT_EQ(read_pixel(2, 8), kClear);
  EXPECT_EQ(read_pixel(13, 8), kGreen);
}

}  // namespace
}  // namespace glw::soft::test
