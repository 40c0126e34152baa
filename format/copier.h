// Gives a writer calls that come from another trace, or from a script.
#pragma once

#include <unordered_map>

#include "format/cursor.h"
#include "format/script.h"
#include "format/writer.h"

namespace glw::format {

// Whether the datum is a small array that is stored among the call's arguments.
bool is_in_row(const Call& call, const Data& data);

// The call that the cursor has just given, which must have a command. It lasts until the cursor moves.
Line line_of(Cursor& cursor, const Call& call);

class Copier {
 public:
  explicit Copier(Writer& writer) : writer_(writer) {}

  // Takes the call that the cursor has just given.
  void copy(Cursor& cursor, const Call& call);
  // The same for one whose data, but for that in its row, the writer has been given.
  void add(const Call& call, Marks marks, Bytes notes);
  // Its calls are marked as synthetic.
  void add(Bytes script, ThreadNumber thread);

 private:
  void add(const Line& line, ThreadNumber thread);
  Writer::Column& column_for(const gl::Command& command, bool has_arrays, Marks marks);

  Writer& writer_;
  std::unordered_map<std::uint64_t, Writer::Column*> columns_;
};

}  // namespace glw::format
