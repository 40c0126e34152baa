// What OpenGL 3 and 4 have added: the core profile, and the shader stages and storage beyond the first two.
#include <spirv-tools/libspirv.h>

#include <bit>
#include <string>

#include "tests/programs/program.h"

namespace {

struct Stage {
  GLenum type;
  std::string source;
};

// One triangle, made from gl_VertexID, that covers the viewport.
constexpr const char* kCover =
    "#version 330\nvoid main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); "
    "}";

GLuint compile(const Stage& stage) {
  const GLuint shader = glCreateShader(stage.type);
  const char* text = stage.source.c_str();
  glShaderSource(shader, 1, &text, nullptr);
  glCompileShader(shader);
  return shader;
}

GLuint link_and_use(GLuint program) {
  GLint linked = 0;
  glLinkProgram(program);
  glGetProgramiv(program, GL_LINK_STATUS, &linked);
  CHECK(linked);
  glUseProgram(program);
  return program;
}

GLuint use_stages(std::initializer_list<Stage> stages) {
  const GLuint program = glCreateProgram();
  for (const Stage& stage : stages) glAttachShader(program, compile(stage));
  return link_and_use(program);
}

GLuint use_fragment_shader(const char* source) {
  return use_stages({{GL_VERTEX_SHADER, kCover}, {GL_FRAGMENT_SHADER, source}});
}

// A core context, which draws nothing without a vertex array.
struct Core : Headless {
  Core() : Headless(Api::kCore) {
    GLuint array = 0;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
  }

  void draw_and_expect(Color color, GLenum mode = GL_TRIANGLES) const {
    clear(kBlack);
    glDrawArrays(mode, 0, 3);
    CHECK_PIXEL(20, 20, color);
    CHECK(glGetError() == GL_NO_ERROR);
    swap();
  }
};

GLuint spirv_shader(GLenum type, const std::string& assembly) {
  spv_context assembler = spvContextCreate(SPV_ENV_OPENGL_4_5);
  spv_binary binary = nullptr;
  CHECK(spvTextToBinary(assembler, assembly.data(), assembly.size(), &binary, nullptr) == SPV_SUCCESS);
  const GLuint shader = glCreateShader(type);
  glShaderBinary(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, binary->code,
                 static_cast<GLsizei>(binary->wordCount * sizeof(std::uint32_t)));
  spvBinaryDestroy(binary);
  spvContextDestroy(assembler);
  return shader;
}

}  // namespace

TEST_PROGRAM(core_profile_objects, "") {
  const Core core;
  std::array<GLuint, 2> samplers{};
  glGenSamplers(2, samplers.data());
  glSamplerParameteri(samplers[1], GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glBindSampler(0, samplers[1]);
  const GLuint texture = solid_texture(GL_TEXTURE_2D, kRed);
  const GLuint program = use_fragment_shader(
      "#version 330\nuniform sampler2D image; uniform Tint { vec4 tint; }; out vec4 color;"
      "void main() { color = texture(image, vec2(0.5)) + tint; }");
  constexpr std::array<GLfloat, 4> kTint{0, 1, 0, 0};
  glBindBufferBase(GL_UNIFORM_BUFFER, 3, make_buffer(GL_UNIFORM_BUFFER, kTint.data(), sizeof kTint));
  glUniformBlockBinding(program, glGetUniformBlockIndex(program, "Tint"), 3);
  core.draw_and_expect(kYellow);
  framebuffer_on(texture);
  clear(kBlack);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  core.draw_and_expect(kGreen);
}

// The output "color" moves from location 1 to 0, with no binding of the program's.
TEST_PROGRAM(linked_twice, "") {
  const Core core;
  const GLuint program = glCreateProgram();
  const GLuint first =
      compile({GL_FRAGMENT_SHADER,
               "#version 330\nlayout(location = 0) out vec4 glow; layout(location = 1) out vec4 color;"
               "void main() { glow = vec4(1, 0, 0, 1); color = vec4(1); }"});
  glAttachShader(program, compile({GL_VERTEX_SHADER, kCover}));
  glAttachShader(program, first);
  link_and_use(program);
  core.draw_and_expect(kRed);
  glDetachShader(program, first);
  glAttachShader(program,
                 compile({GL_FRAGMENT_SHADER,
                          "#version 330\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }"}));
  link_and_use(program);
  core.draw_and_expect(kGreen);
}

TEST_PROGRAM(colors_packed_in_nans, "") {
  const Core core;
  const GLint packed = glGetUniformLocation(
      use_fragment_shader("#version 330\nuniform float bits; out vec4 color; void main() { color = vec4("
                          "(uvec4(floatBitsToUint(bits)) >> uvec4(0, 8, 16, 24)) & 255u) / 255.0; }"),
      "bits");
  glUniform1f(packed, std::bit_cast<float>(0xFFE08040U));
  core.draw_and_expect({0x40, 0x80, 0xE0, 0xFF});
  const auto other = std::bit_cast<float>(0x7FC010F0U);
  glUniform1fv(packed, 1, &other);
  core.draw_and_expect({0xF0, 0x10, 0xC0, 0x7F});
}

// Four short indices take as many bytes as one offset.
TEST_PROGRAM(multiple_draw_of_one, "") {
  const Headless headless;
  constexpr std::array<GLushort, 6> kIndices{0, 0, 0, 1, 2, 3};
  constexpr GLsizei kCount = 4;
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
  for (const bool in_buffer : {false, true}) {
    if (in_buffer) make_buffer(GL_ELEMENT_ARRAY_BUFFER, kIndices.data(), sizeof kIndices);
    const void* indices = in_buffer ? reinterpret_cast<const void*>(4) : &kIndices[2];
    clear(kBlack);
    glColor3ubv(kGreen.data());
    glMultiDrawElements(GL_TRIANGLE_STRIP, &kCount, GL_UNSIGNED_SHORT, &indices, 1);
    CHECK_PIXEL(kSide - 2, kSide - 2, kGreen);
    headless.swap();
  }
}

TEST_PROGRAM(compute_into_storage_buffer, "gl4") {
  const Core core;
  constexpr std::array<GLfloat, 4> kStart{0, 0, 0, 1};
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 2,
                   make_buffer(GL_SHADER_STORAGE_BUFFER, kStart.data(), sizeof kStart));
  const GLuint compute =
      use_stages({{GL_COMPUTE_SHADER,
                   "#version 430\nlayout(local_size_x = 1) in; uniform int channel;"
                   "buffer Paint { vec4 paint; }; void main() { paint[channel] = 1.0; }"}});
  glShaderStorageBlockBinding(compute, glGetProgramResourceIndex(compute, GL_SHADER_STORAGE_BLOCK, "Paint"),
                              2);
  const GLuint show = use_fragment_shader(
      "#version 430\nlayout(binding = 2) buffer Paint { vec4 paint; }; out vec4 color; void main() { color = "
      "paint; }");
  for (const int channel : {0, 1}) {
    glUseProgram(compute);
    glUniform1i(glGetUniformLocation(compute, "channel"), channel);
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT | GL_BUFFER_UPDATE_BARRIER_BIT);
    std::array<GLfloat, 4> stored{};
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, sizeof stored, stored.data());
    CHECK(stored[channel] == 1);
    glUseProgram(show);
    core.draw_and_expect(channel == 0 ? kRed : kYellow);
  }
}

// The last frame shows what only the first one stored.
TEST_PROGRAM(image_stores, "gl4") {
  const Core core;
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, kSide, kSide);
  glBindImageTexture(1, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
  use_fragment_shader(
      "#version 420\nlayout(binding = 1, rgba8) writeonly uniform image2D image; out vec4 color; void main() "
      "{"
      "imageStore(image, ivec2(gl_FragCoord.xy), vec4(0, 0, 1, 1)); color = vec4(1, 0, 0, 1); }");
  core.draw_and_expect(kRed);
  glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);
  use_fragment_shader(
      "#version 330\nuniform sampler2D image; out vec4 color;"
      "void main() { color = texelFetch(image, ivec2(gl_FragCoord.xy), 0); }");
  core.draw_and_expect(kBlue);
}

TEST_PROGRAM(tessellation, "gl4") {
  const Core core;
  use_stages(
      {{GL_VERTEX_SHADER, kCover},
       {GL_TESS_EVALUATION_SHADER,
        "#version 400\nlayout(triangles) in; void main() { gl_Position = gl_TessCoord.x * "
        "gl_in[0].gl_Position"
        " + gl_TessCoord.y * gl_in[1].gl_Position + gl_TessCoord.z * gl_in[2].gl_Position; }"},
       {GL_FRAGMENT_SHADER, "#version 400\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }"}});
  glPatchParameteri(GL_PATCH_VERTICES, 3);
  // A level of 0 discards the patch.
  for (const GLfloat level : {0.0F, 3.0F}) {
    glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, std::array{level, level, level, level}.data());
    core.draw_and_expect(level == 0 ? kBlack : kGreen, GL_PATCHES);
  }
}

TEST_PROGRAM(viewport_array, "gl4") {
  const Core core;
  use_fragment_shader("#version 400\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }");
  std::array<GLfloat, 64> viewports{};
  core.draw_and_expect(kGreen);
  glClear(GL_COLOR_BUFFER_BIT);
  glViewportArrayv(0, 16, viewports.data());
  core.draw_and_expect(kBlack);
}

TEST_PROGRAM(subroutines, "gl4") {
  const Core core;
  const GLuint program = use_fragment_shader(
      "#version 400\nsubroutine vec4 Paint(); subroutine uniform Paint paint; out vec4 color;"
      "subroutine(Paint) vec4 red() { return vec4(1, 0, 0, 1); }"
      "subroutine(Paint) vec4 blue() { return vec4(0, 0, 1, 1); } void main() { color = paint(); }");
  for (const bool is_red : {true, false}) {
    const GLuint index = glGetSubroutineIndex(program, GL_FRAGMENT_SHADER, is_red ? "red" : "blue");
    glUniformSubroutinesuiv(GL_FRAGMENT_SHADER, 1, &index);
    core.draw_and_expect(is_red ? kRed : kBlue);
  }
}

TEST_PROGRAM(separate_programs, "gl4") {
  const Core core;
  const char* vertex_source =
      "#version 410\nout gl_PerVertex { vec4 gl_Position; };"
      "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }";
  const char* fragment_source =
      "#version 410\nuniform vec4 tint; out vec4 color; void main() { color = tint; }";
  const GLuint fragment = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &fragment_source);
  GLuint pipeline = 0;
  glGenProgramPipelines(1, &pipeline);
  glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT,
                     glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &vertex_source));
  glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
  glBindProgramPipeline(pipeline);
  glActiveShaderProgram(pipeline, fragment);
  glUniform4f(glGetUniformLocation(fragment, "tint"), 0, 0, 1, 1);
  core.draw_and_expect(kBlue);
}

// Green is a specialisation constant, and the uniform has no name.
TEST_PROGRAM(spirv_shaders, "gl4") {
  const Core core;
  const std::string types =
      " %void = OpTypeVoid %function = OpTypeFunction %void %float = OpTypeFloat 32 %vec4 = OpTypeVector "
      "%float 4"
      " %output = OpTypePointer Output %vec4 %result = OpVariable %output Output ";
  const std::string start = "OpCapability Shader OpMemoryModel Logical GLSL450 ";
  const std::string main = " %main = OpFunction %void None %function %entry = OpLabel ";
  const GLuint vertex = spirv_shader(
      GL_VERTEX_SHADER, start +
                            "OpEntryPoint Vertex %main \"main\" %position %result"
                            " OpDecorate %position Location 0 OpDecorate %result BuiltIn Position" +
                            types + "%input = OpTypePointer Input %vec4 %position = OpVariable %input Input" +
                            main +
                            "%value = OpLoad %vec4 %position OpStore %result %value OpReturn OpFunctionEnd");
  const GLuint fragment = spirv_shader(
      GL_FRAGMENT_SHADER,
      start +
          "OpEntryPoint Fragment %main \"main\" %result OpExecutionMode %main OriginLowerLeft"
          " OpDecorate %result Location 0 OpDecorate %tint Location 5 OpDecorate %green SpecId 7" +
          types +
          "%uniform = OpTypePointer UniformConstant %vec4 %tint = OpVariable %uniform UniformConstant"
          " %green = OpSpecConstant %float 0" +
          main +
          "%given = OpLoad %vec4 %tint %value = OpCompositeInsert %vec4 %green %given 1"
          " OpStore %result %value OpReturn OpFunctionEnd");
  const auto specialize = EXTENSION(PFNGLSPECIALIZESHADERARBPROC, glSpecializeShaderARB);
  const GLuint constant = 7;
  const auto one = std::bit_cast<GLuint>(1.0F);
  specialize(vertex, "main", 0, nullptr, nullptr);
  specialize(fragment, "main", 1, &constant, &one);
  const GLuint program = glCreateProgram();
  glAttachShader(program, vertex);
  glAttachShader(program, fragment);
  link_and_use(program);
  glUniform4f(5, 1, 0, 0, 1);
  make_buffer(GL_ARRAY_BUFFER, kQuad.data(), sizeof kQuad);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
  core.draw_and_expect(kYellow);
}

// The software core has no 64-bit integers.
TEST_PROGRAM(wide_integers, "special") {
  const Headless gl(Api::kCore);
  const char* source =
      "#version 400\n#extension GL_ARB_gpu_shader_int64 : require\n"
      "uniform int64_t wide; void main() { gl_Position = vec4(wide); }";
  const GLuint program = glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &source);
  glUseProgram(program);
  glUniform1i64ARB(glGetUniformLocation(program, "wide"), 1);
  CHECK(glGetError() == GL_NO_ERROR);
}
