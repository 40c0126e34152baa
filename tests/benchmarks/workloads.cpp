// workloads NAME FRAMES [THREADS]: the inner loops of games and emulators, a thousand times in each frame. It
// prints the nanoseconds that one turn takes: the median of its frames, and their mean.
//
//   object     bind a vertex array and a texture, set a matrix and a colour, and draw indexed
//   dynamic    the same, with a small glBufferSubData and an unsynchronised map
//   stream     write a triangle into a coherent mapping of 64 MB, and draw it
//   storage    the same, read from a storage buffer that is bound whole
#define GLFW_INCLUDE_NONE
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GLFW/glfw3.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <numeric>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr int kTurns = 1000;
constexpr int kWarmUpFrames = 8;
constexpr int kMeshes = 64;
constexpr GLsizeiptr kRingBytes = 64 << 20;

using Turn = std::function<void(int frame, int turn)>;
using Triangle = std::array<GLfloat, 12>;

GLuint use_program(const char* position) {
  const std::string vertex = std::string("#version 430 core\n") + position;
  const char* fragment =
      "#version 430 core\nlayout(location = 4) uniform vec4 tint; uniform sampler2D image; out vec4 color;\n"
      "void main() { color = tint + texture(image, gl_FragCoord.xy / 8.0); }";
  const GLuint program = glCreateProgram();
  for (const auto& [type, source] :
       {std::pair{GL_VERTEX_SHADER, vertex.c_str()}, {GL_FRAGMENT_SHADER, fragment}}) {
    const GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &source, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  glUseProgram(program);
  return program;
}

GLuint bind_new_buffer(GLenum target) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  return buffer;
}

GLuint bind_new_vertex_array() {
  GLuint arrays = 0;
  glGenVertexArrays(1, &arrays);
  glBindVertexArray(arrays);
  return arrays;
}

// Small, and somewhere else in each frame.
Triangle triangle_of(int frame, int turn) {
  const float x = static_cast<float>((turn * 37 + frame) % 190) / 100 - 0.95F;
  const float y = static_cast<float>((turn * 11 + frame) % 190) / 100 - 0.95F;
  return {x, y, 0, 1, x + 0.03F, y, 0, 1, x, y + 0.03F, 0, 1};
}

Turn objects() {
  use_program(
      "layout(location = 0) in vec4 position; layout(location = 0) uniform mat4 matrix;\n"
      "void main() { gl_Position = matrix * position; }");
  std::vector<GLuint> meshes;
  std::vector<GLuint> textures(kMeshes);
  glGenTextures(kMeshes, textures.data());
  for (const GLuint texture : textures) {
    constexpr std::array<GLfloat, 8> kCorners{0, 0, 0.03F, 0, 0, 0.03F, 0.03F, 0.03F};
    constexpr std::array<GLushort, 6> kIndices{0, 1, 2, 1, 2, 3};
    meshes.push_back(bind_new_vertex_array());
    bind_new_buffer(GL_ARRAY_BUFFER);
    glBufferData(GL_ARRAY_BUFFER, sizeof kCorners, kCorners.data(), GL_STATIC_DRAW);
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof kIndices, kIndices.data(), GL_STATIC_DRAW);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
    const std::vector<GLuint> texels(16, 0x01020304U * texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  }
  return [meshes, textures](int frame, int turn) {
    const Triangle place = triangle_of(frame, turn);
    const float angle = static_cast<float>(frame + turn) / 50;
    const std::array<GLfloat, 16> matrix{
        std::cos(angle), std::sin(angle), 0, 0, -std::sin(angle), std::cos(angle), 0, 0, 0, 0, 1, 0,
        place[0],        place[1],        0, 1};
    const std::array<GLfloat, 4> tint{place[0], place[1], 0.5F, 1};
    glBindVertexArray(meshes[turn % kMeshes]);
    glBindTexture(GL_TEXTURE_2D, textures[turn * 7 % kMeshes]);
    glUniformMatrix4fv(0, 1, GL_FALSE, matrix.data());
    glUniform4fv(4, 1, tint.data());
    glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_SHORT, nullptr);
  };
}

Turn dynamic_objects() {
  constexpr GLsizeiptr kPlace = 64;
  const Turn object = objects();
  for (const GLenum target : {GL_UNIFORM_BUFFER, GL_ARRAY_BUFFER}) {
    bind_new_buffer(target);
    glBufferData(target, kTurns * kPlace, nullptr, GL_STREAM_DRAW);
  }
  return [object](int frame, int turn) {
    const Triangle data = triangle_of(frame, turn);
    glBufferSubData(GL_UNIFORM_BUFFER, turn * kPlace, sizeof data, data.data());
    std::memcpy(glMapBufferRange(GL_ARRAY_BUFFER, turn * kPlace, sizeof data,
                                 GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT),
                data.data(), sizeof data);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    object(frame, turn);
  };
}

// As an emulator does, it waits for the frame before the last, and never overwrites what is in use.
Turn stream(bool from_storage) {
  constexpr GLbitfield kCoherent = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  constexpr int kTriangles = kRingBytes / sizeof(Triangle);
  use_program(from_storage
                  ? "layout(std430, binding = 0) readonly buffer Ring { vec4 positions[]; };\n"
                    "void main() { gl_Position = positions[gl_VertexID]; }"
                  : "layout(location = 0) in vec4 position; void main() { gl_Position = position; }");
  bind_new_vertex_array();
  const GLuint buffer = bind_new_buffer(GL_ARRAY_BUFFER);
  glBufferStorage(GL_ARRAY_BUFFER, kRingBytes, nullptr, kCoherent);
  auto* ring = static_cast<Triangle*>(glMapBufferRange(GL_ARRAY_BUFFER, 0, kRingBytes, kCoherent));
  if (from_storage) {
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
  } else {
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(0);
  }
  return [ring, fences = std::array<GLsync, 2>{}](int frame, int turn) mutable {
    if (turn == 0) {
      GLsync& fence = fences[frame % 2];
      if (fence != nullptr) glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
      glDeleteSync(fence);
      fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    }
    const int place = (frame * kTurns + turn) % kTriangles;
    ring[place] = triangle_of(frame, turn);
    glDrawArrays(GL_TRIANGLES, 3 * place, 3);
  };
}

// The nanoseconds of a turn, in each frame.
std::vector<double> run(GLFWwindow* window, const std::string& name, int frames) {
  glfwMakeContextCurrent(window);
  glfwSwapInterval(0);
  const Turn turn = name == "object"    ? objects()
                    : name == "dynamic" ? dynamic_objects()
                                        : stream(name == "storage");
  std::vector<double> times;
  for (int frame = 0; frame < kWarmUpFrames + frames; ++frame) {
    const auto start = std::chrono::steady_clock::now();
    glClear(GL_COLOR_BUFFER_BIT);
    for (int index = 0; index < kTurns; ++index) turn(frame, index);
    glfwSwapBuffers(window);
    const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - start;
    if (frame >= kWarmUpFrames) times.push_back(taken.count() / kTurns);
  }
  if (glGetError() != GL_NO_ERROR) std::exit(1);
  glfwMakeContextCurrent(nullptr);
  return times;
}

}  // namespace

int main(int argc, char** argv) {
  constexpr int kSide = 128;
  if (argc < 3 || glfwInit() == 0) return 2;
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 4);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
  glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
  std::vector<GLFWwindow*> windows(argc > 3 ? std::atoi(argv[3]) : 1);
  for (GLFWwindow*& window : windows) window = glfwCreateWindow(kSide, kSide, "workloads", nullptr, nullptr);
  if (std::ranges::count(windows, nullptr) != 0) return 1;
  std::vector<std::vector<double>> times(windows.size());
  std::vector<std::thread> threads;
  threads.reserve(windows.size());
  for (std::size_t index = 0; index < windows.size(); ++index)
    threads.emplace_back([&, index] { times[index] = run(windows[index], argv[1], std::atoi(argv[2])); });
  for (std::thread& thread : threads) thread.join();
  std::vector<double>& own = times.front();
  std::ranges::sort(own);
  std::printf("median: %f\nmean: %f\n", own[own.size() / 2],
              std::reduce(own.begin(), own.end()) / static_cast<double>(own.size()));
  return 0;
}
