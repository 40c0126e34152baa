// Random fixed-function state must colour a quad on the core as it does on llvmpipe.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <utility>

#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

constexpr int kSize = 16;
// llvmpipe filters with 8-bit weights, and a combiner may scale that error by four.
constexpr int kTolerance = 6;

class RandomScene {
 public:
  explicit RandomScene(unsigned seed) : random_(seed) {}

  Pixels draw() {
    GL(PushAttrib)(GL_ALL_ATTRIB_BITS);
    set_matrices();
    if (flip()) set_lighting();
    for (int unit = 0; unit < 2; ++unit) {
      if (flip()) set_texturing(unit);
    }
    if (flip()) set_fog();
    clear_to(kClear);
    draw_quad();
    GL(PopAttrib)();
    return read_pixels(0, 0, kSize, kSize);
  }

 private:
  bool flip() { return random_() % 2 == 0; }
  float number(float low, float high) {
    return low + (high - low) * static_cast<float>(random_() % 1024) / 1024;
  }
  std::array<float, 4> vector(float low, float high) {
    return {number(low, high), number(low, high), number(low, high), number(low, high)};
  }
  GLint pick(std::initializer_list<GLint> choices) { return choices.begin()[random_() % choices.size()]; }
  void maybe_enable(GLenum capability) {
    if (flip()) GL(Enable)(capability);
  }

  // The quad fills the window at a distance of 2, whatever the scale.
  void set_matrices() {
    GL(MatrixMode)(GL_PROJECTION);
    GL(LoadIdentity)();
    GL(Frustum)(-0.25, 0.25, -0.25, 0.25, 1, 4);
    GL(MatrixMode)(GL_MODELVIEW);
    GL(LoadIdentity)();
    GL(Translatef)(0, 0, -2);
    GL(Rotatef)(number(-20, 20), 1, 2, 3);
    const float scale = number(1, 1.5F);
    GL(Scalef)(scale, scale, scale);
    maybe_enable(pick({GL_NORMALIZE, GL_RESCALE_NORMAL}));
  }

  void set_light(GLenum light) {
    GL(Enable)(light);
    for (const GLenum name : {GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR})
      GL(Lightfv)(light, name, vector(0, 0.6F).data());
    const std::array<float, 4> position = {number(-1, 1), number(-1, 1), number(2, 3), flip() ? 1.0F : 0.0F};
    GL(Lightfv)(light, GL_POSITION, position.data());
    if (position[3] == 0) return;
    GL(Lightf)(light, GL_SPOT_CUTOFF, flip() ? 180 : number(10, 90));
    GL(Lightf)(light, GL_SPOT_EXPONENT, number(0, 4));
    const GLenum term = pick({GL_LINEAR_ATTENUATION, GL_QUADRATIC_ATTENUATION});
    GL(Lightf)(light, term, number(0, 0.2F));
  }

  void set_lighting() {
    GL(Enable)(GL_LIGHTING);
    set_light(GL_LIGHT0);
    if (flip()) set_light(GL_LIGHT5);
    for (const GLenum face : {GL_FRONT, GL_BACK}) {
      for (const GLenum name : {GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_EMISSION})
        GL(Materialfv)(face, name, vector(0, 0.6F).data());
      GL(Materialf)(face, GL_SHININESS, number(0, 20));
    }
    GL(LightModeli)(GL_LIGHT_MODEL_LOCAL_VIEWER, flip());
    GL(LightModeli)(GL_LIGHT_MODEL_TWO_SIDE, flip());
    GL(LightModeli)(GL_LIGHT_MODEL_COLOR_CONTROL, pick({GL_SINGLE_COLOR, GL_SEPARATE_SPECULAR_COLOR}));
    GL(FrontFace)(pick({GL_CW, GL_CCW}));
    GL(ColorMaterial)(GL_FRONT_AND_BACK, pick({GL_AMBIENT_AND_DIFFUSE, GL_SPECULAR, GL_EMISSION}));
    maybe_enable(GL_COLOR_MATERIAL);
  }

  void set_combiners() {
    const auto set = [&](GLenum name, std::initializer_list<GLint> choices) {
      GL(TexEnvi)(GL_TEXTURE_ENV, name, pick(choices));
    };
    set(GL_TEXTURE_ENV_MODE, {GL_MODULATE, GL_REPLACE, GL_BLEND, GL_ADD, GL_COMBINE, GL_COMBINE});
    set(GL_COMBINE_RGB,
        {GL_REPLACE, GL_MODULATE, GL_ADD, GL_ADD_SIGNED, GL_INTERPOLATE, GL_SUBTRACT, GL_DOT3_RGBA});
    set(GL_COMBINE_ALPHA, {GL_REPLACE, GL_MODULATE, GL_ADD, GL_ADD_SIGNED, GL_INTERPOLATE, GL_SUBTRACT});
    set(GL_ALPHA_SCALE, {1, 2});
    for (GLenum argument = 0; argument < 3; ++argument) {
      set(GL_SRC0_RGB + argument, {GL_TEXTURE, GL_CONSTANT, GL_PRIMARY_COLOR, GL_PREVIOUS});
      set(GL_SRC0_ALPHA + argument, {GL_TEXTURE, GL_CONSTANT, GL_PRIMARY_COLOR, GL_PREVIOUS});
      set(GL_OPERAND0_RGB + argument,
          {GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR, GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA});
      set(GL_OPERAND0_ALPHA + argument, {GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA});
    }
    GL(TexEnvfv)(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, vector(0, 1).data());
  }

  void set_texturing(int unit) {
    GL(ActiveTexture)(GL_TEXTURE0 + unit);
    GL(Enable)(GL_TEXTURE_2D);
    Pixels texels(4);
    for (Rgba& texel : texels) std::ranges::generate(texel, [&] { return random_() % 256; });
    make_texture_2d(pick({GL_ALPHA8, GL_LUMINANCE8, GL_LUMINANCE8_ALPHA8, GL_INTENSITY8, GL_RGB8, GL_RGBA8}),
                    2, 2, texels);
    for (const GLenum filter : {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER})
      GL(TexParameteri)(GL_TEXTURE_2D, filter, GL_LINEAR);
    set_combiners();
    for (const GLenum coordinate : {GL_S, GL_T}) {
      GL(TexGeni)
      (coordinate, GL_TEXTURE_GEN_MODE,
       pick({GL_OBJECT_LINEAR, GL_EYE_LINEAR, GL_SPHERE_MAP, GL_REFLECTION_MAP, GL_NORMAL_MAP}));
      for (const GLenum plane : {GL_OBJECT_PLANE, GL_EYE_PLANE})
        GL(TexGenfv)(coordinate, plane, vector(-1, 1).data());
      maybe_enable(GL_TEXTURE_GEN_S + coordinate - GL_S);
    }
    GL(MatrixMode)(GL_TEXTURE);
    GL(LoadIdentity)();
    if (flip()) GL(Rotatef)(number(0, 360), 0, 0, 1);
  }

  void set_fog() {
    GL(Enable)(GL_FOG);
    GL(Fogi)(GL_FOG_MODE, pick({GL_LINEAR, GL_EXP, GL_EXP2}));
    GL(Fogi)(GL_FOG_COORD_SRC, pick({GL_FOG_COORD, GL_FRAGMENT_DEPTH}));
    GL(Fogf)(GL_FOG_DENSITY, number(0, 0.6F));
    GL(Fogf)(GL_FOG_END, number(2, 5));
    GL(Fogfv)(GL_FOG_COLOR, vector(0, 1).data());
  }

  void draw_quad() {
    GL(ShadeModel)(pick({GL_SMOOTH, GL_SMOOTH, GL_FLAT}));
    GL(Begin)(GL_TRIANGLE_STRIP);
    for (const float y : {-1.0F, 1.0F}) {
      for (const float x : {-1.0F, 1.0F}) {
        GL(Color4fv)(vector(0, 1).data());
        GL(FogCoordfv)(vector(0, 3).data());
        GL(Normal3fv)(vector(-1, 1).data());
        for (const GLenum unit : {GL_TEXTURE0, GL_TEXTURE1})
          GL(MultiTexCoord4fv)(unit, vector(0.5F, 1).data());
        GL(Vertex2f)(x, y);
      }
    }
    GL(End)();
  }

  std::mt19937 random_;
};

// Pixels on the quad's diagonal may fall to either triangle, so a few may differ.
bool look_alike(const Pixels& left, const Pixels& right) {
  int different = 0;
  for (std::size_t pixel = 0; pixel < left.size(); ++pixel) {
    different += std::ranges::equal(left[pixel], right[pixel],
                                    [](int a, int b) { return std::abs(a - b) <= kTolerance; })
                     ? 0
                     : 1;
  }
  return different <= 2;
}

TEST(FixedFunctionProperty, RandomStateColoursAsOnLlvmpipe) {
  const TestContext core({.size = kSize});
  const TestContext reference({.driver = Driver::kLlvmpipe, .size = kSize});
  Pixels last_frame(kSize * kSize);
  int frames_like_the_last = 0;
  for (unsigned seed = 0; seed < 20; ++seed) {
    reference.make_current();
    const Pixels expected = RandomScene(seed).draw();
    core.make_current();
    EXPECT_TRUE(look_alike(RandomScene(seed).draw(), expected)) << "seed " << seed;
    EXPECT_EQ(GL(GetError)(), GL_NO_ERROR) << "seed " << seed;
    frames_like_the_last += look_alike(std::exchange(last_frame, expected), expected) ? 1 : 0;
  }
  EXPECT_EQ(frames_like_the_last, 0) << "the comparison cannot tell scenes apart";
}

}  // namespace
}  // namespace glw::soft::test
