// What is undefined in the textures that a draw samples.
#pragma once

#include <list>
#include "soft/check/examiner.h"
#include "soft/context/context.h"
#include "soft/glsl/type.h"

namespace glw::soft::check {

// Lasts for one draw or dispatch.
class SampledDoubts {
 public:
  // Gives each of the textures its pipeline::TextureDoubts. `stages` are those that sample them.
  void add_to(std::vector<pipeline::Texture>& textures, const Context& ctx,
              std::span<const glsl::Stage> stages);
  // Call first, with what the draw may write of its target. Those texels are undefined if it samples them.
  void note_drawn(const pipeline::Attachment& attachment, const std::vector<pipeline::Rect>& boxes);

 private:
  struct Drawn {
    pipeline::Attachment attachment;
    std::vector<pipeline::Rect> boxes;
  };

  void add_causes(pipeline::Texture& texture, const std::string& name);
  pipeline::Image causes_of(const pipeline::Image& image, const gl::Layout& layout, const std::string& name);

  std::vector<Drawn> drawn_;
  std::list<std::vector<TexelCauses>> scratch_;
};

}  // namespace glw::soft::check
