// Decides how a draw's fragments are shaded and tested, and copies what they will need later.
#pragma once

#include "soft/pipeline/primitive.h"

namespace glw::soft::pipeline {

// Without a `producer`, slot i is in row row::kFirstOutput + i.
FragmentJob make_fragment_job(const PreparedState& state, const Shader& shader,
                              std::span<const float> scalars, const ir::Program* producer, Arena& arena);

}  // namespace glw::soft::pipeline
