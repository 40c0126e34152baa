// A trace's shaders as files, and the way back from edited files.
#pragma once

#include <replay/worker/worker.proto.h>
#include "format/trace.h"

namespace glw::replay {

struct ShaderFile {
  std::string name;  // "000123-89abcdef01234567.frag": the first call to give it, and the hash of its text
  std::string text;
};

// Each different text once, in the order of the calls, as far as the trace is sound.
std::vector<ShaderFile> shaders_of(const format::Trace& trace);

// For a worker that may seek with snapshots, unless there are edits: those were taken without them.
pb::Settings settings_with(std::vector<pb::ShaderEdit> edits);

// The files in the folder that are named for one of the trace's shaders, and no longer hold its text. Throws
// UsageError if the folder cannot be read, or has no file of this trace's.
std::vector<pb::ShaderEdit> read_shader_edits(const format::Trace& trace, const std::string& folder);

}  // namespace glw::replay
