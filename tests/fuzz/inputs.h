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

struct KnownSignature {
  std::string text;
  format::Signature parsed;
};

inline const KnownSignature& signature_of(const gl::Command& command) {
  static std::vector<std::optional<KnownSignature>> known(gl::kCommandCount);
  std::optional<KnownSignature>& one = known[static_cast<std::size_t>(command.id)];
  if (!one) {
    const std::string text = format::signature_text(command, false);
    one = {text, format::Signature::parse(text)};
  }
  return *one;
}

struct Call {
  CallHead head{};
  std::string row;
  std::vector<std::pair<std::uint8_t, std::string>> data;
  std::string notes;

  [[nodiscard]] const gl::Command& command() const { return gl::kCommands[head.command % gl::kCommandCount]; }
  [[nodiscard]] const format::Signature& signature() const { return signature_of(command()).parsed; }
};

// Takes as many calls as are whole.
inline std::vector<Call> parse_calls(format::Bytes input) {
  std::vector<Call> calls;
  try {
    for (format::ByteStream stream(input); !stream.empty();) {
      Call call{stream.take<CallHead>()};
      call.row = stream.take(call.signature().row_bytes);
      for (int index = 0; index < call.head.data_count; ++index) {
        const auto slot = stream.take<std::uint8_t>();
        call.data.emplace_back(slot, stream.take(stream.take<std::uint16_t>()));
      }
      call.notes = stream.take(call.head.notes_bytes);
      calls.push_back(std::move(call));
    }
  } catch (const format::Error&) {
    // The input has run out.
  }
  return calls;
}

inline format::File trace_of_calls(format::Bytes input) {
  format::File file = format::File::anonymous("fuzz");
  format::Writer writer(file, 1);
  writer.add_header({.program = "fuzz"});
  for (const Call& call : parse_calls(input)) {
    const gl::Command& command = call.command();
    for (const auto& [slot, datum] : call.data) writer.add_data(slot, datum);
    writer.add_call(writer.column(command.name, signature_of(command).text, call.head.marks), 0,
                    call.row.data(), call.notes);
  }
  writer.finish();
  return file;
}

}  // namespace glw::fuzz
