// Lists the images of a snapshot, and saves them.
#pragma once

#include <replay/worker/worker.proto.h>

namespace glw::inspector {

// Both are safe on a terminal.
std::string state_text(const pb::Snapshot& snapshot);
std::string state_json(const pb::Snapshot& snapshot);

// Writes a PNG, and also a NumPy array where that would lose anything. The image must have texels.
void save_image(const pb::StateImage& image, const std::string& folder);

// The exact values in NumPy's .npy format: rows from the top, then columns, then components.
std::string encode_npy(const pb::Image& image);

}  // namespace glw::inspector
