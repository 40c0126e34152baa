#include "inspector/web/call_index.h"

#include <algorithm>
#include <sstream>

#include "inspector/call_text.h"
#include "inspector/web/trace_json.h"

namespace glw::inspector {
namespace {

// A match that is this many calls after the one before it is kept as text.
constexpr format::CallNumber kFarApart = 2000;

void make_lower_case(std::string& text) {
  for (char& letter : text)
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter | 0x20) : letter;
}

class Matcher {
 public:
  explicit Matcher(Filter filter) : kind_(std::move(filter.kind)) {
    make_lower_case(filter.text);
    std::istringstream stream(filter.text);
    for (std::string word; stream >> word;) words_.push_back(word);
  }

  bool matches(format::Cursor& cursor, const format::Call& call) {
    if (!kind_.empty() && !is_of_kind(*call.function, kind_)) return false;
    if (words_.empty()) return true;
    line_.clear();
    append_call(line_, cursor, call);
    make_lower_case(line_);
    return std::all_of(words_.begin(), words_.end(),
                       [&](const std::string& word) { return line_.find(word) != std::string::npos; });
  }

 private:
  std::string kind_;
  std::vector<std::string> words_;
  std::string line_;
};

}  // namespace

std::optional<std::uint32_t> draw_framebuffer_of(const format::Call& call) {
  const gl::Command* command = call.function->command;
  const bool binds = command != nullptr && (command->is(gl::CommandId::glBindFramebuffer) ||
                                            command->is(gl::CommandId::glBindFramebufferEXT));
  return binds && call.words[0] != GL_READ_FRAMEBUFFER ? std::optional<std::uint32_t>(call.words[1])
                                                       : std::nullopt;
}

Landmarks find_landmarks(const format::Trace& trace) {
  Landmarks found;
  format::Cursor cursor(trace);
  std::uint64_t copies = 0;
  std::uint32_t framebuffer = 0;
  const auto end_frame = [&](format::CallNumber call) {
    found.frame_ends.push_back(call);
    found.frame_framebuffers.push_back(framebuffer);
    found.frame_copies.push_back(std::exchange(copies, 0));
  };
  format::CallNumber sound = 0;
  try {
    while (const format::Call* call = cursor.next()) {
      if (call->marked(format::mark::kCopy)) {
        found.copies.push_back(call->number);
        ++copies;
      }
      framebuffer = draw_framebuffer_of(*call).value_or(framebuffer);
      if (call->marked(format::mark::kFrameEnd)) end_frame(call->number);
      cursor.take_attributes(UINT64_MAX, [](auto&&...) { return true; });
      sound = cursor.position();
    }
  } catch (const format::Error&) {
    // The list of calls and the verdict both name the damage.
  }
  if (sound > (found.frame_ends.empty() ? 0 : found.frame_ends.back() + 1)) end_frame(sound - 1);
  return found;
}

Search::Search(const format::Trace& trace, Filter filter)
    : trace_(trace),
      filter_(std::move(filter)),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

void Search::run(const std::stop_token& stop) {
  std::string damage;
  try {
    format::Cursor cursor(trace_);
    Matcher matcher(filter_);
    format::CallNumber previous = 0;
    for (const format::Call* call = cursor.next(); call != nullptr && !stop.stop_requested();
         call = cursor.next()) {
      searched_.store(call->number + 1, std::memory_order_relaxed);
      if (!matcher.matches(cursor, *call)) continue;
      const bool far = call->number - std::exchange(previous, call->number) >= kFarApart;
      const std::lock_guard lock(mutex_);
      if (far) far_rows_[call->number] = call_json(cursor, *call);
      matches_.push_back(call->number);
    }
  } catch (const std::exception& error) {
    damage = error.what();
  }
  const std::lock_guard lock(mutex_);
  damage_ = damage;
  done_ = true;
}

Json Search::rows(std::size_t from, std::size_t count) const {
  std::unique_lock lock(mutex_);
  Json answer{
      {"total", matches_.size()}, {"searched", searched_.load()}, {"done", done_}, {"damage", damage_}};
  Json rows = Json::array();
  for (std::size_t row = from; row < matches_.size() && rows.size() < count; ++row) {
    const auto kept = far_rows_.find(matches_[row]);
    rows.push_back(kept != far_rows_.end() ? kept->second : Json(matches_[row]));
  }
  lock.unlock();
  format::Cursor cursor(trace_);
  for (Json& row : rows) {
    if (row.is_number()) row = call_json(cursor, call_at(cursor, row.get<format::CallNumber>()));
  }
  answer["rows"] = std::move(rows);
  return answer;
}

std::size_t Search::row_of(format::CallNumber call) const {
  const std::lock_guard lock(mutex_);
  return std::lower_bound(matches_.begin(), matches_.end(), call) - matches_.begin();
}

Json all_rows(const format::Trace& trace, format::CallNumber from, std::size_t count) {
  format::Cursor cursor(trace);
  Json rows = Json::array();
  for (format::CallNumber number = from; number < trace.calls() && rows.size() < count; ++number)
    rows.push_back(call_json(cursor, call_at(cursor, number)));
  return {
      {"total", trace.calls()}, {"done", true}, {"damage", trace.ending_text()}, {"rows", std::move(rows)}};
}

}  // namespace glw::inspector
