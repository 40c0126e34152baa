// Tells what a file is from its first bytes. Its name is no guide, since people and issue trackers rename
// files.
#pragma once

#include "format/file.h"

namespace glw::format::attachment {

enum class Kind : std::uint8_t {
  kOther,
  kTrace,
  kJournal,
  kApitrace,       // an apitrace file, compressed with Snappy or Brotli
  kApitraceCalls,  // what is inside an apitrace file, which may also be compressed with gzip or zstd
  kArchive,        // zip, 7z or tar
  kCompressed,     // one stream, which may hold a tar
};

// As much of a file's start as the functions below need.
inline constexpr std::size_t kStartBytes = std::size_t{64} << 10U;

std::string start_of(const File& file);
Kind kind_of(Bytes start);
// libarchive's code for the filter that undoes the file's compression; ARCHIVE_FILTER_NONE if there is none.
int filter_for(Bytes start);

}  // namespace glw::format::attachment
