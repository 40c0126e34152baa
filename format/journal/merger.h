// Moves calls from the chunks of a journal into a trace, in an order that the threads could have had.
// The same code serves a running program and the journal of a dead one, whose bytes are not trusted.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <utility>

#include "format/byte_stream.h"
#include "format/journal/destination.h"
#include "format/writer.h"

namespace glw::format::journal {

class Merger {
 public:
  // Starts after the journal's current commit. Throws Error if the head is malformed.
  Merger(const File& file, std::span<char> mapped, Destination& destination);

  // What a call that is not whole yet may hold up the later ones for.
  enum class Patience : std::uint8_t { kFull, kNotForLateParts, kNone };

  // Takes every finished call. `sequence` is the counter from which the threads number their calls.
  void drain(const std::atomic<std::uint64_t>& sequence, Patience patience);
  // For when no thread will write again: takes all that is left, and the unfinished calls last.
  void drain_to_end();

  // The thread will write no more, so its last chunk can be given back too.
  void thread_ended(ThreadNumber thread);

  // How far each chunk has been taken.
  void describe(Commit& commit) const;

  // What has been taken in full since the last call, and may be reused once that is committed.
  struct Spent {
    std::vector<std::size_t> chunks;
    std::vector<Extent> spills;
    std::vector<std::uint16_t> mailboxes;
  };
  Spent take_spent() { return std::exchange(spent_, {}); }
  [[nodiscard]] std::size_t spent_chunks() const { return spent_.chunks.size(); }

 private:
  struct Declared {
    Bytes name;
    Bytes signature;
    std::size_t row_bytes = 0;
    Writer::Column* unmarked = nullptr;
  };

  // The records of a chunk that were whole when the round began, and are still to be taken.
  struct View {
    std::size_t chunk;
    std::uint32_t at;
    std::uint32_t end;
  };

  struct Record {
    Frame frame;
    Bytes body;  // or its offset
    std::size_t view;
    std::uint32_t end;
  };

  struct Thread {
    ThreadNumber number = 0;
    std::deque<View> views;
    bool ended = false;
    // The place in the order of its next frame, once that can be taken: twice the sequence number of a call,
    // one more than that for what comes after it, and 0 for what waits for nothing.
    std::optional<std::uint64_t> turn;
    std::uint16_t mailbox = 0;
  };

  void look_at_chunks();
  void take_in_order(std::uint64_t last_sequence, Patience patience);
  void take_late_part(std::uint16_t mailbox);
  void find_turn(Thread& thread);
  void take_rows(Thread& thread, Patience patience);
  // For a tag with kRunning or kWithDatum. Gives where the record ends.
  std::uint32_t take_flagged_row(const Thread& thread, const View& view, std::uint16_t tag);
  void take_framed(Thread& thread, bool finished);
  void advance(Thread& thread, const Record& past);
  std::optional<Record> next_framed(const Thread& thread, std::size_t view, std::uint32_t at);
  Bytes body_of(const Record& record, std::string& storage);
  Part take_part(Bytes body, std::string& row, std::string& notes);
  void cut();
  void declare(std::uint16_t number);
  const Declared& declared(std::uint16_t number);
  [[nodiscard]] const char* records(const View& view) const { return chunks_[view.chunk].records.data(); }

  const File& file_;
  Destination& destination_;
  Writer* writer_ = &destination_.writer();
  Head& head_;
  const bool is_version_1_ = head_.magic == kMagicOfVersion1;
  std::span<const Chunk> chunks_;
  std::vector<Bytes> table_;
  std::vector<Declared> functions_;
  std::vector<Commit::Taken> taken_;
  std::vector<bool> viewed_;
  std::map<ThreadNumber, Thread> threads_;
  std::uint64_t next_sequence_ = 1;
  Spent spent_;
  std::string row_;
  std::string notes_;
  std::string spilled_body_;
  pb::Notes buffer_write_{.buffer_writes = {{.data = kFirstNoteSlot}}};
};

}  // namespace glw::format::journal
