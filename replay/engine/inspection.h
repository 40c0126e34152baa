// What the inspector shows beside a snapshot: which images are bound, the sources of the program in use, the
// labels of textures, and the last call to write one texel.
#pragma once

#include <replay/worker/worker.proto.h>

#include "gl/context/framebuffers.h"
#include "replay/engine/step.h"

namespace glw::replay {

// An upload, a copy or a clear of a texture counts if it covers the texel. Anything else, such as a draw,
// counts if it changes the texel's value.
class TexelWatch {
 public:
  explicit TexelWatch(const pb::TexelName& texel) : image_(*texel.image), x_(texel.x), y_(texel.y) {}

  void follow(Step& step);
  // Nothing if no call has written the texel since its storage was made.
  [[nodiscard]] const std::optional<pb::Place>& writer() const { return writer_; }

 private:
  [[nodiscard]] bool may_draw_into(Step& step, GLuint name) const;
  [[nodiscard]] bool covers(const gl::Arguments& call) const;
  [[nodiscard]] bool is_covered_by_listed_copy(const pb::Notes& notes) const;
  // Empty if the texture has no such texel.
  [[nodiscard]] std::string read(gl::Context& context, GLuint name) const;

  pb::ImageName image_;
  std::int64_t x_;
  std::int64_t y_;
  std::string value_;
  std::optional<pb::Place> writer_;
};

class Inspection {
 public:
  explicit Inspection(const std::optional<pb::TexelName>& watched);

  // Call it after each call that went through a Step.
  void follow(Step& step);
  [[nodiscard]] pb::Inspection describe(Context* context) const;

 private:
  [[nodiscard]] std::vector<pb::Shader> shaders_in_use(const Context& context) const;

  // By share group and the driver's name. Programs often delete their shaders once they are linked.
  std::map<std::pair<std::uint32_t, GLuint>, std::vector<pb::Shader>> sources_;
  std::optional<TexelWatch> watch_;
};

}  // namespace glw::replay
