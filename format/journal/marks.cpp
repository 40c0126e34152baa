#include "format/journal/marks.h"

#include <fcntl.h>
#include <sys/mman.h>

#include "format/journal/join.h"
#include "format/journal/recovery.h"

namespace glw::format::journal {
namespace {

using Clock = std::chrono::steady_clock;

constexpr FrameNumber kFramesAfterMark = 3;
constexpr auto kLongestWaitForFrames = std::chrono::seconds(1);

}  // namespace

std::string path_of_mark(const std::string& trace, std::uint64_t number) {
  constexpr std::string_view kSuffix = ".glw";
  return trace.substr(0, trace.size() - (trace.ends_with(kSuffix) ? kSuffix.size() : 0)) + ".mark" +
         std::to_string(number) + ".glw";
}

std::optional<MadeMark> ask_for_mark(const std::string& trace) {
  const File file = File::open(path_beside(trace), O_RDWR);
  void* address = file.size() < sizeof(Head) ? MAP_FAILED
                                             : ::mmap(nullptr, sizeof(Head), PROT_READ | PROT_WRITE,
                                                      MAP_SHARED, file.descriptor(), 0);
  const auto unmap = [](Head* mapped) { ::munmap(mapped, sizeof(Head)); };
  const std::unique_ptr<Head, decltype(unmap)> head(address != MAP_FAILED ? static_cast<Head*>(address)
                                                                          : nullptr);
  if (!head || head->magic != kMagic)
    throw Error(trace + " is not being written by this version of glwitness");
  const std::uint64_t number = ++head->marks_asked;
  while (head->marks_done < number) {
    if (!is_being_written(trace)) return std::nullopt;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  const FrameNumber frame = head->marked_frame;
  return MadeMark{frame != 0 ? frame + head->keeping.skipped_frames : 0,
                  head->keeping.milliseconds != 0 ? path_of_mark(trace, head->marks_done) : trace};
}

bool Marker::has_work() const {
  if (deadline_) return head_.frames_ended >= last_wanted_ || Clock::now() >= *deadline_;
  return head_.marks_asked != taken_ && !is_busy();
}

void Marker::advance(Destination& destination, HeldFrames& held, const std::function<void()>& commit) {
  if (!deadline_) {
    taken_ = head_.marks_asked;
    if (destination.is_skipping()) {
      head_.marks_done = taken_;
      return;
    }
    const FrameNumber frame = head_.frames_ended;
    last_wanted_ = frame + kFramesAfterMark;
    head_.marked_frame = std::max<FrameNumber>(frame, 1);
    marked_milliseconds_ = head_.last_frame_milliseconds;
    deadline_ = Clock::now() + kLongestWaitForFrames;
    destination.writer().add_header({.marks = {{head_.marked_frame}}});
    held.store(destination.writer());
    return commit();
  }
  deadline_.reset();
  commit();
  wait();
  joiner_ =
      std::thread([this, stretches = destination.stretches_until(marked_milliseconds_), number = taken_] {
        if (!stretches.empty()) write_trace(stretches, number);
        head_.marks_done = number;
      });
}

void Marker::write_trace(const std::vector<Stretch>& stretches, std::uint64_t number) const {
  try {
    join(stretches, journal_, trace_);
    trace_.copy_to(File::open(path_of_mark(trace_.path(), number), O_WRONLY | O_CREAT | O_TRUNC),
                   trace_.size());
  } catch (const std::exception& error) {
    std::fprintf(stderr, "glwitness: the trace of a mark is lost: %s\n", error.what());
  }
}

void Marker::wait() {
  if (joiner_.joinable()) joiner_.join();
}

}  // namespace glw::format::journal
