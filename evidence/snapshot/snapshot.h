// Turns the state of a live context into calls that rebuild it in a new one. The follower and the ledger know
// which objects exist, and the driver gives their contents.
#pragma once

#include <chrono>
#include "evidence/snapshot/ledger.h"
#include "gl/context/pixel_state.h"

namespace glw::evidence {

class Sink {
 public:
  virtual ~Sink() = default;
  // A `version` other than 0 stands for the contents of the part's object, and another object's differs.
  virtual void write(const pb::Part& part, const format::Script& script, std::uint64_t version) = 0;
  // Writes that version again, without being given it. False if it has not kept it.
  virtual bool repeat(const pb::Part& /*part*/, std::uint64_t /*version*/) { return false; }
  // Whether it has kept any version of the object with that identity.
  [[nodiscard]] virtual bool has_kept(const pb::Part& /*part*/, state::Identity /*identity*/) const {
    return false;
  }
};

inline constexpr unsigned kWriteBitsOfVersion = 36;
inline state::Identity identity_in(std::uint64_t version) {
  return static_cast<state::Identity>(version >> kWriteBitsOfVersion);
}

// Which contents of an object the calls after a snapshot read.
struct Need {
  bool is_needed = true;
  bool is_only_sampled = false;  // so that its parameters decide which levels count
  bool is_written_first = false;
  std::vector<std::uint64_t> ranges;  // of a buffer: pairs of a start and an end; all of it if there are none
};

// The context that a snapshot is taken through. It must be current, outside glBegin and glNewList, with a
// clear error flag.
struct Subject {
  Ledger& ledger;
  pb::Binding binding;  // with its first use
  pb::WindowBuffers window_buffers{.draw_back = true};
  bool is_between_frames = false;
  // Nothing more is run in the context, so a mapping may be ended to read its buffer.
  bool is_expendable = false;
  // The trace will have the pixels of every external image again before they are used.
  bool renews_external_images = false;
  // All of a mapped buffer, where the caller has a copy; null otherwise.
  std::function<const char*(state::Buffer&)> copy_of;
  // By the name in the trace, or the id of a surface. Without it, all is needed.
  std::function<Need(pb::Part::Object, std::uint32_t)> need_of;
};

// A context that the trace does not know yet needs these, in this order. The second is only for the first
// context of its group.
void snapshot_binding(const Subject& subject, Sink& sink);
void snapshot_group(const Subject& subject, Sink& sink);
void snapshot_context(const Subject& subject, Sink& sink);

// Gives nothing if the driver cannot.
using WindowReader = std::function<std::optional<gl::Pixels>(bool front, gl::ClientFormat format)>;
// Its front buffer is left out unless that is `with_front`.
void snapshot_surface(const Subject& subject, const pb::Surface& surface, bool with_front,
                      const WindowReader& read, Sink& sink);

// Gives the sink the contents that it has kept no version of, so that a snapshot will be quick. False if the
// deadline came first.
bool save_contents(const Subject& subject, Sink& sink, std::chrono::steady_clock::time_point deadline);

// Whether a snapshot would leave the context exactly as it is. Stacks are read by popping them, and a driver
// may then compute with a matrix in another way.
bool is_untouched_by_snapshot(const Ledger& ledger);

}  // namespace glw::evidence
