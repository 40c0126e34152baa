#include "format/repack.h"

namespace glw::format {
namespace {

constexpr int kTightestLevel = 19;
// Larger packs compress better, as one blob is often much like an earlier one. A reader holds a few at a
// time.
constexpr std::size_t kRepackedPackBytes = std::size_t{8} << 20U;

}  // namespace

void repack(const Trace& trace, const File& output, const std::function<void(std::uint64_t)>& on_progress) {
  if (trace.ending() == Ending::kDamaged) throw Error(trace.ending_text());
  FrameWriter frames(output, kTightestLevel);
  frames.write({.header = trace.header()}, {});
  std::uint64_t done = 0;
  const auto read = [&](const pb::Entry& entry) {
    if (on_progress) on_progress(done += entry.size);
    return read_frame(trace.file(), entry);
  };

  pb::Trace joined{.packs = {{}}};
  pb::Entry joined_entry{.kind = pb::Entry::Kind::kPack};
  for (const pb::Entry& entry : trace.packs()) {
    pb::Pack& pack = joined.packs.front();
    for (const pb::Pack& part : read(entry).packs) {
      pack.data += part.data;
      pack.segments.insert(pack.segments.end(), part.segments.begin(), part.segments.end());
    }
    joined_entry.count += entry.count;
    if (pack.data.size() < kRepackedPackBytes && &entry != &trace.packs().back()) continue;
    frames.write(joined, joined_entry);
    joined_entry = {.kind = pb::Entry::Kind::kPack, .first = entry.first + entry.count};
    pack = {};
  }
  for (pb::Entry entry : trace.blocks()) {
    const pb::Trace block = read(entry);
    entry.offset = 0;
    frames.write(block, entry);
  }
  // A trace that was cut short must still say so.
  if (trace.ending() == Ending::kWhole) frames.write_index();
}

}  // namespace glw::format
