// Reads the state of a replay between two calls: textures, renderbuffers, windows and bindings.
#pragma once

#include <tuple>

#include "gl/context/textures.h"
#include "replay/engine/step.h"

namespace glw::replay {

// Which images calls have written since the last snapshot. Names are the driver's.
class Inventory {
 public:
  // Call it after each call that went through a Step.
  void follow(Step& step, bool with_writes);

  [[nodiscard]] bool was_written(pb::ImageName::Kind kind, std::uint32_t owner, GLuint name) const;
  void forget_writes();

 private:
  std::set<std::tuple<pb::ImageName::Kind, std::uint32_t, GLuint>> written_;
  bool all_written_ = false;
};

pb::Snapshot take_snapshot(Stage& stage, Inventory& inventory, const pb::Interest& interest,
                           format::CallNumber calls);

// Gives textures and buffers these contents, as far as they can be written.
void replace_images(Stage& stage, const std::vector<pb::StateImage>& images);

// state_text.cpp. Both leave out what the context does not have.
std::vector<pb::Parameter> describe_bound_state(Context& context);
std::vector<pb::Parameter> describe_texture_parameters(const gl::Context& context, gl::Texture texture);
// program_text.cpp
std::vector<pb::Parameter> describe_program_inputs(Context& context);

}  // namespace glw::replay
