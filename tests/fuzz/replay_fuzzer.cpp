// Replays arbitrary calls on the software core, in this process.
#include <thread>

#include "replay/engine/engine.h"
#include "soft/entry.h"
#include "tests/fuzz/inputs.h"

namespace {

// Looking up every function again would be a third of the time of an input. The names are constants.
[[gnu::no_sanitize("address", "undefined")]] void* remembered_function(const char* name) {
  struct Entry {
    const char* name;
    void* function;
  };
  constexpr std::size_t kEntries = 65521;
  static Entry known[kEntries];
  std::size_t place = reinterpret_cast<std::uintptr_t>(name) % kEntries;
  while (known[place].name != nullptr && known[place].name != name) place = (place + 1) % kEntries;
  if (known[place].name == nullptr) known[place] = {name, glw_soft_get_proc_address(name)};
  return known[place].function;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace glw;
  const format::Trace trace(fuzz::trace_of_calls({bytes, size}));
  const replay::CoreEntries core{remembered_function, glw_soft_missing_feature, glw_soft_hang,
                                 glw_soft_watch,      glw_soft_examine,         glw_soft_keep_lines,
                                 glw_soft_ask,        glw_soft_pending_error,   glw_soft_fill_external};
  replay::Progress progress{};
  const pb::Settings settings{.check = true,
                              .inject = size % 2 == 0,
                              .filling = static_cast<pb::Filling>(size % 3),
                              .pictures_from = 1,
                              .examine = size % 7 == 0};
  // The core remembers what it lacked for each thread, so each input gets a thread of its own.
  std::thread([&] {
    replay::Engine engine(
        trace, settings, progress, [](const pb::Event&) {},
        std::make_unique<replay::Driver>(core.get_proc_address, core));
    engine.run({.until = UINT64_MAX});
  }).join();
  return 0;
}
