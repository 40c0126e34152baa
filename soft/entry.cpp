#include "soft/entry.h"

#include "soft/check/hooks.h"
#include "soft/context/registry.h"
#include "soft/egl/display.h"
#include "soft/glsl/compiler.h"
#include "soft/pipeline/renderer.h"
#include "soft/texture/external.h"

namespace glw::soft {
namespace {

void* find_egl_function(std::string_view name) {
  static const egl::Functions& functions = *[] {
    auto* all = new egl::Functions{{"eglGetProcAddress", reinterpret_cast<void*>(glw_soft_get_proc_address)}};
    egl::add_display_functions(*all);
    egl::add_device_functions(*all);
    egl::add_config_functions(*all);
    egl::add_surface_functions(*all);
    egl::add_context_functions(*all);
    return all;
  }();
  const auto found = functions.find(name);
  return found != functions.end() ? found->second : nullptr;
}

}  // namespace
}  // namespace glw::soft

void* glw_soft_get_proc_address(const char* name) {
  if (name == nullptr) return nullptr;
  return name[0] == 'e' ? glw::soft::find_egl_function(name) : glw::soft::find_command(name);
}

const char* glw_soft_missing_feature() { return glw::soft::missing_feature(); }

const char* glw_soft_hang() {
  const glw::soft::Context* ctx = glw::soft::current_context;
  const bool hung = glw::soft::egl::this_thread().hung || (ctx != nullptr && ctx->renderer().hung());
  return hung ? "A shader ran for so long that the software core stopped it as an endless loop." : nullptr;
}

void glw_soft_watch(glw::gl::WatchedPixel* pixel) {
  if (glw::soft::current_context != nullptr) glw::soft::current_context->draw.watched_pixel = pixel;
}

void glw_soft_examine(glw::gl::Examination* examination) { glw::soft::check::examine(examination); }

void glw_soft_keep_lines() { glw::soft::glsl::keep_lines(); }

void glw_soft_ask(glw::gl::DrawQuestion* question) {
  if (glw::soft::current_context != nullptr) glw::soft::current_context->draw.question = question;
}

unsigned glw_soft_pending_error() {
  return glw::soft::current_context != nullptr ? glw::soft::current_context->first_error : GL_NO_ERROR;
}

void glw_soft_fill_external(unsigned external, unsigned source) {
  if (glw::soft::current_context == nullptr) return;
  glw::soft::Context& ctx = *glw::soft::current_context;
  const glw::soft::ContextCall call(ctx);
  try {
    glw::soft::copy_to_external_texture(ctx, external, source);
  } catch (...) {
    glw::soft::record_exception(ctx);
  }
}
