// Answers questions on what one driver holds after a call, by replaying that far. Any thread may ask.
// A question on another call cuts short those before it. Whatever keeps the driver from answering, a crash
// included, is thrown as a sentence, and the next question starts it afresh.
#pragma once

#include <atomic>
#include <future>
#include <mutex>

#include "inspector/web/call_index.h"
#include "inspector/web/edits.h"
#include "replay/compare/undefined.h"

namespace glw::inspector {

// By the ids that Probe::snapshot gives: a buffer, or an image of a texture.
struct ImageQuery {
  std::string buffer;
  std::string texture;
  std::uint32_t level = 0;
  std::uint32_t layer = 0;
};

class Probe {
 public:
  // The trace and the edits must outlive this.
  Probe(const format::Trace& trace, replay::DriverChoice driver, replay::Seconds timeout,
        std::shared_future<Landmarks> landmarks, const Edits& edits);

  Json snapshot(format::CallNumber call);
  Json image(format::CallNumber call, const ImageQuery& query);
  Json undefined(format::CallNumber call, const ImageQuery& query);
  // The last call to write a texel; null if none has.
  Json writer(format::CallNumber call, const ImageQuery& query, GLint x, GLint y);
  // On the software core, in the frame of that call.
  Json history(format::CallNumber call, const ImageQuery& query, GLint x, GLint y);
  // Call when the edits have changed.
  void start_afresh();

  // The call that the replay for the latest question has reached.
  [[nodiscard]] format::CallNumber progress() const { return progress_; }

 private:
  struct Answer {
    pb::Snapshot snapshot;
    pb::Inspection inspection;
  };

  // Locks the worker, with `listed_` as it is after the call.
  std::unique_lock<std::mutex> arrive(format::CallNumber call);
  [[nodiscard]] bool can_go_on_to(format::CallNumber until) const;
  Answer ask(replay::Worker& worker, format::CallNumber until, const pb::Interest& interest,
             const std::function<bool()>& is_wanted);
  [[nodiscard]] const pb::StateImage& find(const ImageQuery& query) const;

  const format::Trace& trace_;
  const replay::DriverChoice driver_;
  const replay::Seconds timeout_;
  const std::shared_future<Landmarks> landmarks_;
  const Edits& edits_;
  std::atomic<format::CallNumber> wanted_call_ = 0;
  std::atomic<format::CallNumber> progress_ = 0;
  std::atomic<std::uint64_t> writer_questions_ = 0;

  std::mutex mutex_;  // guards the five below
  std::optional<replay::Worker> worker_;
  format::CallNumber until_ = 0;
  replay::Seconds spent_{};
  std::optional<format::CallNumber> listed_call_;
  Answer listed_;

  std::mutex twins_mutex_;  // guards the two below
  std::optional<replay::UndefinedTexels> twins_;
  format::CallNumber twins_until_ = 0;
};

}  // namespace glw::inspector
