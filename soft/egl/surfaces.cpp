// Pbuffers, the only surfaces of a platform without windows.
#include "soft/egl/display.h"

namespace glw::soft::egl {
namespace {

std::shared_ptr<Renderbuffer> make_buffer(GLenum format, gl::Extent size, int samples) {
  if (format == GL_NONE) return nullptr;
  auto buffer = std::make_shared<Renderbuffer>();
  buffer->image = Image({format, gl::find_format(format), size, {}, samples});
  buffer->image.memory = Memory(nullptr, buffer->image.bytes());
  return buffer;
}

std::map<EGLint, EGLint> initial_attributes() {
  return {{EGL_WIDTH, 0},
          {EGL_HEIGHT, 0},
          {EGL_LARGEST_PBUFFER, EGL_FALSE},
          {EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_LINEAR},
          {EGL_TEXTURE_FORMAT, EGL_NO_TEXTURE},
          {EGL_TEXTURE_TARGET, EGL_NO_TEXTURE},
          {EGL_MIPMAP_TEXTURE, EGL_FALSE}};
}

EGLSurface create_pbuffer(EGLDisplay display, EGLConfig handle, const EGLint* list) {
  const Config& config = find_config(display, handle);
  std::map<EGLint, EGLint> attributes = initial_attributes();
  for (const auto& [name, value] : read_attributes(list)) {
    require_egl(attributes.contains(name), EGL_BAD_ATTRIBUTE);
    attributes[name] = value;
  }
  const gl::Extent size{attributes[EGL_WIDTH], attributes[EGL_HEIGHT]};
  const bool srgb = attributes[EGL_GL_COLORSPACE] == EGL_GL_COLORSPACE_SRGB;
  require_egl(size.width >= 0 && size.height >= 0, EGL_BAD_PARAMETER);
  require_egl(size.width <= pipeline::kMaxImageSize && size.height <= pipeline::kMaxImageSize, EGL_BAD_ALLOC);
  require_egl(attributes[EGL_TEXTURE_FORMAT] == EGL_NO_TEXTURE && (!srgb || config.color != GL_RGB565),
              EGL_BAD_MATCH);
  attributes.insert({{EGL_CONFIG_ID, config.id},
                     {EGL_RENDER_BUFFER, EGL_BACK_BUFFER},
                     {EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED},
                     {EGL_MULTISAMPLE_RESOLVE, EGL_MULTISAMPLE_RESOLVE_DEFAULT},
                     {EGL_MIPMAP_LEVEL, 0},
                     {EGL_HORIZONTAL_RESOLUTION, EGL_UNKNOWN},
                     {EGL_VERTICAL_RESOLUTION, EGL_UNKNOWN},
                     {EGL_PIXEL_ASPECT_RATIO, EGL_UNKNOWN}});

  // A surface with no pixels still has to be a complete framebuffer.
  const gl::Extent stored{std::max(size.width, 1), std::max(size.height, 1)};
  const GLenum srgb_color = config.color == GL_RGBA8 ? GL_SRGB8_ALPHA8 : GL_SRGB8;
  const auto surface = std::make_shared<Surface>();
  surface->size = size;
  surface->color = make_buffer(srgb ? srgb_color : config.color, stored, config.samples);
  surface->depth_stencil = make_buffer(config.depth_stencil, stored, config.samples);
  surface->attributes = std::move(attributes);
  the_display().surfaces[surface.get()] = surface;
  return surface.get();
}

EGLBoolean destroy_surface(EGLDisplay display, EGLSurface surface) {
  require_egl(initialized_display(display).surfaces.erase(surface) != 0, EGL_BAD_SURFACE);
  return EGL_TRUE;
}

EGLBoolean query_surface(EGLDisplay display, EGLSurface surface, EGLint name, EGLint* value) {
  const auto& attributes = find_surface(display, surface)->attributes;
  require_egl(attributes.contains(name), EGL_BAD_ATTRIBUTE);
  require_egl(value != nullptr, EGL_BAD_PARAMETER);
  *value = attributes.at(name);
  return EGL_TRUE;
}

EGLBoolean set_surface_attribute(EGLDisplay display, EGLSurface surface, EGLint name, EGLint value) {
  auto& attributes = find_surface(display, surface)->attributes;
  require_egl(name == EGL_MIPMAP_LEVEL || name == EGL_SWAP_BEHAVIOR || name == EGL_MULTISAMPLE_RESOLVE,
              EGL_BAD_ATTRIBUTE);
  attributes[name] = value;
  return EGL_TRUE;
}

// To swap a pbuffer changes nothing. Waiting here keeps a program from running frames ahead of the pipeline.
EGLBoolean swap_buffers(EGLDisplay display, EGLSurface surface) {
  const RenderingContext* context = this_thread().context.get();
  const std::shared_ptr<Surface>& swapped = find_surface(display, surface);
  require_egl(context != nullptr && context->draw == swapped, EGL_BAD_SURFACE);
  finish_current_context();
  return EGL_TRUE;
}

EGLBoolean swap_interval(EGLDisplay display, EGLint /*interval*/) {
  initialized_display(display);
  require_egl(this_thread().context != nullptr, EGL_BAD_CONTEXT);
  return EGL_TRUE;
}

// A function for something that the surfaceless platform does not have.
template <EGLint kError, typename Signature>
struct Refusal;

template <EGLint kError, typename Result, typename... Args>
struct Refusal<kError, Result (*)(EGLDisplay, Args...)> {
  static Result call(EGLDisplay display, Args... /*args*/) {
    initialized_display(display);
    throw EglError{kError};
  }
};

}  // namespace

const std::shared_ptr<Surface>& find_surface(EGLDisplay display, EGLSurface handle) {
  const auto& surfaces = initialized_display(display).surfaces;
  require_egl(surfaces.contains(handle), EGL_BAD_SURFACE);
  return surfaces.at(handle);
}

#define GLW_REFUSED(name, Type, error) GLW_EGL_FUNCTION(name, Type, (Refusal<error, Type>::call))

void add_surface_functions(Functions& functions) {
  GLW_EGL_FUNCTION(CreatePbufferSurface, PFNEGLCREATEPBUFFERSURFACEPROC, create_pbuffer);
  GLW_EGL_FUNCTION(DestroySurface, PFNEGLDESTROYSURFACEPROC, destroy_surface);
  GLW_EGL_FUNCTION(QuerySurface, PFNEGLQUERYSURFACEPROC, query_surface);
  GLW_EGL_FUNCTION(SurfaceAttrib, PFNEGLSURFACEATTRIBPROC, set_surface_attribute);
  GLW_EGL_FUNCTION(SwapBuffers, PFNEGLSWAPBUFFERSPROC, swap_buffers);
  GLW_EGL_FUNCTION(SwapInterval, PFNEGLSWAPINTERVALPROC, swap_interval);
  GLW_REFUSED(CreateWindowSurface, PFNEGLCREATEWINDOWSURFACEPROC, EGL_BAD_NATIVE_WINDOW);
  GLW_REFUSED(CreatePlatformWindowSurface, PFNEGLCREATEPLATFORMWINDOWSURFACEPROC, EGL_BAD_NATIVE_WINDOW);
  GLW_REFUSED(CreatePixmapSurface, PFNEGLCREATEPIXMAPSURFACEPROC, EGL_BAD_NATIVE_PIXMAP);
  GLW_REFUSED(CreatePlatformPixmapSurface, PFNEGLCREATEPLATFORMPIXMAPSURFACEPROC, EGL_BAD_NATIVE_PIXMAP);
  GLW_REFUSED(CreatePbufferFromClientBuffer, PFNEGLCREATEPBUFFERFROMCLIENTBUFFERPROC, EGL_BAD_PARAMETER);
  GLW_REFUSED(CopyBuffers, PFNEGLCOPYBUFFERSPROC, EGL_BAD_NATIVE_PIXMAP);
  GLW_REFUSED(BindTexImage, PFNEGLBINDTEXIMAGEPROC, EGL_BAD_MATCH);
  GLW_REFUSED(ReleaseTexImage, PFNEGLRELEASETEXIMAGEPROC, EGL_BAD_MATCH);
}

}  // namespace glw::soft::egl
