// Runs the workgroups of a dispatch with the result of running them in order. Small groups share a batch of
// lanes, in which they keep step by themselves. A large group is several batches, which take turns between
// barriers.
#pragma once

#include "soft/pipeline/scene_queue.h"

namespace glw::soft::pipeline {

// False if the program has been stopped as endless.
bool run_dispatch(const Kernels& kernels, SceneQueue& queue, const Dispatch& dispatch);

}  // namespace glw::soft::pipeline
