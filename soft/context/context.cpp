#include "soft/context/context.h"

#include "soft/context/capabilities.h"
#include "soft/context/command.h"
#include "soft/context/debug.h"
#include "soft/draw/hooks.h"
#include "soft/framebuffer/framebuffer.h"
#include "soft/pipeline/renderer.h"

namespace glw::soft {
namespace {

Traits bit_of(gl::Dialect dialect) {
  if (dialect.is_es()) return dialect.version < 20 ? kEs1 : kEs2;
  return dialect.api == gl::Api::kCore ? kCore : kCompat;
}

}  // namespace

constinit thread_local Context* current_context = nullptr;

ShareGroup::ShareGroup() : renderer(std::make_unique<pipeline::Renderer>()) {}
ShareGroup::~ShareGroup() = default;

Context::Context(gl::Dialect spoken, GLbitfield context_flags, std::shared_ptr<ShareGroup> group)
    : shared(std::move(group)), dialect(spoken), dialect_bit(bit_of(spoken)), flags(context_flags) {
  initialize_capabilities(*this);
  initialize_debug(*this);
  initialize_textures(*this);
  initialize_framebuffers(*this);
  if (dialect_bit != kCompat && dialect_bit != kEs1) {
    raster.clamp_vertex_color = GL_FALSE;
    raster.color.clamp_fragment = GL_FALSE;
  }
  initialize_geometry(*this);
}

Context::~Context() = default;

void Context::error(GLenum code) {
  if (first_error == GL_NO_ERROR) first_error = code;
  report_error(*this, code);
}

void Context::flush_batch() { flush_vertices(*this); }

void record_exception(Context& ctx) noexcept {
  try {
    throw;
  } catch (const GlError& error) {
    ctx.error(error.code);
  } catch (const std::exception&) {  // a container that cannot grow
    ctx.error(GL_OUT_OF_MEMORY);
  }
}

}  // namespace glw::soft
