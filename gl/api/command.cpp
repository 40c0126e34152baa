#include "gl/api/command.h"

#include <algorithm>

namespace glw::gl {

const Command* find_command(std::string_view name) {
  const Command* end = kCommands + kCommandCount;
  const Command* found = std::lower_bound(
      kCommands, end, name, [](const Command& entry, std::string_view text) { return entry.name < text; });
  return found != end && found->name == name ? found : nullptr;
}

}  // namespace glw::gl
