// Adds data to the blob stream, piece by piece, leaving out the pieces that are there already.
#pragma once

#include <chrono>

#include "format/container.h"
#include "format/filters.h"
#include "format/hash.h"

namespace glw::format {

class BlobWriter {
 public:
  // Data may be given in parts, each but the last a multiple of this size.
  static std::size_t part_bytes(ImageShape shape);

  explicit BlobWriter(FrameWriter& frames);

  // Appends to `extents` where the bytes lie.
  void add(Bytes bytes, ImageShape shape, std::vector<Extent>& extents);
  void flush();

  [[nodiscard]] std::uint64_t stream_size() const { return written_ + pack_size(); }

 private:
  // The memory of pieces has a fixed size, so a piece unused for very long may be stored again.
  struct Remembered {
    WideHash hash;
    std::uint64_t offset = 0;
  };
  static constexpr std::size_t kWays = 4;
  static constexpr std::size_t kSets = std::size_t{1} << 15U;

  static constexpr std::size_t kRoomForPrefix = 16;

  [[nodiscard]] std::size_t pack_size() const { return pack_.size() - kRoomForPrefix; }
  void add_piece(Bytes piece, ImageShape shape, std::vector<Extent>& extents);
  std::uint64_t store(Bytes piece, ImageShape shape);
  [[nodiscard]] int extra_level() const;

  FrameWriter& frames_;
  ByteBuffer remembered_;  // kSets sets of kWays
  FilterChooser chooser_;
  ByteBuffer pack_;
  std::vector<std::uint32_t> segments_;
  std::chrono::steady_clock::time_point pack_began_;
  std::size_t photographic_bytes_ = 0;
  std::uint64_t written_ = 0;
  std::string tile_;
};

}  // namespace glw::format
