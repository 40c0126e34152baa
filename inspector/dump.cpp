#include "inspector/dump.h"

#include <fmt/format.h>
#include <regex.h>

#include "inspector/call_text.h"
#include "inspector/json.h"
#include "replay/driver/selection.h"

namespace glw::inspector {
namespace {

constexpr std::size_t kBufferBytes = std::size_t{256} << 10U;

// A number where the text is one, and the text where it is not.
Json value_json(const std::string& text) {
  const Json parsed = !text.empty() && text[0] != '{' ? Json::parse(text, nullptr, false) : Json(text);
  return parsed.is_number() || parsed.is_string() ? parsed : Json(text);
}

Json call_json(format::Cursor& cursor, const format::Call& call) {
  Json object{{"call", call.number},
              {"frame", call.frame},
              {"thread", call.thread},
              {"function", call.function->name},
              {"arguments", Json::object()}};
  for (std::size_t index = 0; index < call.function->signature.params.size(); ++index) {
    Json& value = object["arguments"][parameter_name(call, index)];
    const gl::Command* command = call.function->command;
    if (command != nullptr && command->params()[index].role == gl::Role::kStrings) {
      value = Json::array();
      for (format::Data& data : call.data) {
        if (data.slot == index) value.push_back(cursor.load(data));
      }
      continue;
    }
    if (command != nullptr && command->params()[index].role == gl::Role::kString &&
        call.find(index) != nullptr) {
      value = cursor.load(index);
      continue;
    }
    std::string text;
    append_argument(text, cursor, call, index);
    value = value_json(text);
  }
  std::string result;
  append_result(result, call);
  if (!result.empty()) object["result"] = value_json(result);
  if (const std::string comment = remarks(cursor, call); !comment.empty()) object["remarks"] = comment;
  return object;
}

// Writes what it holds when it is destroyed, so that an error loses no line before it.
class Output {
 public:
  Output(std::FILE* stream, bool json) : stream_(stream), json_(json) {
    if (json) text = "[";
  }
  ~Output() {
    text.resize(sound_);
    if (json_) text += "\n]\n";
    flush();
  }
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;

  void commit() {
    if (text.size() >= kBufferBytes) flush();
    sound_ = text.size();
  }

  std::string text;

 private:
  void flush() {
    std::fwrite(text.data(), 1, text.size(), stream_);
    text.clear();
  }

  std::FILE* stream_;
  bool json_;
  std::size_t sound_ = json_ ? 1 : 0;
};

}  // namespace

std::function<bool(const char*)> line_filter(const std::string& pattern) {
  auto compiled = std::make_unique<regex_t>();
  if (const int error = ::regcomp(compiled.get(), pattern.c_str(), REG_EXTENDED | REG_NOSUB); error != 0) {
    std::array<char, 128> cause{};
    ::regerror(error, compiled.get(), cause.data(), cause.size());
    throw replay::UsageError(fmt::format("'{}' is not a regular expression: {}", pattern, cause.data()));
  }
  const std::shared_ptr<regex_t> shared(compiled.release(), [](regex_t* expression) {
    ::regfree(expression);
    delete expression;
  });
  return [shared](const char* line) { return ::regexec(shared.get(), line, 0, nullptr, 0) == 0; };
}

void dump(const format::Trace& trace, const DumpOptions& options, std::FILE* stream) {
  const auto matches = options.pattern.empty() ? nullptr : line_filter(options.pattern);
  Output output(stream, options.json);
  format::Cursor cursor(trace);
  if (options.frames.first > 1) cursor.seek_frame(options.frames.first);
  if (options.calls.first > cursor.position()) cursor.seek(options.calls.first);
  std::string& text = output.text;
  bool any = false;
  while (cursor.position() <= options.calls.last && std::ferror(stream) == 0) {
    const format::Call* call = cursor.next();
    if (call == nullptr || call->frame > options.frames.last) break;
    const std::size_t start = text.size();
    const fmt::format_int number(call->number);
    text.append(number.data(), number.size()).push_back(' ');
    const std::size_t name = text.size();
    if (matches || !options.json) append_call(text, cursor, *call);
    // With or without the number, so that "^glCopy" and "^12 " both work.
    const bool wanted = !matches || matches(&text[name]) || matches(&text[start]);
    if (!wanted || options.json) text.resize(start);
    if (!wanted) continue;
    if (options.json) {
      text.append(std::exchange(any, true) ? ",\n" : "\n").append(json_text(call_json(cursor, *call)));
    } else {
      if (call->thread != 0)
        text.append("  [thread ").append(fmt::format_int(call->thread).c_str()).push_back(']');
      text += '\n';
    }
    output.commit();
  }
}

}  // namespace glw::inspector
