// Puts the user's texts in the place of a trace's shaders.
#pragma once

#include <map>
#include "replay/engine/step.h"
#include "replay/engine/witness.h"

namespace glw::replay {

class ShaderEdits {
 public:
  ShaderEdits(std::vector<pb::ShaderEdit> edits, Emit emit)
      : edits_(std::move(edits)), emit_(std::move(emit)) {}

  [[nodiscard]] bool empty() const { return edits_.empty(); }
  // Call it before the step's arguments are prepared, for a program that is built from a recipe.
  void edit_recipe(pb::Notes& notes) const;
  void before(Step& step);
  // Throws CannotRun, with the file's name at each of the driver's messages, if an edited shader does not
  // compile.
  void after(Step& step) const;

 private:
  [[nodiscard]] const pb::ShaderEdit* find(format::Bytes original) const;

  std::vector<pb::ShaderEdit> edits_;
  Emit emit_;
  const char* text_ = nullptr;
  std::map<std::pair<std::uint32_t, GLuint>, const pb::ShaderEdit*>
      edited_;  // by share group and the driver's name
};

}  // namespace glw::replay
