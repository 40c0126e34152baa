#include "inspector/web/frame_outline.h"
#include <fmt/core.h>
#include "gl/api/effects.h"
#include "inspector/web/trace_json.h"
#include "replay/driver/selection.h"

namespace glw::inspector {
namespace {

using gl::CommandId;

constexpr std::size_t kMostFolds = 5000;

bool is_one_of(const gl::Command& command, std::initializer_list<CommandId> ids) {
  return std::ranges::any_of(ids, [&](CommandId id) { return command.is(id); });
}

class Outline {
 public:
  Outline(format::CallNumber first, GLuint framebuffer) : pass_start_(first), framebuffer_(framebuffer) {}

  void add(format::Cursor& cursor, const format::Call& call) {
    const gl::Command& command = *call.function->command;
    if (is_one_of(command, {CommandId::glPushDebugGroup, CommandId::glPushGroupMarkerEXT}))
      open_group(cursor, call);
    if (is_one_of(command, {CommandId::glPopDebugGroup, CommandId::glPopGroupMarkerEXT}))
      close_group(call.number);
    const std::optional<GLuint> bound = draw_framebuffer_of(call);
    const bool attaches =
        command.has(gl::trait::kChangesTargets) && call.arguments().has(gl::Key::kAttachment);
    if ((bound && *bound != framebuffer_) || attaches) close_pass(call.number);
    framebuffer_ = bound.value_or(framebuffer_);
    if (!gl::completes_draw(command) && command.work != gl::Work::kDispatch) return;
    ++draws_;
    pass_title_ = framebuffer_ == 0 ? "The window" : fmt::format("Framebuffer {}", framebuffer_);
  }

  Json finish(format::CallNumber last) {
    while (!open_.empty()) close_group(last);
    close_pass(last + 1);
    return {{"groups", std::move(groups_)}, {"passes", std::move(passes_)}};
  }

 private:
  void open_group(format::Cursor& cursor, const format::Call& call) {
    open_.emplace_back(groups_.size(), draws_);
    if (groups_.size() == kMostFolds) return;
    std::string title = call_json(cursor, call)["arguments"].back()[1];
    if (title.size() >= 2 && title.front() == '"' && title.back() == '"')
      title = title.substr(1, title.size() - 2);
    groups_.push_back({{"title", title}, {"first", call.number}, {"depth", open_.size() - 1}});
  }

  void close_group(format::CallNumber last) {
    if (open_.empty()) return;
    const auto [index, draws_before] = open_.back();
    open_.pop_back();
    if (index < groups_.size()) groups_[index].update({{"last", last}, {"draws", draws_ - draws_before}});
  }

  // Calls that draw nothing belong to the pass that follows.
  void close_pass(format::CallNumber end) {
    if (draws_ == draws_before_pass_ || passes_.size() == kMostFolds) return;
    passes_.push_back({{"title", pass_title_},
                       {"first", pass_start_},
                       {"last", end - 1},
                       {"draws", draws_ - draws_before_pass_},
                       {"depth", 0}});
    pass_start_ = end;
    draws_before_pass_ = draws_;
  }

  Json groups_ = Json::array();
  Json passes_ = Json::array();
  std::vector<std::pair<std::size_t, std::uint64_t>> open_;  // groups, each with the draws before it
  std::uint64_t draws_ = 0;
  std::uint64_t draws_before_pass_ = 0;
  format::CallNumber pass_start_;
  std::string pass_title_;
  GLuint framebuffer_;
};

}  // namespace

Json outline_json(const format::Trace& trace, const Landmarks& landmarks, format::CallNumber call) {
  const std::vector<format::CallNumber>& ends = landmarks.frame_ends;
  const auto end = std::ranges::lower_bound(ends, call);
  if (end == ends.end()) throw replay::UsageError("The trace is not sound as far as this call.");
  const std::size_t index = end - ends.begin();
  const format::CallNumber first = index == 0 ? 0 : end[-1] + 1;
  Outline outline(first, index == 0 ? 0 : landmarks.frame_framebuffers[index - 1]);
  format::Cursor cursor(trace);
  for (cursor.seek(first); cursor.position() <= *end;) {
    const format::Call* next = cursor.next();
    if (next == nullptr) break;
    if (next->function->command != nullptr) outline.add(cursor, *next);
  }
  Json object = outline.finish(*end);
  object.update({{"frame", index + 1}, {"first", first}, {"last", *end}});
  return object;
}

}  // namespace glw::inspector
