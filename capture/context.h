// What capture remembers of the program's contexts and surfaces.
#pragma once

#include <format/trace.proto.h>

#include <atomic>
#include <chrono>
#include <map>
#include <set>
#include <utility>

#include "capture/late_evidence.h"
#include "gl/context/framebuffers.h"
#include "gl/context/vertex_arrays.h"

namespace glw::capture {

class WindowSystem;

// Used by the thread where it is current.
struct Surface {
  WindowSystem* system = nullptr;
  void* display = nullptr;
  std::uintptr_t handle = 0;
  std::uintptr_t native = 0;              // GLX: the X drawable behind it
  GLenum texture_target = GL_TEXTURE_2D;  // when it is bound as a texture
  pb::Surface facts;
  bool size_is_stale = true;
  // A frame has ended since the size was asked for, which is reason enough only now and then.
  bool size_is_aging = false;
  std::chrono::steady_clock::time_point size_asked;
  std::uint64_t requests_at_swap = 0;
  bool resized_in_frame = false;
  bool has_contents = false;  // since it was made, or last swapped
  bool destroyed = false;
};

// Memory that the program may write at any time while GL uses it.
struct WatchedMemory {
  const char* pointer = nullptr;
  std::uint64_t offset = 0;  // in the buffer
  std::uint64_t length = 0;
  std::string shadow;   // what the trace has so far; empty until the first look
  bool pinned = false;  // the program's own memory, rather than a mapping
};

// A texture or renderbuffer whose contents can change without a call on it.
struct ExternalImage {
  GLuint readable_twin = 0;  // for GL_TEXTURE_EXTERNAL_OES: a 2D texture on the same image
  std::uint64_t hash = 0;
};

struct Group {
  std::uint32_t id = 0;
  int contexts = 0;
  std::shared_ptr<gl::ShareGroup> shared = std::make_shared<gl::ShareGroup>();

  // Whether the maps below have entries, so that most calls need not take the lock.
  std::atomic<bool> any_watched{false};
  std::atomic<bool> any_external{false};
  std::atomic<bool> any_unset{false};
  std::atomic<bool> any_own_buffers{false};

  std::mutex mutex;                         // guards all below
  std::map<GLuint, WatchedMemory> watched;  // by buffer
  std::set<GLuint> written_by_gpu;
  std::set<GLuint> own_buffers;                   // those of late evidence
  std::map<gl::Texture, ExternalImage> external;  // a renderbuffer has the target GL_RENDERBUFFER
  std::map<GLuint, pb::Recipe> recipes;           // by program
  // Allocated without contents and not written since: (GL_TEXTURE or GL_RENDERBUFFER, name).
  std::set<std::pair<GLenum, GLuint>> unset;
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
  std::optional<gl::Context> gl;  // from when it is first current
  std::unique_ptr<gl::Sidecar> sidecar;
  std::shared_ptr<Surface> draw;
  std::shared_ptr<Surface> read;

  // An error that we took from the flag, and owe to the program's next glGetError.
  GLenum owed_error = GL_NO_ERROR;

  gl::ArraySet client_pointers = 0;               // the arrays that have ever pointed to the program's memory
  std::vector<gl::ClientArray> primitive_arrays;  // those in use between glBegin and glEnd
  GLuint pinned_buffer = 0;

  bool has_ended_a_frame = false;
  std::unique_ptr<LateEvidence> late;  // from then on, if evidence is read that way

  bool targets_are_stale = true;
  bool externals_are_stale = true;
  bool draws_to_window = true;
  bool front_was_drawn = false;
  pb::WindowBuffers window_buffers{.draw_back = true};
  std::array<GLint, 2> viewport_size{};
  std::set<gl::TextureImage> written;        // since the last checkpoint
  std::set<gl::TextureImage> shader_images;  // which any draw may write
};

}  // namespace glw::capture
