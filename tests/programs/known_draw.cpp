// One dispatch and one draw, whose every value the tests of the draw's view and the debugger know.
#include "tests/programs/program.h"

namespace {

constexpr const char* kCompute = R"(#version 430
layout(local_size_x = 4) in;
layout(std430, binding = 1) buffer Squares { uint squares[]; };
void main() {
  uint own = gl_GlobalInvocationID.x;
  squares[own] = own * own;
})";

constexpr const char* kVertex = R"(#version 430
in vec2 position;
out vec2 at;
void main() {
  at = position * 3;
  gl_Position = vec4(position / 2, 0, 1);
})";

constexpr const char* kFragment = R"(#version 430
layout(std140, binding = 2) uniform Paint { float gain; vec3 tint; };  // </script><b id=planted>
layout(std430, binding = 1) buffer Squares { uint squares[]; };
uniform sampler2D picture;
in vec2 at;
out vec4 color;
float twice(float value) {
  return 2 * value;
}
void main() {
  float sum = 0;
  for (int i = 1; i < 3; ++i)
    sum += squares[i];
  float red = twice(sum * gain);
  vec4 texel = texture(picture, vec2(0.25, 0.75));
  color = vec4(red, texel.g, tint.z, max(1, at.x / 4));
})";

}  // namespace

// The draw covers the middle quarter of the window.
TEST_PROGRAM(known_draw, "special") {
  const Headless gl;
  constexpr std::array<GLuint, 8> kZeros{};
  constexpr std::array<GLfloat, 8> kPaint{0.0625F, 0, 0, 0, 3, 2, 0.5F};
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1,
                   make_buffer(GL_SHADER_STORAGE_BUFFER, kZeros.data(), sizeof kZeros));
  glBindBufferBase(GL_UNIFORM_BUFFER, 2, make_buffer(GL_UNIFORM_BUFFER, kPaint.data(), sizeof kPaint));
  glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &kCompute));
  glDispatchCompute(2, 1, 1);
  glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);

  clear(kBlack);
  solid_texture(GL_TEXTURE_2D, kGreen);
  use_shaders(kVertex, kFragment);
  make_buffer(GL_ARRAY_BUFFER, kQuad.data(), sizeof kQuad);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  gl.swap();
}
