// All that decides the outcome of one glCopyTex* call, as plain data.
#pragma once

#include "gl/pixels/client.h"

namespace glw::gl {

enum class CopyForm : std::uint8_t {
  kSubImage,       // glCopyTexSubImage*, and the EXT_direct_state_access forms, which name a target too
  kNamedSubImage,  // glCopyTextureSubImage* of OpenGL 4.5
  kImage,          // glCopyTexImage*
};

// The level that a copy writes to, as it is before the call.
struct CopyDestination {
  bool texture_exists = true;  // false if the name of kNamedSubImage is no texture
  bool immutable = false;
  // GL_NONE if the level is undefined. In ES, give effective_format(). For a named cube, that of face
  // zoffset.
  GLenum internal_format = GL_NONE;
  Extent size;  // with both borders; for a named cube the depth is ignored
  GLint border = 0;
};

// The read framebuffer. Its formats are sized ones, or GL_NONE where it has no such buffer.
struct CopySource {
  GLenum status = GL_FRAMEBUFFER_COMPLETE;
  bool is_object = false;  // false for a window or a pbuffer
  GLint samples = 0;
  GLsizei width = 0;
  GLsizei height = 0;
  GLenum color_format = GL_NONE;  // of the read buffer
  GLenum depth_format = GL_NONE;
  GLenum stencil_format = GL_NONE;
};

struct CopyLimits {
  GLint max_size = 16384;
  GLint max_3d_size = 2048;
  GLint max_cube_size = 16384;
  GLint max_rectangle_size = 16384;
  GLint max_layers = 2048;
};

// Extensions that bring a feature to a version that lacks it.
struct CopyExtensions {
  bool texture_3d = false;
  bool cube_map = false;
  bool rectangle = false;
  bool array = false;
  bool cube_map_array = false;
  bool direct_state_access = false;
  bool non_power_of_two = false;
  bool sized_formats = false;  // in ES 1 and 2: OES_required_internalformat, EXT_texture_rg and the like
};

struct Copy {
  CopyForm form = CopyForm::kSubImage;
  int dimensions = 2;             // the digit in the command's name
  GLenum target = GL_TEXTURE_2D;  // for kNamedSubImage, the texture's own
  GLint level = 0;
  GLint xoffset = 0;
  GLint yoffset = 0;
  GLint zoffset = 0;
  GLint x = 0;
  GLint y = 0;
  GLsizei width = 0;
  GLsizei height = 1;                // 1 in the 1D forms
  GLenum internal_format = GL_NONE;  // kImage only
  GLint border = 0;                  // kImage only

  bool inside_begin_end = false;
  CopyDestination destination;
  CopySource source;
  CopyLimits limits;
  CopyExtensions extensions;
};

constexpr bool is_cube_face(GLenum target) {
  return target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
}

// How many axes of a target, from x on, have borders and shrink with the level. The next counts layers.
constexpr int spatial_axes(GLenum target) {
  if (target == GL_TEXTURE_1D || target == GL_TEXTURE_1D_ARRAY) return 1;
  return target == GL_TEXTURE_3D ? 3 : 2;
}

}  // namespace glw::gl
