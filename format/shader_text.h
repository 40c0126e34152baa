// The source that a call gives a shader or an assembly program.
#pragma once

#include "format/cursor.h"

namespace glw::format {

// For a parameter of a command with trait::kHasSource.
inline bool holds_shader_text(const gl::Param& param) {
  return param.role == gl::Role::kString || param.role == gl::Role::kStrings || param.key == gl::Key::kString;
}

// Of the cursor's call, which has trait::kHasSource: all its strings, joined.
inline std::string shader_text(Cursor& cursor, const Call& call) {
  const std::span<const gl::Param> params = call.function->command->params();
  std::string text;
  for (Data& data : call.data) {
    if (data.slot >= params.size() || !holds_shader_text(params[data.slot])) continue;
    const Bytes part = cursor.load(data);
    text += part.substr(0, part.find('\0'));
  }
  return text;
}

}  // namespace glw::format
