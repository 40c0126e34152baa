// What goes on inside one draw or dispatch, by a replay on the software core.
#pragma once

#include "replay/replay.h"

namespace glw::replay {

// JSON, as gl/draw_question.h says; empty if the call draws nothing, or has no such invocation. Throws
// std::runtime_error with a sentence if the core cannot get that far.
std::string ask_about_draw(const format::Trace& trace, format::CallNumber call,
                           const pb::DrawQuestion& question, std::vector<pb::ShaderEdit> edits,
                           Seconds timeout);

}  // namespace glw::replay
