// The SPIR-V instructions that work through a pointer and are more than a load or a store: atomic functions,
// the functions on images, and interpolation.
#pragma once

#include "soft/glsl/storage.h"

namespace glw::soft::glsl {

Scalars apply_atomic(const Operation& operation, Storage& storage, const Pointer& target);

// Loads, stores and queries.
Scalars access_image(const Operation& operation, Storage& storage, const Pointer& image);
// For OpImageTexelPointer.
Pointer texel_pointer(const Operation& operation, Pointer image);

bool is_interpolation(const Operation& operation);
Scalars apply_interpolation(const Operation& operation, Storage& storage, const Pointer& input);

}  // namespace glw::soft::glsl
