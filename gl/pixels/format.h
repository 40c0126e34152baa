// The table of internal formats: all of OpenGL 4.6 and ES 3.2, and those of common extensions.
#pragma once

#include <span>

#include "gl/pixels/layout.h"

namespace glw::gl {

enum class Compression : std::uint8_t {
  kNone,
  kGeneric,  // GL_COMPRESSED_RGB and the like: the driver chooses, so there is no block size
  kS3tc,
  kRgtc,
  kLatc,
  kBptc,
  kEtc,
  kAstc,
  kFxt1,
  kAtc,
  kPaletted,  // OES_compressed_paletted_texture: no blocks either
};

struct Block {
  std::uint8_t width = 1;
  std::uint8_t height = 1;
  std::uint8_t depth = 1;
  std::uint8_t bytes = 0;  // 0 unless the format is made of compressed blocks
};

// The format and type arguments of a pixel transfer.
struct ClientFormat {
  GLenum format = GL_NONE;
  GLenum type = GL_NONE;

  bool operator==(const ClientFormat&) const = default;
};

struct Format {
  GLenum name = GL_NONE;
  GLenum base = GL_NONE;
  Encoding encoding = Encoding::kUnorm;  // of the colour or the depth; kUint for stencil alone
  bool sized = true;
  bool srgb = false;
  // By component, the resolution that the name asks for; for an unsized or compressed format, the usual one.
  std::array<std::uint8_t, 4> bits{};
  Compression compression = Compression::kNone;
  Block block;
  // Holds every value of the format, decompressed, in 1, 2, 4, 8 or 16 bytes.
  Layout storage;

  [[nodiscard]] bool has_depth() const { return storage.has_depth(); }
  [[nodiscard]] bool has_stencil() const { return storage.has_stencil(); }
  [[nodiscard]] bool is_color() const { return storage.is_color(); }
  [[nodiscard]] bool is_integer() const {
    return is_color() && (encoding == Encoding::kInt || encoding == Encoding::kUint);
  }
  [[nodiscard]] bool has_blocks() const { return block.bytes != 0; }
  // Alpha, luminance and intensity formats, which core profiles dropped.
  [[nodiscard]] bool is_legacy() const {
    return base == GL_ALPHA || base == GL_LUMINANCE || base == GL_LUMINANCE_ALPHA || base == GL_INTENSITY;
  }
};

// Null if `internal_format` is unknown. The component counts 1 to 4 of OpenGL 1.0 are formats too.
const Format* find_format(GLenum internal_format);

// Sorted by name.
std::span<const Format> all_formats();

// A format and type in which desktop OpenGL uploads and downloads `format` without loss.
ClientFormat lossless_client_format(const Format& format);

// The sized format that an unsized one means in OpenGL ES, where the type decides (ES 3.2, table 8.12).
// A sized format is returned as it is.
const Format& effective_format(const Format& format, GLenum type);

}  // namespace glw::gl
