// What replay keeps for each context, share group and surface of the trace.
#pragma once

#include <set>

#include "evidence/snapshot/ledger.h"
#include "replay/engine/driver.h"
#include "replay/engine/names.h"
#include "replay/engine/scratch.h"
#include "replay/engine/surface.h"
#include "state/context.h"

namespace glw::replay {

inline constexpr std::size_t kObjectKinds = static_cast<std::size_t>(gl::ObjectKind::kProgramPipeline) + 1;

struct Group {
  std::shared_ptr<state::Group> shared = std::make_shared<state::Group>();
  std::array<NameMap, kObjectKinds> names;
  std::unordered_map<GLuint, Locations> locations;    // by the driver's name, for programs where any differ
  std::unordered_map<GLuint, GLuint> external_twins;  // the 2D texture behind an external one
  std::set<GLuint> external_textures;                 // by the driver's name
  std::set<std::string> bound_outputs;                // see evidence::bindings_for
  bool lists_lack_calls = false;  // so that they may raise fewer errors than the program's did
  std::shared_ptr<evidence::GroupLedger> ledger = std::make_shared<evidence::GroupLedger>();
  std::vector<Driver::Handle> members;
  // A context that has ended, kept so that the objects live on until the group ends too.
  Driver::Handle keeper = nullptr;
};

// The first error since some moment, and where it was raised.
struct ErrorSeen {
  GLenum error = GL_NO_ERROR;
  pb::Place place;
  std::string limit;  // of the driver, if one explains the error
};

// The driver's errors between two moments at which the trace has the program's.
struct ErrorSpan {
  GLenum first = GL_NO_ERROR;
  ErrorSeen first_that_matters;  // not from a query or a hint, which change nothing
  bool uncertain = false;        // a call was not passed on as it was made
};

struct Context {
  std::uint32_t id = 0;
  Driver::Handle handle = nullptr;
  std::shared_ptr<Group> group;
  pb::Context recorded;
  std::shared_ptr<state::Context> state;  // in the driver's names
  std::optional<gl::Context> gl;
  std::unique_ptr<gl::Sidecar> sidecar;
  std::optional<evidence::Ledger> ledger;  // if snapshots may be taken
  bool same_renderer = false;
  std::vector<void*> functions = std::vector<void*>(gl::kCommandCount);  // null until first used
  std::array<NameMap, kObjectKinds> own_names;

  std::shared_ptr<Surface> draw;
  std::shared_ptr<Surface> read;
  pb::WindowBuffers window_buffers{.draw_back = true};

  ErrorSpan since_get_error;
  ErrorSpan since_note;
  ErrorSeen first_error;  // of all that matter

  GLuint used_program = 0;  // as a display list that is being compiled would have it
  GLuint pinned_buffer = 0;

  gl::ArraySet all_arrays = 0;
  gl::ArraySet ever_enabled = 0;
  bool arrays_are_in_buffers = true;  // known, since the last change
  bool arrays_change_unseen = false;  // through glEnable, which display lists can hold
  std::vector<gl::ClientArray> primitive_arrays;
  std::int64_t primitive_restart = -1;
  bool primitive_is_prepared = false;  // those point to the workspace

  // A call was not passed on as it was made, so its error may not be the program's.
  void make_errors_uncertain() { since_get_error.uncertain = since_note.uncertain = true; }

  NameMap& names(gl::ObjectKind kind) {
    return (kind < gl::ObjectKind::kFramebuffer ? group->names : own_names)[static_cast<std::size_t>(kind)];
  }
};

}  // namespace glw::replay
