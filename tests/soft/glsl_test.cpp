// GLSL and program objects, through the API.
#include <gmock/gmock.h>

#include <thread>

#include "soft/entry.h"
#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string kPassPosition = "void main() { gl_Position = gl_Vertex; }";

GLint location_of(const char* uniform) {
  return GL(GetUniformLocation)(get_integer(GL_CURRENT_PROGRAM), uniform);
}

Rgba draw_and_read() {
  GL(Rectf)(-1, -1, 1, 1);
  return read_pixel(8, 8);
}

class Glsl : public testing::Test {
 protected:
  void TearDown() override { EXPECT_EQ(GL(GetError)(), GL_NO_ERROR); }

  // `one` is a uniform, so that the compiler cannot work the answer out.
  static void expect_true(const std::string& version, const std::string& declarations,
                          const std::string& condition) {
    ASSERT_EQ(
        use_program({{GL_FRAGMENT_SHADER, "#version " + version + "\n" + declarations +
                                              "\nuniform int one = 1;\n" + "void main() { gl_FragColor = (" +
                                              condition + ") ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); }"}}),
        "");
    EXPECT_EQ(draw_and_read(), kGreen) << condition;
  }

  TestContext context_;
};

TEST_F(Glsl, LoopsSwitchesAndEarlyReturnsNest) {
  expect_true("130", R"(
    int walk(int start) {
      int total = 0;
      for (int i = start; ; ++i) {
        switch (i) {
          case 1: total += 1;
          default: total += 10; break;
          case 2: continue;
          case 4: do { if (++total > 100) return total; } while (total < 30);
        }
        if (i > 3 && total > 0) return -total;
      }
    })",
              "walk(one) == -30");
}

TEST_F(Glsl, AnIndexOutOfRangePicksTheLastElement) {
  expect_true("120", R"(
    uniform float table[2] = float[2](3.0, 4.0);
    float local(int index) { float values[2] = float[2](5.0, 6.0); values[-index] = 7.0; return values[0] + values[1]; })",
              "table[one * 1000000] == 4.0 && local(one) == 12.0");
}

TEST_F(Glsl, FunctionsThatTheIrLacksAreAccurate) {
  const std::string near = "bool near(float a, float b) { return abs(a - b) < 1e-5; }";
  expect_true("140", near, "near(atan(-1.0 * one, -2.0), -2.6779451) && near(acos(0.3 * one), 1.2661037)");
  expect_true("140", near, "near(tanh(-0.5 * one), -0.4621172) && near(mod(-1.0 * one, 3.0), 2.0)");
  expect_true("140", near, "near(inverse(mat3(one, 2, 0, 0, 1, 0, 0, 3, 2))[2][1], -1.5)");
}

TEST_F(Glsl, AnExtensionOfAnOldVersionKeepsThatVersionsNames) {
  expect_true("120",
              "#extension GL_EXT_texture_array : require\nuniform sampler2DArray texture;\nfloat flat = 2.0;",
              "texture2DArray(texture, vec3(0)).a * flat == 2.0 && __VERSION__ == 120");
  EXPECT_NE(location_of("texture"), -1);
}

TEST_F(Glsl, OnlyTheCoresOwnExtensionsAreDefined) {
  expect_true(
      "130",
      "#if defined(GL_ARB_texture_rectangle) && !defined(GL_ARB_gpu_shader_int64)\n#define RIGHT \\\n "
      "true\n#endif",
      "RIGHT");
}

TEST_F(Glsl, EitherStageMixesWithFixedFunction) {
  ASSERT_EQ(
      use_program({{GL_VERTEX_SHADER,
                    "void main() { gl_Position = ftransform(); gl_FrontColor = gl_Color.grba * 9.0f; }"}}),
      "");
  GL(Color3f)(1, 0, 0);
  EXPECT_EQ(draw_and_read(), kGreen);
  ASSERT_EQ(use_program({{GL_FRAGMENT_SHADER,
                          "void main() { gl_FragColor = gl_TexCoord[3] * gl_LightSource[0].diffuse; }"}}),
            "");
  GL(MultiTexCoord3f)(GL_TEXTURE3, 0, 0, 1);
  EXPECT_EQ(draw_and_read(), kBlue);
}

TEST_F(Glsl, ASamplerChangedBetweenDrawsReadsItsNewUnit) {
  make_texture_2d(GL_RGBA8, 1, 1, {kRed});
  GL(ActiveTexture)(GL_TEXTURE9);
  make_texture_2d(GL_RGBA8, 1, 1, {kGreen});
  ASSERT_EQ(use_program({{GL_FRAGMENT_SHADER,
                          "uniform sampler2D maps[2]; uniform int which;"
                          "void main() { gl_FragColor = texture2D(maps[which + 1], vec2(0.5)); }"}}),
            "");
  EXPECT_EQ(draw_and_read(), kRed);
  GL(Uniform1i)(location_of("maps[1]"), 9);
  EXPECT_EQ(draw_and_read(), kGreen);
  GL(Uniform1i)(location_of("maps"), 100000);
  EXPECT_EQ(GL(GetError)(), GL_INVALID_VALUE);
}

TEST_F(Glsl, ABlockIsLaidOutByTheStd140Rules) {
  ASSERT_EQ(use_program({{GL_FRAGMENT_SHADER, R"(#version 140
    struct Pair { bool on; vec2 at; };
    layout(std140) uniform Block { float first; vec3 second; Pair pairs[2]; layout(row_major) mat2x3 last; };
    void main() { gl_FragColor = vec4(last[1], pairs[1].on); })"}}),
            "");
  const GLuint program = get_integer(GL_CURRENT_PROGRAM);
  const std::array names = {"second", "pairs[1].on", "pairs[1].at", "last"};
  std::array<GLuint, 4> indices{};
  std::array<GLint, 4> answers{};
  GL(GetUniformIndices)(program, 4, names.data(), indices.data());
  GL(GetActiveUniformsiv)(program, 4, indices.data(), GL_UNIFORM_OFFSET, answers.data());
  EXPECT_THAT(answers, ElementsAre(16, 48, 56, 64));
  GL(GetActiveUniformsiv)(program, 4, indices.data(), GL_UNIFORM_TYPE, answers.data());
  EXPECT_THAT(answers, ElementsAre(GL_FLOAT_VEC3, GL_BOOL, GL_FLOAT_VEC2, GL_FLOAT_MAT2x3));

  std::array<float, 28> contents{};
  contents[48 / 4] = contents[64 / 4 + 4 + 1] = 1;
  GL(BindBufferBase)(GL_UNIFORM_BUFFER, 0, make_buffer(GL_UNIFORM_BUFFER, sizeof contents, contents.data()));
  EXPECT_EQ(draw_and_read(), kGreen);
}

TEST_F(Glsl, TransformFeedbackRecordsAGeometryShadersOutput) {
  ASSERT_EQ(use_program(
                {{GL_VERTEX_SHADER,
                  "#version 150\nout Data { float value; } data; void main() { data.value = gl_VertexID; }"},
                 {GL_GEOMETRY_SHADER, R"(#version 150
    layout(lines) in; layout(points, max_vertices = 2) out;
    in Data { float value; } data[]; out float pair[2];
    void main() { for (int i = 1; i >= 0; --i) { pair = float[2](-1.0, data[i].value); EmitVertex(); } })"}},
                {"pair[1]"}),
            "");
  GL(BindBufferBase)(GL_TRANSFORM_FEEDBACK_BUFFER, 0, make_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 16));
  GL(BeginTransformFeedback)(GL_POINTS);
  GL(DrawArrays)(GL_LINES, 4, 2);
  GL(DrawArrays)(GL_LINES, 6, 100);
  GL(DrawArrays)(GL_TRIANGLES, 0, 3);
  EXPECT_EQ(GL(GetError)(), GL_INVALID_OPERATION);
  GL(EndTransformFeedback)();
  std::array<float, 4> recorded{};
  GL(GetBufferSubData)(GL_TRANSFORM_FEEDBACK_BUFFER, 0, sizeof recorded, recorded.data());
  EXPECT_THAT(recorded, ElementsAre(5, 4, 7, 6));
}

TEST_F(Glsl, APipelineJoinsSeparateProgramsByLocation) {
  const std::string header =
      "#version 150 compatibility\n#extension GL_ARB_separate_shader_objects : require\n";
  const std::string vertex = header +
                             "uniform vec4 given; layout(location = 2) out vec4 sent; void main() { "
                             "gl_Position = gl_Vertex; sent = given; }";
  const std::string fragment =
      header + "layout(location = 2) in vec4 received; void main() { gl_FragColor = received; }";
  const std::array sources = {vertex.c_str(), fragment.c_str()};
  GLuint pipeline = 0;
  GL(GenProgramPipelines)(1, &pipeline);
  GL(BindProgramPipeline)(pipeline);
  const GLuint first = GL(CreateShaderProgramv)(GL_VERTEX_SHADER, 1, &sources[0]);
  GL(UseProgramStages)(pipeline, GL_VERTEX_SHADER_BIT, first);
  GL(UseProgramStages)
  (pipeline, GL_FRAGMENT_SHADER_BIT, GL(CreateShaderProgramv)(GL_FRAGMENT_SHADER, 1, &sources[1]));
  GL(ProgramUniform4f)(first, GL(GetUniformLocation)(first, "given"), 0, 1, 0, 1);
  EXPECT_EQ(draw_and_read(), kGreen);
}

TEST_F(Glsl, LogsNameTheLineOrTheVariable) {
  EXPECT_THAT(
      use_program({{GL_VERTEX_SHADER,
                    "#extension GL_EXT_texture_array : enable\n#define A \\\n 1\nvoid main() { unknown; }"}}),
      HasSubstr("0:4: 'unknown'"));
  EXPECT_THAT(use_program({{GL_VERTEX_SHADER, "varying vec3 tint;" + kPassPosition},
                           {GL_FRAGMENT_SHADER, "varying vec4 tint; void main() { gl_FragColor = tint; }"}}),
              HasSubstr("'tint' has another type"));
}

TEST_F(Glsl, ADeletedProgramLivesWhileItIsCurrent) {
  ASSERT_EQ(use_program({{GL_VERTEX_SHADER, kPassPosition}}), "");
  const GLuint program = get_integer(GL_CURRENT_PROGRAM);
  GLuint shader = 0;
  GL(GetAttachedShaders)(program, 1, nullptr, &shader);
  GL(DeleteProgram)(program);
  EXPECT_TRUE(GL(IsProgram)(program) && GL(IsShader)(shader));
  GL(UseProgram)(0);
  EXPECT_FALSE(GL(IsProgram)(program) || GL(IsShader)(shader));
}

// On a thread of its own, because the first missing feature is kept for each thread.
std::string feature_missed_by(const std::string& vertex_shader) {
  std::string feature;
  std::thread([&] {
    const TestContext context;
    EXPECT_NE(use_program({{GL_VERTEX_SHADER, vertex_shader}}), "");
    if (const char* missing = glw_soft_missing_feature()) feature = missing;
  }).join();
  return feature;
}

TEST(GlslLimits, WhatTheCoreLacksIsNamedAndAMistakeIsNot) {
  EXPECT_EQ(feature_missed_by("#version 330\n#extension GL_ARB_gpu_shader_int64 : require\nvoid main() {}"),
            "GL_ARB_gpu_shader_int64");
  EXPECT_EQ(feature_missed_by("void main() { mistake; }"), "");
}

TEST(GlslLimits, ExponentialInliningEndsInALinkError) {
  std::string source = "void f0() { gl_Position += gl_Vertex; }\n";
  for (int level = 1; level <= 40; ++level) {
    const std::string call = "f" + std::to_string(level - 1) + "();";
    source += "void f" + std::to_string(level) + "() {" + call + call + "}\n";
  }
  EXPECT_THAT(feature_missed_by(source + "void main() { f40(); }"), HasSubstr("shader of this size"));
}

TEST(GlslEs, BothVersionsDraw) {
  const TestContext context({.dialect = kEs30});
  const float triangle[] = {-1, -1, 3, -1, -1, 3};
  GL(VertexAttribPointer)(0, 2, GL_FLOAT, GL_FALSE, 0, triangle);
  GL(EnableVertexAttribArray)(0);
  ASSERT_EQ(use_program({{GL_VERTEX_SHADER, "attribute vec4 at; void main() { gl_Position = at; }"},
                         {GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }"}}),
            "");
  GL(DrawArrays)(GL_TRIANGLES, 0, 3);
  EXPECT_EQ(read_pixel(8, 8), kGreen);
  ASSERT_EQ(use_program({{GL_VERTEX_SHADER,
                          "// A comment may come first.\n#version 300 es\nin vec4 at; flat out uint bits; "
                          "void main() { gl_Position = at; "
                          "bits = packHalf2x16(at.ww); }"},
                         {GL_FRAGMENT_SHADER,
                          "#version 300 es\nflat in highp uint bits; out lowp vec4 color; void main() { "
                          "color = vec4(0, 0, unpackHalf2x16(bits)); }"}}),
            "");
  GL(DrawArrays)(GL_TRIANGLES, 0, 3);
  EXPECT_EQ(read_pixel(8, 8), kBlue);
}

// The corners have different w. With perspective, x would be far from 0 in the middle.
TEST(GlslEs, InterpolatesWithoutPerspectiveIfAsked) {
  const TestContext context({.dialect = kEs30});
  const float triangle[] = {-1, -1, 0, 1, 12, -4, 0, 4, -4, 12, 0, 4};
  GL(VertexAttribPointer)(0, 4, GL_FLOAT, GL_FALSE, 0, triangle);
  GL(EnableVertexAttribArray)(0);
  const std::string start =
      "#version 300 es\n#extension GL_NV_shader_noperspective_interpolation : require\n";
  ASSERT_EQ(
      use_program(
          {{GL_VERTEX_SHADER,
            start +
                "in vec4 at; noperspective out float x; void main() { gl_Position = at; x = at.x / at.w; }"},
           {GL_FRAGMENT_SHADER, start + "noperspective in highp float x; out lowp vec4 color; void main() { "
                                        "color = vec4(0, abs(x) < 0.1, 0, 1); }"}}),
      "");
  GL(DrawArrays)(GL_TRIANGLES, 0, 3);
  EXPECT_EQ(read_pixel(8, 8), kGreen);
}

TEST(GlslEs, MediumPrecisionThatIsRoundedHasSixteenBits) {
  const TestContext context({.dialect = kEs30});
  for (const std::string precision : {"mediump", "highp"}) {
    ASSERT_EQ(use_program(
                  {{GL_VERTEX_SHADER, "void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 8.0; }"},
                   {GL_FRAGMENT_SHADER,
                    "uniform " + precision +
                        " float zero; void main() { gl_FragColor = vec4(mod(zero + 2049.0, 2.0)); }"}}),
              "");
    GL(DrawArrays)(GL_POINTS, 0, 1);
    EXPECT_EQ(read_pixel(8, 8), precision == "highp" ? kWhite : kClear);
  }
}

}  // namespace
}  // namespace glw::soft::test
