// The threads that draw a scene's tiles. One scene is drawn at a time, and whoever waits for it helps.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "soft/pipeline/kernels.h"
#include "soft/pipeline/scene.h"

namespace glw::soft::pipeline {

class Workers {
 public:
  // `threads` includes the caller's. The others start when there is first work for them.
  Workers(const Kernels& kernels, int threads) : kernels_(kernels), helper_count_(threads - 1) {}
  ~Workers();

  // The scene before must have been waited for.
  // With `alone`, all of it is left to the thread that waits.
  void start(const Scene& scene, bool alone);
  void wait();

 private:
  void start_helpers();
  void help();
  void draw_tiles(const Scene& scene, RegisterFile& registers);

  const Kernels& kernels_;
  int helper_count_;
  std::vector<std::thread> helpers_;
  RegisterFile registers_;  // of the thread that waits
  const Scene* scene_ = nullptr;
  std::atomic<std::size_t> next_tile_ = 0;
  std::atomic<int> busy_ = 0;

  std::mutex mutex_;  // guards what follows
  std::condition_variable work_offered_;
  std::condition_variable work_done_;
  const Scene* offered_ = nullptr;
  bool stopping_ = false;
};

}  // namespace glw::soft::pipeline
