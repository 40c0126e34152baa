// The state that bends a pixel transfer, and guards that set it aside for one of ours.
#pragma once

#include <string>

#include "gl/context/context.h"
#include "gl/pixels/client.h"
#include "gl/pixels/rect.h"
#include "gl/pixels/transfer.h"

namespace glw::gl {

enum class Direction : std::uint8_t { kPack, kUnpack };

// Rows of pixels with no padding, bottom row first.
struct Pixels {
  GLsizei width = 0;
  GLsizei height = 0;
  ClientFormat format;
  std::string bytes;

  // All zero. `format` must be valid.
  static Pixels blank(GLsizei width, GLsizei height, ClientFormat format);
};

// Where a read of ours goes.
struct Landing {
  // If there is a buffer object, the read does not wait for the GPU, and its Pixels have no bytes.
  GLuint buffer = 0;
  std::size_t offset = 0;
  // Otherwise they go here, if that is not null, and have no bytes either.
  char* place = nullptr;
  // Otherwise they take over this memory, which saves the page faults of fresh memory.
  std::string memory;
  // X keeps windows in this order, and Mesa takes ten times as long to change it as we do.
  bool window_is_bgra = false;

  Pixels prepare(GLsizei width, GLsizei height, ClientFormat format);
  [[nodiscard]] void* pointer(Pixels& pixels) const {
    if (buffer != 0) return reinterpret_cast<void*>(offset);
    return place != nullptr ? place : pixels.bytes.data();
  }
};

// The format and type in which `format` is read back without loss.
// `bits` is the most that the driver keeps of any component.
ClientFormat readback_format(const Format& format, int bits);

// What a numeric parameter of glPixelStore sets. Those are the ones that decide which bytes a transfer spans.
struct StoreField {
  Direction direction;
  GLint PixelStore::*member;
};
std::optional<StoreField> find_store_field(GLenum pname);

PixelStore query_pixel_store(const Context& context, Direction direction, bool with_blocks = false);
PixelTransfer query_pixel_transfer(const Context& context);
PixelMaps query_pixel_maps(const Context& context);

// While it lives, transfers in one direction are tightly packed and go to or from client memory, or `buffer`.
class TightPixelStore {
 public:
  TightPixelStore(const Context& context, Direction direction, GLuint buffer = 0);
  ~TightPixelStore();
  TightPixelStore(const TightPixelStore&) = delete;
  TightPixelStore& operator=(const TightPixelStore&) = delete;

 private:
  void set(GLenum pname, GLint value);

  const Context& context_;
  GLenum buffer_target_;
  std::optional<GLuint> restore_;
  std::vector<std::pair<GLenum, GLint>> saved_;
};

// While it lives, scale, bias and maps are off, and reading does not clamp.
class NeutralPixelTransfer {
 public:
  explicit NeutralPixelTransfer(const Context& context);
  ~NeutralPixelTransfer();
  NeutralPixelTransfer(const NeutralPixelTransfer&) = delete;
  NeutralPixelTransfer& operator=(const NeutralPixelTransfer&) = delete;

  // False where the state had to stay, because a change would be compiled into a display list.
  [[nodiscard]] bool holds() const { return holds_; }

 private:
  const Context& context_;
  PixelTransfer saved_;
  GLenum clamp_ = GL_FALSE;
  bool holds_ = true;
};

}  // namespace glw::gl
