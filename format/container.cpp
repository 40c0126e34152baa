#include "format/container.h"

#include <fcntl.h>
#include <zstd.h>

#include <optional>

#include "format/byte_stream.h"
#include "format/hash.h"
#include "format/magic.h"

namespace glw::format {
namespace {

constexpr std::uint32_t kEntryMagic = 0x184D2A58;
constexpr std::uint32_t kIndexMagic = 0x184D2A59;
constexpr std::size_t kFramePrefix = 8;
constexpr std::size_t kSignatureBytes = kFramePrefix + kSignatureName.size() + sizeof kFormatVersion;
constexpr std::size_t kTrailerBytes = 8;  // a checksum, and the size of the whole frame
constexpr std::size_t kLargestEntry = 1024;
constexpr int kWindowLog = 23;

std::uint32_t checksum(Bytes bytes) { return static_cast<std::uint32_t>(hash(bytes)); }

std::string skippable_frame(std::uint32_t magic, Bytes payload) {
  std::string frame(bytes_of(magic));
  frame += bytes_of(static_cast<std::uint32_t>(payload.size()));
  return frame.append(payload);
}

template <typename Message>
std::string sealed_frame(std::uint32_t magic, const Message& message) {
  std::string payload;
  encode(message, payload);
  const std::array trailer{checksum(payload),
                           static_cast<std::uint32_t>(kFramePrefix + payload.size() + kTrailerBytes)};
  return skippable_frame(magic, payload.append(bytes_of(trailer)));
}

template <typename Message>
bool unseal(Bytes frame, std::uint32_t magic, Message& message) {
  if (frame.size() < kFramePrefix + kTrailerBytes) return false;
  ByteStream stream(frame);
  if (stream.take<std::uint32_t>() != magic || stream.take<std::uint32_t>() != stream.rest().size())
    return false;
  const Bytes payload = stream.take(stream.rest().size() - kTrailerBytes);
  return stream.take<std::uint32_t>() == checksum(payload) && decode(payload, message);
}

void check_signature(const File& file, std::uint64_t size) {
  if (size == 0) throw Error(file.path() + " is empty, so it is not a glwitness trace");
  const std::string start = file.read(0, std::min<std::uint64_t>(size, kSignatureBytes));
  const std::string expected = skippable_frame(kSignatureMagic, std::string(kSignatureName).append(4, '\0'));
  if (start.size() < kSignatureBytes || !start.starts_with(Bytes(expected).substr(0, kSignatureBytes - 4))) {
    throw Error(file.path() + " is not a glwitness trace");
  }
  const auto version = ByteStream(Bytes(start).substr(kSignatureBytes - 4)).take<std::uint32_t>();
  if (version > kFormatVersion) {
    throw Error(file.path() + " has format version " + std::to_string(version) +
                ", which is newer than this glwitness reads (" + std::to_string(kFormatVersion) +
                "); upgrade glwitness");
  }
}

// Accepts entries while frames lie inside the file, in order, and calls and blobs follow on without gaps.
class EntryList {
 public:
  explicit EntryList(std::uint64_t file_size) : file_size_(file_size) {
    contents.sound_bytes = kSignatureBytes;
  }

  bool add(const pb::Entry& entry) {
    if (entry.offset < contents.sound_bytes || entry.offset > file_size_) return false;
    if (entry.size > file_size_ - entry.offset || entry.size > kMaxFrameBytes) return false;
    if (entry.kind == pb::Entry::Kind::kBlock) {
      if (entry.first != calls_ || entry.count == 0 || entry.count > kMaxBlockCalls) return false;
      if (entry.marked.size() < mark::kCountInVersion1 || entry.marked.size() > mark::kCount) return false;
      calls_ += entry.count;
    } else if (entry.kind == pb::Entry::Kind::kPack) {
      if (entry.first != blob_bytes_ || entry.count == 0 || entry.count > kMaxFrameBytes) return false;
      blob_bytes_ += entry.count;
    }
    contents.entries.push_back(entry);
    if (entry.kind == pb::Entry::Kind::kBlock) contents.entries.back().marked.resize(mark::kCount);
    contents.sound_bytes = entry.offset + entry.size;
    return true;
  }

  Contents contents;

 private:
  std::uint64_t file_size_;
  std::uint64_t calls_ = 0;
  std::uint64_t blob_bytes_ = 0;
};

std::optional<Contents> from_index(const File& file, std::uint64_t size) {
  std::uint32_t frame_bytes = 0;
  file.read(size - sizeof frame_bytes, &frame_bytes, sizeof frame_bytes);
  if (frame_bytes > size || frame_bytes > kMaxFrameBytes) return std::nullopt;
  pb::Index index;
  if (!unseal(file.read(size - frame_bytes, frame_bytes), kIndexMagic, index)) return std::nullopt;
  EntryList list(size);
  for (const pb::Entry& entry : index.entries) {
    if (!list.add(entry)) return std::nullopt;
  }
  return std::move(list.contents);
}

Contents by_scanning(const File& file, std::uint64_t size) {
  EntryList list(size);
  const auto ended = [&](Ending ending) {
    list.contents.ending = ending;
    return std::move(list.contents);
  };
  for (;;) {
    const std::uint64_t offset = list.contents.sound_bytes;
    if (size - offset < kFramePrefix) return ended(Ending::kCut);
    std::array<std::uint32_t, 2> prefix{};
    file.read(offset, prefix.data(), sizeof prefix);
    const std::uint64_t frame_bytes = kFramePrefix + std::uint64_t{prefix[1]};
    // Every call lies before the index, so one that is itself cut or damaged loses nothing.
    if (prefix[0] == kIndexMagic) return ended(frame_bytes > size - offset ? Ending::kCut : Ending::kWhole);
    if (prefix[0] != kEntryMagic || frame_bytes > kLargestEntry) return ended(Ending::kDamaged);
    if (frame_bytes > size - offset) return ended(Ending::kCut);
    pb::Entry entry;
    if (!unseal(file.read(offset, frame_bytes), kEntryMagic, entry)) return ended(Ending::kDamaged);
    entry.offset = offset + frame_bytes;
    if (entry.size > size - entry.offset) return ended(Ending::kCut);
    if (!list.add(entry)) return ended(Ending::kDamaged);
  }
}

}  // namespace

Contents read_contents(const File& file) {
  const std::uint64_t size = file.size();
  check_signature(file, size);
  std::optional<Contents> indexed = from_index(file, size);
  return indexed ? std::move(*indexed) : by_scanning(file, size);
}

pb::Trace read_frame(const File& file, const pb::Entry& entry) {
  const std::string where = "the frame at byte " + std::to_string(entry.offset);
  const std::string compressed = file.read(entry.offset, entry.size);
  const unsigned long long size = ZSTD_getFrameContentSize(compressed.data(), compressed.size());
  if (size == ZSTD_CONTENTSIZE_ERROR || size == ZSTD_CONTENTSIZE_UNKNOWN) throw Error(where + " is not zstd");
  if (size > kMaxFrameBytes) throw Error(where + " expands past the limit of 128 MB");
  const auto plain = std::make_unique_for_overwrite<char[]>(size);
  const std::size_t result = ZSTD_decompress(plain.get(), size, compressed.data(), compressed.size());
  if (ZSTD_isError(result) != 0) throw Error(where + " is corrupt (" + ZSTD_getErrorName(result) + ")");
  pb::Trace message;
  if (!decode({plain.get(), result}, message)) throw Error(where + " holds a malformed message");
  return message;
}

pb::Header read_header(const File& file, const Contents& contents) {
  std::string merged;
  for (const pb::Entry& entry : contents.entries) {
    if (entry.kind != pb::Entry::Kind::kHeader) continue;
    encode(read_frame(file, entry).header.value_or(pb::Header{}), merged);
    if (merged.size() > kMaxFrameBytes) throw Error("the header is larger than 128 MB");
  }
  pb::Header header;
  if (merged.empty() || !decode(merged, header)) throw Error("its header is missing");
  return header;
}

pb::Header first_header(const File& file) {
  Contents contents = read_contents(file);
  contents.entries.resize(std::min<std::size_t>(contents.entries.size(), 1));
  return read_header(file, contents);
}

bool is_from_run(const std::string& path, std::uint64_t run) {
  try {
    const File file = File::open(path, O_RDONLY);
    return first_header(file).run == run;
  } catch (const Error&) {
    return false;
  }
}

void FrameWriter::FreeCompressor::operator()(ZSTD_CCtx* compressor) const { ZSTD_freeCCtx(compressor); }

FrameWriter::FrameWriter(const File& file, int level, Contents existing)
    : file_(file), level_(level), contents_(std::move(existing)), compressor_(ZSTD_createCCtx()) {
  if (!compressor_) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(compressor_.get(), ZSTD_c_checksumFlag, 1);
  ZSTD_CCtx_setParameter(compressor_.get(), ZSTD_c_windowLog, kWindowLog);
  if (contents_.sound_bytes == 0) {
    append(skippable_frame(kSignatureMagic, std::string(kSignatureName).append(bytes_of(kFormatVersion))));
  }
}

void FrameWriter::write(const pb::Trace& message, pb::Entry entry) {
  std::string encoded;
  encode(message, encoded);
  write_encoded(encoded, std::move(entry));
}

void FrameWriter::write_encoded(Bytes message, pb::Entry entry, int extra_level) {
  if (message.size() > kMaxFrameBytes) throw Error("a block of calls is larger than 128 MB");
  const std::size_t room = ZSTD_compressBound(message.size());
  compressed_.reserve(room);
  ZSTD_CCtx_setParameter(compressor_.get(), ZSTD_c_compressionLevel, level_ + extra_level);
  entry.size = ZSTD_compress2(compressor_.get(), compressed_.data(), room, message.data(), message.size());
  if (ZSTD_isError(entry.size) != 0)
    throw Error(std::string("zstd failed: ") + ZSTD_getErrorName(entry.size));
  append(sealed_frame(kEntryMagic, entry));
  entry.offset = contents_.sound_bytes;
  append({compressed_.data(), entry.size});
  contents_.entries.push_back(std::move(entry));
}

void FrameWriter::write_index() { append(sealed_frame(kIndexMagic, pb::Index{contents_.entries})); }

void FrameWriter::append(Bytes bytes) {
  file_.write(contents_.sound_bytes, bytes);
  contents_.sound_bytes += bytes.size();
}

}  // namespace glw::format
