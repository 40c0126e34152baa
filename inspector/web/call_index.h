// What can only be learnt by reading the whole trace: where frames and copies are, and which calls match a
// search. Each reads on a thread of its own, and any thread may ask.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <thread>

#include "format/call.h"
#include "format/trace.h"
#include "inspector/json.h"

namespace glw::inspector {

struct Landmarks {
  std::vector<format::CallNumber> frame_ends;  // with the last call, if the last frame has no end
  std::vector<std::uint64_t> frame_copies;
  std::vector<std::uint32_t> frame_framebuffers;  // that each leaves bound for drawing
  std::vector<format::CallNumber> copies;
};

// The one that the call binds for drawing, if it does.
std::optional<std::uint32_t> draw_framebuffer_of(const format::Call& call);

// As far as the trace is sound.
Landmarks find_landmarks(const format::Trace& trace);

struct Filter {
  std::string text;  // words, all of which a call's line must contain, in either case
  std::string kind;  // as for is_of_kind

  bool operator==(const Filter&) const = default;
};

class Search {
 public:
  // The trace must outlive this.
  Search(const format::Trace& trace, Filter filter);

  [[nodiscard]] const Filter& filter() const { return filter_; }
  // Some of the matches found so far, and how far the search has got.
  [[nodiscard]] Json rows(std::size_t from, std::size_t count) const;
  // How many matches come before a call.
  [[nodiscard]] std::size_t row_of(format::CallNumber call) const;

 private:
  void run(const std::stop_token& stop);

  const format::Trace& trace_;
  const Filter filter_;
  mutable std::mutex mutex_;  // guards the four below
  std::vector<format::CallNumber> matches_;
  // Matches that lie far apart would cost a block each to read again, but there can only be few of those.
  std::map<format::CallNumber, Json> far_rows_;
  std::string damage_;
  bool done_ = false;
  std::atomic<format::CallNumber> searched_ = 0;
  std::jthread thread_;
};

// The answer of Search::rows for no filter at all, which needs no search.
Json all_rows(const format::Trace& trace, format::CallNumber from, std::size_t count);

}  // namespace glw::inspector
