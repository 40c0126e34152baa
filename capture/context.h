// What capture remembers of the program's contexts and surfaces.
#pragma once

#include <format/trace.proto.h>

#include <atomic>
#include <chrono>
#include <map>
#include <set>
#include <utility>

#include "capture/buffers/watches.h"
#include "capture/late_evidence.h"
#include "capture/readable.h"
#include "evidence/snapshot/ledger.h"

namespace glw::capture {

class WindowSystem;

// Of a context, a group or a surface: after how many cuts the trace last learnt its state; see snapshots.h.
struct Epoch {
  static constexpr std::uint64_t kUnused = UINT64_MAX;
  std::uint64_t cuts = kUnused;
};

// Used by the thread where it is current.
struct Surface {
  WindowSystem* system = nullptr;
  void* display = nullptr;
  std::uintptr_t handle = 0;
  std::uintptr_t native = 0;              // GLX: the X drawable behind it
  GLenum texture_target = GL_TEXTURE_2D;  // when it is bound as a texture
  pb::Surface facts;
  std::set<std::uint32_t> described_in;  // the contexts that have been asked for its configuration
  bool size_is_stale = true;
  // A frame has ended since the size was asked for, which is reason enough only now and then.
  bool size_is_aging = false;
  std::chrono::steady_clock::time_point size_asked;
  std::uint64_t requests_at_swap = 0;
  int unsettled_frames = 0;   // so many may yet be drawn at an old size
  bool has_contents = false;  // since it was made, or last swapped
  bool is_unseen = false;     // it has been drawn to since the last checkpoint of a program without frames
  bool destroyed = false;
  bool front_is_used = false;  // of a double-buffered one
  Epoch epoch;
};

// A texture or renderbuffer whose contents can change without a call on it.
struct ExternalImage {
  GLuint readable_twin = 0;  // for GL_TEXTURE_EXTERNAL_OES: a 2D texture on the same image
  std::uint64_t hash = 0;
};

struct Group {
  std::uint32_t id = 0;
  int contexts = 0;
  std::atomic<int> current_contexts{0};
  std::shared_ptr<state::Group> shared = std::make_shared<state::Group>();

  // Whether the lists below have entries, so that most calls need not take a lock.
  std::atomic<bool> any_watched{false};
  std::atomic<bool> any_external{false};
  std::atomic<bool> any_own_buffers{false};

  std::shared_ptr<evidence::GroupLedger> ledger = std::make_shared<evidence::GroupLedger>();
  Epoch epoch;  // under the lock of the snapshots
  std::atomic<int> calls_in_flight{0};

  Watches watches;
  bool has_put_off = false;  // under the lock of `watches`

  std::mutex mutex;                               // guards all below
  std::set<GLuint> own_buffers;                   // those of late evidence
  std::map<gl::Texture, ExternalImage> external;  // a renderbuffer has the target GL_RENDERBUFFER
  std::map<GLuint, pb::Recipe> recipes;           // by program
};

// Used by the thread where it is current.
struct Context {
  WindowSystem* system = nullptr;
  void* display = nullptr;
  void* handle = nullptr;
  std::uint32_t id = 0;
  std::shared_ptr<Group> group;
  bool announced = false;
  bool current = false;
  bool destroyed = false;
  // Both from when it is first current.
  std::shared_ptr<state::Context> state;
  std::optional<gl::Context> gl;
  std::optional<evidence::Ledger> ledger;  // if snapshots are taken
  Epoch epoch;
  ReadableMemory* memory = nullptr;  // that of its thread
  std::unique_ptr<gl::Sidecar> sidecar;
  std::shared_ptr<Surface> draw;
  std::shared_ptr<Surface> read;

  // Clears the error flag, keeping the error for the program, and gives it.
  GLenum take_error() {
    const GLenum error = gl->take_error();
    if (owed_error == GL_NO_ERROR) owed_error = error;
    if (unnoted_error == GL_NO_ERROR) unnoted_error = error;
    return error;
  }
  // The first error that we took from the flag, and owe to the program's next glGetError.
  GLenum owed_error = GL_NO_ERROR;
  // The first that the trace has not been told of.
  GLenum unnoted_error = GL_NO_ERROR;

  // Watched memory that the draw in progress may write.
  std::vector<std::pair<std::shared_ptr<WatchedMemory>, ByteRange>> shader_writes;

  // X keeps windows in this order, and Mesa takes ten times as long to change it as we do.
  bool reads_window_as_bgra = false;
  std::uint64_t possible_ends = 0;  // calls that may have been the end of its work
  bool has_ended_a_frame = false;
  std::unique_ptr<LateEvidence> late;  // from then on, if evidence is read that way

  bool targets_are_stale = true;
  bool externals_are_stale = true;
  // Another draw would find the same targets as the last, and nothing to note.
  bool draws_are_routine = false;
  bool front_was_drawn = false;
  bool has_stray_list_end = false;  // in the primitive that is open
  pb::WindowBuffers window_buffers{.draw_back = true};
  std::array<GLint, 2> viewport_size{};
  std::set<gl::TextureImage> written;  // since the last checkpoint
};

}  // namespace glw::capture
