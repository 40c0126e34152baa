// Tessellation, subroutines, and programs that are not GLSL.
#include <gmock/gmock.h>

#include <algorithm>

#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::Each;

using Stages = CoreTest;

using Point = std::array<int, 2>;

// In thousandths, and sorted.
std::vector<Point> tessellated_points(Driver driver, const std::string& layout) {
  const TestContext context({.driver = driver});
  EXPECT_EQ(use_program({{GL_VERTEX_SHADER, "#version 400\nvoid main() {}"},
                         {GL_TESS_EVALUATION_SHADER, "#version 400\nlayout(" + layout + R"(, point_mode) in;
                            out ivec2 at;
                            void main() { at = ivec2(gl_TessCoord.xy * 1000.0 + 0.4); })"}},
                        {"at"}),
            "");
  const float outer[] = {3, 4, 5, 2};
  const float inner[] = {5, 4};
  GL(PatchParameterfv)(GL_PATCH_DEFAULT_OUTER_LEVEL, outer);
  GL(PatchParameterfv)(GL_PATCH_DEFAULT_INNER_LEVEL, inner);
  constexpr int kRoom = 100;
  GL(BindBufferBase)
  (GL_TRANSFORM_FEEDBACK_BUFFER, 0, make_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, kRoom * sizeof(Point)));
  GL(BeginQuery)(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, 1);
  GL(BeginTransformFeedback)(GL_POINTS);
  GL(DrawArrays)(GL_PATCHES, 0, 3);
  GL(EndTransformFeedback)();
  GL(EndQuery)(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
  GLuint count = 0;
  GL(GetQueryObjectuiv)(1, GL_QUERY_RESULT, &count);
  std::vector<Point> points = contents_of<Point>(GL_TRANSFORM_FEEDBACK_BUFFER, count);
  std::ranges::sort(points);
  return points;
}

TEST(Tessellation, MakesThePointsThatLlvmpipeMakes) {
  for (const char* layout : {"triangles", "quads", "isolines"}) {
    const std::vector<Point> points = tessellated_points(Driver::kCore, layout);
    EXPECT_FALSE(points.empty()) << layout;
    EXPECT_EQ(points, tessellated_points(Driver::kLlvmpipe, layout)) << layout;
  }
  // Where the two short segments of an edge lie is the driver's choice.
  const std::string fractional = "quads, fractional_even_spacing";
  EXPECT_EQ(tessellated_points(Driver::kCore, fractional).size(),
            tessellated_points(Driver::kLlvmpipe, fractional).size());
}

TEST_F(Stages, ControlInvocationsSeeEachOthersOutputsAfterABarrier) {
  ASSERT_EQ(use_program({{GL_VERTEX_SHADER, "#version 400\nvoid main() {}"},
                         {GL_TESS_CONTROL_SHADER, R"(#version 400
                            layout(vertices = 4) out;
                            out float part[];
                            patch out float green;
                            void main() {
                              part[gl_InvocationID] = 0.125 * gl_InvocationID;
                              gl_TessLevelOuter[gl_InvocationID] = 2.0 + gl_InvocationID;
                              gl_TessLevelInner[gl_InvocationID / 2] = 3.0;
                              barrier();
                              if (gl_InvocationID == 0) green = 0.25 + part[1] + part[2] + part[3];
                            })"},
                         {GL_TESS_EVALUATION_SHADER, R"(#version 400 compatibility
                            layout(quads) in;
                            patch in float green;
                            void main() {
                              gl_Position = vec4(gl_TessCoord.xy * 2.0 - 1.0, 0, 1);
                              gl_FrontColor = vec4(0, green, 0, 1);
                            })"}}),
            "");
  GL(DrawArrays)(GL_PATCHES, 0, 3);
  EXPECT_THAT(read_pixels(0, 0, 16, 16), Each(kGreen));
}

TEST_F(Stages, ASubroutineUniformPicksTheFunction) {
  ASSERT_EQ(use_program({{GL_FRAGMENT_SHADER, R"(#version 400 compatibility
    subroutine vec4 Paint(float amount);
    subroutine uniform Paint paint;
    subroutine(Paint) vec4 red(float amount) { return vec4(amount, 0, 0, 1); }
    subroutine(Paint) vec4 blue(float amount) { return vec4(0, 0, amount, 1); }
    void main() { gl_FragColor = paint(1.0); })"}}),
            "");
  for (const auto& [name, color] : {std::pair{"blue", kBlue}, {"red", kRed}}) {
    const GLuint index = GL(GetSubroutineIndex)(get_integer(GL_CURRENT_PROGRAM), GL_FRAGMENT_SHADER, name);
    GL(UniformSubroutinesuiv)(GL_FRAGMENT_SHADER, 1, &index);
    GL(Rectf)(-1, -1, 1, 1);
    EXPECT_EQ(read_pixel(8, 8), color);
  }
}

void load_assembly(GLenum target, const std::string& text) {
  GL(ProgramStringARB)(target, GL_PROGRAM_FORMAT_ASCII_ARB, text.size(), text.data());
}

TEST_F(Stages, AssemblyProgramsReadStateAndParameters) {
  load_assembly(GL_VERTEX_PROGRAM_ARB, R"(!!ARBvp1.0
    OPTION ARB_position_invariant;
    ADDRESS a;
    PARAM table[] = {{1, 0, 0, 0}, program.env[0..1]};
    ARL a.x, state.point.size.x;
    MOV result.texcoord[1], table[a.x + 1];
    END)");
  load_assembly(GL_FRAGMENT_PROGRAM_ARB, R"(!!ARBfp1.0
    MAD_SAT result.color, fragment.texcoord[1].yxzw, 4, program.local[2];
    END)");
  GL(ProgramEnvParameter4fARB)(GL_VERTEX_PROGRAM_ARB, 1, 0.5, 0, 0, 0);
  GL(ProgramLocalParameter4fARB)(GL_FRAGMENT_PROGRAM_ARB, 2, 0, 0, 0, 1);
  GL(Enable)(GL_VERTEX_PROGRAM_ARB);
  GL(Enable)(GL_FRAGMENT_PROGRAM_ARB);
  GL(Rectf)(-1, -1, 1, 1);
  EXPECT_EQ(read_pixel(8, 8), kGreen);
}

TEST_F(Stages, AMistakeInAssemblyIsPointedAt) {
  const std::string text = "!!ARBfp1.0\nMOV result.color, nothing;\nEND";
  EXPECT_GL_ERROR(load_assembly(GL_FRAGMENT_PROGRAM_ARB, text), GL_INVALID_OPERATION);
  EXPECT_EQ(get_integer(GL_PROGRAM_ERROR_POSITION_ARB), text.find("nothing"));
}

TEST_F(Stages, SpirvThatIsNotValidDoesNotSpecialise) {
  // The header, and an OpReturn outside any function.
  const GLuint words[] = {0x07230203, 0x00010000, 0, 8, 0, 0x000100fd};
  const GLuint shader = GL(CreateShader)(GL_FRAGMENT_SHADER);
  GL(ShaderBinary)(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, words, sizeof(words));
  GL(SpecializeShader)(shader, "main", 0, nullptr, nullptr);
  GL(GetError)();
  GLint status = GL_TRUE;
  GL(GetShaderiv)(shader, GL_COMPILE_STATUS, &status);
  EXPECT_EQ(status, GL_FALSE);
}

TEST_F(Stages, AProgramBinaryLoadsAgainUnlessItIsCutShort) {
  ASSERT_EQ(use_program({{GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }"}}), "");
  std::vector<char> binary(4096);
  GLsizei size = 0;
  GLenum format = 0;
  GL(GetProgramBinary)(get_integer(GL_CURRENT_PROGRAM), binary.size(), &size, &format, binary.data());
  const GLuint program = GL(CreateProgram)();
  for (GLsizei length = 0; length <= size; ++length) {
    GL(ProgramBinary)(program, format, binary.data(), length);
    GLint linked = GL_FALSE;
    GL(GetProgramiv)(program, GL_LINK_STATUS, &linked);
    ASSERT_EQ(linked == GL_TRUE, length == size) << length;
  }
  GL(UseProgram)(program);
  GL(Rectf)(-1, -1, 1, 1);
  EXPECT_EQ(read_pixel(8, 8), kGreen);
}

}  // namespace
}  // namespace glw::soft::test
