// Compute shaders, and what any shader writes to buffers and images.
#include <gmock/gmock.h>

#include <numeric>
#include <thread>

#include "soft/entry.h"
#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string kHeader = "#version 460 compatibility\nlayout(std430) buffer Data { uint data[]; };\n";

void bind_storage(std::size_t words) {
  GL(BindBufferBase)(GL_SHADER_STORAGE_BUFFER, 0, make_buffer(GL_SHADER_STORAGE_BUFFER, 4 * words));
}

std::vector<GLuint> compute(const std::string& source, GLuint groups, std::size_t words) {
  EXPECT_EQ(use_program({{GL_COMPUTE_SHADER, kHeader + source}}), "");
  bind_storage(words);
  GL(DispatchCompute)(groups, 1, 1);
  return contents_of<GLuint>(GL_SHADER_STORAGE_BUFFER, words);
}

using SideEffects = CoreTest;

TEST_F(SideEffects, ABarrierHoldsAWorkgroupWiderThanABatch) {
  EXPECT_THAT(compute(R"(
    layout(local_size_x = 512) in;
    shared uint sums[512];
    void main() {
      uint me = gl_LocalInvocationIndex;
      sums[me] = gl_GlobalInvocationID.x;
      for (uint step = 256u; step > 0u; step /= 2u) {
        barrier();
        if (me < step) sums[me] += sums[me + step];
      }
      if (me == 0u) data[gl_WorkGroupID.x] = sums[0];
    })",
                      2, 2),
              ElementsAre(511 * 256, 511 * 256 + 512 * 512));
}

TEST_F(SideEffects, AtomicsRunInTheOrderOfTheInvocations) {
  std::vector<GLuint> expected(601);
  std::iota(expected.begin() + 1, expected.end(), 0);
  expected[0] = 600;
  EXPECT_EQ(compute(R"(
    layout(local_size_x = 200) in;
    void main() { data[1u + atomicAdd(data[0], 1u)] = gl_GlobalInvocationID.x; })",
                    3, expected.size()),
            expected);
}

// The loop makes a dispatch long enough to be shared among threads.
const std::string kSlowOne = R"(
  layout(local_size_x = 128) in;
  uint slow_one() {
    uint sum = 0u;
    for (uint i = gl_LocalInvocationIndex; i < gl_LocalInvocationIndex + 2000u; ++i) sum += 1u;
    return sum / 2000u;
  })";

TEST_F(SideEffects, WorkgroupsThatKeepApartEachRunOnce) {
  EXPECT_THAT(
      compute(kSlowOne + "void main() { data[gl_GlobalInvocationID.x] += slow_one(); }", 256, 256 * 128),
      Each(1));
}

TEST_F(SideEffects, AWorkgroupSeesAllThatThoseBeforeItStored) {
  std::vector<GLuint> expected(257);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(compute(kSlowOne + R"(
    void main() {
      uint one = slow_one();
      if (gl_LocalInvocationIndex == 0u) data[gl_WorkGroupID.x + 1u] += data[gl_WorkGroupID.x] + one;
    })",
                    256, expected.size()),
            expected);
}

TEST_F(SideEffects, TheLastWorkgroupToStoreToATexelWins) {
  GL(BindImageTexture)(0, make_texture_2d(GL_RGBA8, 2, 2), 0, GL_FALSE, 0, GL_READ_WRITE, GL_RGBA8);
  compute(kSlowOne + R"(
    layout(rgba8) uniform image2D image;
    void main() {
      ivec2 texel = ivec2(gl_LocalInvocationIndex % 2u, gl_LocalInvocationIndex / 2u);
      float green = imageLoad(image, texel).g + float(slow_one()) / 255.0;
      imageStore(image, texel, vec4(0, green, 0, float(gl_WorkGroupID.x) / 199.0));
    })",
          200, 1);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), Each(Rgba{0, 200, 0, 255}));
}

TEST_F(SideEffects, AnImageNeedsNoMipmapsWhateverItsFilter) {
  const GLuint texture = make_texture_2d(GL_RGBA8, 2, 2);
  GL(TexParameteri)(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_LINEAR);
  GL(BindImageTexture)(0, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
  compute(R"(
    layout(local_size_x = 2, local_size_y = 2) in;
    layout(rgba8) uniform image2D image;
    void main() { imageStore(image, ivec2(gl_LocalInvocationID), vec4(0, 1, 0, 1)); })",
          1, 1);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), Each(kGreen));
}

TEST_F(SideEffects, AShaderWritesPinnedMemoryInPlace) {
  alignas(4096) static std::array<GLuint, 1024> own{7};
  const GLuint buffer = make_buffer(GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD, sizeof own, own.data());
  ASSERT_EQ(
      use_program({{GL_COMPUTE_SHADER, kHeader + "layout(local_size_x = 1) in; void main() { ++data[0]; }"}}),
      "");
  GL(BindBufferBase)(GL_SHADER_STORAGE_BUFFER, 0, buffer);
  GL(DispatchCompute)(1, 1, 1);
  GL(Finish)();
  EXPECT_EQ(own[0], 8);
}

TEST_F(SideEffects, AnAccessOutsideTheBufferReadsZeroAndWritesNothing) {
  EXPECT_THAT(compute(R"(
    layout(local_size_x = 1) in;
    void main() {
      data[data.length()] = 5u;
      data[1 << 28] = 6u;
      data[0] = data[data.length()] + 7u;
    })",
                      1, 2),
              ElementsAre(7, 0));
}

TEST_F(SideEffects, DoublesKeepTheirLowBits) {
  EXPECT_THAT(compute(R"(
    layout(local_size_x = 1) in;
    void main() {
      uvec2 bits = unpackDouble2x32(1.0lf / double(data[0] + 3u));
      data[0] = bits.x;
      data[1] = bits.y;
    })",
                      1, 2),
              ElementsAre(0x55555555, 0x3fd55555));
}

TEST_F(SideEffects, ADrawSamplesWhatADispatchStored) {
  const GLuint texture = make_texture_2d(GL_RGBA8, 4, 4);
  GL(BindImageTexture)(0, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
  compute(R"(
    layout(local_size_x = 4, local_size_y = 4) in;
    layout(rgba8) writeonly uniform image2D picture;
    void main() { imageStore(picture, ivec2(gl_LocalInvocationID.xy), vec4(0, 1, 0, 1)); })",
          1, 1);
  GL(UseProgram)(0);
  GL(Enable)(GL_TEXTURE_2D);
  GL(Rectf)(-1, -1, 1, 1);
  EXPECT_THAT(read_pixels(0, 0, 16, 16), Each(kGreen));
}

TEST_F(SideEffects, HelperAndDiscardedFragmentsWriteNothing) {
  ASSERT_EQ(use_program({{GL_FRAGMENT_SHADER, kHeader + R"(
    void main() {
      gl_FragColor = vec4(dFdx(gl_FragCoord.x));
      atomicAdd(data[0], 1u);
      if (gl_FragCoord.x > 1.0) discard;
      atomicAdd(data[1], 1u);
    })"}}),
            "");
  bind_storage(2);
  GL(Viewport)(0, 0, 3, 3);
  GL(Rectf)(-1, -1, 1, 1);
  EXPECT_THAT(contents_of<GLuint>(GL_SHADER_STORAGE_BUFFER, 2), ElementsAre(9, 3));
}

std::vector<GLuint> order_of_fragments(const char* threads) {
  setenv("GLWITNESS_SOFT_THREADS", threads, 1);
  constexpr int kSize = 200;
  const TestContext context({.size = kSize});
  EXPECT_EQ(use_program({{GL_FRAGMENT_SHADER, kHeader + R"(
    void main() { data[1u + atomicAdd(data[0], 1u)] = uint(gl_FragCoord.y) << 8 | uint(gl_FragCoord.x); })"}}),
            "");
  bind_storage(kSize * kSize + 1);
  GL(Rectf)(-1, -1, 1, 1);
  unsetenv("GLWITNESS_SOFT_THREADS");
  return contents_of<GLuint>(GL_SHADER_STORAGE_BUFFER, kSize * kSize + 1);
}

TEST(SideEffectsOfFragments, HaveOneOrderWithAnyNumberOfThreads) {
  const std::vector<GLuint> order = order_of_fragments("1");
  EXPECT_EQ(order[0], order.size() - 1);
  EXPECT_TRUE(order == order_of_fragments("7"));
}

// Each pixel shows the depth of the opposite one, which lies in another tile.
TEST(SampledDepthBuffer, IsSeenWholeBetweenTheDrawsThatWriteIt) {
  constexpr int kSize = 256;
  const TestContext context({.size = kSize});
  make_framebuffer(make_texture_2d(GL_RGBA8, kSize, kSize));
  const GLuint depth = make_texture_2d(GL_RGBA8, 1, 1);
  GL(TexImage2D)
  (GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT24, kSize, kSize, 0, GL_DEPTH_COMPONENT, GL_FLOAT, nullptr);
  GL(FramebufferTexture)(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, depth, 0);
  EXPECT_EQ(use_program({{GL_FRAGMENT_SHADER, R"(#version 130
    uniform sampler2D depth;
    void main() { gl_FragColor = texelFetch(depth, 255 - ivec2(gl_FragCoord.xy), 0).rrrr; })"}}),
            "");
  GL(Enable)(GL_BLEND);
  GL(BlendFunc)(GL_ONE, GL_ONE);
  for (const double cleared : {20, 40}) {
    GL(ClearDepth)(cleared / 255);
    GL(Clear)(GL_DEPTH_BUFFER_BIT);
    for (int light = 0; light < 2; ++light) GL(Rectf)(-1, -1, 1, 1);
  }
  GL(UseProgram)(0);
  GL(Enable)(GL_DEPTH_TEST);
  GL(DepthFunc)(GL_ALWAYS);
  GL(Color4f)(0, 0, 0, 0);
  GL(Rectf)(-1, -1, 1, 1);
  EXPECT_THAT(read_pixels(0, 0, kSize, kSize), Each(Rgba{120, 120, 120, 120}));
}

// On a thread of its own, because a hang is kept for each thread.
TEST(Workgroups, OneThatNeverEndsIsAHang) {
  std::thread([] {
    const TestContext context;
    compute("layout(local_size_x = 2) in; void main() { while (data[0] == 0u) barrier(); }", 1000, 1);
    const char* hang = glw_soft_hang();
    ASSERT_NE(hang, nullptr);
    EXPECT_THAT(hang, HasSubstr("shader"));
  }).join();
}

}  // namespace
}  // namespace glw::soft::test
