// What each call of a trace reads and writes, as far as can be told without a driver. Display lists, above
// all, hide some of it, so whatever is built on this must be checked by a replay.
#pragma once

#include "format/trace.h"

namespace glw::replay {

// Contents that outlast the state: a buffer of a window, a part of a texture, a display list.
using Cell = std::uint32_t;

struct Touch {
  enum class Mode : std::uint8_t {
    kRead,
    kModify,
    kCover,    // replaces the part that `region` stands for
    kReplace,  // replaces all of it
  };
  Cell cell = 0;
  Mode mode = Mode::kRead;
  std::uint32_t region = 0;

  bool operator==(const Touch&) const = default;
};

struct Effect {
  enum class Action : std::uint8_t {
    kNothing,
    kUnknown,
    kPart,  // of a primitive or of a list's definition, and nothing by itself
    kSet,
    kLoadMatrix,
    kChangeMatrix,
    kPushMatrix,
    kPopMatrix,
    kUpdate,  // of a texture or a list, not by rendering
    kRender,
    kEndFrame,
  };
  Action action = Action::kNothing;
  bool pinned = false;    // needed whatever follows
  std::uint8_t kind = 0;  // kSet: the bit number of its kind of state
  gl::StateKinds reads = 0;
  // The primitive or definition that it is part of, or that it closes; 0 for none.
  std::uint32_t block = 0;
  // kSet: the piece that it sets, and a larger one that includes it. For matrices: the stack.
  // From kUpdate on: the first of its touches, and their number.
  std::uint32_t first = 0;
  std::uint32_t second = 0;
};

struct Effects {
  std::vector<Effect> calls;
  std::vector<Touch> touches;
  std::uint32_t ids = 0;  // all pieces, stacks and cells are below this
  std::uint32_t blocks = 1;
};

// Of the calls before `end`.
Effects find_effects(const format::Trace& trace, format::CallNumber end);

}  // namespace glw::replay
