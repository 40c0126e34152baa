// Everything that reads a trace without a driver: the container, blocks, blobs, journals, dump and
// audit.
#include "format/journal/merger.h"
#include "inspector/call_text.h"

#include "analysis/audit.h"
#include "tests/fuzz/inputs.h"

namespace {

using namespace glw;
using format::File;

constexpr std::uint64_t kLargestLoad = std::uint64_t{16} << 20U;

File trace_of_messages(format::Bytes input) {
  File file = File::anonymous("fuzz");
  format::FrameWriter frames(file, 1);
  frames.write({.header = pb::Header{.program = "fuzz"}}, {});
  pb::Trace parts;
  if (!decode(input, parts)) return file;
  std::uint64_t first = 0;
  for (const pb::Pack& pack : parts.packs) {
    frames.write({.packs = {pack}},
                 {.kind = pb::Entry::Kind::kPack, .first = first, .count = pack.data.size()});
    first += pack.data.size();
  }
  first = 0;
  for (const pb::Block& block : parts.blocks) {
    frames.write({.blocks = {block}}, {.kind = pb::Entry::Kind::kBlock,
                                       .first = first,
                                       .count = block.order.size(),
                                       .marked = std::vector<std::uint64_t>(format::mark::kCount, 1)});
    first += block.order.size();
  }
  frames.write_index();
  return file;
}

// The input fills two chunks, of two threads, and the spill area too.
File trace_of_journal(format::Bytes input) {
  namespace journal = format::journal;
  constexpr std::string_view kTable = "glEnd v\nglVertex3fv v3f\nglBufferData vIqpI\nglCreateShader II\n";
  struct Whole {
    journal::Head head;
    std::array<char, 64> table;
    std::array<journal::Chunk, 2> chunks;
  };
  const auto whole = std::make_unique<Whole>();
  whole->head.magic = journal::kMagic;
  whole->head.table_bytes = kTable.copy(whole->table.data(), whole->table.size());
  whole->head.chunks_offset = offsetof(Whole, chunks);
  whole->head.chunk_count = whole->chunks.size();
  for (std::uint32_t index = 0; index < whole->chunks.size(); ++index) {
    journal::Chunk& chunk = whole->chunks[index];
    chunk.serial = index + 1;
    chunk.thread = index;
    chunk.used = input.substr(index * input.size() / 2, input.size() / 2)
                     .copy(chunk.records.data(), chunk.records.size());
  }
  const File spills = File::anonymous("journal");
  spills.write(0, input);
  File file = File::anonymous("fuzz");
  journal::Destination destination(file, spills, {.program = "fuzz"}, {});
  journal::Merger(spills, {reinterpret_cast<char*>(whole.get()), sizeof(Whole)}, destination).drain_to_end();
  destination.writer().finish();
  return file;
}

File trace_of(fuzz::Form form, format::Bytes input) {
  if (form == fuzz::Form::kMessages) return trace_of_messages(input);
  if (form == fuzz::Form::kJournal) return trace_of_journal(input);
  if (form == fuzz::Form::kCalls) return fuzz::trace_of_calls(input);
  File file = File::anonymous("fuzz");
  file.write(0, input);
  return file;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  if (size == 0) return 0;
  try {
    const format::Trace trace(trace_of(
        static_cast<fuzz::Form>(static_cast<std::uint8_t>(bytes[0]) % fuzz::kForms), {bytes + 1, size - 1}));

    format::Cursor cursor(trace);
    while (const format::Call* call = cursor.next()) {
      for (format::Data& data : call->data) {
        if (data.size > kLargestLoad) return 0;
        cursor.load(data);
      }
      std::string text;
      inspector::append_call(text, cursor, *call);
    }
    cursor.seek_frame(2);
    replay::audit(trace, gl::Dialect{gl::Api::kEs, 30});
  } catch (const format::Error&) {
    // A refusal is the right answer to most of these.
  }
  return 0;
}
