// Compares a driver with the trace on a thread of its own, and keeps a thumbnail of each frame on the way.
// Any thread may ask.
#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "inspector/web/comparisons.h"

namespace glw::inspector {

class Checks {
 public:
  // The trace must outlive this.
  Checks(const format::Trace& trace, replay::ReplayOptions options);

  // How far it has got, and the comparisons once they are over.
  [[nodiscard]] Json status() const;
  [[nodiscard]] Json difference(std::size_t comparison, std::size_t index) const;
  // A PNG; empty if there is none. A very long trace has them only for evenly spaced frames.
  [[nodiscard]] std::string thumbnail(format::FrameNumber frame) const;

 private:
  void run(replay::ReplayOptions options, const std::stop_token& stop);
  void keep(const pb::Picture& picture);

  const format::Trace& trace_;
  std::atomic<format::CallNumber> call_ = 0;
  std::atomic<format::FrameNumber> frame_ = 0;
  mutable std::mutex mutex_;  // guards the thumbnails
  std::map<format::FrameNumber, std::string> thumbnails_;
  std::atomic<bool> done_ = false;  // the two below are read only once this is set
  std::vector<Comparison> comparisons_;
  std::string failure_;
  std::jthread thread_;
};

}  // namespace glw::inspector
