// Where the calls of a journal go. Mostly that is the trace itself. In a flight recording it is a file for
// each stretch, beside the journal, and the trace is joined from the last few of those.
#pragma once

#include <deque>

#include "format/journal/layout.h"
#include "format/writer.h"

namespace glw::format::journal {

struct Stretch {
  std::uint64_t number = 0;  // of the cuts before it
  std::uint64_t milliseconds = 0;
  FrameNumber frames_before = 0;
  std::shared_ptr<const File> file;
};

class Destination {
 public:
  // For a running program, whose trace is empty. Both files must outlive this.
  Destination(const File& trace, const File& journal, const pb::Header& header, Keeping keeping);
  // For a dead one: goes back to its last commit. Only `trace` is changed. Throws Error.
  Destination(const File& trace, const File& journal, const Head& head);

  Writer& writer() { return *writer_; }
  [[nodiscard]] std::uint64_t cuts() const { return cuts_; }
  [[nodiscard]] bool is_skipping() const { return keeping_.skipped_frames != 0 && cuts_ == 0; }
  // This may replace the writer.
  void cut(std::uint64_t milliseconds);

  // The stretches that a trace which ends at that time is made of. None unless this is a flight recording.
  [[nodiscard]] std::vector<Stretch> stretches_until(std::uint64_t milliseconds) const;
  // Removes the others. Call it after a commit. Gives the number of the oldest that stays.
  std::uint64_t drop_before(std::uint64_t milliseconds);

  // Completes the trace, with the frames that the journal holds.
  void finish(const Head& head);

 private:
  void begin_stretch(const pb::Header& header);

  const File& trace_;
  const File& journal_;
  Keeping keeping_;
  bool is_live_;
  std::uint64_t cuts_ = 0;
  std::deque<Stretch> stretches_;
  std::optional<Writer> writer_;
};

// Removes a journal and the files of its stretches.
void remove_journal(const std::string& path);

}  // namespace glw::format::journal
