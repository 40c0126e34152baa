// What is written is read back, and what is damaged is never read as something else.
#include <gmock/gmock.h>

#include <random>
#include <utility>

#include "evidence/images.h"
#include "format/columns.h"
#include "format/cursor.h"
#include "format/filters.h"
#include "format/writer.h"

namespace glw::format {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

struct Written {
  std::string name;
  ThreadNumber thread = 0;
  FrameNumber frame = 0;
  gl::Word first = 0;
  std::vector<std::string> data;
  std::string notes;

  bool operator==(const Written&) const = default;
};

std::string random_bytes(std::mt19937& random, std::size_t size) {
  std::string bytes(size, '\0');
  const bool smooth = random() % 2 == 0;
  for (std::size_t at = 0; at < size; ++at)
    bytes[at] = static_cast<char>(smooth ? at / 7 + at % 4 : random());
  return bytes;
}

std::vector<Written> write_random_calls(const File& file, unsigned seed, int count) {
  std::mt19937 random(seed);
  Writer writer(file);
  writer.add_header({.program = "random"});
  std::vector<Written> calls;
  for (FrameNumber frame = 1; std::ssize(calls) < count;) {
    Written call{"f" + std::to_string(random() % 200), static_cast<ThreadNumber>(random() % 40 / 38), frame,
                 random() % 1000};
    for (unsigned item = random() % 16; item < 2; ++item) {
      const bool repeated = random() % 4 == 0 && !calls.empty() && !calls.back().data.empty();
      call.data.push_back(repeated ? calls.back().data[0]
                                   : random_bytes(random, random() % (1U << (random() % 17))));
      const ImageShape shape{static_cast<std::uint32_t>(random() % 700),
                             static_cast<std::uint32_t>(random() % 9)};
      writer.add_data(kFirstNoteSlot, call.data.back(), shape);
    }
    if (random() % 20 == 0) call.notes = random_bytes(random, 5);
    const Marks marks = random() % 50 == 0 ? mark::kFrameEnd : 0;
    writer.add_call(writer.column(call.name, "vI", marks), call.thread, bytes_of(call.first).data(),
                    call.notes);
    frame += marks;
    calls.push_back(call);
  }
  writer.finish();
  return calls;
}

Written read_back(Cursor& cursor, const Call& call) {
  Written read{call.function->name, call.thread, call.frame, call.words[0], {}, std::string(call.notes)};
  for (Data& data : call.data) read.data.emplace_back(cursor.load(data));
  return read;
}

File file_of(const std::string& bytes) {
  File file = File::anonymous("t.glw");
  file.write(0, bytes);
  return file;
}

TEST(Trace, RandomCallsComeBackInOrderAndBySeeking) {
  File file = File::anonymous("t.glw");
  const std::vector<Written> calls = write_random_calls(file, 1, 6000);
  const Trace trace(std::move(file));
  ASSERT_EQ(trace.calls(), calls.size());
  Cursor cursor(trace);
  for (const Written& call : calls)
    ASSERT_TRUE(read_back(cursor, *cursor.next()) == call) << cursor.position();
  EXPECT_EQ(cursor.next(), nullptr);

  std::mt19937 random(2);
  for (int jump = 0; jump < 50; ++jump) {
    const std::size_t number = random() % calls.size();
    cursor.seek(number);
    ASSERT_TRUE(read_back(cursor, *cursor.next()) == calls[number]) << number;
    cursor.seek_frame(calls[number].frame);
    EXPECT_EQ(calls[cursor.position()].frame, calls[number].frame);
    EXPECT_TRUE(cursor.position() == 0 || calls[cursor.position() - 1].frame < calls[number].frame);
  }
}

TEST(Trace, ACutOrCorruptedFileGivesOnlyTrueCallsAndSaysThatItStopped) {
  const File file = File::anonymous("t.glw");
  const std::vector<Written> calls = write_random_calls(file, 3, 1500);
  const std::string whole = file.read(0, file.size());
  std::mt19937 random(4);
  int partly_read = 0;
  for (int trial = 0; trial < 200; ++trial) {
    std::string bytes = whole;
    const std::size_t at = random() % bytes.size();
    if (trial % 2 == 0) bytes.resize(at);
    if (trial % 2 == 1) bytes[at] ^= static_cast<char>(1 + random() % 255);
    std::size_t read = 0;
    bool noticed = true;
    try {
      const Trace trace(file_of(bytes));
      Cursor cursor(trace);
      for (const Call* call = nullptr; (call = cursor.next()) != nullptr; ++read)
        ASSERT_TRUE(read_back(cursor, *call) == calls[read]);
      noticed = trace.ending() != Ending::kWhole;
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr("t.glw"));
    }
    EXPECT_TRUE(noticed || read == calls.size()) << trial;
    partly_read += read > 0 && read < calls.size() ? 1 : 0;
  }
  EXPECT_GT(partly_read, 100);
}

TEST(Trace, AnImageWithOneChangedTileCostsOneTile) {
  std::mt19937 random(5);
  std::string image(std::size_t{512} * 512 * 4, '\0');
  for (char& byte : image) byte = static_cast<char>(random());
  const File file = File::anonymous("t.glw");
  Writer writer(file);
  for (int frame = 0; frame < 10; ++frame) {
    ++image[std::size_t{2048} * 100 + 400];
    writer.add_data(kFirstNoteSlot, image, {2048, 4});
    writer.add_call(writer.column("f", "v", 0), 0, "", {});
  }
  writer.finish();
  EXPECT_LT(file.size(), image.size() + 10 * 64 * 64 * 4);
}

TEST(Trace, EveryCommandHasASignatureThatCanBeRecorded) {
  for (const gl::Command& command : gl::kCommands) {
    for (const bool inline_arrays : {false, command.has(gl::trait::kPlain)}) {
      const std::string text = signature_text(command, inline_arrays);
      EXPECT_NO_THROW(Signature::parse(text)) << command.name << " " << text;
    }
  }
}

TEST(Trace, AKnownNameWithOtherTypesIsNotBoundToTheCommand) {
  File file = File::anonymous("t.glw");
  Writer writer(file);
  writer.add_header({.program = "p"});
  const std::string row(32, '\0');
  writer.add_call(writer.column("glDeleteTextures", "vip", 0), 0, row.data(), {});
  writer.add_call(writer.column("glDeleteTextures", "vqp", 0), 0, row.data(), {});
  writer.add_call(writer.column("glVertex3fv", "v2f", 0), 0, row.data(), {});
  writer.finish();
  const Trace trace(std::move(file));
  Cursor cursor(trace);
  EXPECT_NE(cursor.next()->function->command, nullptr);
  EXPECT_EQ(cursor.next()->function->command, nullptr);
  EXPECT_EQ(cursor.next()->function->command, nullptr);
}

TEST(Trace, AFrameThatExpandsPastTheLimitIsRefusedUnread) {
  // The magic, a descriptor for a size of eight bytes, and a size of one terabyte.
  const File file = file_of(std::string("\x28\xB5\x2F\xFD\xE0\0\0\0\0\0\1\0\0\1\0\0", 16));
  EXPECT_THAT([&] { read_frame(file, {.size = 16}); }, ThrowsMessage<Error>(HasSubstr("limit of 128 MB")));
}

TEST(Columns, HoldEachByteOfEachRowInTurnAtAnyStride) {
  std::mt19937 random(8);
  for (std::size_t stride = 1; stride < 70; ++stride) {
    const std::size_t count = random() % 700;
    std::string rows(count * stride, '\0');
    for (char& byte : rows) byte = static_cast<char>(random());
    std::string expected;
    for (std::size_t byte = 0; byte < rows.size(); ++byte)
      expected += rows[byte % count * stride + byte / count];
    std::string columns(rows.size(), '\0');
    const std::size_t cut = random() % (count + 1) * stride;
    to_columns(std::array{Bytes(rows).substr(0, cut), Bytes(rows).substr(cut)}, stride, columns.data());
    ASSERT_EQ(columns, expected) << stride;

    RowReader reader(columns, stride);
    for (std::size_t row = 0; row < count; ++row, reader.skip()) {
      if (row > count / 2) {
        ASSERT_EQ(Bytes(reader.peek(), stride), rows.substr(row * stride, stride)) << stride;
      }
    }
    EXPECT_EQ(reader.peek(), nullptr);
  }
}

TEST(Filters, EachIsUndoneExactly) {
  std::mt19937 random(6);
  for (int trial = 0; trial < 500; ++trial) {
    const std::string bytes = random_bytes(random, random() % 3000);
    const Filter filter{static_cast<std::uint32_t>(3 + random() % 18), static_cast<Predictor>(random() % 5),
                        static_cast<std::uint32_t>(1 + random() % 70)};
    std::string filtered(bytes.size(), '\0');
    std::string restored = filtered;
    apply_filter(filter, bytes, filtered.data());
    undo_filter(filter, filtered, restored.data());
    ASSERT_EQ(restored, bytes) << trial;
  }
}

TEST(Evidence, AResultThatFollowsFromItsSourceIsStoredAsTablesAndOneThatDoesNotIsKept) {
  std::mt19937 random(7);
  pb::Image source{40, 40, GL_RGBA, GL_UNSIGNED_BYTE};
  for (int byte = 0; byte < 40 * 40 * 4; ++byte) source.texels.push_back(static_cast<char>(random()));
  for (const int kind : {0, 1, 2}) {
    pb::Image result{42, 43, GL_RGBA, GL_UNSIGNED_BYTE, 0, 0, random_bytes(random, std::size_t{42} * 43 * 4)};
    for (std::size_t at = 0; at < source.texels.size(); ++at)
      result.texels[(at / 160 + 2) * 168 + at % 160 + 4] =
          static_cast<char>(source.texels[at] & (kind > 0 ? 0xF0 : 0xFF));
    if (kind == 2) result.texels[1001] ^= 1;
    const std::string original = result.texels;
    evidence::derive(result, source, 1, 2);
    EXPECT_EQ(result.texels.size(), original.size() - (kind != 2 ? source.texels.size() : 0));
    EXPECT_EQ(result.derivation.has_value(), kind != 2);

    File file = File::anonymous("t.glw");
    Writer writer(file);
    writer.add_header({.program = "p"});
    pb::Notes notes{.observations = {{.image = source}, {.image = result}}};
    for (std::uint32_t index = 0; index < 2; ++index) {
      notes.observations[index].image->data = kFirstNoteSlot + index;
      writer.add_data(kFirstNoteSlot + index, std::exchange(notes.observations[index].image->texels, {}));
    }
    writer.add_call(writer.column("f", "v", 0), 0, "", {});
    writer.finish();
    const Trace trace(std::move(file));
    Cursor cursor(trace);
    cursor.next();
    evidence::load_texels(cursor, notes);
    EXPECT_EQ(notes.observations[1].image->texels, original) << kind;
  }
}

}  // namespace
}  // namespace glw::format
