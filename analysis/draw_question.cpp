#include "analysis/draw_question.h"
#include <fmt/core.h>
#include "analysis/shaders.h"
#include "format/cursor.h"

namespace glw::replay {
namespace {

// For glEnd, its glBegin; and for any other call, itself.
format::CallNumber start_of_draw(const format::Trace& trace, format::CallNumber last) {
  constexpr format::CallNumber kStride = 4096;
  const auto has_hook = [](const format::Call* call, gl::Hook hook) {
    return call != nullptr && call->function->command != nullptr && call->function->command->hook == hook;
  };
  format::Cursor cursor(trace);
  cursor.seek(last);
  if (!has_hook(cursor.next(), gl::Hook::kEnd)) return last;
  for (format::CallNumber end = last; end != 0; end -= std::min(end, kStride)) {
    std::optional<format::CallNumber> found;
    for (cursor.seek(end - std::min(end, kStride)); cursor.position() < end;) {
      if (const format::Call* call = cursor.next(); has_hook(call, gl::Hook::kBegin)) found = call->number;
    }
    if (found) return *found;
  }
  return last;
}

}  // namespace

std::string ask_about_draw(const format::Trace& trace, format::CallNumber call,
                           const pb::DrawQuestion& question, std::vector<pb::ShaderEdit> edits,
                           Seconds timeout) {
  const format::CallNumber first = start_of_draw(trace, call);
  pb::Settings settings = settings_with(std::move(edits));
  settings.inspect = true;
  Worker worker(trace, choose_driver("soft"), settings, timeout);
  std::string answer;
  for (const pb::Request& request :
       {pb::Request{.until = first, .may_skip_to = first}, {.until = call + 1, .question = question}}) {
    const pb::Paused paused = worker.run(request, {[&](pb::Event& event) { answer += event.answer; }});
    if (paused.reason != pb::Paused::Reason::kArrived)
      throw std::runtime_error(
          fmt::format("The software core stopped at call {}: {}.", worker.call(), paused.message));
  }
  return answer;
}

}  // namespace glw::replay
