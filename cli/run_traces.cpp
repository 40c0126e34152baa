#include "cli/run_traces.h"

#include <fmt/core.h>

#include "cli/terminal.h"
#include "format/journal/recovery.h"
#include "format/trace.h"
#include "inspector/text.h"

namespace glw::cli {
namespace {

namespace fs = std::filesystem;

// Ordered by how much there is to see.
struct Contents {
  std::uint64_t frames = 0;
  std::uint64_t evidence = 0;
  std::uint64_t calls = 0;
  std::uint64_t dropped_frames = 0;  // by --last

  [[nodiscard]] bool draws() const { return frames + evidence != 0; }
  auto operator<=>(const Contents&) const = default;
};

Contents contents_of(const format::Trace& trace) {
  return {.frames = trace.frames(),
          .evidence = trace.copies() + trace.count(format::mark::kReadback),
          .calls = trace.calls(),
          .dropped_frames =
              trace.header().frames_before -
              std::min(trace.header().frames_before, format::first_header(trace.file()).frames_before)};
}

// All zero for a trace that cannot be read. Opening a trace folds its journal in.
Contents contents_of(const fs::path& path) {
  try {
    return contents_of(format::Trace::open(path));
  } catch (const format::Error&) {
    return {};
  }
}

// "bug.4711.glw" and the like, for "bug.glw".
std::vector<fs::path> siblings_of(const fs::path& trace, std::uint64_t run) {
  const std::string stem = (trace.extension() == ".glw" ? trace.stem() : trace.filename()).string() + ".";
  std::vector<fs::path> siblings;
  std::error_code ignored;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(fs::absolute(trace).parent_path(), ignored)) {
    const fs::path name = entry.path().filename();
    if (name.string().starts_with(stem) && name.extension() == ".glw" && name != trace.filename() &&
        entry.is_regular_file(ignored) && format::is_from_run(entry.path(), run)) {
      siblings.push_back(trace.parent_path() / name);
    }
  }
  return siblings;
}

// Empty if the trace draws itself, or none of its siblings does.
fs::path drawing_sibling(const fs::path& trace, const Contents& own, std::uint64_t run) {
  if (own.frames != 0) return {};
  fs::path best;
  Contents most;
  for (const fs::path& sibling : siblings_of(trace, run)) {
    const Contents contents = contents_of(sibling);
    // A probe may read a pixel back, to see that the driver works.
    if (contents <= most || (own.draws() ? contents.frames == 0 : !contents.draws())) continue;
    best = sibling;
    most = contents;
  }
  return best;
}

}  // namespace

std::vector<fs::path> RunTraces::paths() const {
  std::vector<fs::path> found = siblings_of(output_, run_);
  if (format::is_from_run(output_, run_)) found.insert(found.begin(), output_);
  return found;
}

bool RunTraces::any_has_frames(std::uint64_t frames) {
  for (const fs::path& path : paths()) {
    if (too_short_.contains(path) || format::is_being_written(path)) continue;
    const Contents contents = contents_of(path);
    if (contents.frames + contents.dropped_frames >= frames) return true;
    if (contents.calls != 0) too_short_.insert(path);
  }
  return false;
}

void RunTraces::put_drawing_first() const {
  if (!format::is_from_run(output_, run_)) return;
  const fs::path drawing = drawing_sibling(output_, contents_of(output_), run_);
  // A trace and its journal are tied by their names.
  if (drawing.empty() || format::is_being_written(drawing) || format::is_being_written(output_)) return;
  const fs::path aside = fs::path(drawing).replace_extension(".probe.glw");
  std::error_code error;
  fs::rename(output_, aside, error);
  if (!error) fs::rename(drawing, output_, error);
}

void point_to_drawing_sibling(const format::Trace& opened) {
  const fs::path trace = opened.file().path();
  // A trace that was made from another is no probe, though it has the same run.
  if (opened.frames() != 0 || opened.header().run == 0 || !opened.header().derivation.empty()) return;
  const fs::path drawing = drawing_sibling(trace, contents_of(opened), opened.header().run);
  if (drawing.empty()) return;
  warn(fmt::format(
      "{} has no frames, and may be of a process that only probed the driver; {}, from the same run, has {}",
      trace.string(), drawing.string(), inspector::counted(contents_of(drawing).frames, "frame")));
}

}  // namespace glw::cli
