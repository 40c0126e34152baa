// Hides the extensions that replay does not support. Programs use whatever a driver offers, and one call that
// is left out leaves all that follows it in doubt; without the extension they take a path that can be
// replayed.
#include <sstream>

#include "capture/topics.h"
#include "gl/api/words.h"

namespace glw::capture {
namespace {

using gl::CommandId;

// What the program is told. It lasts for ever, as programs keep the pointers.
struct Shown {
  std::string text;
  std::vector<std::string> names;
  bool hides_any = false;
};

std::set<std::string> unsupported_extensions() {
  std::set<std::string> names;
  for (const gl::Command& command : gl::kCommands) {
    if (command.family != gl::Family::kGl || command.support != gl::Support::kUnsupported) continue;
    std::istringstream list(command.extensions);
    for (std::string name; list >> name;) names.insert(name);
  }
  return names;
}

Shown without_unsupported(std::string_view offered) {
  const std::set<std::string> unsupported = unsupported_extensions();
  Shown shown;
  std::istringstream list{std::string(offered)};
  int hidden = 0;
  std::string example;
  for (std::string name; list >> name;) {
    if (!unsupported.contains(name)) {
      shown.text += name + " ";
      shown.names.push_back(name);
    } else if (++hidden == 1) {
      example = name;
    }
  }
  shown.hides_any = hidden != 0;
  static std::atomic_flag said;
  if (shown.hides_any && !said.test_and_set()) {
    say("hiding the extensions that cannot be replayed, " + std::to_string(hidden) + " in all, such as " +
        example + "; --keep-extensions or GLWITNESS_KEEP_EXTENSIONS=1 shows them");
  }
  return shown;
}

const Shown& shown_of(const gl::Context& context) {
  static std::mutex mutex;
  static auto& known = *new std::map<std::string, Shown, std::less<>>;
  const std::lock_guard lock(mutex);
  const std::string_view offered = context.extensions();
  const auto found = known.find(offered);
  return found != known.end() ? found->second
                              : known.emplace(offered, without_unsupported(offered)).first->second;
}

bool asks_for_extensions(const Call& call) {
  switch (call.command.canonical) {
    case CommandId::glGetString:
    case CommandId::glGetStringi: return call.words[0] == GL_EXTENSIONS && call.result != 0;
    case CommandId::glGetIntegerv:
    case CommandId::glGetInteger64v:
    case CommandId::glGetFloatv:
    case CommandId::glGetDoublev:
      return call.words[0] == GL_NUM_EXTENSIONS && call.words[1] != 0 &&
             call.context->gl->dialect.at_least(30, 30);
    default: return false;
  }
}

template <typename Number>
void answer(const Call& call, std::size_t count) {
  *gl::from_word<Number*>(call.words[1]) = static_cast<Number>(count);
}

}  // namespace

void hide_unsupported_extensions(Call& call) {
  if (!asks_for_extensions(call) || call.recording.options.keep_extensions || call.askable() == nullptr)
    return;
  const Shown& shown = shown_of(*call.context->gl);
  if (!shown.hides_any) return;
  const std::size_t count = shown.names.size();
  switch (call.command.canonical) {
    case CommandId::glGetString: call.result = gl::to_word(shown.text.c_str()); return;
    case CommandId::glGetStringi:
      call.result = call.words[1] < count ? gl::to_word(shown.names[call.words[1]].c_str()) : 0;
      return;
    case CommandId::glGetIntegerv: return answer<GLint>(call, count);
    case CommandId::glGetInteger64v: return answer<GLint64>(call, count);
    case CommandId::glGetFloatv: return answer<GLfloat>(call, count);
    default: return answer<GLdouble>(call, count);
  }
}

}  // namespace glw::capture
