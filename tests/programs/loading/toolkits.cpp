// Links no GL library: SDL opens the window, and libepoxy finds the functions. Exits with 0 if the pixel is
// green.
#include <SDL.h>
#include <epoxy/gl.h>

#include <array>

int main() {
  if (SDL_Init(SDL_INIT_VIDEO) != 0) return 2;
  SDL_Window* window = SDL_CreateWindow("toolkits", 0, 0, 64, 64, SDL_WINDOW_OPENGL);
  if (SDL_GL_CreateContext(window) == nullptr) return 2;
  reinterpret_cast<PFNGLCLEARCOLORPROC>(SDL_GL_GetProcAddress("glClearColor"))(0, 1, 0, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  std::array<GLubyte, 4> pixel{};
  glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel.data());
  SDL_GL_SwapWindow(window);
  return pixel[1] == 255 ? 0 : 1;
}
