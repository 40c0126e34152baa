#include "replay/engine/step.h"

#include <fmt/core.h>

namespace glw::replay {

Step::Step(Stage& on, Workspace& memory, format::Cursor& reader, const format::Call& recorded_call,
           pb::Notes& its_notes)
    : stage(on),
      workspace(memory),
      cursor(reader),
      call(recorded_call),
      notes(its_notes),
      context(*on.current()),
      command(*call.function->command),
      words(call.words),
      arguments(command, words.data()) {}

char* Step::allocate(std::size_t size) {
  return allocations_.emplace_back(std::make_unique<char[]>(size)).get();
}

void Step::cannot_run(const std::string& why) const {
  throw CannotRun(fmt::format("call {} {}: {}", call.number, command.name, why));
}

}  // namespace glw::replay
