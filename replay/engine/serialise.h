// Takes a snapshot of a whole replay, in the names of its trace.
#pragma once

#include <replay/worker/worker.proto.h>
#include "evidence/snapshot/snapshot.h"
#include "replay/engine/stage.h"

namespace glw::replay {

// Gives the context a ledger. It must be current, and new.
void keep_ledger(Context& context);

// Whether a snapshot can be taken now, and with `harmlessly`, whether it would also change nothing.
bool can_serialise(Stage& stage, bool harmlessly);

// Each part says which thread its calls are for. With `needs` it has only those contents, and the replay
// cannot go on after it; without, it must be between two frames.
void serialise(Stage& stage, evidence::Sink& sink, const pb::Needs* needs);

}  // namespace glw::replay
