// Calls the image commands with seeded random arguments, half-way sensible and otherwise. The context must
// survive; built with sanitizers, this also shows that no access strays. GLWITNESS_TEST_ROUNDS runs it
// longer.
#include <gmock/gmock.h>

#include <climits>
#include <cmath>
#include <cstring>
#include <functional>
#include <map>
#include <random>

#include "gl/pixels/format.h"
#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using Pool = std::vector<std::int64_t>;

// The values that a letter in a command's pattern stands for. Earlier values are drawn more often.
const std::map<char, Pool> kPools = {
    {'T',
     {GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_1D_ARRAY,
      GL_TEXTURE_RECTANGLE, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, GL_TEXTURE_2D_MULTISAMPLE, GL_PROXY_TEXTURE_2D,
      GL_TEXTURE_1D}},
    {'V',
     {GL_TEXTURE_2D_ARRAY, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
      GL_PROXY_TEXTURE_3D}},
    {'1', {GL_TEXTURE_1D, GL_TEXTURE_BUFFER}},
    {'C',
     {GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP, GL_RENDERBUFFER, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_3D,
      GL_TEXTURE_1D_ARRAY}},
    {'I',
     {GL_RGBA8, GL_DEPTH24_STENCIL8, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, GL_RGB, GL_RGBA16F, GL_RG32UI,
      GL_SRGB8_ALPHA8, GL_DEPTH_COMPONENT16, GL_COMPRESSED_SIGNED_RED_RGTC1, GL_DEPTH32F_STENCIL8,
      GL_STENCIL_INDEX8, GL_LUMINANCE}},
    {'F',
     {GL_RGBA, GL_DEPTH_COMPONENT, GL_DEPTH_STENCIL, GL_RG_INTEGER, GL_STENCIL_INDEX, GL_LUMINANCE,
      GL_COLOR_INDEX, GL_BGR}},
    {'Y',
     {GL_UNSIGNED_BYTE, GL_FLOAT, GL_UNSIGNED_INT_24_8, GL_SHORT, GL_BITMAP, GL_UNSIGNED_SHORT_4_4_4_4,
      GL_HALF_FLOAT}},
    {'B', {GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER}},
    {'R', {GL_RENDERBUFFER}},
    {'A',
     {GL_COLOR_ATTACHMENT0, GL_DEPTH_STENCIL_ATTACHMENT, GL_COLOR_ATTACHMENT1, GL_DEPTH_ATTACHMENT,
      GL_STENCIL_ATTACHMENT, GL_BACK, GL_NONE, GL_COLOR_ATTACHMENT8}},
    {'M',
     {GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT, GL_STENCIL_BUFFER_BIT,
      GL_ACCUM_BUFFER_BIT, 0xfffff}},
    {'N', {GL_NEAREST, GL_LINEAR, GL_LINEAR_MIPMAP_LINEAR, 1, 0, 2, GL_SCALED_RESOLVE_NICEST_EXT, INT_MAX}},
    {'P', {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL, GL_GENERATE_MIPMAP}},
    {'S',
     {GL_UNPACK_ROW_LENGTH, GL_PACK_ROW_LENGTH, GL_UNPACK_SKIP_PIXELS, GL_PACK_SKIP_ROWS,
      GL_UNPACK_SWAP_BYTES, GL_UNPACK_SKIP_IMAGES, GL_PACK_ALIGNMENT, GL_UNPACK_COMPRESSED_BLOCK_SIZE,
      GL_UNPACK_COMPRESSED_BLOCK_WIDTH, GL_PACK_COMPRESSED_BLOCK_SIZE, GL_PACK_COMPRESSED_BLOCK_HEIGHT,
      GL_UNPACK_IMAGE_HEIGHT}},
    {'X', {GL_RED_SCALE, GL_MAP_COLOR, GL_INDEX_SHIFT, GL_INDEX_OFFSET, GL_MAP_STENCIL, GL_DEPTH_BIAS}},
    {'E',
     {GL_SCISSOR_TEST, GL_TEXTURE_2D, GL_FRAMEBUFFER_SRGB, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_DEPTH_TEST,
      GL_BLEND}},
    {'K', {GL_COLOR, GL_DEPTH, GL_STENCIL, GL_DEPTH_STENCIL, GL_ACCUM, GL_RETURN}},
    {'L', {GL_COMPILE_AND_EXECUTE, GL_COMPILE}},
    {'n', {1, 2, 0, 3, 4, 5}},                                 // a name
    {'o', {0, 0, 0, 0, 1, 4, -1, 2, 5, INT_MAX, INT_MIN}},     // an offset, a level or a border
    {'s', {4, 4, 8, 6, 1, 3, 12, 0, 17, -1, 16385, INT_MAX}},  // a size
    {'z', {16, 64, 8, 32, 96, 0, -1, INT_MAX}},                // a number of bytes
    {'p', {0, 0, 0, 4, 1, 65530, -4}},                         // an offset into a pixel buffer
};

class RandomCalls {
 public:
  explicit RandomCalls(unsigned seed) : random_(seed) {}

  template <typename Result, typename... Args>
  void add(Result (*function)(Args...), const char* pattern) {
    ASSERT_EQ(std::strlen(pattern), sizeof...(Args)) << pattern;
    calls_.push_back([this, function, pattern] {
      next_letter_ = pattern;
      std::apply(function, std::tuple<Args...>{argument<Args>(next_letter())...});
    });
  }

  void add(std::function<void(GLuint name)> call) {
    calls_.push_back([this, call = std::move(call)] { call(argument<GLuint>('n')); });
  }

  void call_one() { calls_[random_() % calls_.size()](); }

 private:
  char next_letter() { return *next_letter_++; }

  template <typename T>
  T argument(char letter) {
    if (letter == 'I' && random_() % 4 == 0)
      return from<T>(gl::all_formats()[random_() % gl::all_formats().size()].name);
    if constexpr (std::is_floating_point_v<T>) {
      if (random_() % 16 == 0) return random_() % 2 == 0 ? NAN : -INFINITY;
    }
    const Pool& pool = kPools.at(letter);
    return from<T>(pool[std::min(random_() % pool.size(), random_() % pool.size())]);
  }

  template <typename T>
  static T from(std::int64_t value) {
    if constexpr (std::is_pointer_v<T>) {
      return reinterpret_cast<T>(value);
    } else {
      return static_cast<T>(value);
    }
  }

  std::mt19937 random_;
  const char* next_letter_ = nullptr;
  std::vector<std::function<void()>> calls_;
};

void add_texture_commands(RandomCalls& calls) {
  for (const char* pattern : {"Tn", "Vn", "1n"}) calls.add(GL(BindTexture), pattern);
  for (const char* pattern : {"ToIssoFYp", "ToIssoFYp", "1oIssoFYp"}) calls.add(GL(TexImage2D), pattern);
  for (const char* pattern : {"T", "V"}) calls.add(GL(GenerateMipmap), pattern);
  for (const char* pattern : {"ToFYp", "VoFYp"}) calls.add(GL(GetTexImage), pattern);
  calls.add(GL(TexImage1D), "1oIsoFYp");
  calls.add(GL(TexImage3D), "VoIsssoFYp");
  calls.add(GL(TexStorage2D), "TnIss");
  calls.add(GL(TexStorage3D), "VnIsss");
  calls.add(GL(TexImage2DMultisample), "TnIssn");
  calls.add(GL(TexSubImage2D), "TooossFYp");
  calls.add(GL(TextureSubImage3D), "noooosssFYp");
  calls.add(GL(CompressedTexImage2D), "ToIssozp");
  calls.add(GL(CompressedTextureSubImage3D), "noooosssIzp");
  calls.add(GL(GetTextureSubImage), "noooosssFYzp");
  calls.add(GL(GetCompressedTextureSubImage), "noooossszp");
  calls.add(GL(CopyTexImage2D), "ToIoosso");
  calls.add(GL(CopyTexSubImage2D), "Toooooss");
  calls.add(GL(CopyTextureSubImage3D), "nooooooss");
  calls.add(GL(CopyImageSubData), "nCoooonCoooossn");
  calls.add(GL(TexParameteri), "TPN");
  calls.add([](GLuint name) { GL(DeleteTextures)(1, &name); });
  calls.add([](GLuint name) { GL(ClearTexImage)(name, 0, GL_RGBA, GL_UNSIGNED_BYTE, kRed.data()); });
}

void add_framebuffer_commands(RandomCalls& calls) {
  calls.add(GL(BindFramebuffer), "Bn");
  calls.add(GL(BindRenderbuffer), "Rn");
  calls.add(GL(RenderbufferStorageMultisample), "RoIss");
  calls.add(GL(FramebufferRenderbuffer), "BARn");
  calls.add(GL(FramebufferTexture), "BAno");
  calls.add(GL(FramebufferTextureLayer), "BAnoo");
  calls.add(GL(ReadBuffer), "A");
  calls.add(GL(DrawBuffer), "A");
  calls.add(GL(Clear), "M");
  calls.add(GL(BlitFramebuffer), "oossoossMN");
  calls.add(GL(BlitFramebuffer), "soosoossMN");
  calls.add(GL(Scissor), "ooss");
  calls.add(GL(Viewport), "ooss");
  calls.add(GL(Enable), "E");
  calls.add(GL(Disable), "E");
  calls.add(GL(ReadPixels), "oossFYp");
  calls.add(GL(PixelStorei), "So");
  calls.add([](GLuint name) { GL(DeleteFramebuffers)(1, &name); });
  calls.add([](GLuint name) { GL(DeleteRenderbuffers)(1, &name); });
}

void add_compatibility_commands(RandomCalls& calls) {
  calls.add(GL(DrawPixels), "ssFYp");
  calls.add(GL(CopyPixels), "oossK");
  calls.add(GL(Bitmap), "ssoooop");
  calls.add(GL(Accum), "Ko");
  calls.add(GL(WindowPos2f), "oo");
  calls.add(GL(PixelZoom), "so");
  calls.add(GL(PixelTransferf), "Xo");
  calls.add(GL(Rectf), "oooo");
  calls.add(GL(PushAttrib), "M");
  calls.add(GL(PopAttrib), "");
  calls.add(GL(NewList), "nL");
  for (int i = 0; i < 4; ++i) calls.add(GL(EndList), "");
  // Lists that call each other would take exponential time.
  calls.add([](GLuint name) {
    if (get_integer(GL_LIST_INDEX) == 0) GL(CallList)(name);
  });
}

TEST(RandomCalls, LeaveTheCoreWorking) {
  const char* asked = std::getenv("GLWITNESS_TEST_ROUNDS");
  const int rounds = asked != nullptr ? std::atoi(asked) : 40;
  for (int round = 0; round < rounds; ++round) {
    const TestContext context({.dialect = round % 4 == 3 ? kEs30 : kCompatibility,
                               .samples = round % 3 == 0 ? 4 + round % 2 * 4 : 0});
    std::mt19937 random(round);
    std::vector<std::uint8_t> noise(65536);
    std::generate(noise.begin(), noise.end(), std::ref(random));
    for (const GLenum target : {GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER})
      make_buffer(target, noise.size(), noise.data());
    RandomCalls calls(round);
    add_texture_commands(calls);
    add_framebuffer_commands(calls);
    add_compatibility_commands(calls);
    int accepted = 0;
    for (int call = 0; call < 3000; ++call) {
      calls.call_one();
      accepted += GL(GetError)() == GL_NO_ERROR ? 1 : 0;
    }
    EXPECT_GT(accepted, 300) << "round " << round;
    const TestContext fresh({.shares_with = &context});
    clear_to(kGreen);
    EXPECT_EQ(read_pixel(0, 0), kGreen) << "round " << round;
  }
}

}  // namespace
}  // namespace glw::soft::test
