// glwitness-worker: the process in which a driver runs. glwitness starts it; see replay/worker/worker.h.
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>
#include <thread>

#include "replay/engine/engine.h"
#include "replay/worker/heap.h"

namespace {

using namespace glw;
using namespace glw::replay;

// A driver that hangs would otherwise outlive a parent that was killed.
void exit_with_parent() {
  std::thread([] {
    pollfd hangup{kChannelDescriptor, POLLRDHUP, 0};
    while (::poll(&hangup, 1, -1) <= 0) continue;
    ::_exit(0);
  }).detach();
}

void serve(const pb::Settings& settings, Progress& progress) {
  const auto emit = [](const pb::Event& event) {
    if (!send(kChannelDescriptor, event)) ::_exit(0);
  };
  const format::Trace trace(format::File(kTraceDescriptor, settings.trace_path));
  Engine engine(trace, settings, progress, emit);
  for (pb::Request request; receive(kChannelDescriptor, request);) emit({.paused = engine.run(request)});
  // Drivers have been known to crash while they shut down, which is of no interest.
  ::_exit(0);
}

}  // namespace

int main() {
  keep_freed_memory();
  void* shared =
      ::mmap(nullptr, sizeof(Progress), PROT_READ | PROT_WRITE, MAP_SHARED, kProgressDescriptor, 0);
  pb::Settings settings;
  if (shared == MAP_FAILED || !receive(kChannelDescriptor, settings)) {
    std::fputs("This program is part of glwitness, which starts it. Try: glwitness replay TRACE\n", stderr);
    return 2;
  }
  const rlimit no_core_dumps{};
  ::setrlimit(RLIMIT_CORE, &no_core_dumps);
  exit_with_parent();
  serve(settings, *static_cast<Progress*>(shared));
}
