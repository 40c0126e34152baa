// A verdict, for a person at a terminal. All of it is safe to print.
#pragma once

#include "format/trace.h"
#include "replay/compare/verdict.h"

namespace glw::inspector {

// An indented line with a label; nothing if the value is empty.
std::string labelled(std::string_view label, const std::string& value);

// One sentence.
std::string headline(const replay::Verdict& verdict);
// "texture 1 (GL_TEXTURE_2D), level 0, layer 0", "the window"; empty for a difference that is not in pixels.
std::string subject_text(const replay::Difference& difference);
// "(0.5, 0, 0, 1)", with as many components as the image has.
std::string texel_text(const gl::Texel& texel, const pb::Image& image);
std::string tolerance_text(const replay::Tolerance& tolerance);
// "43 copies, 0 readbacks, 6 checkpoints (1,024 texels), exactly".
std::string compared_text(const replay::Verdict& verdict);
// Where the program made a call, as labelled lines.
std::string stack_text(const std::vector<std::string>& stack);
// The lines that describe one difference, each indented. `trace` gives the call's arguments.
std::string difference_text(const replay::Difference& difference, const format::Trace& trace);

// All but the warnings.
std::string verdict_text(const replay::Verdict& verdict, const format::Trace& trace, bool color);

}  // namespace glw::inspector
