#include "analysis/diff/state.h"

#include <fmt/core.h>

#include <algorithm>

#include "format/cursor.h"
#include "gl/api/enum_names.h"

namespace glw::replay {
namespace {

bool is_work(const format::Call& call) {
  if (call.marked(format::mark::kFrameEnd | format::mark::kReadback)) return true;
  const gl::Command* command = call.function->command;
  if (command == nullptr || command->family != gl::Family::kGl || command->hook == gl::Hook::kFlush)
    return false;
  if (command->has(gl::trait::kDeletes | gl::trait::kQuery | gl::trait::kHint)) return false;
  return !command->has(gl::trait::kTidies);
}

}  // namespace

Look look(Worker& worker, const pb::Request& request,
          const std::function<void(format::CallNumber)>& on_progress) {
  Look seen;
  const auto gather = [&](pb::Event& event) {
    if (event.snapshot) seen.snapshot = std::move(event.snapshot);
    if (event.observed) seen.observed = std::move(event.observed);
    if (event.recorded) seen.recorded = std::move(event.recorded);
    if (!event.warning.empty()) seen.warnings.push_back(std::move(event.warning));
  };
  seen.paused = worker.run(request, {gather, on_progress});
  if (seen.paused.reason != pb::Paused::Reason::kArrived) seen.snapshot.reset();
  return seen;
}

format::CallNumber until_after(const format::Trace& trace, format::CallNumber call) {
  format::Cursor cursor(trace);
  if (call < trace.calls()) cursor.seek(call);
  const format::Call* found = call < trace.calls() ? cursor.next() : nullptr;
  if (found == nullptr)
    throw UsageError(
        fmt::format("there is no call {}: the trace has {}, counted from 0", call, trace.calls()));
  return found->marked(format::mark::kFrameEnd) ? call : call + 1;
}

format::CallNumber last_working_call(const format::Trace& trace) {
  if (trace.calls() == 0) throw UsageError(trace.file().path() + " has no calls");
  format::Cursor cursor(trace);
  for (auto block = trace.blocks().rbegin(); block != trace.blocks().rend(); ++block) {
    std::optional<format::CallNumber> last;
    cursor.seek(block->first);
    while (cursor.position() < block->first + block->count) {
      const format::Call* call = cursor.next();
      if (call == nullptr) break;
      if (is_work(*call)) last = call->number;
    }
    if (last) return *last;
  }
  return trace.calls() - 1;
}

std::string image_text(const pb::ImageName& name) {
  using Kind = pb::ImageName::Kind;
  if (name.kind == Kind::kWindow) {
    constexpr std::array kBuffers{"", "'s front buffer", "'s depth buffer", "'s stencil buffer"};
    return (name.owner == 1 ? "the window" : fmt::format("window {}", name.owner)) +
           kBuffers[static_cast<std::size_t>(name.buffer) % kBuffers.size()];
  }
  const std::string group = name.owner > 1 ? fmt::format(" of share group {}", name.owner) : "";
  if (name.kind == Kind::kRenderbuffer) return fmt::format("renderbuffer {}{}", name.name, group);
  if (name.kind == Kind::kBuffer) return fmt::format("the words of buffer {}{}", name.name, group);
  return fmt::format("texture {}{} ({}), level {}, {} {}", name.name, group, gl::enum_text(name.target),
                     name.level, name.target == GL_TEXTURE_CUBE_MAP ? "face" : "layer", name.layer);
}

const pb::StateImage* find_image(const pb::Snapshot& snapshot, const pb::ImageName& name) {
  const auto found = std::find_if(snapshot.images.begin(), snapshot.images.end(),
                                  [&](const pb::StateImage& image) { return image.name == name; });
  return found != snapshot.images.end() ? &*found : nullptr;
}

}  // namespace glw::replay
