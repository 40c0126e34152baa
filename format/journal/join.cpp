#include "format/journal/join.h"

#include <set>

#include "format/copier.h"
#include "format/mentions.h"
#include "format/tiles.h"

namespace glw::format::journal {
namespace {

using Owner = std::pair<pb::Part::Owner, std::uint32_t>;

// The header comes first in the file, so the journal still finds its trace if this is interrupted.
Contents keep_first_header(const File& trace) {
  Contents contents = read_contents(trace);
  if (contents.entries.empty()) throw Error(trace.path() + " has lost its header");
  contents.entries.resize(1);
  contents.sound_bytes = contents.entries[0].offset + contents.entries[0].size;
  trace.truncate(contents.sound_bytes);
  return contents;
}

class Joiner {
 public:
  Joiner(std::span<const Stretch> stretches, const File& journal, const File& trace)
      : journal_(journal), frames_before_(stretches.front().frames_before) {
    for (const Stretch& stretch : stretches) traces_.emplace_back(stretch.file->duplicate());
    const Contents contents = keep_first_header(trace);
    skipped_frames_ = read_header(trace, contents).frames_before;
    writer_.emplace(trace, kCaptureLevel, contents);
  }

  void run() {
    choose_parts();
    write_header();
    write_calls();
    for (const Trace& trace : traces_) write_held_frames(trace);
    writer_->finish();
  }

 private:
  // Visits each call with the parts that it stands for, if it stands for any.
  template <typename Visit>
  void for_each_call(Visit visit) {
    for (const Trace& trace : traces_) {
      Cursor cursor(trace);
      while (const Call* call = cursor.next())
        visit(cursor, *call, call->marked(mark::kSynthetic) ? cursor.notes().parts : std::vector<pb::Part>{});
    }
  }

  [[nodiscard]] std::string script_of(const pb::Part& part) const {
    if (part.size > journal_.size()) throw Error("the journal is damaged");
    return journal_.read(part.offset, part.size);
  }

  // An owner that began in the trace has one part, which is empty.
  void choose_parts() {
    Mentions mentions(true);
    std::set<Owner> known;
    std::vector<pb::Part> parts;
    for_each_call([&](Cursor& cursor, const Call& call, std::vector<pb::Part> offered) {
      if (offered.empty()) return mentions.add(cursor, call);
      std::erase_if(offered, [&](const pb::Part& part) { return known.contains({part.owner, part.id}); });
      for (const pb::Part& part : offered) known.emplace(part.owner, part.id);
      parts.insert(parts.end(), offered.begin(), offered.end());
    });
    mentions.prune(parts, [&](const pb::Part& part) { return script_of(part); });
    parts_.assign(parts.begin(), parts.end());
  }

  void write_header() {
    pb::Header header{.frames_before = skipped_frames_ + frames_before_};
    for (const Trace& trace : traces_) {
      if (trace.header().driver) header.driver = trace.header().driver;
      for (const pb::Mark& mark : trace.header().marks) {
        if (mark.frame > frames_before_) header.marks.push_back({mark.frame - frames_before_});
      }
    }
    for (const pb::Part& part : parts_) {
      if (!part.gap.empty()) header.unrestored.push_back(part.gap);
    }
    writer_->add_header(header);
  }

  void write_calls() {
    Copier copier(*writer_);
    for_each_call([&](Cursor& cursor, const Call& call, const std::vector<pb::Part>& offered) {
      if (offered.empty()) return copier.copy(cursor, call);
      for (const pb::Part& part : offered) {
        if (parts_.empty() || parts_.front() != part) continue;
        copier.add(script_of(part), call.thread);
        parts_.pop_front();
      }
    });
  }

  void write_held_frames(const Trace& trace) {
    constexpr std::uint32_t kPixelBytes = 4;
    BlobReader blobs(trace.file(), trace.packs());
    for (pb::HeldFrame held : trace.header().held_frames) {
      if (held.frame <= frames_before_ || !held.observation || !held.observation->image) continue;
      std::string stored;
      for (std::size_t at = 0; at + 1 < held.extents.size() && held.extents[at + 1] <= kMaxFrameBytes;
           at += 2) {
        const Extent extent{held.extents[at], held.extents[at + 1]};
        stored.resize(stored.size() + extent.size);
        blobs.read(extent, &stored[stored.size() - extent.size]);
      }
      const ImageShape shape{held.observation->image->width * kPixelBytes, kPixelBytes};
      held.frame -= frames_before_;
      held.extents.clear();
      writer_->add_held_frame(std::move(held), is_tileable(shape) ? from_tiles(stored, shape) : stored,
                              shape);
    }
  }

  static std::string from_tiles(Bytes tiles, ImageShape shape) {
    std::string rows(tiles.size(), '\0');
    for_each_tile(rows.size(), shape, [&](std::size_t offset, std::size_t row_bytes, std::size_t count) {
      for (std::size_t row = 0; row < count; ++row, tiles.remove_prefix(row_bytes))
        tiles.copy(&rows[offset + row * shape.row_bytes], row_bytes);
    });
    return rows;
  }

  const File& journal_;
  FrameNumber frames_before_;
  FrameNumber skipped_frames_ = 0;
  std::deque<Trace> traces_;
  std::deque<pb::Part> parts_;  // those still to be written, in order
  std::optional<Writer> writer_;
};

}  // namespace

void join(std::span<const Stretch> stretches, const File& journal, const File& trace) {
  Joiner(stretches, journal, trace).run();
}

}  // namespace glw::format::journal
