#include "format/journal/destination.h"

#include <fcntl.h>
#include <glob.h>
#include <unistd.h>

#include "format/journal/held_frames.h"
#include "format/journal/join.h"
#include "format/trace.h"

namespace glw::format::journal {
namespace {

// A stretch is compressed again when it is joined.
constexpr int kStretchLevel = 1;

std::string stretch_path(const std::string& journal, std::uint64_t number) {
  return journal + "." + std::to_string(number);
}

Stretch stretch_in(std::uint64_t number, File file) {
  const pb::Header header = read_header(file, read_contents(file));
  return {number, header.milliseconds, header.frames_before, std::make_shared<File>(std::move(file))};
}

}  // namespace

Destination::Destination(const File& trace, const File& journal, const pb::Header& header, Keeping keeping)
    : trace_(trace), journal_(journal), keeping_(keeping), is_live_(true) {
  writer_.emplace(trace_).add_header(header);
  if (keeping_.milliseconds != 0) begin_stretch({.tool = header.tool});
  writer_->set_discarding(is_skipping());
}

Destination::Destination(const File& trace, const File& journal, const Head& head)
    : trace_(trace), journal_(journal), is_live_(false) {
  const std::size_t current = head.current_commit.load() % 2;
  const std::uint64_t committed = head.commits[current].trace_bytes;
  if (head.magic == kMagic) {
    keeping_ = head.keeping;
    cuts_ = head.commit_cuts[current];
  }
  if (keeping_.milliseconds == 0) {
    trace_.truncate(committed);
  } else {
    stretches_.push_back(stretch_in(
        cuts_, File::open(stretch_path(journal_.path(), cuts_), O_RDONLY).copy_in_memory(committed)));
    for (std::uint64_t number = cuts_; number-- > 0;) {
      File file = File::try_open(stretch_path(journal_.path(), number), O_RDONLY);
      if (!file.is_open()) break;
      stretches_.push_front(stretch_in(number, std::move(file)));
    }
  }
  const File& file = stretches_.empty() ? trace_ : *stretches_.back().file;
  writer_.emplace(file, kCaptureLevel, read_contents(file)).set_discarding(is_skipping());
}

void Destination::begin_stretch(const pb::Header& header) {
  const std::string path = stretch_path(journal_.path(), cuts_);
  auto file =
      std::make_shared<File>(is_live_ ? File::open(path, O_RDWR | O_CREAT | O_TRUNC) : File::anonymous(path));
  writer_.emplace(*file, kStretchLevel).add_header(header);
  stretches_.push_back({cuts_, header.milliseconds, header.frames_before, std::move(file)});
}

void Destination::cut(std::uint64_t milliseconds) {
  writer_->set_discarding(false);
  ++cuts_;
  if (keeping_.milliseconds == 0) return;
  writer_->finish();
  const Trace ended(stretches_.back().file->duplicate());
  begin_stretch({.tool = ended.header().tool,
                 .driver = ended.header().driver,
                 .frames_before = ended.header().frames_before + ended.frames(),
                 .milliseconds = milliseconds});
}

std::vector<Stretch> Destination::stretches_until(std::uint64_t milliseconds) const {
  auto first = stretches_.begin();
  for (auto stretch = first; stretch != stretches_.end(); ++stretch) {
    const bool follows_skipped = keeping_.skipped_frames != 0 && stretch->number == 1;
    if (follows_skipped || stretch->milliseconds + keeping_.milliseconds <= milliseconds) first = stretch;
  }
  return {first, stretches_.end()};
}

std::uint64_t Destination::drop_before(std::uint64_t milliseconds) {
  for (const std::size_t kept = stretches_until(milliseconds).size(); stretches_.size() > kept;
       stretches_.pop_front())
    ::unlink(stretches_.front().file->path().c_str());
  return stretches_.empty() ? 0 : stretches_.front().number;
}

void Destination::finish(const Head& head) {
  store_held_frames(journal_, head, *writer_);
  writer_->finish();
  if (keeping_.milliseconds != 0) join(stretches_until(head.last_frame_milliseconds), journal_, trace_);
}

void remove_journal(const std::string& path) {
  ::unlink(path.c_str());
  std::string pattern;
  for (const char character : path) pattern.append(character != '/' ? "\\" : "") += character;
  glob_t found{};
  ::glob((pattern + ".[0-9]*").c_str(), GLOB_NOSORT, nullptr, &found);
  for (const std::string_view name : std::span(found.gl_pathv, found.gl_pathc)) {
    if (name.find_first_not_of("0123456789", path.size() + 1) == std::string_view::npos)
      ::unlink(std::string(name).c_str());
  }
  ::globfree(&found);
}

}  // namespace glw::format::journal
