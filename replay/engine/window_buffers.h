// What a window has and a pbuffer lacks: a second colour buffer, and an accumulation buffer.
#pragma once

#include "evidence/observations.h"
#include "replay/engine/stage.h"

namespace glw::replay {

// The current context now draws to and reads from these.
void select_window_buffers(Stage& stage, const pb::WindowBuffers& buffers);

// Replaces the names of a window's colour buffers with the name of the pbuffer's one.
GLenum translate_color_buffer(const Context& context, GLenum buffer);
void translate_color_buffers(const Context& context, std::span<GLenum> buffers);

void swap_buffers(Stage& stage, Surface& surface);

// The current context, if it can read the window's depth and stencil. Our own context will not do for those
// on Mesa 25, where each context has buffers of its own.
const gl::Context* owner_of_depth(const Stage& stage, const Surface& surface);

// Takes a planned observation of the back buffer, or of the front one.
evidence::Outcome observe_window(Stage& stage, Surface& surface, bool back, pb::Observation& observation);
// All of it, as RGBA8.
std::optional<pb::Image> window_picture(Stage& stage, Surface& surface, bool back);

// Whether glAccum is ours to do. The context must be current and outside glBegin.
bool emulates_accumulation(const Context& context);
void clear_accumulation(const Context& context);
// False if `operation` is invalid.
bool accumulate(Stage& stage, GLenum operation, float value);

}  // namespace glw::replay
