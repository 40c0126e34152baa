// The mechanisms of a context: entry points, errors, queries, lists, attribute stacks, buffers and EGL.
#include <dlfcn.h>
#include <gmock/gmock.h>

#include <climits>
#include <thread>

#include "soft/entry.h"
#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::ElementsAre;
using Contexts = CoreTest;
using Lists = CoreTest;
using Buffers = CoreTest;

TEST(EntryPoints, HaveTheirAliasesAndNoOthers) {
  EXPECT_EQ(glw_soft_get_proc_address("glBindBufferARB"), function_named("glBindBuffer"));
  EXPECT_EQ(glw_soft_get_proc_address("glBindFramebufferOES"), function_named("glBindFramebuffer"));
  EXPECT_NE(glw_soft_get_proc_address("glTextureSubImage2DEXT"), function_named("glTextureSubImage2D"));
  EXPECT_EQ(glw_soft_get_proc_address("glDrawMeshTasksNV"), nullptr);
}

TEST(EntryPoints, DoNothingWithoutAContext) { EXPECT_EQ(GL(GetString)(GL_RENDERER), nullptr); }

TEST(EntryPoints, AreExportedByTheVendorLibrary) {
  void* library = dlopen(SOFT_VENDOR_LIBRARY, RTLD_NOW | RTLD_LOCAL);
  ASSERT_NE(library, nullptr) << dlerror();
  for (const char* name :
       {"__egl_Main", "glw_soft_get_proc_address", "glw_soft_missing_feature", "glw_soft_hang"}) {
    EXPECT_NE(dlsym(library, name), nullptr) << name;
  }
}

TEST(EntryPoints, OfAnotherDialectAreErrors) {
  const TestContext context({.dialect = kCoreProfile});
  EXPECT_GL_ERROR(GL(AlphaFunc)(GL_LESS, 0), GL_INVALID_OPERATION);
  EXPECT_GL_ERROR(GL(Enable)(GL_LIGHTING), GL_INVALID_ENUM);
  EXPECT_GL_ERROR(get_integer(GL_ACCUM_RED_BITS), GL_INVALID_ENUM);
  EXPECT_GL_ERROR(GL(BindTexture)(GL_TEXTURE_2D, 77), GL_INVALID_OPERATION);
}

TEST(MissingFeatures, AreOnlyThoseOfOtherExtensions) {
  std::thread([] {
    const TestContext context;
    EXPECT_GL_ERROR(GL(BindBuffer)(GL_TEXTURE_3D, 0), GL_INVALID_ENUM);
    EXPECT_EQ(glw_soft_missing_feature(), nullptr);
    EXPECT_GL_ERROR(GL(Enable)(GL_DEPTH_BOUNDS_TEST_EXT), GL_INVALID_ENUM);
    EXPECT_STREQ(glw_soft_missing_feature(), "GL_DEPTH_BOUNDS_TEST_EXT");
  }).join();
}

TEST_F(Contexts, KeepTheFirstError) {
  GL(DepthFunc)(GL_BLEND);
  EXPECT_GL_ERROR(GL(LineWidth)(0), GL_INVALID_ENUM);
}

TEST_F(Contexts, ConvertStateToTheTypeAskedFor) {
  GL(ClearColor)(1, 0, 0, 0);
  GL(LineWidth)(2.6F);
  EXPECT_EQ(get_integer(GL_COLOR_CLEAR_VALUE), INT_MAX);
  EXPECT_EQ(get_integer(GL_LINE_WIDTH), 3);
  EXPECT_EQ(get_integer(GL_DITHER), 1);
  EXPECT_EQ(get_integer(GL_STENCIL_WRITEMASK), -1);
}

TEST_F(Contexts, PopOnlyTheGroupsThatWerePushed) {
  const GLuint texture = make_texture_2d(GL_RGBA8, 1, 1);
  GL(PushAttrib)(GL_DEPTH_BUFFER_BIT | GL_TEXTURE_BIT);
  for (const GLenum capability : {GL_DEPTH_TEST, GL_TEXTURE_2D, GL_BLEND}) GL(Enable)(capability);
  GL(DepthFunc)(GL_NEVER);
  GL(BindTexture)(GL_TEXTURE_2D, 0);
  GL(PopAttrib)();
  EXPECT_THAT((std::array{get_integer(GL_DEPTH_TEST), get_integer(GL_TEXTURE_2D), get_integer(GL_BLEND)}),
              ElementsAre(0, 0, 1));
  EXPECT_EQ(get_integer(GL_DEPTH_FUNC), GL_LESS);
  EXPECT_EQ(get_integer(GL_TEXTURE_BINDING_2D), texture);
  EXPECT_GL_ERROR(GL(PopAttrib)(), GL_STACK_UNDERFLOW);
}

TEST_F(Contexts, ReportErrorsToTheDebugLog) {
  GL(Enable)(GL_DEBUG_OUTPUT);
  EXPECT_GL_ERROR(GL(PointSize)(-1), GL_INVALID_VALUE);
  std::array<char, 64> text{};
  EXPECT_EQ(GL(GetDebugMessageLog)(2, text.size(), nullptr, nullptr, nullptr, nullptr, nullptr, text.data()),
            1);
  EXPECT_STREQ(text.data(), "GL_INVALID_VALUE");
}

TEST_F(Contexts, SeeATextureThatASharingContextReplaced) {
  const GLuint texture = make_texture_2d(GL_RGBA8, 1, 1, {kRed});
  GL(Enable)(GL_TEXTURE_2D);
  GL(Rectf)(-1, -1, 1, 1);
  GL(Flush)();
  std::thread([&] {
    const TestContext other({.dialect = kEs30, .shares_with = &context_});
    GL(BindTexture)(GL_TEXTURE_2D, texture);
    GL(TexImage2D)(GL_TEXTURE_2D, 0, GL_RGBA, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, Pixels(2, kGreen).data());
  }).join();
  EXPECT_EQ(read_pixel(0, 0), kRed);
  GL(Rectf)(-1, -1, 1, 1);
  EXPECT_EQ(read_pixel(0, 0), kGreen);
}

TEST_F(Contexts, OfOneGroupRunOnSeveralThreadsAtOnce) {
  std::vector<std::thread> threads;
  for (const Rgba& color : {kRed, kGreen, kBlue}) {
    threads.emplace_back([this, color] {
      const TestContext own({.shares_with = &context_});
      for (int round = 0; round < 50; ++round) {
        make_texture_2d(GL_RGBA8, 1, 1, {color});
        GL(Enable)(GL_TEXTURE_2D);
        GL(Rectf)(-1, -1, 1, 1);
        EXPECT_EQ(read_pixel(3, 3), color);
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
}

TEST_F(Contexts, CannotBeCurrentOnTwoThreads) {
  std::thread([this] { EXPECT_THROW(context_.make_current(), std::runtime_error); }).join();
}

TEST_F(Lists, CopyTheirArraysAndRaiseErrorsWhenTheyRun) {
  std::array<GLfloat, 4> color = {0, 1, 0, 1};
  GL(NewList)(1, GL_COMPILE);
  GL(DepthFunc)(GL_BLEND);
  GL(ClearBufferfv)(GL_COLOR, 0, color.data());
  EXPECT_GL_ERROR(GL(EndList)(), GL_NO_ERROR);
  color.fill(0);
  EXPECT_GL_ERROR(GL(CallList)(1), GL_INVALID_ENUM);
  EXPECT_EQ(read_pixel(0, 0), kGreen);
}

TEST_F(Lists, AreCalledByOffsetsFromTheBase) {
  const GLuint first = GL(GenLists)(300);
  GL(NewList)(first + 258, GL_COMPILE);
  GL(LineWidth)(5);
  GL(EndList)();
  const std::array<GLubyte, 2> name = {1, 2};
  GL(ListBase)(first);
  GL(CallLists)(1, GL_2_BYTES, name.data());
  EXPECT_EQ(get_integer(GL_LINE_WIDTH), 5);
  GL(DeleteLists)(first + 1, INT_MAX);
  EXPECT_THAT((std::array{GL(IsList)(first), GL(IsList)(first + 258)}), ElementsAre(GL_TRUE, GL_FALSE));
}

TEST_F(Lists, StopCallingThemselvesAtTheNestingLimit) {
  GL(WindowPos2i)(0, 0);
  GL(NewList)(1, GL_COMPILE);
  GL(Bitmap)(0, 0, 0, 0, 1, 0, nullptr);
  GL(CallList)(1);
  GL(EndList)();
  GL(CallList)(1);
  EXPECT_EQ(get_integer(GL_CURRENT_RASTER_POSITION), get_integer(GL_MAX_LIST_NESTING));
}

TEST_F(Buffers, CheckEveryRange) {
  make_buffer(GL_ARRAY_BUFFER, 8, "abcdefgh");
  EXPECT_GL_ERROR(GL(BufferSubData)(GL_ARRAY_BUFFER, 4, 5, "12345"), GL_INVALID_VALUE);
  EXPECT_GL_ERROR(GL(BufferSubData)(GL_ARRAY_BUFFER, PTRDIFF_MAX, PTRDIFF_MAX, ""), GL_INVALID_VALUE);
  EXPECT_GL_ERROR(GL(BufferData)(GL_ARRAY_BUFFER, PTRDIFF_MAX, nullptr, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
  EXPECT_GL_ERROR(GL(CopyBufferSubData)(GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, 0, 2, 3), GL_INVALID_VALUE);
  GL(CopyBufferSubData)(GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, 0, 5, 3);
  EXPECT_EQ(std::string_view(static_cast<char*>(GL(MapBuffer)(GL_ARRAY_BUFFER, GL_READ_ONLY)), 8),
            "abcdeabc");
}

TEST_F(Buffers, AreUsableWhileMappedOnlyIfTheMappingIsPersistent) {
  clear_to(kBlue);
  make_buffer(GL_PIXEL_PACK_BUFFER, 4);
  const auto read = [] { GL(ReadPixels)(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, nullptr); };
  GL(MapBuffer)(GL_PIXEL_PACK_BUFFER, GL_READ_ONLY);
  EXPECT_GL_ERROR(read(), GL_INVALID_OPERATION);
  constexpr GLbitfield kAccess = GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT;
  GL(BufferStorage)(GL_PIXEL_PACK_BUFFER, 4, nullptr, kAccess);
  const auto* mapped = static_cast<const Rgba*>(GL(MapBufferRange)(GL_PIXEL_PACK_BUFFER, 0, 4, kAccess));
  read();
  GLsync fence = GL(FenceSync)(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  EXPECT_EQ(GL(ClientWaitSync)(fence, 0, 0), GL_ALREADY_SIGNALED);
  EXPECT_EQ(*mapped, kBlue);
}

}  // namespace
}  // namespace glw::soft::test
