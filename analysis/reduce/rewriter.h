// Makes a new trace from some of the calls of another.
#pragma once

#include "format/copier.h"

namespace glw::replay {

class Rewriter {
 public:
  explicit Rewriter(const pb::Header& header);

  // Each takes the call that the cursor has just given.
  void copy(format::Cursor& cursor, const format::Call& call) { copier_.copy(cursor, call); }
  // With other marks and notes. The observations in `notes` are new ones, which hold their texels.
  void copy(format::Cursor& cursor, const format::Call& call, format::Marks marks, pb::Notes notes);

  void add(const pb::Part& part) { copier_.add(part.script, part.thread); }
  // A swap that the program never made, to hang a checkpoint on.
  void add_frame_end(format::ThreadNumber thread, std::uint32_t surface);

  // The new trace, which is in memory.
  format::Trace finish();

 private:
  format::File file_;
  format::Writer writer_;
  format::Copier copier_{writer_};
};

// The marks that only say that a call has evidence.
inline constexpr format::Marks kEvidenceMarks = format::mark::kReadback | format::mark::kCheckpoint;

// The notes of the cursor's call, without copies and observations.
pb::Notes notes_without_evidence(const format::Cursor& cursor);

// Replaces the file at `path` in one step, so that it is never half written. Throws format::Error.
void save_trace(const format::Trace& trace, const std::string& path);
// Throws UsageError if `path` is the trace's own file.
void refuse_to_overwrite(const format::Trace& trace, const std::string& path);

}  // namespace glw::replay
