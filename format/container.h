// The frames of a .glw file: the signature, compressed messages with their index entries, and the index.
#pragma once

#include <format/trace.proto.h>

#include <memory>

#include "format/byte_buffer.h"
#include "format/file.h"

struct ZSTD_CCtx_s;

namespace glw::format {

enum class Ending : std::uint8_t {
  kWhole,
  kCut,      // the file stops before its index
  kDamaged,  // what follows the last entry is not a frame of ours
};

struct Contents {
  std::vector<pb::Entry> entries;
  Ending ending = Ending::kWhole;
  std::uint64_t sound_bytes = 0;  // where the last entry's frame ends
};

// From the index or, without one, from the entries before the frames. Throws Error for a file that is not a
// trace or is of a newer version.
Contents read_contents(const File& file);

// Decompresses a frame and checks its checksum.
pb::Trace read_frame(const File& file, const pb::Entry& entry);

// All the header frames, merged.
pb::Header read_header(const File& file, const Contents& contents);

// As it was when the trace began.
pb::Header first_header(const File& file);

// Whether this is a trace that a process of that run wrote.
bool is_from_run(const std::string& path, std::uint64_t run);

inline constexpr int kCaptureLevel = 3;

class FrameWriter {
 public:
  // Starts a trace in an empty file, or goes on after `existing`. `level` is zstd's.
  FrameWriter(const File& file, int level, Contents existing = {});

  // `entry` gets its offset and size here.
  void write(const pb::Trace& message, pb::Entry entry);
  // The same for a message that is encoded already. `extra_level` is added to zstd's.
  void write_encoded(Bytes message, pb::Entry entry, int extra_level = 0);
  void write_index();

  [[nodiscard]] const Contents& contents() const { return contents_; }

 private:
  void append(Bytes bytes);

  struct FreeCompressor {
    void operator()(ZSTD_CCtx_s* compressor) const;
  };

  const File& file_;
  int level_;
  Contents contents_;
  std::unique_ptr<ZSTD_CCtx_s, FreeCompressor> compressor_;
  ByteBuffer compressed_;
};

}  // namespace glw::format
