#include "inspector/png.h"

#include <fcntl.h>
#include <png.h>

#include <filesystem>

#include "format/file.h"
#include "gl/pixels/client.h"
#include "replay/compare/images.h"

namespace glw::inspector {

std::string encode_png(const pb::Image& image, bool with_alpha) {
  const gl::Layout layout =
      *gl::client_layout({static_cast<GLenum>(with_alpha ? GL_RGBA : GL_RGB), GL_UNSIGNED_BYTE});
  const std::size_t count = std::size_t{image.width} * image.height;
  std::string pixels(count * layout.bytes, '\0');
  gl::convert_row(replay::layout_of(image), image.texels.data(), layout, pixels.data(), count);

  png_image description{};
  description.version = PNG_IMAGE_VERSION;
  description.width = image.width;
  description.height = image.height;
  description.format = with_alpha ? PNG_FORMAT_RGBA : PNG_FORMAT_RGB;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(description);
  std::string encoded(size, '\0');
  const auto bottom_up = -static_cast<png_int_32>(image.width * layout.bytes);
  if (png_image_write_to_memory(&description, encoded.data(), &size, 0, pixels.data(), bottom_up, nullptr) ==
      0) {
    throw format::Error(std::string("cannot make a PNG: ") + description.message);
  }
  encoded.resize(size);
  return encoded;
}

void write_file(const std::string& path, std::string_view bytes) {
  std::error_code ignored;  // opening the file will name the cause
  std::filesystem::create_directories(std::filesystem::path(path).parent_path(), ignored);
  format::File::open(path, O_WRONLY | O_CREAT | O_TRUNC).write(0, bytes);
}

}  // namespace glw::inspector
