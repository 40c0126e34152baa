// The way into the software core for a program that loads it directly, without libEGL.
#pragma once

namespace glw::gl {
struct DrawQuestion;
struct Examination;
struct WatchedPixel;
}  // namespace glw::gl

#define GLW_SOFT_EXPORT extern "C" __attribute__((visibility("default")))

// Any EGL or GL function of the core, aliases included; null for one that it lacks.
GLW_SOFT_EXPORT void* glw_soft_get_proc_address(const char* name);

// Null, or the name of the first thing asked of this thread's contexts that a later OpenGL or an extension
// has and the core has not, since this was last called.
GLW_SOFT_EXPORT const char* glw_soft_missing_feature();

// Null, or a sentence once a shader of this thread's contexts has been stopped as an endless loop.
GLW_SOFT_EXPORT const char* glw_soft_hang();

// From now on, the current context's draws add their fragments to `pixel`. Null ends that. Call glFinish
// first.
GLW_SOFT_EXPORT void glw_soft_watch(glw::gl::WatchedPixel* pixel);

// From now on the core follows undefined values, and one thread at a time may use it. Call this before there
// is any context. Null ends it.
GLW_SOFT_EXPORT void glw_soft_examine(glw::gl::Examination* examination);

// Shaders that are linked from now on can be stepped through.
GLW_SOFT_EXPORT void glw_soft_keep_lines();

// From now on, the current context's draws and dispatches answer `question`. Null ends that. Call glFinish
// first.
GLW_SOFT_EXPORT void glw_soft_ask(glw::gl::DrawQuestion* question);

// The error that glGetError would give, which stays. Unlike that, it may be asked after glBegin.
GLW_SOFT_EXPORT unsigned glw_soft_pending_error();

// Stands in for an EGLImage: copies the first level of a 2D texture of the current context to an external
// one.
GLW_SOFT_EXPORT void glw_soft_fill_external(unsigned external, unsigned source);
