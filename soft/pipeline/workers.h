// The threads that share a task, such as the tiles of a scene. One task runs at a time, and whoever waits for
// it helps.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "soft/pipeline/invocation.h"

namespace glw::soft::pipeline {

struct Task {
  std::size_t parts = 0;
  std::function<void(std::size_t part, RegisterFile& registers)> run;  // must not throw
};

class Workers {
 public:
  // `threads` includes the caller's. The others start when there is first work for them.
  explicit Workers(int threads) : helper_count_(threads - 1) {}
  ~Workers();

  [[nodiscard]] int threads() const { return helper_count_ + 1; }
  // The task before must have been waited for. With `alone`, all of it is left to the thread that waits.
  void start(Task task, bool alone = false);
  void wait();

 private:
  void start_helpers();
  void help();
  void take_parts(RegisterFile& registers);

  int helper_count_;
  std::vector<std::thread> helpers_;
  RegisterFile registers_;  // of the thread that waits
  Task task_;
  std::atomic<std::size_t> next_part_ = 0;
  std::atomic<int> busy_ = 0;

  std::mutex mutex_;  // guards what follows
  std::condition_variable work_offered_;
  std::condition_variable work_done_;
  bool is_offered_ = false;
  bool stopping_ = false;
};

}  // namespace glw::soft::pipeline
