// The two forms of fuzzer input. Checksums and compression would stop nearly every mutation of a real file at
// the door, so the fuzzers build the file themselves from something plainer.
#pragma once

#include "format/cursor.h"
#include "format/writer.h"

namespace glw::fuzz {

// The first byte of an input to the reader's fuzzer says what the rest is.
enum class Form : std::uint8_t {
  kFile,
  kMessages,  // a pb::Trace, whose blocks and packs become frames
  kJournal,   // the records of one chunk
  kCalls,     // as for the replay fuzzer
};
inline constexpr int kForms = 4;

// An input to the replay fuzzer is a list of calls. Each is this, its row of arguments and result,
// the data, and the notes. A datum is a byte for its slot and two for its size.
struct CallHead {
  std::uint16_t command;
  std::uint8_t marks;
  std::uint8_t data_count;
  std::uint16_t notes_bytes;
};

// Takes as many calls as are whole.
inline format::File trace_of_calls(format::Bytes input) {
  format::File file = format::File::anonymous("fuzz");
  format::Writer writer(file, 1);
  writer.add_header({.program = "fuzz"});
  try {
    for (format::ByteStream stream(input); !stream.empty();) {
      const auto head = stream.take<CallHead>();
      const gl::Command& command = gl::kCommands[head.command % gl::kCommandCount];
      format::Writer::Column& column =
          writer.column(command.name, format::signature_text(command, false), head.marks);
      const format::Bytes row = stream.take(column.row_bytes);
      for (int index = 0; index < head.data_count; ++index) {
        const auto slot = stream.take<std::uint8_t>();
        writer.add_data(slot, stream.take(stream.take<std::uint16_t>()));
      }
      writer.add_call(column, 0, row.data(), stream.take(head.notes_bytes));
    }
  } catch (const format::Error&) {
    // The input has run out.
  }
  writer.finish();
  return file;
}

}  // namespace glw::fuzz
