#include "soft/texture/external.h"

#include <algorithm>

#include "soft/texture/select.h"

namespace glw::soft {

void copy_to_external_texture(Context& ctx, GLuint external, GLuint source) {
  const Image& original = ctx.shared->textures.get(source).image(0);
  require_operation(original && !original.format->has_blocks());
  Image copy(original, ctx.renderer());
  std::ranges::copy(original.memory.settled(), copy.memory.unsettled().begin());
  texture_to_bind(ctx, GL_TEXTURE_EXTERNAL_OES, external)->set_image(0, 0, std::move(copy));
  ctx.draw.stale = true;
}

}  // namespace glw::soft
