#include "format/blob_reader.h"

#include <algorithm>

#include "format/filters.h"

namespace glw::format {
namespace {

constexpr std::int64_t kBookkeepingBytes = 160;

}  // namespace

Bytes BlobReader::Cache::find(std::uint64_t offset) {
  auto after = by_offset_.upper_bound(offset);
  if (after == by_offset_.begin()) return {};
  const auto stretch = (--after)->second;
  if (offset - stretch->offset >= stretch->bytes.size()) return {};
  by_use_.splice(by_use_.begin(), by_use_, stretch);
  return Bytes(stretch->bytes).substr(offset - stretch->offset);
}

void BlobReader::Cache::add(Stretch stretch) {
  if (by_offset_.contains(stretch.offset)) return;
  room_ -= std::ssize(stretch.bytes) + kBookkeepingBytes;
  while (room_ < 0 && !by_use_.empty()) {
    room_ += std::ssize(by_use_.back().bytes) + kBookkeepingBytes;
    by_offset_.erase(by_use_.back().offset);
    by_use_.pop_back();
  }
  by_use_.push_front(std::move(stretch));
  by_offset_[by_use_.front().offset] = by_use_.begin();
}

bool BlobReader::was_reused_before(std::uint64_t offset) {
  constexpr unsigned kBits = 14;
  reused_once_.resize(std::size_t{1} << kBits, UINT64_MAX);
  return std::exchange(reused_once_[offset * 0x9E3779B185EBCA87U >> (64U - kBits)], offset) == offset;
}

void BlobReader::read(Extent extent, char* bytes) {
  while (extent.size > 0) {
    Bytes found = reused_.find(extent.offset).substr(0, extent.size);
    if (found.empty()) {
      if (recent_packs_.find(extent.offset).empty()) recent_packs_.add(load_pack(extent.offset));
      found = recent_packs_.find(extent.offset).substr(0, extent.size);
      if (extent.offset < furthest_ && was_reused_before(extent.offset))
        reused_.add({extent.offset, std::string(found)});
    }
    bytes = std::copy(found.begin(), found.end(), bytes);
    extent = {extent.offset + found.size(), extent.size - found.size()};
    furthest_ = std::max(furthest_, extent.offset);
  }
}

BlobReader::Stretch BlobReader::load_pack(std::uint64_t offset) const {
  const auto entry = std::partition_point(
      packs_.begin(), packs_.end(), [&](const pb::Entry& pack) { return pack.first + pack.count <= offset; });
  if (entry == packs_.end()) throw Error("a call refers to data that the trace does not hold");
  pb::Trace message = read_frame(file_, *entry);
  const auto require = [](bool sound) {
    if (!sound) throw Error("a pack of blobs does not match its index entry");
  };
  require(message.packs.size() == 1 && message.packs[0].data.size() == entry->count);
  pb::Pack& pack = message.packs[0];
  Stretch stretch{entry->first, std::string(pack.data.size(), '\0')};
  std::size_t done = 0;
  for (std::size_t index = 0; index + 4 <= pack.segments.size(); index += 4) {
    const std::uint32_t* segment = &pack.segments[index];
    require(segment[0] <= pack.data.size() - done);
    undo_filter({segment[1], static_cast<Predictor>(segment[2]), segment[3]}, {&pack.data[done], segment[0]},
                &stretch.bytes[done]);
    done += segment[0];
  }
  require(done == pack.data.size());
  return stretch;
}

}  // namespace glw::format
