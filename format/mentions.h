// Which parts of a snapshot are needed: those of the objects that the calls after it name, and of the objects
// that those parts name in turn. Objects of different share groups are not told apart, so too many may stay.
#pragma once

#include <unordered_set>

#include "format/cursor.h"
#include "format/script.h"

namespace glw::format {

class Mentions {
 public:
  // A call can reach display lists that it does not name, so all of those stay unless they are added.
  explicit Mentions(bool keeps_all_lists) : keeps_all_lists_(keeps_all_lists) {}

  void add(pb::Part::Object object, std::uint64_t name);
  void add(Cursor& cursor, const Call& call);

  // Removes the parts that are not needed. A part must come after those of the objects that it names.
  void prune(std::vector<pb::Part>& parts, const std::function<std::string(const pb::Part&)>& script_of);

 private:
  void add(const gl::Arguments& call, const std::function<Bytes(std::uint32_t)>& array_in);
  [[nodiscard]] bool has(const pb::Part& part) const;

  bool keeps_all_lists_;
  std::unordered_set<std::uint64_t> named_;
};

}  // namespace glw::format
