// Real windows, through GLX, EGL and GLFW.
#include "tests/programs/program.h"
// After it, as these use its GL types.
#define GLX_GLXEXT_PROTOTYPES
#define GLFW_INCLUDE_NONE
#include <GL/glx.h>
#include <GLFW/glfw3.h>
#include <unistd.h>
#include <cstdio>

namespace {

Window open_window(Display* display, const XVisualInfo& visual) {
  XSetWindowAttributes attributes{};
  attributes.colormap = XCreateColormap(display, DefaultRootWindow(display), visual.visual, AllocNone);
  const Window window =
      XCreateWindow(display, DefaultRootWindow(display), 0, 0, kSide, kSide, 0, visual.depth, InputOutput,
                    visual.visual, CWColormap | CWBorderPixel, &attributes);
  XMapWindow(display, window);
  XSync(display, False);
  return window;
}

struct GlxWindow {
  explicit GlxWindow(std::vector<int> wanted = {GLX_DOUBLEBUFFER, True}) {
    wanted.insert(wanted.end(), {GLX_RED_SIZE, 8, None});
    int count = 0;
    GLXFBConfig* configs = glXChooseFBConfig(display, 0, wanted.data(), &count);
    require(count > 0, "such a GLX configuration");
    config = configs[0];
    window = open_window(display, *glXGetVisualFromFBConfig(display, config));
    CHECK(
        glXMakeCurrent(display, window, glXCreateNewContext(display, config, GLX_RGBA_TYPE, nullptr, True)));
  }
  void swap() const { glXSwapBuffers(display, window); }

  Display* display = XOpenDisplay(nullptr);
  GLXFBConfig config;
  Window window;
};

}  // namespace

// The viewport never matches the window.
TEST_PROGRAM(resized_window, "x11") {
  const GlxWindow gl;
  glViewport(0, 0, 10, 10);
  clear(kRed);
  gl.swap();
  XResizeWindow(gl.display, gl.window, 100, 80);
  XSync(gl.display, False);
  glViewport(0, 0, 20, 20);
  clear(kGreen);
  clear_rectangle(kBlue, 0, 0, 100, 10);
  CHECK_PIXEL(99, 79, kGreen);
  gl.swap();
}

// No viewport tells of the new size, and the frame before it was over in an instant.
TEST_PROGRAM(silently_resized_window, "x11") {
  const GlxWindow gl;
  for (int frame = 1; frame <= 8; ++frame) {
    if (frame == 7) {
      XResizeWindow(gl.display, gl.window, 100, 80);
      XSync(gl.display, False);
    }
    clear(kRed);
    gl.swap();
  }
}

// Having asked for the back buffer's age, it repaints only a corner of frame 4. Frame 3 has no checkpoint.
TEST_PROGRAM(buffer_age, "x11") {
  const GlxWindow gl;
  unsigned age = 0;
  glXQueryDrawable(gl.display, gl.window, GLX_BACK_BUFFER_AGE_EXT, &age);
  for (int frame = 1; frame <= 2; ++frame) {
    clear(kRed);
    gl.swap();
  }
  glColor3ubv(kGreen.data());
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  gl.swap();
  glColor3ubv(kBlue.data());
  glRectf(-1, -1, -0.5F, -0.5F);
  gl.swap();
}

TEST_PROGRAM(swap_at_counter, "x11") {
  const GlxWindow gl;
  const auto* name = reinterpret_cast<const GLubyte*>("glXSwapBuffersMscOML");
  for (const Color color : {kRed, kGreen}) {
    clear(color);
    reinterpret_cast<PFNGLXSWAPBUFFERSMSCOMLPROC>(glXGetProcAddress(name))(gl.display, gl.window, 0, 0, 0);
  }
}

TEST_PROGRAM(single_buffered_window, "x11") {
  const GlxWindow gl({GLX_DOUBLEBUFFER, False});
  for (const Color color : {kRed, kGreen, kBlue}) {
    clear(color);
    glFlush();
    glFinish();
  }
  CHECK_PIXEL(5, 5, kBlue);
}

TEST_PROGRAM(front_and_back_buffers, "x11") {
  const GlxWindow gl;
  clear(kBlack);
  gl.swap();
  clear(kGreen);
  glPushAttrib(GL_COLOR_BUFFER_BIT);
  glDrawBuffer(GL_FRONT);
  clear(kRed);
  clear_rectangle(kBlue, 0, 0, 8, 8);
  glFlush();
  glPopAttrib();
  clear_rectangle(kYellow, 32, 32, 8, 8);
  CHECK_PIXEL(5, 5, kGreen);
  glReadBuffer(GL_FRONT);
  CHECK_PIXEL(5, 5, kBlue);
  CHECK_PIXEL(35, 35, kRed);
  gl.swap();
}

TEST_PROGRAM(multisampled_window, "x11 gl4 optional unrestorable") {
  const GlxWindow gl({GLX_DOUBLEBUFFER, True, GLX_SAMPLES, 4, GLX_ALPHA_SIZE, 8});
  clear({0, 0, 0, 0});
  // This covers some samples of column 32, but not its centre.
  glRectf(-1, -1, 0.45F / 32, 1);
  std::array<Color, 16> row{};
  glReadPixels(24, 5, row.size(), 1, GL_RGBA, GL_UNSIGNED_BYTE, row.data());
  CHECK(row[8][0] > 0 && row[9][3] == 0);
  solid_texture(GL_TEXTURE_2D, kBlack);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide);
  gl.swap();
}

TEST_PROGRAM(glx_copy, "x11 special") {
  const GlxWindow gl;
  glViewport(0, 0, kSide, kSide);
  clear(kGreen);
  solid_texture(GL_TEXTURE_2D, kBlack);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide / 2, kSide);
  draw_texture();
  gl.swap();
}

// Ends once the file that its argument names exists.
TEST_PROGRAM(waiting_window, "x11 special") {
  const GlxWindow gl;
  XSetInputFocus(gl.display, gl.window, RevertToPointerRoot, CurrentTime);
  XGrabKeyboard(gl.display, gl.window, True, GrabModeAsync, GrabModeAsync, CurrentTime);
  for (int frame = 0; ::access(argument(0), F_OK) != 0; ++frame) {
    clear({static_cast<GLubyte>(frame), 0, 0, 255});
    gl.swap();
    if (frame == 3) std::fclose(std::fopen("ready", "w"));
    ::usleep(5000);
  }
}

TEST_PROGRAM(srgb_window, "x11 optional") {
  const GlxWindow gl({GLX_DOUBLEBUFFER, True, GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, True});
  glEnable(GL_FRAMEBUFFER_SRGB);
  glColor3f(0.5F, 0.5F, 0.5F);
  glRectf(-1, -1, 1, 1);
  CHECK_PIXEL(5, 5, (Color{188, 188, 188}));
  gl.swap();
}

TEST_PROGRAM(accumulation_buffer, "x11 optional unrestorable") {
  const GlxWindow gl({GLX_DOUBLEBUFFER, True, GLX_ACCUM_RED_SIZE, 1});
  glClear(GL_ACCUM_BUFFER_BIT);
  for (const Color color : {kRed, kGreen, kBlue}) {
    clear(color);
    glAccum(GL_ACCUM, color == kBlue ? 0.05F : 0.5F);
  }
  glAccum(GL_ADD, -0.1F);
  glAccum(GL_MULT, 0.5F);
  glAccum(GL_RETURN, 6);
  CHECK_PIXEL(5, 5, kYellow);
  gl.swap();
}

TEST_PROGRAM(x_font, "x11") {
  const GlxWindow gl;
  glXUseXFont(XLoadFont(gl.display, "fixed"), 32, 96, 1032);
  clear(kBlack);
  glRasterPos2f(-0.9F, 0);
  glListBase(1000);
  glCallLists(7, GL_UNSIGNED_BYTE, "Witness");
  std::vector<Color> pixels(std::size_t{kSide} * kSide);
  glReadPixels(0, 0, kSide, kSide, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  int lit = 0;
  for (const Color color : pixels) lit += color[0] / 255;
  CHECK(lit > 50);
}

TEST_PROGRAM(pixmap_as_texture, "x11") {
  const GlxWindow gl({GLX_DOUBLEBUFFER, True, GLX_BIND_TO_TEXTURE_RGB_EXT, True, GLX_DRAWABLE_TYPE,
                      GLX_WINDOW_BIT | GLX_PIXMAP_BIT});
  const Pixmap pixmap = XCreatePixmap(gl.display, gl.window, 16, 16, 24);
  GC pen = XCreateGC(gl.display, pixmap, 0, nullptr);
  XSetForeground(gl.display, pen, 0xFFFF00);
  XFillRectangle(gl.display, pixmap, pen, 0, 0, 16, 16);
  const int attributes[]{GLX_TEXTURE_TARGET_EXT, GLX_TEXTURE_2D_EXT, GLX_TEXTURE_FORMAT_EXT,
                         GLX_TEXTURE_FORMAT_RGB_EXT, None};
  solid_texture(GL_TEXTURE_2D, kBlack, 1);
  glXBindTexImageEXT(gl.display, glXCreatePixmap(gl.display, gl.config, pixmap, attributes),
                     GLX_FRONT_LEFT_EXT, nullptr);
  draw_texture();
  CHECK_PIXEL(5, 5, kYellow);
}

// Desktop OpenGL on EGL, whose frames end in swaps with damage.
TEST_PROGRAM(desktop_on_egl_window, "x11") {
  Display* connection = XOpenDisplay(nullptr);
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, connection, nullptr);
  CHECK(eglInitialize(display, nullptr, nullptr));
  const EGLint wanted[]{EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  eglChooseConfig(display, wanted, &config, 1, &count);
  XVisualInfo visual{};
  XMatchVisualInfo(connection, 0, 24, TrueColor, &visual);
  EGLSurface surface = eglCreateWindowSurface(display, config, open_window(connection, visual), nullptr);
  CHECK(
      eglMakeCurrent(display, surface, surface, create_context(display, config, Api::kCore, EGL_NO_CONTEXT)));
  for (const Color color : {kRed, kGreen}) {
    clear(color);
    CHECK_PIXEL(5, 5, color);
    EXTENSION(PFNEGLSWAPBUFFERSWITHDAMAGEKHRPROC, eglSwapBuffersWithDamageKHR)
    (display, surface, std::array{0, 0, kSide, kSide}.data(), 1);
  }
}

// GLFW loads the GL library with dlopen. This is ES through GLX.
TEST_PROGRAM(glfw_window, "x11") {
  CHECK(glfwInit());
  glfwWindowHint(GLFW_CLIENT_API, GLFW_OPENGL_ES_API);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 2);
  GLFWwindow* window = glfwCreateWindow(kSide, kSide, "", nullptr, nullptr);
  glfwMakeContextCurrent(window);
  glClearColor(0, 1, 0, 1);
  reinterpret_cast<void (*)(GLbitfield)>(glfwGetProcAddress("glClear"))(GL_COLOR_BUFFER_BIT);
  solid_texture(GL_TEXTURE_2D, kBlack);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide);
  CHECK_PIXEL(5, 5, kGreen);
  glfwSwapBuffers(window);
  glfwTerminate();
}
