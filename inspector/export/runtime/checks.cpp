// Reads images back and holds them to the expected texels.
#include "runtime.h"

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <string>

namespace {

// Another renderer may be this far off in a component, and further in a few scattered texels.
constexpr double kTolerance = 0.05;
constexpr double kScatteredShare = 0.02;
constexpr int kMostReports = 10;

std::string recorded_renderer;
int checks = 0;
int failures = 0;

GLint integer(GLenum pname) {
  GLint value = 0;
  glGetIntegerv(pname, &value);
  return value;
}

int components_of(const Texels& texels) {
  return texels.format == GL_RGBA || texels.format == GL_RGBA_INTEGER ? 4 : 1;
}

std::size_t texel_bytes(const Texels& texels) {
  return components_of(texels) * (texels.type == GL_UNSIGNED_BYTE ? 1 : 4);
}

double component(const Texels& shape, const void* values, std::size_t index) {
  switch (shape.type) {
    case GL_FLOAT: return static_cast<const GLfloat*>(values)[index];
    case GL_INT: return static_cast<const GLint*>(values)[index];
    case GL_UNSIGNED_INT: return static_cast<const GLuint*>(values)[index];
    default: return static_cast<const GLubyte*>(values)[index] / (shape.format == GL_RGBA ? 255.0 : 1.0);
  }
}

// While it lives, pixels are read as they are, tightly packed, into client memory.
class PlainPacking {
 public:
  PlainPacking()
      : legacy_(current_context().api == Api::kCompatibility),
        buffer_(integer(GL_PIXEL_PACK_BUFFER_BINDING)) {
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    for (const GLenum mode : {GL_PACK_ALIGNMENT, GL_PACK_ROW_LENGTH, GL_PACK_SKIP_ROWS, GL_PACK_SKIP_PIXELS,
                              GL_PACK_IMAGE_HEIGHT, GL_PACK_SKIP_IMAGES, GL_PACK_SWAP_BYTES}) {
      modes_.emplace_back(mode, integer(mode));
      glPixelStorei(mode, mode == GL_PACK_ALIGNMENT ? 1 : 0);
    }
    if (legacy_) glPushAttrib(GL_PIXEL_MODE_BIT);
    clear_errors();
  }
  ~PlainPacking() {
    if (legacy_) glPopAttrib();
    for (const auto& [mode, value] : modes_) glPixelStorei(mode, value);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer_);
    clear_errors();
  }

  void ignore_pixel_transfer() const {
    if (!legacy_) return;
    for (const GLenum scale : {GL_RED_SCALE, GL_GREEN_SCALE, GL_BLUE_SCALE, GL_ALPHA_SCALE, GL_DEPTH_SCALE})
      glPixelTransferf(scale, 1);
    for (const GLenum other :
         {GL_RED_BIAS, GL_GREEN_BIAS, GL_BLUE_BIAS, GL_ALPHA_BIAS, GL_DEPTH_BIAS, GL_MAP_COLOR})
      glPixelTransferf(other, 0);
  }

 private:
  bool legacy_;
  GLuint buffer_;
  std::vector<std::pair<GLenum, GLint>> modes_;
};

bool fails(long call, const std::string& what) {
  if (++failures <= kMostReports) std::printf("Call %ld: %s", call, what.c_str());
  return failures <= kMostReports;
}

bool has_solid_square(const std::vector<bool>& wrong, int width, int height) {
  const int across = std::min(width, 3);
  const int up = std::min(height, 3);
  for (int y = 0; y + up <= height; ++y) {
    for (int x = 0; x + across <= width; ++x) {
      bool solid = true;
      for (int at = 0; at < across * up; ++at)
        solid = solid && wrong[(y + at / across) * width + x + at % across];
      if (solid) return true;
    }
  }
  return false;
}

void compare(long call, const std::string& what, const Texels& expected, const std::vector<char>& actual) {
  ++checks;
  const bool exact = recorded_renderer == reinterpret_cast<const char*>(glGetString(GL_RENDERER));
  const int components = components_of(expected);
  std::vector<bool> wrong(static_cast<std::size_t>(expected.width) * expected.height);
  for (std::size_t texel = 0; texel < wrong.size(); ++texel) {
    if (expected.undefined != nullptr && static_cast<const char*>(expected.undefined)[texel] != 0) continue;
    for (int index = 0; index < std::min(components, expected.with_alpha ? 4 : 3); ++index) {
      const double wanted = component(expected, expected.values, texel * components + index);
      const double got = component(expected, actual.data(), texel * components + index);
      const double scale = expected.type == GL_FLOAT ? std::max(1.0, std::abs(wanted)) : 1;
      const bool same = wanted == got || (std::isnan(wanted) && std::isnan(got));
      if (!same && !(std::abs(wanted - got) <= (expected.slack + (exact ? 0 : kTolerance)) * scale))
        wrong[texel] = true;
    }
  }
  const std::size_t count = std::count(wrong.begin(), wrong.end(), true);
  const bool scattered = !exact &&
                         static_cast<double>(count) <= kScatteredShare * static_cast<double>(wrong.size()) &&
                         !has_solid_square(wrong, expected.width, expected.height);
  if (count == 0 || scattered || !fails(call, what)) return;
  const std::size_t first = std::find(wrong.begin(), wrong.end(), true) - wrong.begin();
  std::printf(" has %zu wrong texels. At (%d, %d):", count,
              expected.x + static_cast<int>(first % expected.width),
              expected.y + static_cast<int>(first / expected.width));
  for (const void* values : {expected.values, static_cast<const void*>(actual.data())}) {
    std::printf(values == expected.values ? " expected" : ", got");
    for (int index = 0; index < components; ++index)
      std::printf(" %g", component(expected, values, first * components + index));
  }
  std::printf("\n");
}

void check_read_buffer(long call, const char* what, const Texels& expected) {
  std::vector<char> actual(texel_bytes(expected) * expected.width * expected.height);
  glReadPixels(expected.x, expected.y, expected.width, expected.height, expected.format, expected.type,
               actual.data());
  if (glGetError() == GL_NO_ERROR) return compare(call, what, expected, actual);
  std::printf("Call %ld: %s cannot be read back, so it is not checked.\n", call, what);
}

GLenum binding_of(GLenum target) {
  switch (target) {
    case GL_TEXTURE_1D: return GL_TEXTURE_BINDING_1D;
    case GL_TEXTURE_3D: return GL_TEXTURE_BINDING_3D;
    case GL_TEXTURE_CUBE_MAP: return GL_TEXTURE_BINDING_CUBE_MAP;
    case GL_TEXTURE_RECTANGLE: return GL_TEXTURE_BINDING_RECTANGLE;
    case GL_TEXTURE_1D_ARRAY: return GL_TEXTURE_BINDING_1D_ARRAY;
    case GL_TEXTURE_2D_ARRAY: return GL_TEXTURE_BINDING_2D_ARRAY;
    case GL_TEXTURE_CUBE_MAP_ARRAY: return GL_TEXTURE_BINDING_CUBE_MAP_ARRAY;
    default: return GL_TEXTURE_BINDING_2D;
  }
}

struct TextureCheck {
  long call;
  GLenum target;
  GLuint texture;
  GLint level;
  GLint layer;
  const Texels& expected;

  // Empty if the level is too small.
  [[nodiscard]] std::vector<char> read() const {
    const bool is_cube = target == GL_TEXTURE_CUBE_MAP;
    const GLenum image = is_cube ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + layer : target;
    const auto get = [&](GLenum pname) {
      GLint value = 0;
      glGetTexLevelParameteriv(image, level, pname, &value);
      return std::max(value, 0);
    };
    const std::size_t width = get(GL_TEXTURE_WIDTH);
    const std::size_t height = get(GL_TEXTURE_HEIGHT);
    const std::size_t depth = std::max(get(GL_TEXTURE_DEPTH), 1);
    const int border = get(GL_TEXTURE_BORDER);
    const std::size_t x = expected.x + border;
    const std::size_t y =
        expected.y + (target == GL_TEXTURE_1D || target == GL_TEXTURE_1D_ARRAY ? 0 : border);
    const std::size_t z = is_cube ? 0 : layer;
    if (x >= width || y >= height || x + expected.width > width || y + expected.height > height || z >= depth)
      return {};
    const std::size_t bytes = texel_bytes(expected);
    std::vector<char> whole(bytes * width * height * depth);
    glGetTexImage(image, level, expected.format, expected.type, whole.data());
    std::vector<char> part;
    for (int row = 0; row < expected.height; ++row) {
      const char* first = &whole[((z * height + y + row) * width + x) * bytes];
      part.insert(part.end(), first, first + bytes * expected.width);
    }
    return part;
  }

  void run() const {
    const PlainPacking packing;
    packing.ignore_pixel_transfer();
    const GLuint before = integer(binding_of(target));
    glBindTexture(target, texture);
    const std::vector<char> actual = read();
    glBindTexture(target, before);
    const std::string what =
        "level " + std::to_string(level) + ", layer " + std::to_string(layer) + " of the texture";
    if (!actual.empty()) return compare(call, what, expected, actual);
    ++checks;
    fails(call, what + " is missing, or too small.\n");
  }
};

}  // namespace

void expect_texture(long call, unsigned target, unsigned texture, int level, int layer,
                    const Texels& expected) {
  TextureCheck check{call, target, texture, level, layer, expected};
  with_texture_access([](void* argument) { static_cast<TextureCheck*>(argument)->run(); }, &check);
}

void expect_window(long call, const Texels& expected) {
  const PlainPacking packing;
  packing.ignore_pixel_transfer();
  const GLuint before = integer(GL_READ_FRAMEBUFFER_BINDING);
  if (before != 0) glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
  clear_errors();
  check_read_buffer(call, "the window", expected);
  if (before != 0) glBindFramebuffer(GL_READ_FRAMEBUFFER, before);
}

void expect_read_buffer(long call, const Texels& expected) {
  const PlainPacking packing;
  check_read_buffer(call, "the read buffer", expected);
}

void clear_errors() {
  for (int flags = 0; flags < 8 && glGetError() != GL_NO_ERROR;) ++flags;
}

void expect_error(long call, unsigned expected) {
  ++checks;
  const GLenum raised = glGetError();
  if (raised != expected && fails(call, "the GL error is "))
    std::printf("0x%04X, and not 0x%04X.\n", raised, expected);
}

void recorded_on(const char* renderer) { recorded_renderer = renderer; }

int conclude() {
  if (current_context().id != 0) glFinish();
  if (checks == 0) std::printf("The calls ran, and nothing was checked.\n");
  if (checks != 0)
    std::printf("%s: %d of %d checks failed.\n", failures == 0 ? "PASS" : "FAIL", failures, checks);
  return failures == 0 ? 0 : 1;
}
