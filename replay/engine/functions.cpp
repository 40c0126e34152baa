#include "replay/engine/functions.h"

#include <fmt/core.h>

#include "evidence/contexts.h"

namespace glw::replay {
namespace {

template <typename Has>
const gl::Command* first_of_family(const gl::Command& command, Has has) {
  if (has(command)) return &command;
  for (const gl::Command& alias : gl::kCommands) {
    if (alias.canonical == command.canonical && alias.invoke == command.invoke && has(alias)) return &alias;
  }
  return nullptr;
}

bool capture_had(const Context& context, const gl::Command& command) {
  return first_of_family(command, [&](const gl::Command& alias) {
           return gl::provides(evidence::dialect_of(context.recorded), context.recorded.extensions, alias);
         }) != nullptr;
}

}  // namespace

void* find_function(const Driver& driver, const Context& context, const gl::Command& command) {
  const gl::Command* found = first_of_family(command, [&](const gl::Command& alias) {
    return driver.is_core() ? driver.function(alias) != nullptr
                            : gl::provides(context.gl->dialect, context.gl->extensions(), alias);
  });
  if (found != nullptr) return driver.function(*found);
  // The same driver will make of it what it did before, most likely an error.
  return context.same_renderer && !capture_had(context, command) ? driver.function(command) : nullptr;
}

bool can_do_without(const Context& context, const gl::Command& command) {
  return command.has(gl::trait::kQuery | gl::trait::kHint) || !capture_had(context, command);
}

std::string lack_of(const Driver& driver, const Context& context, const gl::Command& command) {
  const gl::Command& canonical = gl::command(command.canonical);
  const int version = context.gl->dialect.is_es() ? canonical.es_version : canonical.desktop_version;
  const std::string_view extensions = command.extensions;
  const std::string feature =
      version != 0
          ? gl::Dialect{context.gl->dialect.is_es() ? gl::Api::kEs : gl::Api::kCompatibility, version}.name()
          : std::string(extensions.substr(0, extensions.find(' ')));
  if (!driver.is_core())
    return fmt::format("it needs {}, and the driver has {}", feature, context.gl->dialect.name());
  return fmt::format("it needs {}, which the software core lacks; try --driver llvmpipe", feature);
}

}  // namespace glw::replay
