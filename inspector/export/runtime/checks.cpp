// Takes each image again as the trace took it, and holds it to the expected texels.
#include <algorithm>
#include <cstring>

#include "evidence/image_size.h"
#include "gl/pixels/client.h"
#include "gl/pixels/convert.h"
#include "live.h"

namespace {

using glw::pb::Observation;

// The last copy whose source was the recorded one to the bit.
long call_with_same_source = -1;

void check(long call, const std::string& what, const Observation& actual, const Comparison& comparison) {
  const Image& expected = comparison.expected.image;
  // Bytes of unknown meaning cannot be nearly the same.
  if (expected.format == GL_NONE && !is_recording_renderer() &&
      std::memcmp(expected.texels, actual.image->texels.data(), actual.image->texels.size()) != 0) {
    return report_unchecked(call, what + " is plain bytes from another renderer");
  }
  const std::string fault = fault_of(actual, comparison);
  report(call, fault.empty() ? "" : what + " " + fault);
}

void check_texture(long call, const TextureImage& image, const Comparison& comparison) {
  const std::string what =
      "level " + std::to_string(image.level) + ", layer " + std::to_string(image.layer) + " of the texture";
  Observation actual = plan_of(comparison.expected);
  bool absent = false;
  if (read_texture(image, actual, absent)) return check(call, what, actual, comparison);
  if (absent) return report(call, what + " is missing, or too small.");
  report_unchecked(call, what + " cannot be read back");
}

glw::gl::PixelStore pack_modes() {
  glw::gl::PixelStore store{.alignment = integer(GL_PACK_ALIGNMENT)};
  if (current().has(10, 30, "GL_NV_pack_subimage")) {
    store.row_length = integer(GL_PACK_ROW_LENGTH);
    store.skip_pixels = integer(GL_PACK_SKIP_PIXELS);
    store.skip_rows = integer(GL_PACK_SKIP_ROWS);
  }
  if (current().dialect.is_desktop()) {
    store.image_height = integer(GL_PACK_IMAGE_HEIGHT);
    store.skip_images = integer(GL_PACK_SKIP_IMAGES);
    store.swap_bytes = integer(GL_PACK_SWAP_BYTES) != 0;
  }
  return store;
}

// Empty if they cannot be read.
std::string bytes_at(const void* place, std::size_t size) {
  if (place == scratch()) return {static_cast<const char*>(place), size};
  return read_pack_buffer(reinterpret_cast<std::uintptr_t>(place), size);
}

// What a call was asked to pack, and where in that the expected texels start.
struct Packed {
  const void* place;
  glw::gl::Extent size;
  int dimensions = 2;
  int x = 0;
  int y = 0;
};

bool unpack(const Packed& packed, glw::pb::Image& image) {
  const glw::gl::PixelStore store = pack_modes();
  const glw::gl::ClientFormat format{image.format, image.type};
  const auto rows = glw::gl::address_pixels(store, format, packed.size, packed.dimensions);
  if (!rows || packed.size.empty()) return false;
  const std::size_t layer_rows = image.height / packed.size.depth;
  const std::string bytes = bytes_at(packed.place, rows->end);
  if (bytes.empty() || layer_rows * packed.size.depth != image.height) return false;
  const std::size_t texel = glw::evidence::texel_bytes(image);
  for (std::size_t row = 0; row < image.height; ++row) {
    const std::size_t first = rows->row(packed.y + row % layer_rows, row / layer_rows) + texel * packed.x;
    image.texels.append(bytes, std::min(first, bytes.size()), texel * image.width);
  }
  if (store.swap_bytes)
    glw::gl::swap_bytes(*glw::gl::client_layout(format), image.texels.data(), image.texels.size() / texel);
  return glw::evidence::has_texels(image);
}

// The blocks of a compressed image lie end to end, unless the program has given their size.
bool unpack_blocks(const void* place, glw::pb::Image& image) {
  if (current().has(42, 0, "GL_ARB_compressed_texture_pixel_storage") &&
      integer(GL_PACK_COMPRESSED_BLOCK_SIZE) != 0)
    return false;
  image.texels = bytes_at(place, glw::evidence::size_when_whole(image));
  return !image.texels.empty();
}

}  // namespace

void expect_window(long call, unsigned window, bool back_buffer, const Texels& expected) {
  const glw::replay::Surface* surface = find_window(window);
  Observation actual = plan_of(expected);
  bool is_read = false;
  // On Mesa 25, each context has a depth and stencil buffer of its own.
  const bool is_color =
      expected.image.format != GL_DEPTH_COMPONENT && expected.image.format != GL_STENCIL_INDEX;
  if (surface != nullptr && !is_color && current().read == surface && surface->other == nullptr &&
      current().dialect.at_least(30, 0)) {
    const OwnErrors errors;
    const GLint before = integer(GL_READ_FRAMEBUFFER_BINDING);
    GL(BindFramebuffer)(GL_READ_FRAMEBUFFER, 0);
    is_read = read_framebuffer(actual);
    GL(BindFramebuffer)(GL_READ_FRAMEBUFFER, before);
  } else if (surface != nullptr) {
    void* pbuffer = surface->holder_of(back_buffer);
    on_pbuffers(pbuffer, pbuffer, [&] { is_read = read_framebuffer(actual); });
  }
  if (!is_read) return report_unchecked(call, "the window cannot be read back");
  const glw::pb::Config& config = *surface->actual.config;
  actual.bits = {config.red, config.green, config.blue, config.alpha};
  check(call, "the window", actual, {.expected = expected, .of_window = true});
}

void expect_texture(long call, const TextureImage& image, const Texels& expected) {
  check_texture(call, image, {.expected = expected});
}

void expect_source(long call, unsigned texture, const Texels& expected) {
  call_with_same_source = -1;
  // The copy may have written over what it read.
  if (is_read_from(texture)) return;
  Observation actual = plan_of(expected);
  if (!read_framebuffer(actual)) return report_unchecked(call, "the copy's source cannot be read back");
  if (std::memcmp(expected.image.texels, actual.image->texels.data(), actual.image->texels.size()) == 0)
    call_with_same_source = call;
  check(call, "the copy's source", actual, {.expected = expected});
}

void expect_copy(long call, const TextureImage& image, const Area& copied, const Texels& expected) {
  Comparison comparison{.expected = expected};
  if (call == call_with_same_source) comparison.copied = copied;
  check_texture(call, image, comparison);
}

void expect_pixels(long call, const void* place, const Area& asked, const Texels& expected) {
  Observation actual = plan_of(expected);
  const Packed packed{.place = place,
                      .size = {asked.width, asked.height},
                      .x = expected.x - asked.x,
                      .y = expected.y - asked.y};
  if (!unpack(packed, *actual.image)) return report_unchecked(call, "the readback cannot be found");
  actual.bits = framebuffer_bits(expected.image.format);
  check(call, "the readback", actual, {.expected = expected});
}

void expect_texture_data(long call, const void* place, const TextureImage& image, bool layered, int rows,
                         const Texels& expected) {
  Observation actual = plan_of(expected);
  const Image& shape = expected.image;
  if (rows <= 0) rows = layered ? std::max(texture_height(image), 1) : shape.height;
  const Packed packed{
      .place = place, .size = {shape.width, rows, shape.height / rows}, .dimensions = layered ? 3 : 2};
  if (!(shape.format == GL_NONE ? unpack_blocks(place, *actual.image) : unpack(packed, *actual.image)))
    return report_unchecked(call, "the readback cannot be found");
  actual.bits = texture_bits(image, shape.format);
  check(call, "the readback", actual, {.expected = expected});
}

void expect_bytes(long call, const void* bytes, const Texels& expected) {
  if (bytes == nullptr) return report(call, "the buffer was not mapped.");
  Observation actual = plan_of(expected);
  actual.image->texels.assign(static_cast<const char*>(bytes), glw::evidence::size_when_whole(*actual.image));
  check(call, "the buffer", actual, {.expected = expected});
}
