// What the rest of the core tells `glwitness check` of its images and buffers. Each function does nothing
// unless the core is examining. One thread at a time may then use the core.
#pragma once

#include <functional>
#include "gl/examination.h"
#include "soft/pipeline/draw.h"

namespace glw::soft::check {

// Null ends it. Programs that were linked before do not follow undefined values.
void examine(gl::Examination* examination);
[[nodiscard]] bool is_examining();

// A box of an image, in all its samples.
struct Texels {
  pipeline::Image view;
  gl::Layout layout;
  int x = 0;  // of its first texel
  int y = 0;

  [[nodiscard]] Texels part(int left, int bottom, int width, int height) const;
  [[nodiscard]] std::byte* row(int y_in_box, int layer = 0, int sample = 0) const {
    return view.data + sample * view.sample_stride + layer * view.layer_stride + y_in_box * view.row_stride;
  }
};

inline constexpr unsigned kAllComponents = 0b1111;

void note_allocation(pipeline::Bytes memory);
void note_release(pipeline::Bytes memory);
// For storage that has been given no contents.
void note_empty(const Texels& texels);
void note_empty(std::span<std::byte> buffer);

void note_write(const Texels& texels, unsigned components = kAllComponents);
void note_clear(const pipeline::RenderTarget& target, const pipeline::Clear& clear);
// `source_of` gives the column, for axis 0, or the row that one of the destination comes from. Without it,
// they are the same. The layers are too.
void note_copy(const Texels& source, const Texels& destination, unsigned components = kAllComponents,
               const std::function<int(int axis, int place)>& source_of = {});

// The program reads these back. `barrier` is the one that it needs after a shader's stores.
void note_read(const Texels& texels, unsigned components, GLbitfield barrier);
void note_read(pipeline::Bytes buffer, bool is_mapped = false);
// For the bytes of a buffer that the program may write behind our back, or that steer a command.
void trust(std::span<std::byte> buffer);

// A command uses memory, for which one of these barriers must have followed a shader's stores.
void note_use(pipeline::Bytes memory, GLbitfield barriers);
void note_memory_barrier(GLbitfield barriers);
void note_texture_barrier();

}  // namespace glw::soft::check
