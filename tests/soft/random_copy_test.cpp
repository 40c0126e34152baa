// Makes the same random copies on the core and on llvmpipe, and expects the same errors and texels.
#include <gtest/gtest.h>

#include <algorithm>
#include <climits>
#include <random>
#include <sstream>

#include "gl/copy/effect.h"
#include "gl/copy/rules.h"
#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using gl::CopyForm;
using gl::Texel;

constexpr int kSourceSize = 8;

// Both drivers take all of these, and can draw to those of the first list.
const std::vector<GLenum> kSourceFormats = {GL_RGBA8,        GL_RGBA8,   GL_RGB8,    GL_RG8,
                                            GL_R8,           GL_RGB565,  GL_RGBA4,   GL_RGB10_A2,
                                            GL_SRGB8_ALPHA8, GL_RGBA16F, GL_RGBA32F, GL_R11F_G11F_B10F,
                                            GL_RGBA8UI,      GL_RG16I,   GL_RGBA32UI};
const std::vector<GLenum> kOtherFormats = {GL_RGBA,
                                           GL_RGB,
                                           GL_RGB5_A1,
                                           GL_SRGB8,
                                           GL_R16F,
                                           GL_RGB32F,
                                           GL_RGB9_E5,
                                           GL_RGBA8_SNORM,
                                           GL_R8I,
                                           GL_RGB16UI,
                                           GL_DEPTH_COMPONENT16,
                                           GL_DEPTH_COMPONENT24,
                                           GL_DEPTH_COMPONENT32F,
                                           GL_DEPTH24_STENCIL8,
                                           GL_DEPTH32F_STENCIL8};
const std::vector<GLenum> kLegacyFormats = {GL_ALPHA, GL_LUMINANCE, GL_LUMINANCE_ALPHA};

struct Case : gl::Copy {
  gl::Dialect dialect;
  GLenum texture_target = GL_NONE;
  GLint defined_level = 0;
  gl::Extent defined_size;
  GLenum defined_format = GL_NONE;
  GLenum attached_color = GL_NONE;
  bool scales_red = false;
  bool in_list = false;
  unsigned seed = 0;  // of the texels

  [[nodiscard]] const gl::Format& format() const {
    return *gl::find_format(form == CopyForm::kImage ? internal_format : defined_format);
  }
  [[nodiscard]] bool breaks(std::string_view name) const {
    const auto rules = gl::broken_copy_rules(dialect, *this);
    return std::any_of(rules.begin(), rules.end(),
                       [name](const gl::CopyRule& rule) { return rule.name.starts_with(name); });
  }
};

std::string describe(const Case& c) {
  std::ostringstream text;
  text << std::hex << "form " << static_cast<int>(c.form) << " target " << c.target << " format "
       << c.format().name << " from " << c.source.color_format << "/" << c.source.depth_format << std::dec
       << " level " << c.level << " border " << c.border << "/" << c.destination.border << " size "
       << c.defined_size.width << "x" << c.defined_size.height << "x" << c.defined_size.depth << " offset "
       << c.xoffset << "," << c.yoffset << "," << c.zoffset << " rectangle " << c.x << "," << c.y << " "
       << c.width << "x" << c.height << (c.scales_red ? " scaled" : "");
  for (const gl::CopyRule& rule : gl::broken_copy_rules(c.dialect, c)) text << " " << rule.name;
  return text.str();
}

class Generator {
 public:
  Generator(gl::Dialect dialect, unsigned seed) : dialect_(dialect), random_(seed) {}

  Case next() {
    Case c;
    c.dialect = dialect_;
    c.seed = random_();
    c.extensions = {.cube_map_array = dialect_.is_desktop(), .direct_state_access = dialect_.is_desktop()};
    c.scales_red = dialect_ == kCompatibility && one_in(6);
    c.in_list = dialect_ == kCompatibility && one_in(6);
    choose_source(c);
    choose_texture(c);
    choose_command(c);
    return c;
  }

 private:
  int between(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }
  template <typename T>
  T pick(const std::vector<T>& choices) {
    return choices[random_() % choices.size()];
  }
  // Mostly in range, sometimes just outside it, rarely far outside.
  int around(int low, int high) {
    return !one_in(25) ? between(low, std::max(low, high)) : pick<int>({low - 1, high + 1, INT_MAX, INT_MIN});
  }

  GLenum any_format(const Case& c) {
    if (one_in(3)) return c.attached_color;
    if (dialect_ != kCoreProfile && one_in(4))
      return dialect_.is_desktop() && one_in(4) ? GL_INTENSITY : pick(kLegacyFormats);
    return pick(one_in(2) ? kSourceFormats : kOtherFormats);
  }

  void choose_source(Case& c) {
    c.attached_color = pick(kSourceFormats);
    const auto depth =
        pick<GLenum>({GL_NONE, GL_DEPTH_COMPONENT16, GL_DEPTH24_STENCIL8, GL_DEPTH32F_STENCIL8});
    c.source = {.is_object = true,
                .width = kSourceSize,
                .height = kSourceSize,
                .color_format = one_in(25) ? GL_NONE : c.attached_color,
                .depth_format = depth,
                .stencil_format = depth == GL_DEPTH_COMPONENT16 ? GL_NONE : depth};
    if (one_in(40)) c.source.status = GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT;
    if (one_in(10) && c.attached_color == GL_RGBA8) c.source.samples = 4;
  }

  void choose_texture(Case& c) {
    std::vector<GLenum> targets = {GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY};
    if (dialect_.is_desktop())
      targets.insert(targets.end(),
                     {GL_TEXTURE_1D, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_RECTANGLE, GL_TEXTURE_CUBE_MAP_ARRAY});
    const GLenum target = c.texture_target = pick(targets);
    const bool solid =
        target == GL_TEXTURE_3D || target == GL_TEXTURE_2D_ARRAY || target == GL_TEXTURE_CUBE_MAP_ARRAY;
    c.dimensions = target == GL_TEXTURE_1D ? 1 : solid ? 3 : 2;
    do {
      c.defined_format = any_format(c);
    } while (target == GL_TEXTURE_3D && !gl::find_format(c.defined_format)->is_color());
    c.defined_level = target == GL_TEXTURE_RECTANGLE ? 0 : between(0, 2);
    c.defined_size = {between(3, 9), c.dimensions > 1 ? between(3, 9) : 1, solid ? between(3, 4) : 1};
    if (target == GL_TEXTURE_CUBE_MAP || target == GL_TEXTURE_CUBE_MAP_ARRAY)
      c.defined_size.height = c.defined_size.width;
    if (target == GL_TEXTURE_CUBE_MAP_ARRAY) c.defined_size.depth = 6;
    if (dialect_ == kCompatibility && target != GL_TEXTURE_RECTANGLE && one_in(20)) c.destination.border = 1;
  }

  void choose_command(Case& c) {
    c.form = c.dimensions < 3 && one_in(3)        ? CopyForm::kImage
             : dialect_.is_desktop() && one_in(3) ? CopyForm::kNamedSubImage
                                                  : CopyForm::kSubImage;
    c.target = c.texture_target;
    const bool named_cube = c.target == GL_TEXTURE_CUBE_MAP && c.form == CopyForm::kNamedSubImage;
    if (named_cube) c.dimensions = 3;
    if (c.target == GL_TEXTURE_CUBE_MAP && !named_cube && !one_in(20))
      c.target = GL_TEXTURE_CUBE_MAP_POSITIVE_X + between(0, 5);
    c.level = one_in(15) ? pick<int>({-1, 3, 15, INT_MAX}) : c.defined_level;
    c.x = one_in(6) ? between(-10, 10) : between(0, 2);
    c.y = one_in(6) ? between(-10, 10) : between(0, 2);
    c.destination.size = c.defined_size;
    if (c.level == c.defined_level)
      c.destination.internal_format =
          gl::effective_format(*gl::find_format(c.defined_format), GL_UNSIGNED_BYTE).name;
    if (c.form == CopyForm::kImage) return choose_image(c);
    const int border = c.destination.border;
    c.width = around(0, c.defined_size.width);
    c.xoffset = around(-border, c.defined_size.width - std::clamp(c.width, 0, 9) - border);
    if (c.dimensions > 1) c.height = around(0, c.defined_size.height);
    if (c.dimensions > 1) c.yoffset = around(0, c.defined_size.height - std::clamp(c.height, 0, 9) - border);
    if (c.dimensions > 2) c.zoffset = around(0, named_cube ? 5 : c.defined_size.depth - 1);
  }

  void choose_image(Case& c) {
    c.internal_format = any_format(c);
    c.border = one_in(20) ? between(-1, 2) : 0;
    c.width = around(0, 9);
    if (c.dimensions > 1) c.height = gl::is_cube_face(c.target) && !one_in(10) ? c.width : around(0, 9);
  }

  gl::Dialect dialect_;
  std::mt19937 random_;
};

// Defines a level of the bound texture, with texels that span the format's range and more.
void upload_noise(GLenum target, int level, const gl::Format& format, gl::Extent size, int border,
                  std::mt19937& random) {
  std::vector<Texel> texels(static_cast<std::size_t>(size.width) * size.height * size.depth);
  for (Texel& texel : texels) {
    for (double& value : texel)
      value = format.is_integer() ? random() % 700 - 200.0 : (random() % 1536 - 256.0) / 1024;
    if (!format.is_color())
      texel = {static_cast<double>(random() % 1024) / 1024, static_cast<double>(random() % 256)};
  }
  const gl::ClientFormat client = gl::lossless_client_format(format);
  std::vector<std::byte> bytes(texels.size() * 16);
  gl::encode_row(*gl::client_layout(client), texels, bytes.data());
  const auto name = static_cast<GLint>(format.name);
  if (target == GL_TEXTURE_1D)
    return GL(TexImage1D)(target, level, name, size.width, border, client.format, client.type, bytes.data());
  if (size.depth == 1)
    return GL(TexImage2D)(target, level, name, size.width, size.height, border, client.format, client.type,
                          bytes.data());
  GL(TexImage3D)
  (target, level, name, size.width, size.height, size.depth, border, client.format, client.type,
   bytes.data());
}

void call(const Case& c, GLuint texture) {
  if (c.form == CopyForm::kImage) {
    if (c.dimensions == 1)
      GL(CopyTexImage1D)(c.target, c.level, c.internal_format, c.x, c.y, c.width, c.border);
    if (c.dimensions == 2)
      GL(CopyTexImage2D)(c.target, c.level, c.internal_format, c.x, c.y, c.width, c.height, c.border);
    return;
  }
  const bool named = c.form == CopyForm::kNamedSubImage;
  const GLuint key = named ? texture : c.target;
  if (c.dimensions == 1)
    (named ? GL(CopyTextureSubImage1D) : GL(CopyTexSubImage1D))(key, c.level, c.xoffset, c.x, c.y, c.width);
  if (c.dimensions == 2)
    (named ? GL(CopyTextureSubImage2D) : GL(CopyTexSubImage2D))(key, c.level, c.xoffset, c.yoffset, c.x, c.y,
                                                                c.width, c.height);
  if (c.dimensions == 3)
    (named ? GL(CopyTextureSubImage3D) : GL(CopyTexSubImage3D))(key, c.level, c.xoffset, c.yoffset, c.zoffset,
                                                                c.x, c.y, c.width, c.height);
}

struct Outcome {
  GLenum error = GL_NO_ERROR;
  gl::Extent size;
  std::vector<Texel> texels;  // of the image that was to be written, whether it was or not
};

// Runs cases on one driver. Textures are read through a desktop context, because ES has no glGetTexImage.
class Runner {
 public:
  Runner(Driver driver, gl::Dialect dialect)
      : reader_({.driver = driver}),
        context_({.dialect = dialect, .driver = driver, .shares_with = &reader_}) {
    GL(PixelStorei)(GL_UNPACK_ALIGNMENT, 1);
  }

  Outcome run(const Case& c) {
    context_.make_current();
    std::mt19937 random(c.seed);
    const GLuint framebuffer = make_framebuffer();
    std::vector<GLuint> textures = {attach(c, GL_COLOR_ATTACHMENT0, c.attached_color, random)};
    if (c.source.depth_format != GL_NONE) {
      textures.push_back(
          attach(c, c.source.stencil_format != GL_NONE ? GL_DEPTH_STENCIL_ATTACHMENT : GL_DEPTH_ATTACHMENT,
                 c.source.depth_format, random));
    }
    if (c.source.status != GL_FRAMEBUFFER_COMPLETE) attach_renderbuffer(GL_COLOR_ATTACHMENT1, GL_RGBA8, 0, 0);
    if (c.source.color_format == GL_NONE) GL(ReadBuffer)(GL_NONE);
    const GLuint texture = textures.emplace_back(make_texture(c.texture_target));
    for (int face = 0; face < (c.texture_target == GL_TEXTURE_CUBE_MAP ? 6 : 1); ++face) {
      const GLenum target =
          c.texture_target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + face : c.texture_target;
      upload_noise(target, c.defined_level, *gl::find_format(c.defined_format), c.defined_size,
                   c.destination.border, random);
    }
    EXPECT_EQ(GL(GetError)(), GL_NO_ERROR) << "in setting up " << describe(c);

    if (c.scales_red) GL(PixelTransferf)(GL_RED_SCALE, 0.5F);
    if (c.in_list) GL(NewList)(1, GL_COMPILE_AND_EXECUTE);
    call(c, texture);
    if (c.in_list) GL(EndList)();
    if (c.scales_red) GL(PixelTransferf)(GL_RED_SCALE, 1);
    Outcome outcome{GL(GetError)()};
    GL(Finish)();
    GL(DeleteFramebuffers)(1, &framebuffer);
    reader_.make_current();
    read(c, texture, outcome);
    GL(DeleteTextures)(static_cast<GLsizei>(textures.size()), textures.data());
    return outcome;
  }

 private:
  static GLuint attach(const Case& c, GLenum attachment, GLenum format, std::mt19937& random) {
    if (c.source.samples > 0) {
      attach_renderbuffer(attachment, format, kSourceSize, kSourceSize, c.source.samples);
      return 0;
    }
    const GLuint texture = make_texture(GL_TEXTURE_2D);
    upload_noise(GL_TEXTURE_2D, 0, *gl::find_format(format), {kSourceSize, kSourceSize}, 0, random);
    GL(FramebufferTexture2D)(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D, texture, 0);
    return texture;
  }

  static void read(const Case& c, GLuint texture, Outcome& outcome) {
    const bool copied = outcome.error == GL_NO_ERROR;
    const int level = copied ? c.level : c.defined_level;
    const GLenum target = c.target == GL_TEXTURE_CUBE_MAP
                              ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + std::clamp(c.zoffset, 0, 5)
                              : c.target;
    GL(BindTexture)(c.texture_target, texture);
    GL(GetTexLevelParameteriv)(target, level, GL_TEXTURE_WIDTH, &outcome.size.width);
    GL(GetTexLevelParameteriv)(target, level, GL_TEXTURE_HEIGHT, &outcome.size.height);
    GL(GetTexLevelParameteriv)(target, level, GL_TEXTURE_DEPTH, &outcome.size.depth);
    if (outcome.size.empty()) return;
    const gl::Format& format = copied ? c.format() : *gl::find_format(c.defined_format);
    gl::ClientFormat client{GL_RGBA, GL_FLOAT};
    if (format.is_integer()) client = {GL_RGBA_INTEGER, gl::lossless_client_format(format).type};
    if (!format.is_color()) client = gl::lossless_client_format(format);
    outcome.texels.resize(static_cast<std::size_t>(outcome.size.width) * outcome.size.height *
                          outcome.size.depth);
    std::vector<std::byte> bytes(outcome.texels.size() * 16);
    GL(PixelStorei)(GL_PACK_ALIGNMENT, 1);
    GL(GetTexImage)(target, level, client.format, client.type, bytes.data());
    gl::decode_row(*gl::client_layout(client), bytes.data(), outcome.texels);
  }

  TestContext reader_;
  TestContext context_;
};

bool has_undefined_value(const Case& c, gl::Extent size, std::size_t index) {
  const auto within = [](std::int64_t value, int length) { return value >= 0 && value < length; };
  const std::int64_t column = static_cast<std::int64_t>(index % size.width) - c.xoffset;
  const std::int64_t row = static_cast<std::int64_t>(index / size.width % size.height) - c.yoffset;
  const bool in_slice =
      size.depth == 1 || index / size.width / size.height == static_cast<std::size_t>(c.zoffset);
  return in_slice && within(column, c.width) && within(row, c.height) &&
         !(within(c.x + column, kSourceSize) && within(c.y + row, kSourceSize));
}

// Empty if the outcomes agree. Where a copy breaks several rules, the error of any one will do.
std::string difference(const Case& c, const Outcome& core, const Outcome& mesa) {
  const auto rules = gl::broken_copy_rules(c.dialect, c);
  const auto is_allowed = [&rules](GLenum error) {
    return rules.empty() ? error == GL_NO_ERROR
                         : std::any_of(rules.begin(), rules.end(),
                                       [error](const gl::CopyRule& rule) { return rule.error == error; });
  };
  if (!is_allowed(core.error) || !is_allowed(mesa.error))
    return "errors " + std::to_string(core.error) + " and " + std::to_string(mesa.error);
  if (core.texels.size() != mesa.texels.size()) return "sizes";
  const gl::Format& format = rules.empty() ? c.format() : *gl::find_format(c.defined_format);
  for (std::size_t i = 0; i < core.texels.size(); ++i) {
    if (rules.empty() && has_undefined_value(c, core.size, i)) continue;
    for (int component = 0; component < 4; ++component) {
      const double ours = core.texels[i][component];
      const double theirs = mesa.texels[i][component];
      const double scale = format.name == GL_RGB9_E5
                               ? *std::max_element(core.texels[i].begin(), core.texels[i].end() - 1)
                               : ours;
      if (std::abs(ours - theirs) <=
          1.001 * gl::copy_tolerance(format, component, format.bits[component], scale))
        continue;
      return "texel " + std::to_string(i) + "[" + std::to_string(component) + "]: " + std::to_string(ours) +
             " and " + std::to_string(theirs);
    }
  }
  return "";
}

// Where Mesa 22.3 departs from the specifications. In these cases the core is held to the rules alone.
bool mesa_departs(const Case& c) {
  // It drops texture borders, so the image is smaller and offsets into the border are errors.
  if (c.destination.border != 0 || (c.border == 1 && c.dialect == kCompatibility)) return true;
  // It adds offsets and sizes in 32 bits, and writes out of bounds when the sum overflows.
  if (std::max({c.xoffset, c.yoffset, c.zoffset, c.width, c.height}) == INT_MAX && c.form != CopyForm::kImage)
    return true;
  // glCopyTexImage can crash if the read buffer is GL_NONE.
  if (c.form == CopyForm::kImage && c.source.color_format == GL_NONE) return true;
  // It does not check the face of a named cube map against its upper bound.
  if (c.breaks("cube-face") && c.zoffset > 5) return true;
  // It applies ES's rules on formats to glCopyTexImage alone, and there lets floats become fixed point.
  if (c.form == CopyForm::kImage) return c.breaks("es-component-type");
  return c.breaks("es-");
}

class RandomCopies : public testing::TestWithParam<gl::Dialect> {};

TEST_P(RandomCopies, HaveTheSameOutcomeOnLlvmpipe) {
  constexpr int kCases = 2000;
  Runner core(Driver::kCore, GetParam());
  Runner mesa(Driver::kLlvmpipe, GetParam());
  Generator generator(GetParam(), 20260101);
  int copied = 0;
  for (int i = 0; i < kCases; ++i) {
    const Case c = generator.next();
    const Outcome ours = core.run(c);
    const bool compares = !mesa_departs(c);
    const std::string found = difference(c, ours, compares ? mesa.run(c) : ours);
    if (!found.empty()) ADD_FAILURE() << "case " << i << ": " << describe(c) << ": " << found;
    copied += compares && ours.error == GL_NO_ERROR ? 1 : 0;
  }
  EXPECT_GT(copied, kCases / 8);
}

INSTANTIATE_TEST_SUITE_P(Dialects, RandomCopies, testing::Values(kCompatibility, kCoreProfile, kEs30),
                         [](const auto& test) {
                           return test.param.is_es()           ? "Es"
                                  : test.param == kCoreProfile ? "Core"
                                                               : "Compatibility";
                         });

TEST(RandomCopyComparison, NoticesAWrongTexelAndAWrongError) {
  Runner core(Driver::kCore, kCoreProfile);
  Generator generator(kCoreProfile, 1);
  Case c = generator.next();
  while (c.format().name != GL_RGBA8 || c.form == CopyForm::kImage ||
         !gl::copy_warnings(c.dialect, c).empty() || core.run(c).error != GL_NO_ERROR)
    c = generator.next();
  const Outcome right = core.run(c);
  Outcome wrong = right;
  wrong.texels.back()[gl::kGreen] += 2.0 / 255;
  EXPECT_NE(difference(c, right, wrong), "");
  wrong = right;
  wrong.error = GL_INVALID_VALUE;
  EXPECT_NE(difference(c, right, wrong), "");
}

}  // namespace
}  // namespace glw::soft::test
