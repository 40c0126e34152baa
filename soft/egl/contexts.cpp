// Making contexts, and making them current.
#include "soft/egl/display.h"
#include "soft/pipeline/renderer.h"

namespace glw::soft::egl {
namespace {

struct Request {
  EGLint major = 1;
  EGLint minor = 0;
  EGLint profile = EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT;
  GLbitfield flags = 0;
  bool reports_resets = false;
};

Request read_request(const EGLint* list) {
  Request request;
  const auto add_flag = [&request](bool set, GLbitfield flag) { request.flags |= set ? flag : 0; };
  for (const auto& [name, value] : read_attributes(list)) {
    switch (name) {
      case EGL_CONTEXT_MAJOR_VERSION: request.major = value; break;
      case EGL_CONTEXT_MINOR_VERSION: request.minor = value; break;
      case EGL_CONTEXT_OPENGL_PROFILE_MASK: request.profile = value; break;
      case EGL_CONTEXT_OPENGL_DEBUG: add_flag(value != 0, GL_CONTEXT_FLAG_DEBUG_BIT); break;
      case EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE:
        add_flag(value != 0, GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT);
        break;
      case EGL_CONTEXT_FLAGS_KHR:
        add_flag((value & EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR) != 0, GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT);
        add_flag((value & EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR) != 0, GL_CONTEXT_FLAG_DEBUG_BIT);
        add_flag((value & EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR) != 0,
                 GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT);
        break;
      // Every access is checked anyway, and there are no resets.
      case EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT:
      case EGL_CONTEXT_OPENGL_ROBUST_ACCESS: add_flag(value != 0, GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT); break;
      case EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT:
      case EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY:
        request.reports_resets = value == EGL_LOSE_CONTEXT_ON_RESET;
        break;
      // Errors are still found, which KHR_no_error allows.
      case EGL_CONTEXT_OPENGL_NO_ERROR_KHR: add_flag(value != 0, GL_CONTEXT_FLAG_NO_ERROR_BIT); break;
      default: throw EglError{EGL_BAD_ATTRIBUTE};
    }
  }
  return request;
}

// Like other drivers, the core gives the newest version that is compatible with the one asked for.
gl::Dialect choose_dialect(EGLenum api, const Request& request) {
  require_egl(request.major >= 1 && request.major <= 4 && request.minor >= 0 && request.minor <= 6,
              EGL_BAD_MATCH);
  const int version = request.major * 10 + request.minor;
  if (api == EGL_OPENGL_ES_API) {
    require_egl(version <= 11 || version == 20 || (version >= 30 && version <= 32), EGL_BAD_MATCH);
    return {gl::Api::kEs, version <= 11 ? 11 : 32};
  }
  require_egl(
      version <= 15 || version == 20 || version == 21 || (version >= 30 && version <= 33) || version >= 40,
      EGL_BAD_MATCH);
  const bool core = request.profile == EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT;
  require_egl(version < 32 || core || request.profile == EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT,
              EGL_BAD_MATCH);
  const bool forward = (request.flags & GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT) != 0;
  return {(version >= 32 ? core : version >= 30 && forward) ? gl::Api::kCore : gl::Api::kCompatibility, 46};
}

const std::shared_ptr<RenderingContext>& find_context(EGLDisplay display, EGLContext handle) {
  const auto& contexts = initialized_display(display).contexts;
  require_egl(contexts.contains(handle), EGL_BAD_CONTEXT);
  return contexts.at(handle);
}

EGLContext create_context(EGLDisplay display, EGLConfig config, EGLContext sharer, const EGLint* list) {
  initialized_display(display);
  const auto context = std::make_shared<RenderingContext>();
  if (config != EGL_NO_CONFIG_KHR) context->config = &find_config(display, config);
  const Request request = read_request(list);
  const gl::Dialect dialect = choose_dialect(this_thread().api, request);
  const auto group =
      sharer != EGL_NO_CONTEXT ? find_context(display, sharer)->gl->shared : std::make_shared<ShareGroup>();
  if (sharer != EGL_NO_CONTEXT) group->lock.start_sharing();
  context->gl = std::make_unique<Context>(dialect, request.flags, group);
  if (request.reports_resets) context->gl->reset_strategy = GL_LOSE_CONTEXT_ON_RESET;
  the_display().contexts[context.get()] = context;
  return context.get();
}

EGLBoolean destroy_context(EGLDisplay display, EGLContext context) {
  require_egl(initialized_display(display).contexts.erase(context) != 0, EGL_BAD_CONTEXT);
  return EGL_TRUE;
}

// Gives a surface, or none, to one of a context's two window framebuffers.
void attach(Framebuffer& framebuffer, const Surface* surface) {
  const Attachment depth_stencil{.renderbuffer = surface != nullptr ? surface->depth_stencil : nullptr};
  const bool has_stencil = depth_stencil && depth_stencil.renderbuffer->image.format->has_stencil();
  framebuffer.colors[0].renderbuffer = surface != nullptr ? surface->color : nullptr;
  framebuffer.depth = depth_stencil;
  framebuffer.stencil = has_stencil ? depth_stencil : Attachment();
  framebuffer.accumulation = surface != nullptr ? surface->accumulation : nullptr;
}

// With a null `renderer`, gives the surfaces up instead.
void take_surfaces(RenderingContext& context, pipeline::Renderer* renderer) {
  Context& gl = *context.gl;
  const ContextCall turn(gl);
  for (Surface* surface : {context.draw.get(), context.read.get()}) {
    if (surface == nullptr) continue;
    surface->is_current = renderer != nullptr;
    surface->color->image.memory.set_renderer(renderer);
    if (surface->depth_stencil) surface->depth_stencil->image.memory.set_renderer(renderer);
  }
  attach(*gl.framebuffer.window_draw, renderer != nullptr ? context.draw.get() : nullptr);
  attach(*gl.framebuffer.window_read, renderer != nullptr ? context.read.get() : nullptr);
  gl.draw.stale = true;
  context.is_current = renderer != nullptr;
}

EGLBoolean release_current() {
  ThreadState& thread = this_thread();
  if (!thread.context) return EGL_TRUE;
  finish_current_context();
  take_surfaces(*thread.context, nullptr);
  thread.context->draw = thread.context->read = nullptr;
  thread.context = nullptr;
  current_context = nullptr;
  return EGL_TRUE;
}

std::shared_ptr<Surface> free_surface(EGLDisplay display, EGLSurface handle) {
  if (handle == EGL_NO_SURFACE) return nullptr;
  const std::shared_ptr<Surface>& surface = find_surface(display, handle);
  const RenderingContext* own = this_thread().context.get();
  require_egl(!surface->is_current || (own != nullptr && (own->draw == surface || own->read == surface)),
              EGL_BAD_ACCESS);
  return surface;
}

EGLBoolean make_current(EGLDisplay display, EGLSurface draw_handle, EGLSurface read_handle,
                        EGLContext handle) {
  require_egl(display == &the_display(), EGL_BAD_DISPLAY);
  require_egl((draw_handle == EGL_NO_SURFACE) == (read_handle == EGL_NO_SURFACE), EGL_BAD_MATCH);
  if (handle == EGL_NO_CONTEXT) {
    require_egl(draw_handle == EGL_NO_SURFACE, EGL_BAD_MATCH);
    return release_current();
  }
  const std::shared_ptr<RenderingContext> context = find_context(display, handle);
  const std::shared_ptr<Surface> draw = free_surface(display, draw_handle);
  const std::shared_ptr<Surface> read = free_surface(display, read_handle);
  const bool is_own = context == this_thread().context;
  require_egl(!context->is_current || is_own, EGL_BAD_ACCESS);
  if (is_own && context->draw == draw && context->read == read) return EGL_TRUE;

  release_current();
  context->draw = draw;
  context->read = read;
  take_surfaces(*context, &context->gl->renderer());
  if (draw && !std::exchange(context->has_had_surface, true)) {
    RasterState& raster = context->gl->raster;
    raster.scissor.boxes.fill({0, 0, draw->size.width, draw->size.height});
    for (ViewportState& viewport : raster.viewports)
      viewport.rect = {0, 0, static_cast<float>(draw->size.width), static_cast<float>(draw->size.height)};
  }
  this_thread().context = context;
  current_context = context->gl.get();
  return EGL_TRUE;
}

EGLBoolean query_context(EGLDisplay display, EGLContext handle, EGLint name, EGLint* value) {
  const RenderingContext& context = *find_context(display, handle);
  require_egl(value != nullptr, EGL_BAD_PARAMETER);
  switch (name) {
    case EGL_CONFIG_ID: *value = context.config != nullptr ? context.config->id : 0; break;
    case EGL_CONTEXT_CLIENT_TYPE:
      *value = context.gl->dialect.is_es() ? EGL_OPENGL_ES_API : EGL_OPENGL_API;
      break;
    case EGL_CONTEXT_CLIENT_VERSION: *value = context.gl->dialect.version / 10; break;
    case EGL_RENDER_BUFFER: *value = context.draw ? EGL_BACK_BUFFER : EGL_NONE; break;
    default: throw EglError{EGL_BAD_ATTRIBUTE};
  }
  return EGL_TRUE;
}

EGLBoolean bind_api(EGLenum api) {
  require_egl(api == EGL_OPENGL_API || api == EGL_OPENGL_ES_API, EGL_BAD_PARAMETER);
  this_thread().api = api;
  return EGL_TRUE;
}

EGLenum query_api() { return this_thread().api; }

EGLContext get_current_context() { return this_thread().context.get(); }

EGLDisplay get_current_display() { return this_thread().context ? &the_display() : EGL_NO_DISPLAY; }

EGLSurface get_current_surface(EGLint which) {
  require_egl(which == EGL_DRAW || which == EGL_READ, EGL_BAD_PARAMETER);
  const RenderingContext* context = this_thread().context.get();
  return context == nullptr ? EGL_NO_SURFACE : which == EGL_DRAW ? context->draw.get() : context->read.get();
}

EGLBoolean release_thread() { return bind_api(EGL_OPENGL_ES_API) && release_current(); }

EGLBoolean wait_client() {
  finish_current_context();
  return EGL_TRUE;
}

EGLBoolean wait_native(EGLint engine) {
  require_egl(engine == EGL_CORE_NATIVE_ENGINE, EGL_BAD_PARAMETER);
  return EGL_TRUE;
}

}  // namespace

// The context's images are freed under the lock of a group that may die with it.
RenderingContext::~RenderingContext() {
  if (!gl) return;
  const std::shared_ptr<ShareGroup> group = gl->shared;
  const GroupLock::Guard guard(group->lock);
  gl.reset();
}

void finish_current_context() {
  Context* gl = current_context;
  if (gl == nullptr) return;
  const ContextCall turn(*gl);
  if (gl->vertex.batch_pending && !gl->vertex.inside_begin_end) gl->flush_batch();
  gl->renderer().finish();
  this_thread().hung |= gl->renderer().hung();
}

void add_context_functions(Functions& functions) {
  GLW_EGL_FUNCTION(CreateContext, PFNEGLCREATECONTEXTPROC, create_context);
  GLW_EGL_FUNCTION(DestroyContext, PFNEGLDESTROYCONTEXTPROC, destroy_context);
  GLW_EGL_FUNCTION(MakeCurrent, PFNEGLMAKECURRENTPROC, make_current);
  GLW_EGL_FUNCTION(QueryContext, PFNEGLQUERYCONTEXTPROC, query_context);
  GLW_EGL_FUNCTION(BindAPI, PFNEGLBINDAPIPROC, bind_api);
  GLW_EGL_FUNCTION(QueryAPI, PFNEGLQUERYAPIPROC, query_api);
  GLW_EGL_FUNCTION(GetCurrentContext, PFNEGLGETCURRENTCONTEXTPROC, get_current_context);
  GLW_EGL_FUNCTION(GetCurrentDisplay, PFNEGLGETCURRENTDISPLAYPROC, get_current_display);
  GLW_EGL_FUNCTION(GetCurrentSurface, PFNEGLGETCURRENTSURFACEPROC, get_current_surface);
  GLW_EGL_FUNCTION(ReleaseThread, PFNEGLRELEASETHREADPROC, release_thread);
  GLW_EGL_FUNCTION(WaitClient, PFNEGLWAITCLIENTPROC, wait_client);
  GLW_EGL_FUNCTION(WaitGL, PFNEGLWAITGLPROC, wait_client);
  GLW_EGL_FUNCTION(WaitNative, PFNEGLWAITNATIVEPROC, wait_native);
}

}  // namespace glw::soft::egl
