#include "format/blob_writer.h"

#include <algorithm>

#include "format/byte_stream.h"
#include "format/tiles.h"

namespace glw::format {
namespace {

// A multiple of most vertex sizes, so that the columns of one piece line up with those of the next.
constexpr std::size_t kPieceBytes = std::size_t{3} * 5 * 2048;
constexpr std::size_t kPackBytes = (std::size_t{2} << 20U) - (std::size_t{32} << 10U);

// A pack is encoded in place, by these numbers of trace.proto.
constexpr int kTracePacks = 3;
constexpr int kPackData = 1;

}  // namespace

std::size_t BlobWriter::part_bytes(ImageShape shape) {
  return is_tileable(shape) ? kTileSide * shape.row_bytes : 8 * kPieceBytes;
}

BlobWriter::BlobWriter(FrameWriter& frames) : frames_(frames) {
  pack_.reserve(kRoomForPrefix + kPackBytes);
  pack_.truncate(kRoomForPrefix);
  for (const pb::Entry& entry : frames.contents().entries) {
    if (entry.kind == pb::Entry::Kind::kPack) written_ += entry.count;
  }
}

void BlobWriter::add(Bytes bytes, ImageShape shape, std::vector<Extent>& extents) {
  if (extents.empty()) chooser_ = {};
  if (!is_tileable(shape)) {
    for (std::size_t at = 0; at < bytes.size(); at += kPieceBytes)
      add_piece(bytes.substr(at, kPieceBytes), {}, extents);
    return;
  }
  for_each_tile(bytes.size(), shape, [&](std::size_t offset, std::size_t row_bytes, std::size_t rows) {
    tile_.resize(rows * row_bytes);
    for (std::size_t row = 0; row < rows; ++row)
      bytes.copy(&tile_[row * row_bytes], row_bytes, offset + row * shape.row_bytes);
    const ImageShape tile_shape{static_cast<std::uint32_t>(row_bytes), shape.texel_bytes};
    add_piece(tile_, is_tileable(tile_shape) ? tile_shape : ImageShape{}, extents);
  });
}

void BlobWriter::add_piece(Bytes piece, ImageShape shape, std::vector<Extent>& extents) {
  const WideHash hash = wide_hash(piece);
  using Set = std::array<Remembered, kWays>;
  remembered_.reserve(kSets * sizeof(Set));
  Set& set = reinterpret_cast<Set*>(remembered_.data())[hash.low % kSets];
  auto found =
      std::find_if(set.begin(), set.end(), [&](const Remembered& known) { return known.hash == hash; });
  if (found == set.end()) *--found = {hash, store(piece, shape)};
  std::rotate(set.begin(), found, found + 1);

  const std::uint64_t offset = set.front().offset;
  if (!extents.empty() && extents.back().offset + extents.back().size == offset) {
    extents.back().size += piece.size();
  } else {
    extents.push_back({offset, piece.size()});
  }
}

std::uint64_t BlobWriter::store(Bytes piece, ImageShape shape) {
  if (pack_size() + piece.size() > kPackBytes) flush();
  const std::uint64_t offset = stream_size();
  const Filter filter = chooser_.choose(piece, shape);
  if (pack_size() == 0) pack_began_ = std::chrono::steady_clock::now();
  if (filter.predictor == Predictor::kColorGradient) photographic_bytes_ += piece.size();
  apply_filter(filter, piece, pack_.extend(piece.size()));
  segments_.insert(segments_.end(), {static_cast<std::uint32_t>(piece.size()), filter.stride,
                                     static_cast<std::uint32_t>(filter.predictor), filter.row_elements});
  return offset;
}

// zstd's fastest level also does best on what a predictor leaves of a photograph. Anything else gains from
// more effort, which costs little while packs fill slowly.
int BlobWriter::extra_level() const {
  constexpr std::chrono::milliseconds kSlowFilling{40};
  if (4 * photographic_bytes_ > 3 * pack_size()) return -2;
  return std::chrono::steady_clock::now() - pack_began_ > kSlowFilling ? 2 : 0;
}

void BlobWriter::flush() {
  if (pack_size() == 0) return;
  const pb::Entry entry{.kind = pb::Entry::Kind::kPack, .first = written_, .count = pack_size()};
  const int level = extra_level();
  std::string rest;
  encode(pb::Pack{.segments = segments_}, rest);
  pack_.append(rest);
  std::string prefix = field_start(kPackData, entry.count);
  prefix.insert(0, field_start(kTracePacks, prefix.size() + pack_size()));
  prefix.copy(pack_.data() + kRoomForPrefix - prefix.size(), prefix.size());
  frames_.write_encoded(pack_.bytes().substr(kRoomForPrefix - prefix.size()), entry, level);
  written_ += entry.count;
  photographic_bytes_ = 0;
  pack_.truncate(kRoomForPrefix);
  segments_.clear();
}

}  // namespace glw::format
