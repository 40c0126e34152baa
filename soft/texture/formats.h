// Which internal formats the core takes, for what, in each dialect.
#pragma once

#include "soft/context/context.h"
#include "soft/texture/image.h"

namespace glw::soft {

// Null if textures of this context cannot have that format. One that the core lacks is noted as missing.
const gl::Format* find_texture_format(const Context& ctx, GLenum internal_format);

// The shape of a new image of `target`. `type` is that of the pixels, which in ES chooses among the sizes.
ImageShape image_shape(const Context& ctx, GLenum target, const gl::Format& format, gl::Extent size,
                       int border = 0, GLenum type = GL_UNSIGNED_BYTE);

// Throws unless pixels of `client` may be stored in an image that was asked for as `format`.
void check_upload_format(const Context& ctx, const gl::Format& format, gl::ClientFormat client);

// Whether a framebuffer may have it as a colour, depth or stencil buffer.
bool is_renderable(const Context& ctx, const gl::Format& format);

// Whether a renderbuffer or a multisample texture may have it, though the framebuffer may then be incomplete.
bool is_storable_for_rendering(const Context& ctx, const gl::Format& format);

// Throws unless it is a format of buffer textures.
const gl::Format& buffer_texture_format(const Context& ctx, GLenum internal_format);

// The formats that may be views of each other share a GL_VIEW_CLASS. Others have GL_NONE.
GLenum view_class(const gl::Format& format);
// Likewise a GL_IMAGE_CLASS, for the formats that image units take.
GLenum image_class(GLenum internal_format);
// How a buffer holds a texel of a buffer texture.
gl::Layout buffer_layout(const gl::Format& format);

// GL_COMPRESSED_TEXTURE_FORMATS.
std::vector<double> listed_compressed_formats(const Context& ctx);

}  // namespace glw::soft
