// Framebuffer objects, clears, blits, and the commands that move pixel rectangles.
#include <gmock/gmock.h>

#include <climits>

#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::Each;
using testing::ElementsAre;
using Framebuffers = CoreTest;
using PixelRectangles = CoreTest;

GLenum status() { return GL(CheckFramebufferStatus)(GL_FRAMEBUFFER); }

GLuint read_depth_stencil(int x, int y) {
  GLuint word = 0;
  GL(ReadPixels)(x, y, 1, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &word);
  return word;
}

TEST_F(Framebuffers, SayWhyTheyAreIncomplete) {
  make_framebuffer();
  EXPECT_EQ(status(), GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
  EXPECT_GL_ERROR(GL(Clear)(GL_COLOR_BUFFER_BIT), GL_INVALID_FRAMEBUFFER_OPERATION);
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_DEPTH_COMPONENT16, 4, 4);
  EXPECT_EQ(status(), GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4, 4);
  const GLuint depth = attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 4, 4, 2);
  EXPECT_EQ(status(), GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
  GL(DeleteRenderbuffers)(1, &depth);
  EXPECT_EQ(status(), GL_FRAMEBUFFER_COMPLETE);
}

TEST_F(Framebuffers, FollowATextureThatIsDefinedAgain) {
  make_framebuffer(make_texture_2d(GL_RGBA8, 1, 1));
  GL(Rectf)(-1, -1, 1, 1);
  GL(TexImage2D)(GL_TEXTURE_2D, 0, GL_RGB565, 3, 3, 0, GL_RGB, GL_FLOAT, nullptr);
  GL(Rectf)(-1, -1, 1, 1);
  EXPECT_EQ(texels_of(GL_TEXTURE_2D), Pixels(9, kWhite));
}

TEST_F(Framebuffers, ClearEachDrawBufferThroughItsOwnMask) {
  make_framebuffer();
  const std::array<GLenum, 2> buffers = {GL_COLOR_ATTACHMENT3, GL_COLOR_ATTACHMENT0};
  for (const GLenum buffer : buffers) attach_renderbuffer(buffer, GL_RGBA8, 1, 1);
  GL(DrawBuffers)(2, buffers.data());
  GL(ColorMaski)(1, 1, 0, 0, 1);
  clear_to(kWhite);
  EXPECT_EQ(read_pixel(0, 0), kRed);
  GL(ReadBuffer)(GL_COLOR_ATTACHMENT3);
  EXPECT_EQ(read_pixel(0, 0), kWhite);
}

TEST_F(Framebuffers, BlitsMirrorScaleAndClip) {
  make_framebuffer(make_texture_2d(GL_RGBA8, 2, 1, {kRed, kBlue}));
  GL(BindFramebuffer)(GL_DRAW_FRAMEBUFFER, 0);
  GL(BlitFramebuffer)(-1, 0, 2, 1, 6, 0, 0, 1, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  GL(BlitFramebuffer)(0, 0, 2, 1, 0, 1, 1, 2, GL_COLOR_BUFFER_BIT, GL_LINEAR);
  GL(BlitFramebuffer)
  (INT_MIN, INT_MIN, INT_MAX, INT_MAX, INT_MAX, INT_MAX, INT_MIN, 9, GL_COLOR_BUFFER_BIT, GL_LINEAR);
  GL(BindFramebuffer)(GL_FRAMEBUFFER, 0);
  EXPECT_THAT(read_pixels(0, 0, 6, 1), ElementsAre(kBlue, kBlue, kRed, kRed, kClear, kClear));
  EXPECT_EQ(read_pixel(0, 1), (Rgba{128, 0, 128, 255}));
}

TEST_F(Framebuffers, ABlitOfDepthLeavesStencilAlone) {
  make_framebuffer();
  attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 1, 1);
  GL(ClearBufferfi)(GL_DEPTH_STENCIL, 0, 1, 3);
  GL(BindFramebuffer)(GL_DRAW_FRAMEBUFFER, 0);
  GL(ClearBufferfi)(GL_DEPTH_STENCIL, 0, 0, 9);
  GL(BlitFramebuffer)(0, 0, 1, 1, 0, 0, 1, 1, GL_DEPTH_BUFFER_BIT, GL_NEAREST);
  GL(BindFramebuffer)(GL_FRAMEBUFFER, 0);
  EXPECT_EQ(read_depth_stencil(0, 0), 0xffffff09);
}

TEST_F(Framebuffers, SamplesAreReadOnlyByResolvingThem) {
  make_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA16F, 1, 1, 4);
  GL(Viewport)(0, 0, 1, 1);
  GL(Rectf)(-1, -1, 0, 1);
  EXPECT_GL_ERROR(read_pixel(0, 0), GL_INVALID_OPERATION);
  GL(BindFramebuffer)(GL_DRAW_FRAMEBUFFER, 0);
  EXPECT_GL_ERROR(GL(BlitFramebuffer)(0, 0, 1, 1, 0, 0, 2, 2, GL_COLOR_BUFFER_BIT, GL_NEAREST),
                  GL_INVALID_OPERATION);
  GL(BlitFramebuffer)(0, 0, 1, 1, 0, 0, 1, 1, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  GL(BindFramebuffer)(GL_FRAMEBUFFER, 0);
  EXPECT_THAT(read_pixel(0, 0), Each(128));
}

TEST_F(Framebuffers, EightSamplesTellEighthsOfAPixelApart) {
  const GLuint framebuffer = make_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 1, 1, 5);
  GL(Viewport)(0, 0, 1, 1);
  for (int eighths = 1; eighths <= 8; ++eighths) {
    GL(BindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
    GL(Rectf)(-1, -1, static_cast<float>(eighths) / 4 - 1, 1);
    GL(BindFramebuffer)(GL_DRAW_FRAMEBUFFER, 0);
    GL(BlitFramebuffer)(0, 0, 1, 1, 0, 0, 1, 1, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    GL(BindFramebuffer)(GL_FRAMEBUFFER, 0);
    EXPECT_THAT(read_pixel(0, 0), Each((255 * eighths + 4) / 8));
  }
  make_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 1, 1, 4);
  GL(BindFramebuffer)(GL_READ_FRAMEBUFFER, framebuffer);
  EXPECT_GL_ERROR(GL(BlitFramebuffer)(0, 0, 1, 1, 0, 0, 1, 1, GL_COLOR_BUFFER_BIT, GL_NEAREST),
                  GL_INVALID_OPERATION);
}

TEST_F(PixelRectangles, ReadLuminanceIsTheSumOfTheColours) {
  clear_to({10, 20, 30, 40});
  GLubyte luminance = 0;
  GL(ReadPixels)(0, 0, 1, 1, GL_LUMINANCE, GL_UNSIGNED_BYTE, &luminance);
  EXPECT_EQ(luminance, 60);
}

TEST_F(PixelRectangles, ReadingOutsideTheWindowLeavesMemoryAlone) {
  clear_to(kRed);
  Pixels pixels(4, kBlue);
  GL(ReadPixels)(-1, 15, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  EXPECT_THAT(pixels, ElementsAre(kBlue, kRed, kBlue, kBlue));
  EXPECT_GL_ERROR(GL(ReadnPixels)(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, 15, pixels.data()),
                  GL_INVALID_OPERATION);
}

TEST_F(PixelRectangles, AreDrawnWithTheZoom) {
  const Pixels pixels = {kRed, kGreen};
  GL(WindowPos2i)(4, 0);
  GL(PixelZoom)(-2, 1);
  GL(DrawPixels)(2, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  EXPECT_THAT(read_pixels(0, 0, 5, 1), ElementsAre(kGreen, kGreen, kRed, kRed, kClear));
}

TEST_F(PixelRectangles, OfStencilPassThroughTheWriteMask) {
  const GLubyte index = 0xff;
  GL(StencilMask)(0x0f);
  GL(WindowPos2i)(1, 0);
  GL(DrawPixels)(1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, &index);
  EXPECT_EQ(read_depth_stencil(0, 0) & 0xff, 0);
  EXPECT_EQ(read_depth_stencil(1, 0) & 0xff, 0x0f);
}

TEST_F(PixelRectangles, MayBeCopiedOntoThemselves) {
  clear_rect(0, 0, 1, 1, kRed);
  clear_rect(0, 1, 1, 1, kGreen);
  GL(WindowPos2i)(0, 1);
  GL(CopyPixels)(0, 0, 1, 2, GL_COLOR);
  EXPECT_THAT(read_pixels(0, 0, 1, 3), ElementsAre(kRed, kRed, kGreen));
}

TEST_F(PixelRectangles, ABitmapMovesTheRasterPosition) {
  const GLubyte bits = 0b0100'0000;
  GL(WindowPos2i)(0, 0);
  GL(PixelStorei)(GL_UNPACK_SKIP_PIXELS, 1);
  GL(NewList)(1, GL_COMPILE_AND_EXECUTE);
  GL(Bitmap)(2, 1, 0, 0, 2, 0, &bits);
  GL(EndList)();
  GL(PixelStorei)(GL_UNPACK_SKIP_PIXELS, 0);
  GL(CallList)(1);
  EXPECT_THAT(read_pixels(0, 0, 4, 1), ElementsAre(kWhite, kClear, kWhite, kClear));
}

TEST_F(PixelRectangles, AccumulateWithinTheScissor) {
  clear_to(kRed);
  GL(Accum)(GL_LOAD, 0.25F);
  clear_to(kBlue);
  GL(Accum)(GL_ACCUM, 0.1F);
  GL(Scissor)(0, 0, 1, 1);
  GL(Enable)(GL_SCISSOR_TEST);
  GL(Accum)(GL_RETURN, 4);
  EXPECT_THAT(read_pixels(0, 0, 2, 1), ElementsAre(Rgba{255, 0, 102, 255}, kBlue));
}

}  // namespace
}  // namespace glw::soft::test
