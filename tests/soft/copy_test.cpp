// The effect of copies on the core, and the copies that real drivers have got wrong.
#include <gmock/gmock.h>

#include <climits>

#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::Each;
using testing::ElementsAre;

// The window's lower left corner holds red and green, with blue and white above them.
class Copy : public CoreTest {
 protected:
  Copy() { paint_corner(); }

  static void paint_corner() {
    clear_to(kRed);
    clear_rect(1, 0, 1, 1, kGreen);
    clear_rect(0, 1, 1, 1, kBlue);
    clear_rect(1, 1, 1, 1, kWhite);
  }
  static void copy_corner(GLenum target = GL_TEXTURE_2D, int level = 0) {
    GL(CopyTexSubImage2D)(target, level, 0, 0, 0, 0, 2, 2);
  }
  static GLuint make_volume(GLenum target, int depth) {
    const GLuint name = make_texture(target);
    GL(TexStorage3D)(target, 1, GL_RGBA8, 2, 2, depth);
    return name;
  }

  const Pixels corner_ = {kRed, kGreen, kBlue, kWhite};
};

TEST_F(Copy, ChangesOnlyItsRectangle) {
  make_texture_2d(GL_RGBA8, 3, 2);
  GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 1, 1, 0, 1, 2, 1);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(kClear, kClear, kClear, kClear, kBlue, kWhite));
}

TEST_F(Copy, TakesOneRowInOneDimension) {
  make_texture(GL_TEXTURE_1D);
  GL(CopyTexImage1D)(GL_TEXTURE_1D, 0, GL_RGBA, 0, 0, 2, 0);
  GL(CopyTexSubImage1D)(GL_TEXTURE_1D, 0, 0, 1, 1, 1);
  EXPECT_THAT(texels_of(GL_TEXTURE_1D), ElementsAre(kWhite, kGreen));
}

TEST_F(Copy, IgnoresScissorMasksAndBlending) {
  make_texture_2d(GL_RGBA8, 2, 2);
  GL(Scissor)(0, 0, 0, 0);
  GL(Enable)(GL_SCISSOR_TEST);
  GL(ColorMask)(0, 0, 0, 0);
  GL(BlendFunc)(GL_ZERO, GL_ZERO);
  GL(Enable)(GL_BLEND);
  copy_corner();
  EXPECT_EQ(texels_of(GL_TEXTURE_2D), corner_);
}

TEST_F(Copy, AppliesScaleBiasAndMaps) {
  make_texture_2d(GL_RGBA8, 1, 1);
  GL(PixelTransferf)(GL_RED_SCALE, 0.2F);
  GL(PixelTransferf)(GL_BLUE_BIAS, 3);
  GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(Rgba{51, 0, 255, 255}));
  const GLfloat inverse[] = {1, 0};
  GL(PixelMapfv)(GL_PIXEL_MAP_G_TO_G, 2, inverse);
  GL(PixelTransferi)(GL_MAP_COLOR, 1);
  GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(Rgba{0, 255, 0, 0}));
}

TEST_F(Copy, InAListReadsWhenTheListRuns) {
  make_texture_2d(GL_RGBA8, 2, 2);
  GL(NewList)(1, GL_COMPILE);
  copy_corner();
  GL(EndList)();
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), Each(kClear));
  clear_to(kBlue);
  GL(CallList)(1);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), Each(kBlue));
}

TEST_F(Copy, OfNothingOrFromFarOutsideIsNoError) {
  make_texture_2d(GL_RGBA8, 2, 2);
  GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 2, 0, 0, 0, 0, 2);
  GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 0, 0, INT_MAX, INT_MIN, 2, 2);
  GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 0, 0, -1, -1, 2, 2);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(kClear, kClear, kClear, kRed));
}

TEST_F(Copy, ReachesIntoTheBorder) {
  make_texture(GL_TEXTURE_1D);
  GL(TexImage1D)(GL_TEXTURE_1D, 0, GL_RGBA8, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  GL(CopyTexSubImage1D)(GL_TEXTURE_1D, 0, -1, 0, 1, 2);
  EXPECT_THAT(texels_of(GL_TEXTURE_1D), ElementsAre(kBlue, kWhite, kClear, kClear));
}

TEST_F(Copy, ReadsDepthAndStencil) {
  GL(ClearDepth)(1);
  GL(ClearStencil)(0x5a);
  GL(Clear)(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
  make_texture(GL_TEXTURE_2D);
  GL(CopyTexImage2D)(GL_TEXTURE_2D, 0, GL_DEPTH24_STENCIL8, 0, 0, 1, 1, 0);
  GLuint texel = 0;
  GL(GetTexImage)(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &texel);
  EXPECT_EQ(texel, 0xffffff5aU);
}

TEST_F(Copy, ByNameWritesTheFaceThatZoffsetCounts) {
  const GLuint cube = make_texture(GL_TEXTURE_CUBE_MAP);
  GL(TexStorage2D)(GL_TEXTURE_CUBE_MAP, 1, GL_RGBA8, 2, 2);
  GL(CopyTextureSubImage3D)(cube, 0, 0, 0, 3, 0, 0, 2, 2);
  EXPECT_EQ(texels_of(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y), corner_);
  EXPECT_THAT(texels_of(GL_TEXTURE_CUBE_MAP_POSITIVE_Y), Each(kClear));
}

TEST_F(Copy, ThatFailsChangesNothing) {
  make_texture_2d(GL_RGBA8, 2, 2);
  GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 1, 0, 0, 0, 2, 2);
  EXPECT_EQ(GL(GetError)(), GL_INVALID_VALUE);
  GL(Begin)(GL_POINTS);
  copy_corner();
  GL(End)();
  EXPECT_EQ(GL(GetError)(), GL_INVALID_OPERATION);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), Each(kClear));
}

TEST_F(Copy, RemakesAutomaticMipmaps) {
  make_texture_2d(GL_RGBA8, 2, 2);
  GL(TexParameteri)(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
  copy_corner();
  EXPECT_THAT(texels_of(GL_TEXTURE_2D, 1), ElementsAre(Rgba{128, 128, 128, 255}));
}

TEST_F(Copy, ThatDefinesTheImageThatItReadsSeesTheOldOne) {
  make_framebuffer(make_texture_2d(GL_RGBA8, 2, 2, corner_));
  GL(CopyTexImage2D)(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 1, 2, 1, 0);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(kBlue, kWhite));
}

using DriverMistake = Copy;

TEST_F(DriverMistake, IntoA1dArray) {
  make_texture(GL_TEXTURE_1D_ARRAY);
  GL(TexStorage2D)(GL_TEXTURE_1D_ARRAY, 1, GL_RGBA8, 2, 3);
  GL(CopyTexSubImage2D)(GL_TEXTURE_1D_ARRAY, 0, 0, 1, 0, 0, 2, 2);
  EXPECT_THAT(texels_of(GL_TEXTURE_1D_ARRAY), ElementsAre(kClear, kClear, kRed, kGreen, kBlue, kWhite));
}

TEST_F(DriverMistake, IntoAnIntegerFormat) {
  make_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA32UI, 1, 1);
  const std::array<GLuint, 4> color = {0xfffffffe, 0x1000001, 300, 7};
  GL(ClearBufferuiv)(GL_COLOR, 0, color.data());
  make_texture(GL_TEXTURE_2D);
  GL(CopyTexImage2D)(GL_TEXTURE_2D, 0, GL_RGBA32UI, 0, 0, 1, 1, 0);
  GL(CopyTexImage2D)(GL_TEXTURE_2D, 1, GL_RGBA8UI, 0, 0, 1, 1, 0);
  std::array<GLuint, 4> texel{};
  GL(GetTexImage)(GL_TEXTURE_2D, 0, GL_RGBA_INTEGER, GL_UNSIGNED_INT, texel.data());
  EXPECT_EQ(texel, color);
  GL(GetTexImage)(GL_TEXTURE_2D, 1, GL_RGBA_INTEGER, GL_UNSIGNED_INT, texel.data());
  EXPECT_THAT(texel, ElementsAre(255, 255, 255, 7));
}

TEST_F(DriverMistake, IntoOneFaceOfAnIncompleteCube) {
  make_texture(GL_TEXTURE_CUBE_MAP);
  GL(TexImage2D)(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, 0, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  copy_corner(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z);
  EXPECT_EQ(texels_of(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z), corner_);
}

TEST_F(DriverMistake, FromAMultisampledWindow) {
  const TestContext multisampled({.size = 2, .samples = 4});
  clear_to(kRed);
  GL(Color3f)(0, 0, 1);
  GL(Rectf)(-1, -1, -0.5F, 0);  // the left half of the first pixel
  make_texture_2d(GL_RGBA8, 2, 2);
  copy_corner();
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(Rgba{128, 0, 128, 255}, kRed, kRed, kRed));
  context_.make_current();
}

TEST_F(DriverMistake, FromABgraFramebuffer) {
  const TestContext es({.dialect = kEs30, .shares_with = &context_});
  const GLuint source = make_texture(GL_TEXTURE_2D);
  const Rgba bgra = {10, 20, 30, 40};
  GL(TexImage2D)(GL_TEXTURE_2D, 0, GL_BGRA, 1, 1, 0, GL_BGRA, GL_UNSIGNED_BYTE, bgra.data());
  make_framebuffer(source);
  const GLuint copy = make_texture_2d(GL_RGBA8, 1, 1);
  GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1);
  context_.make_current();
  GL(BindTexture)(GL_TEXTURE_2D, copy);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(Rgba{30, 20, 10, 40}));
}

TEST_F(DriverMistake, FromOneLayerOfA3dTexture) {
  const GLuint volume = make_volume(GL_TEXTURE_3D, 3);
  GL(TexSubImage3D)(GL_TEXTURE_3D, 0, 0, 0, 2, 2, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, corner_.data());
  make_framebuffer();
  GL(FramebufferTextureLayer)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, volume, 0, 2);
  make_texture_2d(GL_RGBA8, 2, 2);
  copy_corner();
  EXPECT_EQ(texels_of(GL_TEXTURE_2D), corner_);
}

TEST_F(DriverMistake, StraightAfterAChangeOfTheReadFramebuffer) {
  const Pixels flipped = {kBlue, kWhite, kRed, kGreen};
  const GLuint object = make_framebuffer(make_texture_2d(GL_RGBA8, 2, 2, flipped));
  make_texture_2d(GL_RGBA8, 2, 2);
  for (const GLuint framebuffer : {0U, object, 0U}) {
    GL(BindFramebuffer)(GL_READ_FRAMEBUFFER, framebuffer);
    copy_corner();
    EXPECT_EQ(texels_of(GL_TEXTURE_2D), framebuffer == 0 ? corner_ : flipped);
  }
}

TEST_F(DriverMistake, FromOneLevelIntoAnotherOfTheSameTexture) {
  const GLuint texture = make_texture(GL_TEXTURE_2D);
  GL(TexStorage2D)(GL_TEXTURE_2D, 2, GL_RGBA8, 4, 4);
  make_framebuffer(texture);
  paint_corner();
  copy_corner(GL_TEXTURE_2D, 1);
  EXPECT_EQ(texels_of(GL_TEXTURE_2D, 1), corner_);
  EXPECT_EQ(read_pixels(0, 0, 2, 2), corner_);
}

TEST_F(DriverMistake, IntoLuminanceAndAlphaFormats) {
  clear_to({10, 20, 30, 40});
  make_texture(GL_TEXTURE_2D);
  const auto copied = [](GLenum format) {
    GL(CopyTexImage2D)(GL_TEXTURE_2D, 0, format, 0, 0, 1, 1, 0);
    return texels_of(GL_TEXTURE_2D)[0];
  };
  EXPECT_EQ(copied(GL_LUMINANCE), (Rgba{10, 0, 0, 255}));
  EXPECT_EQ(copied(GL_INTENSITY), (Rgba{10, 0, 0, 255}));
  EXPECT_EQ(copied(GL_LUMINANCE_ALPHA), (Rgba{10, 0, 0, 40}));
  EXPECT_EQ(copied(GL_ALPHA), (Rgba{0, 0, 0, 40}));
  make_framebuffer(make_texture_2d(GL_RGB8, 1, 1));
  make_texture(GL_TEXTURE_2D);
  EXPECT_EQ(copied(GL_ALPHA), (Rgba{0, 0, 0, 255}));
}

TEST_F(DriverMistake, WithUnpackStateAndAnUnpackBuffer) {
  make_texture_2d(GL_RGBA8, 2, 2);
  make_buffer(GL_PIXEL_UNPACK_BUFFER, 4);
  for (const GLenum mode :
       {GL_UNPACK_ROW_LENGTH, GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_PIXELS, GL_UNPACK_SWAP_BYTES})
    GL(PixelStorei)(mode, 5);
  copy_corner();
  GL(CopyTexImage2D)(GL_TEXTURE_2D, 1, GL_RGBA16, 0, 0, 2, 2, 0);
  EXPECT_EQ(texels_of(GL_TEXTURE_2D, 0), corner_);
  EXPECT_EQ(texels_of(GL_TEXTURE_2D, 1), corner_);
}

TEST_F(DriverMistake, IntoA3dLayerThatIsThenAttached) {
  const GLuint volume = make_volume(GL_TEXTURE_3D, 3);
  GL(CopyTexSubImage3D)(GL_TEXTURE_3D, 0, 0, 0, 1, 0, 0, 2, 2);
  make_framebuffer();
  for (const int layer : {0, 1, 2}) {
    GL(FramebufferTextureLayer)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, volume, 0, layer);
    EXPECT_EQ(read_pixels(0, 0, 2, 2), layer == 1 ? corner_ : Pixels(4));
  }
}

TEST_F(DriverMistake, FollowedAtOnceByADrawIntoTheSource) {
  make_texture_2d(GL_RGBA8, 2, 2);
  copy_corner();
  GL(Color3f)(0, 0, 1);
  GL(Rectf)(-1, -1, 1, 1);
  EXPECT_EQ(texels_of(GL_TEXTURE_2D), corner_);
  EXPECT_EQ(read_pixel(0, 0), kBlue);
}

TEST_F(DriverMistake, IntoATextureThatAnEarlierDrawStillSamples) {
  make_texture_2d(GL_RGBA8, 2, 2, Pixels(4, kGreen));
  const GLuint target = make_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 16, 16);
  GL(Enable)(GL_TEXTURE_2D);
  GL(Rectf)(-1, -1, 1, 1);
  GL(BindFramebuffer)(GL_READ_FRAMEBUFFER, 0);
  copy_corner();
  GL(BindFramebuffer)(GL_READ_FRAMEBUFFER, target);
  EXPECT_THAT(read_pixels(0, 0, 16, 16), Each(kGreen));
}

TEST(CopyInEs, RefusesAComponentThatTheWindowLacks) {
  for (const gl::Dialect dialect : {kEs11, kEs30}) {
    const TestContext context({.dialect = dialect, .alpha = false});
    make_texture_2d(GL_RGBA, 2, 2);
    GL(CopyTexSubImage2D)(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 2, 2);
    EXPECT_EQ(GL(GetError)(), GL_INVALID_OPERATION);
    GL(CopyTexImage2D)(GL_TEXTURE_2D, 0, GL_LUMINANCE, 0, 0, 2, 2, 0);
    EXPECT_EQ(GL(GetError)(), GL_NO_ERROR);
  }
}

}  // namespace
}  // namespace glw::soft::test
