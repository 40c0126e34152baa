#include "analysis/reduce/rewriter.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "evidence/images.h"
#include "replay/driver/selection.h"

namespace glw::replay {
namespace {

bool is_named_by(const pb::Notes& notes, std::uint32_t slot) {
  const auto names_it = [&](const auto& note) { return note.data == slot; };
  const auto shows_it = [&](const pb::ExternalImage& note) { return note.image && note.image->data == slot; };
  return std::any_of(notes.client_arrays.begin(), notes.client_arrays.end(), names_it) ||
         std::any_of(notes.buffer_writes.begin(), notes.buffer_writes.end(), names_it) ||
         std::any_of(notes.external_images.begin(), notes.external_images.end(), shows_it);
}

}  // namespace

Rewriter::Rewriter(const pb::Header& header) : file_(format::File::anonymous("a new trace")), writer_(file_) {
  // A cursor gives those frames as a part of their calls.
  pb::Header own = header;
  own.held_frames.clear();
  writer_.add_header(own);
}

void Rewriter::copy(format::Cursor& cursor, const format::Call& call, format::Marks marks, pb::Notes notes) {
  std::uint32_t free_slot = format::kFirstNoteSlot;
  for (format::Data& data : call.data) {
    if (is_in_row(call, data) || (data.slot >= format::kFirstNoteSlot && !is_named_by(notes, data.slot)))
      continue;
    writer_.add_data(data.slot, cursor.load(data), data.shape);
    free_slot = std::max(free_slot, data.slot + 1);
  }
  for (pb::Observation& observation : notes.observations) {
    pb::Image& image = *observation.image;
    image.data = free_slot++;
    image.hash = 0;
    writer_.add_data(image.data, std::exchange(image.texels, {}), evidence::shape_of(image));
  }
  std::string encoded;
  encode(notes, encoded);
  copier_.add(call, marks, encoded);
}

void Rewriter::add_frame_end(format::ThreadNumber thread, std::uint32_t surface) {
  const gl::Command& swap = gl::command(gl::CommandId::eglSwapBuffers);
  const format::Function function{swap.name, format::Signature::parse(format::signature_text(swap, false)), 0,
                                  &swap};
  std::string notes;
  encode(pb::Notes{.presented = surface}, notes);
  copier_.add({.thread = thread, .function = &function, .result = 1},
              format::mark::kFrameEnd | format::mark::kSynthetic, notes);
}

format::Trace Rewriter::finish() {
  writer_.finish();
  return format::Trace(std::move(file_));
}

pb::Notes notes_without_evidence(const format::Cursor& cursor) {
  pb::Notes notes = cursor.notes();
  notes.copies.clear();
  notes.observations.clear();
  notes.summary.reset();
  return notes;
}

void save_trace(const format::Trace& trace, const std::string& path) {
  constexpr std::uint64_t kPart = std::uint64_t{4} << 20U;
  struct stat existing {};
  // A device or a pipe must not be replaced by a file.
  const bool in_place = ::stat(path.c_str(), &existing) == 0 && !S_ISREG(existing.st_mode);
  const std::string written = in_place ? path : path + "." + std::to_string(::getpid()) + ".part";
  format::File file = format::File::try_open(written, O_WRONLY | O_CREAT | O_TRUNC);
  if (!file.is_open()) format::File(-1, path).fail("write");
  try {
    for (std::uint64_t done = 0, size = trace.file().size(); done < size; done += kPart)
      file.write(done, trace.file().read(done, std::min(kPart, size - done)));
    if (!in_place && std::rename(written.c_str(), path.c_str()) != 0) file.fail("rename");
  } catch (const format::Error&) {
    if (!in_place) ::unlink(written.c_str());
    throw;
  }
}

void refuse_to_overwrite(const format::Trace& trace, const std::string& path) {
  struct stat input {};
  struct stat output {};
  if (::fstat(trace.file().descriptor(), &input) == 0 && ::stat(path.c_str(), &output) == 0 &&
      input.st_dev == output.st_dev && input.st_ino == output.st_ino) {
    throw UsageError(path + " is the trace that is being read; give -o another name");
  }
}

}  // namespace glw::replay
