// Asks a worker for the state at a call, and names its images for people.
#pragma once

#include <glad/gl.h>

#include "replay/worker/worker.h"

namespace glw::replay {

struct Look {
  pb::Paused paused;
  std::optional<pb::Snapshot> snapshot;  // absent if the driver did not get there
  std::optional<pb::Observed> observed;
  std::optional<pb::Notes> recorded;
  std::vector<std::string> warnings;
};

// Makes a request, and gathers the answers. A worker cannot go backwards.
Look look(Worker& worker, const pb::Request& request,
          const std::function<void(format::CallNumber)>& on_progress = {});

// The `until` of a request for the state after `call`. A swap is not run, so that the window holds the frame
// that it shows. Throws UsageError if the trace has no such call.
format::CallNumber until_after(const format::Trace& trace, format::CallNumber call);

// The last call before the program begins to delete what it made. Throws UsageError if there are no calls.
format::CallNumber last_working_call(const format::Trace& trace);

// "texture 1 (GL_TEXTURE_2D), level 0, layer 0", "renderbuffer 2", "the window's depth buffer".
std::string image_text(const pb::ImageName& name);

// Null if the snapshot has no such image.
const pb::StateImage* find_image(const pb::Snapshot& snapshot, const pb::ImageName& name);

}  // namespace glw::replay
