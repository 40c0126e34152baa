// Follows glBegin, glEnd and display lists. GL cannot be asked whether it is between glBegin and glEnd, where
// any question is an error, nor whether a list holds a copy.
#pragma once

#include <glad/gl.h>

#include <functional>
#include <span>
#include <unordered_map>
#include <vector>

#include "gl/api/command.h"
#include "gl/indices.h"

namespace glw::gl {

struct ShareGroup;

// One of the few commands of a list that matter here. Draws with nothing between them count as one.
struct ListStep {
  enum class Kind : std::uint8_t { kBegin, kEnd, kDraw, kCall, kCallFromBase, kSetBase, kCommand };
  Kind kind = Kind::kDraw;
  GLuint list = 0;
  const Command* command = nullptr;  // kCommand: a copy, or a change of texture bindings
  std::vector<Word> words;
};

struct ListStore {
  std::unordered_map<GLuint, std::vector<ListStep>> steps;
  bool any_copy = false;
  bool any_unbalanced = false;
};

class ListState {
 public:
  // Between glBegin and glEnd, be they executed or compiled.
  [[nodiscard]] bool in_primitive() const { return executing_primitive_ || compiling_primitive_; }
  [[nodiscard]] bool executing_primitive() const { return executing_primitive_; }
  // While this holds, most state changes of ours would end up in the program's list.
  [[nodiscard]] bool compiling() const { return mode_ != GL_NONE; }
  [[nodiscard]] bool executing() const { return mode_ != GL_COMPILE; }

  // Call it after each call that has a hook or draws.
  void follow(ShareGroup& group, const Arguments& call);

  // Visits, in order, the draws and commands that a glCallList or glCallLists is about to execute, if any
  // list holds a copy.
  void preview(ShareGroup& group, const Arguments& call,
               const std::function<void(const ListStep&)>& visit) const;

 private:
  void compile(const Arguments& call);
  void execute(ShareGroup& group, const Arguments& call);
  void end_list(ShareGroup& group);

  bool executing_primitive_ = false;
  bool compiling_primitive_ = false;
  GLenum mode_ = GL_NONE;
  GLuint list_ = 0;
  GLuint base_ = 0;
  std::vector<ListStep> steps_;
};

}  // namespace glw::gl
