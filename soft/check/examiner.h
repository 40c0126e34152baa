// All that the core keeps while it follows undefined values.
#pragma once

#include "soft/check/hooks.h"
#include "soft/check/shadow.h"

namespace glw::soft::check {

// What a shader has stored, and the kinds of barrier that have not followed.
struct PendingStores {
  pipeline::Bytes memory;
  GLbitfield barriers = GL_ALL_BARRIER_BITS;
  std::uint64_t call = 0;
};

struct Examiner {
  explicit Examiner(gl::Examination& kept) : examination(kept) {}

  // For a fault that needs no pixels.
  void report(gl::Cause cause) { examination.sightings.push_back({std::move(cause), examination.call}); }

  gl::Examination& examination;
  Causes causes;
  Shadows shadows;
  std::vector<PendingStores> pending_stores;
  bool has_texture_barrier = false;  // since the last draw
};

// Only while is_examining().
Examiner& examiner();

// Puts the marks that a shader has just stored down to this call.
void note_stores(std::span<std::byte> buffer);

// The components that a layout stores.
unsigned components_in(const gl::Layout& layout);

// The layout of TexelCauses, and the causes of an image as an image. The second spreads them.
gl::Layout causes_layout();
pipeline::Image causes_image(Shadow& shadow, const pipeline::Image& image, const gl::Layout& layout);

}  // namespace glw::soft::check
