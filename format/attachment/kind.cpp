#include "format/attachment/kind.h"

#include <archive.h>
#include <brotli/decode.h>

#include <algorithm>
#include <cctype>

#include "format/byte_stream.h"
#include "format/journal/layout.h"
#include "format/magic.h"

namespace glw::format::attachment {
namespace {

using namespace std::string_view_literals;

bool has_at(Bytes start, std::size_t offset, Bytes expected) {
  return start.size() >= offset && start.substr(offset).starts_with(expected);
}

bool is_archive(Bytes start) {
  constexpr std::size_t kTarMagicOffset = 257;
  return start.starts_with("PK\3\4") || start.starts_with("PK\5\6") ||
         start.starts_with("7z\xBC\xAF\x27\x1C") || has_at(start, kTarMagicOffset, "ustar");
}

// "at", and the size of the first Snappy chunk in four bytes. A chunk holds about a megabyte at most.
bool is_apitrace_snappy(Bytes start) { return start.starts_with("at") && has_at(start, 5, "\0"sv); }

// These have no magic number. They open with a small version number, and a few bytes later comes a name after
// its length: that of a property such as "process.name", or of the first function.
bool is_apitrace_calls(Bytes start) {
  constexpr unsigned char kLargestVersion = 15;
  constexpr std::size_t kLatestName = 8;
  constexpr std::size_t kShortestName = 5;
  if (start.empty() || static_cast<unsigned char>(start[0]) > kLargestVersion) return false;
  const auto is_in_name = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '.' || letter == ':';
  };
  for (std::size_t at = 1; at < std::min(kLatestName, start.size()); ++at) {
    const std::size_t length = static_cast<unsigned char>(start[at]);
    const Bytes name = start.substr(at + 1, length);
    if (length >= kShortestName && name.size() == length && std::all_of(name.begin(), name.end(), is_in_name))
      return true;
  }
  return false;
}

// Brotli has no magic number either, so try it and look at what comes out.
bool is_apitrace_brotli(Bytes start) {
  std::array<char, 256> plain{};
  std::size_t input_left = start.size();
  const auto* input = reinterpret_cast<const std::uint8_t*>(start.data());
  std::size_t room = plain.size();
  auto* output = reinterpret_cast<std::uint8_t*>(plain.data());
  BrotliDecoderState* decoder = BrotliDecoderCreateInstance(nullptr, nullptr, nullptr);
  if (decoder == nullptr) throw std::bad_alloc();
  BrotliDecoderDecompressStream(decoder, &input_left, &input, &room, &output, nullptr);
  BrotliDecoderDestroyInstance(decoder);
  return is_apitrace_calls({plain.data(), plain.size() - room});
}

}  // namespace

std::string start_of(const File& file) {
  return file.read(0, std::min<std::uint64_t>(file.size(), kStartBytes));
}

Kind kind_of(Bytes start) {
  if (start.starts_with(bytes_of(kSignatureMagic))) return Kind::kTrace;
  if (start.starts_with(bytes_of(journal::kMagic)) || start.starts_with(bytes_of(journal::kMagicOfVersion1)))
    return Kind::kJournal;
  if (is_archive(start)) return Kind::kArchive;
  if (filter_for(start) != ARCHIVE_FILTER_NONE) return Kind::kCompressed;
  if (is_apitrace_snappy(start) || is_apitrace_brotli(start)) return Kind::kApitrace;
  return is_apitrace_calls(start) ? Kind::kApitraceCalls : Kind::kOther;
}

int filter_for(Bytes start) {
  if (start.starts_with("\x1F\x8B")) return ARCHIVE_FILTER_GZIP;
  if (start.starts_with("\3757zXZ\0"sv)) return ARCHIVE_FILTER_XZ;
  if (start.starts_with("BZh") && has_at(start, 4, "1AY&SY")) return ARCHIVE_FILTER_BZIP2;
  if (start.starts_with("\x04\x22\x4D\x18")) return ARCHIVE_FILTER_LZ4;
  // pzstd opens with a skippable frame.
  if (start.starts_with("\x28\xB5\x2F\xFD") || start.starts_with("\x50\x2A\x4D\x18"))
    return ARCHIVE_FILTER_ZSTD;
  return ARCHIVE_FILTER_NONE;
}

}  // namespace glw::format::attachment
