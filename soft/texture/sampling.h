// What the pipeline samples: the textures of a unit, with completeness and sampler objects resolved.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

// The texture bound to `target`, one of kTextureTargets. It has no images if it is incomplete.
pipeline::Texture sampled_texture(const Context& ctx, int unit, GLenum target);

// Whether it has the levels that its own minification filter needs.
bool is_complete_alone(const Texture& texture);

struct EnabledTexture {
  GLenum target = GL_NONE;  // GL_NONE: the unit is off
  GLenum base = GL_NONE;    // the base format that the texture environment sees; for depth, its mode
  bool compares = false;    // a depth texture with GL_TEXTURE_COMPARE_MODE on
};

// For fixed function: the enabled target of highest precedence whose texture is complete.
EnabledTexture enabled_texture(const Context& ctx, int unit);

}  // namespace glw::soft
