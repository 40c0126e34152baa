// Byte columns: the first byte of every row, then the second, and so on, which compresses far better than
// rows.
#pragma once

#include "format/call.h"

namespace glw::format {

// Turns rows of `stride` bytes into `stride` columns. Bytes past the last whole row are copied as they are.
void to_columns(Bytes rows, std::size_t stride, char* columns);
// The same for rows that lie in several stretches, each of whole rows.
void to_columns(std::span<const Bytes> stretches, std::size_t stride, char* columns);
void from_columns(Bytes columns, std::size_t stride, char* rows);

// Gives the rows of such columns one by one, turning only a few at a time, so that they stay in the cache.
class RowReader {
 public:
  RowReader() = default;
  // The bytes must outlive this.
  RowReader(Bytes columns, std::size_t stride);

  // The next row, or null past the last. It lasts until a later one is asked for. Rows lie end to end from an
  // address that is aligned for any type, and eight more bytes may be read after each.
  const char* peek() {
    if (left_ == 0) [[unlikely]]
      refill();
    return left_ != 0 ? at_ : nullptr;
  }
  void skip() {
    if (left_ != 0) {
      --left_;
      at_ += stride_;
    } else {
      ++first_;
    }
  }

 private:
  void refill();

  const char* columns_ = "";
  std::size_t stride_ = 0;
  std::size_t count_ = 0;
  std::size_t first_ = 0;  // the row after those in the window
  std::vector<char> window_;
  const char* at_ = "";
  std::size_t left_ = 0;
};

}  // namespace glw::format
