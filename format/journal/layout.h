// The journal: a file beside the trace, mapped into the traced program, that holds each call from before the
// driver sees it until it is safe in the trace. Its pages outlive the process, whatever ends it.
//
// The file is a Head, a table of functions, chunks, and then a spill area for large data. A thread fills one
// chunk at a time with records. Each record starts with a tag of 16 bits: the number of a function, followed
// by its row, or kFramed, followed by the rest of a Frame and a body.
//
// Threads are put in order by the few calls that take a sequence number. Any other call shares nothing with
// other threads: it only reads the counter, and its thread writes a kAfter frame when that has moved. So each
// call comes after the numbered calls that had ended when it began, and before those that began after it had
// ended.
#pragma once

#include <atomic>
#include <string>

#include "format/call.h"

namespace glw::format::journal {

inline constexpr std::uint64_t kMagic = 0x334C4E524A574C47;  // "GLWJRNL3"
// It has no kAfter frames, and its rows may be as late as the next numbered call of their thread.
inline constexpr std::uint64_t kMagicOfVersion1 = 0x314C4E524A574C47;
inline constexpr std::size_t kChunkBytes = std::size_t{32} << 10U;
inline constexpr std::size_t kMaxChunks = 512;
inline constexpr std::size_t kLargestBody = std::size_t{12} << 10U;  // a larger one is spilled

inline constexpr std::size_t kMailboxes = 4096;

inline std::string path_beside(const std::string& trace) { return trace + ".journal"; }

// What is safe in the trace, and so must not be taken from the journal again.
struct Commit {
  struct Taken {
    std::uint64_t serial;
    std::uint64_t bytes;
  };
  std::uint64_t trace_bytes;
  std::array<Taken, kMaxChunks> chunks;
};

inline constexpr std::size_t kHeldFrames = 3;

// Rows of four bytes a pixel, bottom row first.
struct HeldPixels {
  std::uint64_t hash;  // as in the frame's summary
  std::uint32_t width;
  std::uint32_t height;
  std::array<std::uint8_t, 4> bits;  // of the window's own storage
  std::uint32_t is_bgra;             // otherwise RGBA
};

struct HeldFrame {
  std::atomic<FrameNumber> frame;  // 0 while the slot is empty or being filled
  std::uint64_t offset;            // of the pixels in the file
  HeldPixels pixels;
};

// Which calls go into the trace. A *cut* is a moment from which every context begins with a snapshot, and a
// *stretch* is the calls between two cuts.
struct Keeping {
  FrameNumber skipped_frames = 0;  // if not 0, the calls before the first cut are dropped
  std::uint64_t milliseconds = 0;  // if not 0, only the stretches that cover so long a time are kept
};

struct Head {
  std::uint64_t magic;
  std::uint64_t trace_id;
  std::uint64_t table_bytes;  // of "name signature\n" for each function number, straight after the head
  std::uint64_t chunks_offset;
  std::uint64_t chunk_count;
  // A commit is written to the spare place and then made current with one store.
  std::atomic<std::uint64_t> current_commit;
  std::array<Commit, 2> commits;
  // Each is for the late part of a call: evidence that the GPU has yet to give, or writes to mapped memory
  // that have yet to be found. It holds an odd number while that is awaited, and then twice the offset of the
  // part's size and body, or 0 if it came too late.
  std::array<std::atomic<std::uint64_t>, kMailboxes> mailboxes;
  // In version 1 the table starts here.
  std::array<HeldFrame, kHeldFrames> held;
  Keeping keeping;
  std::array<std::uint64_t, 2> commit_cuts;  // for each of `commits`, how many cuts it comes after
  std::atomic<FrameNumber> frames_ended;
  std::atomic<std::uint64_t> last_frame_milliseconds;
  // Another process asks for a mark by adding to the first, and has it once the second has caught up.
  std::atomic<std::uint64_t> marks_asked;
  std::atomic<std::uint64_t> marks_done;
  std::atomic<FrameNumber> marked_frame;  // that of the last; 0 if it came before the trace began
};

struct Chunk {
  std::atomic<std::uint64_t> serial;  // grows with each chunk that is handed out; stored last
  ThreadNumber thread;
  std::atomic<std::uint16_t> used;  // stored after each record is whole
  std::uint16_t padding;
  std::array<char, kChunkBytes - 16> records;
};
static_assert(sizeof(Chunk) == kChunkBytes);

inline constexpr std::uint16_t kFramed = 0xFFFF;
// Bits of a row's tag. The thread clears kRunning when the driver returns, once the result is in the row.
inline constexpr std::uint16_t kRunning = 0x8000;
inline constexpr std::uint16_t kWithDatum = 0x4000;  // a Datum and its bytes follow the row
static_assert(2 * gl::kCommandCount < kWithDatum - 1);

// What a parameter points to, or what the program has written through a mapping.
struct Datum {
  static constexpr std::uint16_t kBufferWrite = 0xFFFF;  // as a slot: a BufferPlace comes before the bytes
  std::uint16_t slot = 0;
  std::uint16_t size = 0;
};
struct [[gnu::packed]] BufferPlace {
  std::uint32_t buffer = 0;
  std::uint64_t offset = 0;
};

// As a Part's number: a function that the table lacks. Its name stands in place of its arguments.
inline constexpr std::uint16_t kNamedInRow = 0xFFFF;

// As the marks of a call with kNamedInRow: it is a cut, and its row is the time in milliseconds.
inline constexpr Marks kCut = 1U << 31U;

// A call that is more than a row has two records: kBegin before the driver is called, and kEnd after it.
// The body of each is a Part, the arguments or the result, Items, and the notes. That of kAfter is a sequence
// number.
struct Frame {
  enum class Kind : std::uint8_t { kBegin, kEnd, kHeader, kAfter };
  std::uint16_t framed = kFramed;
  Kind kind = Kind::kBegin;
  std::uint8_t spilled = 0;  // if so, the record holds the body's offset in the file instead
  std::uint32_t body_bytes = 0;
};

struct Part {
  std::uint64_t sequence = 0;  // kEnd: the order among threads, from 1, without gaps; 0 for none
  Marks marks = 0;
  std::uint16_t number = 0;  // kBegin: of the function; kEnd: of the mailbox of its late part, or 0
  std::uint16_t row_bytes = 0;
  std::uint32_t items = 0;
  std::uint32_t notes_bytes = 0;
};

// Followed by its bytes, unless they were spilled.
struct Item {
  std::uint32_t slot = 0;
  std::uint32_t size = 0;
  ImageShape shape;
  std::uint64_t spill_offset = 0;
};

// The 64-bit tools read the journals of 32-bit programs, whose compiler aligns less strictly.
static_assert(sizeof(HeldFrame) == 40 && sizeof(Part) == 24 && sizeof(Item) == 24);
static_assert(sizeof(Head) == 120 + 2 * sizeof(Commit) + 8 * kMailboxes + kHeldFrames * sizeof(HeldFrame));

}  // namespace glw::format::journal
