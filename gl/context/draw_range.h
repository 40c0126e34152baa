// Which elements of its vertex arrays a draw call reads.
#pragma once

#include <optional>

#include "gl/context/vertex_arrays.h"

namespace glw::gl {

// From `first` up to, but not including, `end`.
struct Interval {
  std::int64_t first = INT64_MAX;
  std::int64_t end = INT64_MIN;

  [[nodiscard]] bool empty() const { return end <= first; }
  void include(std::int64_t from, std::int64_t count);
};

struct DrawRange {
  Interval vertices;
  Interval base_instances;
  std::int64_t instances = 0;

  // Counted from the array's pointer.
  [[nodiscard]] Interval bytes_of(const ClientArray& array) const;
};

// The state that decides a draw's range.
class DrawSources {
 public:
  virtual ~DrawSources() = default;
  // The name of the element or indirect buffer; 0 for none.
  virtual GLuint bound(Binding binding) = 0;
  // -1 for none.
  virtual std::int64_t restart_index(std::size_t index_bytes) = 0;
  // Bytes of that buffer, which last until it is read again. Null if they cannot be had.
  virtual const char* read(Binding binding, std::uint64_t offset, std::uint64_t size) = 0;
};

// For a call with Hook::kDrawArrays whose pointers to counts, indices and commands are all readable.
// Nothing if the range depends on what cannot be read, such as the count of a transform feedback object.
std::optional<DrawRange> draw_range(DrawSources& sources, const Arguments& call);
// The same, by asking the driver.
std::optional<DrawRange> draw_range(const Context& context, const Arguments& call);

// The index that restarts a primitive, be it set by OpenGL 3.1 or by NV_primitive_restart; -1 for none.
std::int64_t restart_index(const Context& context);

// That of glArrayElement.
DrawRange element_range(GLint element);

}  // namespace glw::gl
