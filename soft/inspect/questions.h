// Answers the context's gl::DrawQuestion.
#pragma once

#include "soft/context/context.h"
#include "soft/pipeline/draw.h"

namespace glw::soft::inspect {

// Call before the work is done. Programs with effects on memory have them twice, so the context is of no
// further use.
void answer(Context& ctx, const pipeline::Draw& draw);
void answer(Context& ctx, const pipeline::Dispatch& dispatch);

}  // namespace glw::soft::inspect
