// small-calls THREADS: each thread makes ten million glColor4f and glNormal3f calls, in a context of its own.
#define GLFW_INCLUDE_NONE
#include <GL/gl.h>
#include <GLFW/glfw3.h>

#include <cstdlib>
#include <thread>
#include <vector>

namespace {

void make_calls(GLFWwindow* window) {
  constexpr int kFrames = 100;
  constexpr int kPairs = 50000;
  glfwMakeContextCurrent(window);
  for (int frame = 0; frame < kFrames; ++frame) {
    for (int pair = 0; pair < kPairs; ++pair) {
      const float value = static_cast<float>(frame * kPairs + pair) / (kFrames * kPairs);
      glColor4f(value, 1 - value, 0.5F, 1);
      glNormal3f(0, value, 1);
    }
    glfwSwapBuffers(window);
  }
  glfwMakeContextCurrent(nullptr);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2 || glfwInit() == 0) return 1;
  std::vector<GLFWwindow*> windows(std::atoi(argv[1]));
  for (GLFWwindow*& window : windows) window = glfwCreateWindow(64, 64, "small-calls", nullptr, nullptr);
  std::vector<std::jthread> threads;
  threads.reserve(windows.size());
  for (GLFWwindow* window : windows) threads.emplace_back(make_calls, window);
  return 0;
}
