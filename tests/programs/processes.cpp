// Threads, child processes, signals, and every way for a process to end.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <string_view>
#include <thread>

#include "tests/programs/program.h"

namespace {

void release(const Headless& gl) {
  eglMakeCurrent(gl.display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
}

void show(Color color) {
  const Headless gl;
  clear(color);
  CHECK_PIXEL(5, 5, color);
  gl.swap();
}

}  // namespace

// Each has a texture of the same name, in its own colour.
TEST_PROGRAM(unshared_contexts_on_threads, "") {
  std::vector<std::jthread> threads;
  for (const Color color : {kRed, kGreen, kBlue}) {
    threads.emplace_back([color] {
      const Headless gl;
      solid_texture(GL_TEXTURE_2D, color);
      for (int frame = 0; frame < 20; ++frame) {
        for (int call = 0; call < 2000; ++call) glNormal3f(0, 0, static_cast<float>(call));
        draw_texture();
        CHECK_PIXEL(5, 5, color);
        gl.swap();
      }
      release(gl);
    });
  }
}

TEST_PROGRAM(context_moves_between_threads, "") {
  const Headless gl;
  solid_texture(GL_TEXTURE_2D, kGreen);
  for (int turn = 0; turn < 5; ++turn) {
    glColor3f(0, static_cast<float>(turn % 2), 0);
    release(gl);
    std::jthread([&] {
      gl.make_current();
      draw_texture();
      CHECK_PIXEL(5, 5, turn % 2 == 1 ? kGreen : kBlack);
      release(gl);
    }).join();
    gl.make_current();
  }
}

// The context that made the texture is gone before it is used.
TEST_PROGRAM(shared_upload_with_fence, "") {
  const Headless gl;
  GLuint texture = 0;
  GLsync fence = nullptr;
  std::jthread([&] {
    const Headless loader(Api::kCompatibility, gl.context);
    texture = solid_texture(GL_TEXTURE_2D, kYellow);
    fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glFlush();
    release(loader);
    eglDestroyContext(loader.display, loader.context);
  }).join();
  glWaitSync(fence, 0, GL_TIMEOUT_IGNORED);
  glBindTexture(GL_TEXTURE_2D, texture);
  draw_texture();
  CHECK_PIXEL(5, 5, kYellow);
}

// It handles faults itself, and a timer keeps interrupting its calls, with a handler that calls GL too.
TEST_PROGRAM(own_signal_handlers, "") {
  static char* const page =
      static_cast<char*>(mmap(nullptr, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  static const pthread_t main_thread = pthread_self();
  std::signal(SIGSEGV, [](int) { mprotect(page, 4096, PROT_READ | PROT_WRITE); });
  const Headless gl;
  std::signal(SIGALRM, [](int) {
    if (pthread_equal(pthread_self(), main_thread) != 0) glNormal3f(1, 2, 3);
  });
  glNormal3f(0, 0, 1);
  const itimerval often{{0, 200}, {0, 200}};
  setitimer(ITIMER_REAL, &often, nullptr);
  for (int call = 0; call < 300000; ++call) glNormal3f(0, static_cast<float>(call), 1);
  std::signal(SIGALRM, SIG_IGN);
  *static_cast<volatile char*>(page) = 1;
  clear(kGreen);
  CHECK_PIXEL(5, 5, kGreen);
}

// The child draws green, and the parent red both before and after.
TEST_PROGRAM(fork_and_draw, "special") {
  setenv("LP_NUM_THREADS", "0", 1);  // the driver's threads would not survive the fork
  show(kRed);
  const pid_t child = fork();
  if (child == 0) {
    show(kGreen);
    _exit(0);  // the driver's exit handlers would wait for its parent's threads
  }
  int status = 1;
  CHECK(waitpid(child, &status, 0) == child && status == 0);
  show(kRed);
}

// Makes 1000 glNormal3f calls, and then ends as its argument says.
TEST_PROGRAM(end_abruptly, "special") {
  const Headless gl;
  const std::string_view how = argument(0);
  clear(kRed);
  gl.swap();
  for (int call = 0; call < 1000; ++call) glNormal3f(static_cast<float>(call), 0, 0);
  if (how == "abort") std::abort();
  if (how == "_exit") _exit(7);
  if (how == "kill") std::raise(SIGKILL);
  if (how == "exec") execl("/proc/self/exe", "gl-programs", "copy_faces", nullptr);
  if (how == "in-driver")
    glLoadMatrixf(
        static_cast<const GLfloat*>(mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)));
  if (how == "in-draw") {
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, reinterpret_cast<const void*>(8));
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }
  if (how == "null") glVertex3fv(nullptr);
}

// Each of three threads counts in the file that the argument names, 64 bytes apart, the calls that have
// returned. A call carries its thread and its own number. No driver is needed, so that it starts at once.
TEST_PROGRAM(count_calls, "special") {
  constexpr int kThreads = 3;
  void* shared = mmap(nullptr, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, open(argument(0), O_RDWR), 0);
  std::vector<std::jthread> threads;
  for (int thread = 0; thread < kThreads; ++thread) {
    threads.emplace_back([=] {
      auto& count = static_cast<std::atomic<std::int64_t>*>(shared)[std::size_t{8} * thread];
      std::vector<GLint> data(5000);
      for (GLint call = 0;; count = ++call) {
        data[0] = call;
        if (call % 1000 == 999) {
          glBufferSubData(thread, call, std::ssize(data) * 4, data.data());
        } else if (call % 10 == 9) {
          glDrawArrays(thread, call, 0);
        } else {
          glVertex2i(thread, call);
        }
      }
    });
  }
}

// So many frames, each with an upload that does not compress, a copy, and many small calls.
TEST_PROGRAM(long_run, "special") {
  const Headless gl;
  solid_texture(GL_TEXTURE_2D, kBlack, 128);
  std::vector<GLuint> noise(std::size_t{128} * 128);
  unsigned seed = 1;
  for (int frame = 0; frame < std::atoi(argument(0)); ++frame) {
    for (GLuint& texel : noise) texel = rand_r(&seed);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 128, 128, GL_RGBA, GL_UNSIGNED_BYTE, noise.data());
    for (int call = 0; call < 2000; ++call)
      glNormal3f(static_cast<float>(frame), static_cast<float>(call), 0);
    draw_texture();
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 16, 16);
    gl.swap();
  }
  clear(kGreen);
  CHECK_PIXEL(5, 5, kGreen);
}
