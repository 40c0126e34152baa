// Preloaded in front of a tracer, or of none. It caches getpid, which apitrace calls for each GL call. With
// PROBE_SECONDS or PROBE_FRAMES it prints the frame rate and the longest frame over that span and ends the
// program; the span starts after PROBE_WAIT seconds and then PROBE_SKIP frames. With PROBE_COPY it adds a
// copy of the whole window to each frame.
#include <GL/gl.h>
#include <dlfcn.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <utility>

#define EXPORTED extern "C" __attribute__((visibility("default")))
#define NEXT(name) reinterpret_cast<decltype(&(name))>(dlsym(RTLD_NEXT, #name))

namespace {

constexpr int kWarmUpFrames = 10;
pid_t cached_pid = 0;

void copy_window() {
  constexpr GLuint kTexture = 9999;
  static const auto get = NEXT(glGetIntegerv);
  static const auto bind = NEXT(glBindTexture);
  static const auto copy = NEXT(glCopyTexSubImage2D);
  static std::array<GLint, 4> viewport{};
  GLint bound = 0;
  get(GL_TEXTURE_BINDING_2D, &bound);
  bind(GL_TEXTURE_2D, kTexture);
  if (viewport[2] == 0) {
    get(GL_VIEWPORT, viewport.data());
    NEXT(glCopyTexImage2D)(GL_TEXTURE_2D, 0, GL_RGB, 0, 0, viewport[2], viewport[3], 0);
  }
  copy(GL_TEXTURE_2D, 0, 0, 0, 0, 0, viewport[2], viewport[3]);
  bind(GL_TEXTURE_2D, bound);
}

double variable(const char* name, double otherwise) {
  return std::getenv(name) != nullptr ? std::atof(std::getenv(name)) : otherwise;
}

template <typename Swap>
void end_frame(Swap swap) {
  static const double most_seconds = variable("PROBE_SECONDS", HUGE_VAL);
  static const double most_frames = variable("PROBE_FRAMES", HUGE_VAL);
  static const bool copies = std::getenv("PROBE_COPY") != nullptr;
  static int frames = -static_cast<int>(variable("PROBE_SKIP", kWarmUpFrames));
  static auto start = std::chrono::steady_clock::now();
  static const auto ready = start + std::chrono::duration<double>(variable("PROBE_WAIT", 0));
  if (copies) copy_window();
  swap();
  if (std::chrono::steady_clock::now() < ready) return;
  if (++frames == 0) start = std::chrono::steady_clock::now();
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  static double last_end = 0;
  static double longest = 0;
  if (frames > 0) longest = std::max(longest, seconds - std::exchange(last_end, seconds));
  if (frames <= 0 || (seconds < most_seconds && frames < most_frames)) return;
  std::printf("FPS: %f\nLONGEST: %f\n", frames / seconds, longest);
  std::fflush(stdout);
  std::exit(0);
}

}  // namespace

EXPORTED pid_t getpid() noexcept {
  if (cached_pid == 0) {
    cached_pid = static_cast<pid_t>(syscall(SYS_getpid));
    pthread_atfork(nullptr, nullptr, [] { cached_pid = 0; });
  }
  return cached_pid;
}

EXPORTED void glXSwapBuffers(void* display, unsigned long drawable) {
  static const auto next = NEXT(glXSwapBuffers);
  end_frame([&] { next(display, drawable); });
}

EXPORTED unsigned eglSwapBuffers(void* display, void* surface) {
  static const auto next = NEXT(eglSwapBuffers);
  unsigned result = 0;
  end_frame([&] { result = next(display, surface); });
  return result;
}

// SDL finds its swap by dlsym, and so passes ours by.
EXPORTED void SDL_GL_SwapWindow(void* window) {
  static const auto next = NEXT(SDL_GL_SwapWindow);
  end_frame([&] { next(window); });
}
