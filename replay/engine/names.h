// From the names and locations in a trace to those that this driver chose.
#pragma once

#include <glad/gl.h>

#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>

namespace glw::replay {

// For one kind of object. Names that are the same on both sides are not stored, so that on the driver that
// made the trace this stays empty.
class NameMap {
 public:
  // A name that was never generated stands for itself, unless the driver has given that to another object.
  std::uint64_t find(std::uint64_t recorded);
  // The name in the trace of one of the driver's objects.
  [[nodiscard]] std::uint64_t recorded_name(std::uint64_t replayed) const;
  void add(std::uint64_t recorded, std::uint64_t replayed);
  void remove(std::uint64_t recorded);

  // For sync objects and handles, which a driver may follow like pointers: 0 unless it made them.
  [[nodiscard]] std::uint64_t find_opaque(std::uint64_t recorded) const;
  void add_opaque(std::uint64_t recorded, std::uint64_t replayed) {
    forward_[recorded] = replayed;
    backward_[replayed] = recorded;
  }

 private:
  std::unordered_map<std::uint64_t, std::uint64_t> forward_;
  std::unordered_map<std::uint64_t, std::uint64_t> backward_;
  std::uint64_t next_spare_ = 0x7F000000;
};

// The locations and indices of one program, by interface; absent for an interface where all are the same.
using Locations = std::map<GLenum, std::unordered_map<GLint, GLint>>;

}  // namespace glw::replay
