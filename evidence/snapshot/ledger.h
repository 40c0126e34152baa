// What a snapshot needs to know that neither the follower nor the driver can tell: which samplers, queries
// and shaders exist, how each program was linked, and the calls in each display list.
#pragma once

#include <map>
#include <mutex>
#include <set>
#include "format/script.h"
#include "gl/context/context.h"
#include "state/context.h"

namespace glw::evidence {

// From a driver's name for an object to the trace's.
using Naming = std::function<gl::Word(gl::ObjectKind, gl::Word)>;

// The calls that set each piece of a context's state, always in the same order.
using Pieces = std::vector<format::Script>;

// What the contexts of a share group have in common. Keys are the driver's names.
struct GroupLedger {
  struct Shader {
    GLenum type = GL_NONE;
    std::string source;
    std::string spirv;
    std::optional<std::string> entry_point;  // once it has been specialised
    std::vector<GLuint> constant_indices;
    std::vector<GLuint> constant_values;
  };
  struct Link {
    std::vector<std::pair<GLuint, std::shared_ptr<const Shader>>> shaders;
    format::Script settings;
    format::Script call;  // with what the linker chose in its notes
    bool makes_program = false;
    bool is_separable = false;
    pb::Program described;
  };
  struct Program {
    std::vector<format::Script> settings;  // which count from the next link on
    std::optional<Link> link;              // the last that succeeded
  };
  struct List {
    format::Script calls;
    std::uint64_t serial = 0;
    // The buffers that it took vertices or pixels from, and how often each had been written then.
    std::vector<std::pair<state::Ref<state::Buffer>, std::uint64_t>> sources;
  };

  std::mutex mutex;  // guards all below
  std::map<GLuint, std::shared_ptr<const Shader>> shaders;
  std::map<GLuint, Program> programs;
  std::map<GLuint, GLenum> assembly_programs;  // their targets
  std::map<GLuint, List> lists;
  std::uint64_t lists_made = 0;
  std::set<GLuint> samplers;
  std::set<gl::Word> syncs;
  std::map<std::string, format::Script> named_strings;
  std::map<gl::Word, format::Script> handles;
  std::set<std::string> gaps;  // what has been used that no snapshot can restore
};

// Only the thread where the context is current may use it.
class Ledger {
 public:
  // The context must be current, and as it was made. It and its follower must outlive this.
  Ledger(gl::Context& live, state::Context& followed, std::shared_ptr<GroupLedger> shared, Naming naming);

  // Whether note() must be given such calls. It must be given all of those while a list is compiled.
  static bool concerns(const gl::Command& command);
  // Whether it must then be given the call as the trace has it, too.
  [[nodiscard]] bool needs_line(const gl::Command& command) const;
  // After the driver and the follower have taken the call, whose memory must be readable.
  void note(const gl::Arguments& call, gl::Word result, const format::Line* line);

  // For a list that the driver has made by itself: the calls that would make it.
  void add_list(GLuint list, format::Script calls);

  [[nodiscard]] gl::Word name(gl::ObjectKind kind, gl::Word actual) const {
    return actual != 0 && naming_ ? naming_(kind, actual) : actual;
  }
  // Whether the context has the command, under any of its names.
  [[nodiscard]] bool offers(gl::CommandId id) const;

  gl::Context& context;
  state::Context& state;
  const std::shared_ptr<GroupLedger> group;

  Pieces initial_state;
  std::map<GLuint, GLenum> queries;  // their targets; none until first used
  std::set<GLuint> pipelines;
  std::map<gl::Word, format::Script> resident_handles;
  std::map<gl::CommandId, format::Script> result_buffers;  // of the feedback and selection modes
  format::Script conditional_rendering;                    // the call that began it
  bool has_accumulated = false;

 private:
  void note_lifetimes(const gl::Arguments& call, gl::Word result);
  void note_name(gl::ObjectKind kind, gl::Word actual, bool exists);
  void note_writes(const gl::Arguments& call);
  void note_others(const gl::Arguments& call, gl::Word result, const format::Line* line);

  // ledger_programs.cpp
  void note_program_call(const gl::Arguments& call, gl::Word result, const format::Line* line);
  void note_link(const gl::Arguments& call, GLuint program, const format::Line& line);

  // ledger_lists.cpp
  void note_list_call(const gl::Arguments& call, const format::Line* line);
  void compile(const format::Line& line);

  Naming naming_;
  mutable std::map<gl::CommandId, bool> offered_;
  std::optional<GroupLedger::List> open_list_;
  format::Script list_client_state_;  // as the open list has last set it
};

// A script of the one call, without its evidence.
format::Script script_of(const format::Line& line);

}  // namespace glw::evidence
