// A context for tests, on the software core or, for comparison, on llvmpipe. `GL(Enable)(GL_BLEND)` calls
// into the one that was last made current.
#pragma once

#include <glad/gl.h>
#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "gl/dialect.h"

#define GL(name) \
  reinterpret_cast<decltype(GladGLContext::name)>(::glw::soft::test::function_named("gl" #name))

#define EXPECT_GL_ERROR(call, error) EXPECT_EQ((call, GL(GetError)()), error)

namespace glw::soft::test {

inline constexpr gl::Dialect kCompatibility{gl::Api::kCompatibility, 33};
inline constexpr gl::Dialect kCoreProfile{gl::Api::kCore, 33};
inline constexpr gl::Dialect kEs11{gl::Api::kEs, 11};
inline constexpr gl::Dialect kEs30{gl::Api::kEs, 30};

enum class Driver : std::uint8_t { kCore, kLlvmpipe };

class TestContext;

// The window is a pbuffer with 8-bit colours, 24 bits of depth and 8 of stencil.
struct ContextOptions {
  gl::Dialect dialect = kCompatibility;
  Driver driver = Driver::kCore;
  int size = 16;
  int samples = 0;
  bool alpha = true;
  const TestContext* shares_with = nullptr;
};

// Current from its construction. Throws if it cannot be made.
class TestContext {
 public:
  explicit TestContext(const ContextOptions& options = {});
  TestContext(const TestContext&) = delete;
  ~TestContext();

  void make_current() const;

 private:
  ContextOptions options_;
  void* display_;
  void* surface_;
  void* context_;
};

// Throws if the current context's driver lacks it.
void* function_named(const char* name);

// For tests that run in a compatibility context, and leave no error unread.
class CoreTest : public testing::Test {
 protected:
  void TearDown() override { EXPECT_EQ(GL(GetError)(), GL_NO_ERROR); }

  const TestContext context_;
};

using Rgba = std::array<std::uint8_t, 4>;
using Pixels = std::vector<Rgba>;

inline constexpr Rgba kClear = {0, 0, 0, 0};
inline constexpr Rgba kRed = {255, 0, 0, 255};
inline constexpr Rgba kGreen = {0, 255, 0, 255};
inline constexpr Rgba kBlue = {0, 0, 255, 255};
inline constexpr Rgba kWhite = {255, 255, 255, 255};

GLint get_integer(GLenum name);
void clear_to(Rgba color);
void clear_rect(int x, int y, int width, int height, Rgba color);
Pixels read_pixels(int x, int y, int width, int height);
Rgba read_pixel(int x, int y);

// Each of these leaves what it makes bound.
GLuint make_texture(GLenum target);
// With nearest filtering. Without `pixels`, the texels are zeros.
GLuint make_texture_2d(GLenum internal_format, int width, int height, const Pixels& pixels = {});
GLuint make_framebuffer(GLuint color_texture = 0);
GLuint attach_renderbuffer(GLenum attachment, GLenum internal_format, int width, int height, int samples = 0);
GLuint make_buffer(GLenum target, std::size_t size, const void* data = nullptr);

// A level of the texture that is bound to `target`, or of one face.
Pixels texels_of(GLenum target, int level = 0);

using Shaders = std::vector<std::pair<GLenum, std::string>>;

// The program becomes current if it links. Returns the logs.
std::string use_program(const Shaders& shaders, const std::vector<const char*>& captured = {});

// The start of the buffer that is bound to `target`.
template <typename T>
std::vector<T> contents_of(GLenum target, std::size_t count) {
  std::vector<T> values(count);
  GL(GetBufferSubData)(target, 0, count * sizeof(T), values.data());
  return values;
}

}  // namespace glw::soft::test
