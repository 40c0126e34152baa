// A compute job: in each frame, 4,096 stars pull on each other, through shared memory, and are drawn as
// points.
#define GLFW_INCLUDE_NONE
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GLFW/glfw3.h>

#include <array>
#include <cmath>
#include <initializer_list>
#include <utility>
#include <vector>

namespace {

constexpr int kStars = 4096;
constexpr int kGroupSize = 128;

constexpr const char* kMove = R"(#version 430 core
layout(local_size_x = 128) in;
struct Star { vec4 place; vec4 speed; };
layout(std430, binding = 0) readonly buffer Before { Star before[]; };
layout(std430, binding = 1) writeonly buffer After { Star after[]; };
shared vec4 others[128];
void main() {
  Star star = before[gl_GlobalInvocationID.x];
  for (uint first = 0u; first < uint(before.length()); first += 128u) {
    others[gl_LocalInvocationID.x] = before[first + gl_LocalInvocationID.x].place;
    barrier();
    for (int other = 0; other < 128; ++other) {
      vec3 way = others[other].xyz - star.place.xyz;
      float nearness = inversesqrt(dot(way, way) + 0.01);
      star.speed.xyz += way * (nearness * nearness * nearness * 1e-8);
    }
    barrier();
  }
  star.place.xyz += star.speed.xyz;
  after[gl_GlobalInvocationID.x] = star;
})";
constexpr const char* kPlace = R"(#version 430 core
layout(location = 0) in vec4 place;
void main() { gl_Position = place; })";
constexpr const char* kPaint = R"(#version 430 core
out vec4 color;
void main() { color = vec4(1); })";

GLuint link(std::initializer_list<std::pair<GLenum, const char*>> stages) {
  const GLuint program = glCreateProgram();
  for (const auto& [type, source] : stages) {
    const GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &source, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  return program;
}

}  // namespace

int main() {
  if (glfwInit() == 0) return 1;
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 4);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
  glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
  GLFWwindow* window = glfwCreateWindow(800, 600, "n-body", nullptr, nullptr);
  if (window == nullptr) return 1;
  glfwMakeContextCurrent(window);
  glfwSwapInterval(0);

  using Star = std::array<float, 8>;
  std::vector<Star> stars(kStars);
  for (int index = 0; index < kStars; ++index) {
    const float radius = 0.8F * std::sqrt(static_cast<float>(index) / kStars);
    const float x = radius * std::cos(2.4F * static_cast<float>(index));
    const float y = radius * std::sin(2.4F * static_cast<float>(index));
    stars[index] = {x, y, 0, 1, -y / 100, x / 100, 0, 0};
  }
  std::array<GLuint, 2> buffers{};
  glGenBuffers(2, buffers.data());
  for (const GLuint buffer : buffers) {
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, kStars * sizeof(Star), stars.data(), GL_DYNAMIC_COPY);
  }
  GLuint vertex_array = 0;
  glGenVertexArrays(1, &vertex_array);
  glBindVertexArray(vertex_array);
  glEnableVertexAttribArray(0);
  glVertexAttribFormat(0, 4, GL_FLOAT, GL_FALSE, 0);

  const GLuint move = link({{GL_COMPUTE_SHADER, kMove}});
  const GLuint draw = link({{GL_VERTEX_SHADER, kPlace}, {GL_FRAGMENT_SHADER, kPaint}});
  while (glfwWindowShouldClose(window) == 0) {
    glUseProgram(move);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffers[0]);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, buffers[1]);
    glDispatchCompute(kStars / kGroupSize, 1, 1);
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT | GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
    std::swap(buffers[0], buffers[1]);
    glUseProgram(draw);
    glBindVertexBuffer(0, buffers[0], 0, sizeof(Star));
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArrays(GL_POINTS, 0, kStars);
    glfwSwapBuffers(window);
    glfwPollEvents();
    if (glGetError() != GL_NO_ERROR) return 1;
  }
  return 0;
}
