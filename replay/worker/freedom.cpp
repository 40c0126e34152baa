#include "replay/worker/freedom.h"

#include <glad/gl.h>

namespace glw::replay {
namespace {

using gl::Key;
using pb::Freedom;

constexpr std::uint32_t kCoarseDepthBits = 16;

bool is_fine_depth(GLenum format) {
  return format == GL_DEPTH_COMPONENT || format == GL_DEPTH_COMPONENT24 || format == GL_DEPTH_COMPONENT32;
}

void vary_surface(pb::Surface& surface, Freedom varied) {
  if (!surface.config || !has_freedom(*surface.config, varied)) return;
  if (varied == Freedom::kSamples) surface.config->samples = 0;
  if (varied == Freedom::kDepth) {
    surface.config->depth = kCoarseDepthBits;
    // No driver has both.
    surface.config->stencil = 0;
  }
}

}  // namespace

Freedom freedom_of(const format::Call& call) {
  const gl::Command* command = call.function->command;
  if (command == nullptr || command->has(gl::trait::kAttribute | gl::trait::kQuery)) return Freedom::kNone;
  const gl::Arguments arguments = call.arguments();
  if (command->is(gl::CommandId::glEnable)) {
    const GLenum what = arguments.name(Key::kCap);
    const bool smooths = what == GL_POINT_SMOOTH || what == GL_LINE_SMOOTH || what == GL_POLYGON_SMOOTH;
    return smooths ? Freedom::kSmoothing : Freedom::kNone;
  }
  if (command->hook == gl::Hook::kBegin || command->hook == gl::Hook::kDrawArrays)
    return arguments.wide(Key::kMode) == GL_QUADS ? Freedom::kDiagonal : Freedom::kNone;
  const bool makes_renderbuffer = command->hook == gl::Hook::kAllocateRenderbuffer;
  if (makes_renderbuffer && arguments.integer(Key::kSamples) > 0) return Freedom::kSamples;
  if (makes_renderbuffer || command->hook == gl::Hook::kAllocateTexture) {
    return is_fine_depth(arguments.name(Key::kInternalformat)) ? Freedom::kDepth : Freedom::kNone;
  }
  return arguments.name(Key::kPname) == GL_TEXTURE_MAX_ANISOTROPY ? Freedom::kAnisotropy : Freedom::kNone;
}

bool has_freedom(const pb::Config& config, Freedom freedom) {
  return (freedom == Freedom::kSamples && config.samples > 0) ||
         (freedom == Freedom::kDepth && config.depth > kCoarseDepthBits);
}

bool is_left_out(const format::Call& call, Freedom varied) {
  return (varied == Freedom::kSmoothing || varied == Freedom::kAnisotropy) && freedom_of(call) == varied;
}

void vary_surfaces(pb::Notes& notes, Freedom varied) {
  for (pb::Surface& surface : notes.resized) vary_surface(surface, varied);
  if (!notes.binding) return;
  if (notes.binding->draw) vary_surface(*notes.binding->draw, varied);
  if (notes.binding->read) vary_surface(*notes.binding->read, varied);
}

void vary_storage(const format::Call& call, gl::Word* words, Freedom varied) {
  if (freedom_of(call) != varied) return;
  const gl::Command& command = *call.function->command;
  if (varied == Freedom::kSamples) words[command.index_of(Key::kSamples)] = 0;
  if (varied == Freedom::kDepth) words[command.index_of(Key::kInternalformat)] = GL_DEPTH_COMPONENT16;
}

const char* name_of(Freedom freedom) {
  switch (freedom) {
    case Freedom::kSamples: return "sample positions";
    case Freedom::kSmoothing: return "smooth points, lines and polygons";
    case Freedom::kAnisotropy: return "anisotropic filtering";
    case Freedom::kDepth: return "depth precision";
    case Freedom::kDiagonal: return "the diagonal along which a quad is split";
    default: return "";
  }
}

}  // namespace glw::replay
