#include "format/trace.h"

#include <algorithm>
#include <bit>

#include "format/journal/recovery.h"

namespace glw::format {

Trace::Trace(File file) : file_(std::move(file)) {
  Contents contents = read_contents(file_);
  ending_ = contents.ending;
  sound_bytes_ = contents.sound_bytes;
  try {
    header_ = read_header(file_, contents);
  } catch (const Error& error) {
    if (is_being_written(file_.path()))
      throw Error(file_.path() + " is empty so far, as its program is still running");
    throw Error(file_.path() + (ending_ == Ending::kCut ? " is cut short: " : " is damaged: ") +
                error.what());
  }
  for (pb::Entry& entry : contents.entries) {
    if (entry.kind == pb::Entry::Kind::kPack) {
      packs_.push_back(std::move(entry));
    } else if (entry.kind == pb::Entry::Kind::kBlock) {
      frames_before_.push_back(frames() +
                               std::min(entry.count, entry.marked[std::countr_zero(mark::kFrameEnd)]));
      blocks_.push_back(std::move(entry));
    }
  }
  if (blocks_.empty() && ending_ != Ending::kWhole) throw Error(ending_text());
}

std::string Trace::ending_text() const {
  if (ending_ == Ending::kWhole) return {};
  const std::string where =
      calls() == 0 ? "before its first call" : "after call " + std::to_string(calls() - 1);
  if (ending_ == Ending::kCut && is_being_written(file_.path()))
    return file_.path() + " ends " + where + " so far, as its program is still running";
  if (ending_ == Ending::kCut) return file_.path() + " is cut short " + where;
  return file_.path() + " is damaged " + where + ", at byte " + std::to_string(sound_bytes_);
}

std::uint64_t Trace::copies() const {
  std::uint64_t total = 0;
  for (const pb::Entry& block : blocks_) total += block.copies;
  return total;
}

std::uint64_t Trace::count(Marks one_mark) const {
  std::uint64_t total = 0;
  for (const pb::Entry& block : blocks_) total += block.marked[std::countr_zero(one_mark)];
  return total;
}

std::size_t Trace::block_of_call(CallNumber call) const {
  return std::partition_point(blocks_.begin(), blocks_.end(),
                              [&](const pb::Entry& block) { return block.first + block.count <= call; }) -
         blocks_.begin();
}

std::size_t Trace::block_of_frame_end(FrameNumber frame) const {
  return std::lower_bound(frames_before_.begin() + 1, frames_before_.end(), frame) -
         (frames_before_.begin() + 1);
}

}  // namespace glw::format
