// A library that links GL itself.
#include <GL/gl.h>

extern "C" __attribute__((visibility("default"))) void draw() {
  glClearColor(0, 1, 0, 1);
  glClear(GL_COLOR_BUFFER_BIT);
}
