// Reads extents of the blob stream, through caches of a fixed size.
#pragma once

#include <list>
#include <map>

#include "format/container.h"

namespace glw::format {

class BlobReader {
 public:
  // `packs` are the file's entries of that kind, and must outlive this.
  BlobReader(const File& file, std::span<const pb::Entry> packs) : file_(file), packs_(packs) {}

  // Throws Error if the extent lies outside the stream, or its pack is damaged.
  void read(Extent extent, char* bytes);

 private:
  struct Stretch {
    std::uint64_t offset;
    std::string bytes;
  };

  // Stretches of the stream, of which the least recently used make room for new ones.
  class Cache {
   public:
    explicit Cache(std::size_t capacity) : room_(static_cast<std::int64_t>(capacity)) {}
    // The cached bytes from `offset` on; empty if there are none.
    Bytes find(std::uint64_t offset);
    void add(Stretch stretch);

   private:
    std::int64_t room_;
    std::list<Stretch> by_use_;
    std::map<std::uint64_t, std::list<Stretch>::iterator> by_offset_;
  };

  bool was_reused_before(std::uint64_t offset);
  Stretch load_pack(std::uint64_t offset) const;

  const File& file_;
  std::span<const pb::Entry> packs_;
  Cache recent_packs_{std::size_t{6} << 20U};
  // A frame may reuse a little of each of many packs, which would push one another out of `recent_packs_`.
  Cache reused_{std::size_t{24} << 20U};
  std::vector<std::uint64_t> reused_once_;  // offsets; what is reused only once is not worth keeping
  std::uint64_t furthest_ = 0;
};

}  // namespace glw::format
