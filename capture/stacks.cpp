// capture --stacks: where in the program each draw and copy came from.
#include <dlfcn.h>
#include <unwind.h>
#include <map>
#include <mutex>
#include "capture/source_lines.h"
#include "capture/topics.h"
#include "gl/api/effects.h"

namespace glw::capture {
namespace {

constexpr std::size_t kMostFrames = 8;

struct Walk {
  const void* own_base;
  std::vector<std::uintptr_t> places;
};

// Most frames have been seen before, and dladdr() searches all the symbols of a file.
bool is_ours(std::uintptr_t place, const void* own_base) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  static auto& known = *new std::map<std::uintptr_t, bool>;
  const auto [entry, is_new] = known.try_emplace(place);
  Dl_info found{};
  if (is_new)
    entry->second = ::dladdr(reinterpret_cast<void*>(place), &found) != 0 && found.dli_fbase == own_base;
  return entry->second;
}

_Unwind_Reason_Code add_frame(_Unwind_Context* frame, void* state) {
  Walk& walk = *static_cast<Walk*>(state);
  // The address is the one to return to, which may be on the next line.
  const std::uintptr_t place = _Unwind_GetIP(frame) - 1;
  if (place + 1 == 0) return _URC_END_OF_STACK;
  if (!walk.places.empty() || !is_ours(place, walk.own_base)) walk.places.push_back(place);
  return walk.places.size() < kMostFrames ? _URC_NO_REASON : _URC_END_OF_STACK;
}

}  // namespace

bool has_stack(const gl::Command& command) {
  return command.has(gl::trait::kDraws) || command.work == gl::Work::kDispatch ||
         command.hook == gl::Hook::kCopy || command.hook == gl::Hook::kCallList ||
         command.hook == gl::Hook::kEnd || gl::writes_texture(command);
}

void record_stack(Call& call) {
  static const void* const own_base = [] {
    Dl_info own{};
    ::dladdr(reinterpret_cast<void*>(&record_stack), &own);
    return own.dli_fbase;
  }();
  Walk walk{own_base};
  _Unwind_Backtrace(add_frame, &walk);
  for (const std::uintptr_t place : walk.places) call.notes().stack.push_back(describe_code_at(place));
}

}  // namespace glw::capture
