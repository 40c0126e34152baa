// From the names and locations in a trace to those that this driver chose.
#pragma once

#include <glad/gl.h>

#include <map>
#include <unordered_map>

#include "gl/api/command.h"

namespace glw::replay {

// For one kind of object. Names that are the same on both sides are not stored, so that on the driver that
// made the trace this stays empty.
class NameMap {
 public:
  // A name that was never generated stands for itself, unless the driver has given that to another object.
  gl::Word find(gl::Word recorded);
  // The name in the trace of one of the driver's objects.
  [[nodiscard]] gl::Word recorded_name(gl::Word replayed) const;
  void add(gl::Word recorded, gl::Word replayed);
  void remove(gl::Word recorded);

  // For sync objects and handles, which a driver may follow like pointers: 0 unless it made them.
  [[nodiscard]] gl::Word find_opaque(gl::Word recorded) const;
  void add_opaque(gl::Word recorded, gl::Word replayed) { forward_[recorded] = replayed; }

 private:
  std::unordered_map<gl::Word, gl::Word> forward_;
  std::unordered_map<gl::Word, gl::Word> backward_;
  gl::Word next_spare_ = 0x7F000000;
};

// The locations and indices of one program, by interface; absent for an interface where all are the same.
using Locations = std::map<GLenum, std::unordered_map<GLint, GLint>>;

}  // namespace glw::replay
