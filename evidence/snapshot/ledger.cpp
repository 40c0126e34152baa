#include "evidence/snapshot/ledger.h"
#include "evidence/snapshot/topics.h"
#include "gl/api/effects.h"
#include "gl/api/words.h"
#include "state/writes.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::Hook;
using gl::Key;
using gl::ObjectKind;
namespace trait = gl::trait;

// Those that are kept as they were made.
bool is_kept(const gl::Command& command) {
  switch (command.canonical) {
    case CommandId::glBindAttribLocation:
    case CommandId::glBindFragDataLocation:
    case CommandId::glBindFragDataLocationIndexed:
    case CommandId::glTransformFeedbackVaryings:
    case CommandId::glNamedStringARB:
    case CommandId::glSelectBuffer:
    case CommandId::glFeedbackBuffer: return true;
    default: break;
  }
  return command.hook == Hook::kLinkProgram || command.hook == Hook::kProgramBinary ||
         command.hook == Hook::kSetResidency || command.hook == Hook::kSwitchCondition ||
         command.result().object == ObjectKind::kHandle;
}

bool draws_by_name(const gl::Command& command) {
  return command.has(trait::kDraws) && command.param_count > 0 &&
         command.params()[0].object == ObjectKind::kFramebuffer;
}

bool draws_feedback(const gl::Command& command) {
  return command.hook == Hook::kDrawArrays && command.params()[1].object == ObjectKind::kTransformFeedback;
}

std::string text_of(const gl::Arguments& call, Key key) {
  const char* text = call.pointer<const char>(key);
  const GLint length = call.integer(Key::kLength);
  return text == nullptr ? "" : length >= 0 ? std::string(text, length) : text;
}

}  // namespace

format::Script script_of(const format::Line& line) {
  format::Line kept = line;
  pb::Notes notes;
  std::string encoded;
  if (!line.notes.empty() && decode(line.notes, notes))
    encode(pb::Notes{.client_arrays = notes.client_arrays, .program = notes.program}, encoded);
  kept.notes = encoded;
  kept.marks = 0;
  std::erase_if(kept.data, [&](const format::Line::Datum& datum) {
    return datum.slot >= format::kFirstNoteSlot &&
           std::ranges::count(notes.client_arrays, datum.slot, &pb::ClientArray::data) == 0;
  });
  format::Script script;
  script.add(kept);
  return script;
}

Ledger::Ledger(gl::Context& live, state::Context& followed, std::shared_ptr<GroupLedger> shared,
               Naming naming)
    : context(live), state(followed), group(std::move(shared)), naming_(std::move(naming)) {
  initial_state = describe_state(*this, false);
}

bool Ledger::offers(CommandId id) const {
  const auto [known, is_new] = offered_.try_emplace(id);
  if (is_new) {
    known->second =
        std::ranges::any_of(gl::kCommands, [&, head = gl::command(id).canonical](const gl::Command& alias) {
          return alias.canonical == head && gl::provides(context.dialect, context.extensions(), alias);
        });
  }
  return known->second;
}

bool Ledger::concerns(const gl::Command& command) {
  switch (command.hook) {
    case Hook::kNewList:
    case Hook::kEndList:
    case Hook::kBeginQuery:
    case Hook::kAccumulate: return true;
    default: break;
  }
  const bool writes_buffer =
      command.work >= gl::Work::kWriteBuffer && command.work <= gl::Work::kGetWideQueryResult;
  return command.has(trait::kCreates | trait::kDeletes | trait::kHasSource) || is_kept(command) ||
         gl::writes_texture(command) || writes_buffer || command.transfers(gl::Binding::kPack) ||
         draws_feedback(command) || draws_by_name(command) || command.is(CommandId::glShaderBinary) ||
         command.is(CommandId::glSpecializeShader) || command.is(CommandId::glDeleteNamedStringARB);
}

bool Ledger::needs_line(const gl::Command& command) const { return open_list_ || is_kept(command); }

void Ledger::note(const gl::Arguments& call, gl::Word result, const format::Line* line) {
  const gl::Command& command = call.command();
  if (open_list_ || command.hook == Hook::kNewList || command.hook == Hook::kDeleteLists)
    note_list_call(call, line);
  if (!concerns(command) || state.lists.in_primitive()) return;
  note_writes(call);
  const std::lock_guard lock(group->mutex);
  if (command.has(trait::kCreates | trait::kDeletes)) note_lifetimes(call, result);
  note_program_call(call, result, line);
  note_others(call, result, line);
}

void Ledger::note_name(ObjectKind kind, gl::Word actual, bool exists) {
  const auto update = [&](auto& names) { exists ? void(names.emplace(actual)) : void(names.erase(actual)); };
  if (actual == 0) return;
  if (kind == ObjectKind::kSampler) update(group->samplers);
  if (kind == ObjectKind::kSync) update(group->syncs);
  if (kind == ObjectKind::kProgramPipeline) update(pipelines);
  if (kind == ObjectKind::kQuery) exists ? void(queries[actual] = GL_NONE) : void(queries.erase(actual));
}

void Ledger::note_lifetimes(const gl::Arguments& call, gl::Word result) {
  const gl::Command& command = call.command();
  const bool creates = command.has(trait::kCreates);
  if (command.result().object != ObjectKind::kNone) return note_name(command.result().object, result, true);
  if (command.param_count == 0) return;
  const gl::Param& last = command.params().back();
  const gl::Word word = call.words()[command.param_count - 1];
  if (!last.is_pointer()) return note_name(last.object, word, creates);
  for (GLsizei index = 0;
       word != 0 && last.code == 'I' && index < call.integer(Key::kN, call.integer(Key::kCount)); ++index) {
    const GLuint actual = gl::from_word<const GLuint*>(word)[index];
    note_name(last.object, actual, creates);
    if (command.is(CommandId::glCreateQueries)) queries[actual] = call.name(Key::kTarget);
    if (command.is(CommandId::glDeleteProgramsARB)) group->assembly_programs.erase(actual);
  }
}

void Ledger::note_writes(const gl::Arguments& call) {
  const gl::Command& command = call.command();
  const auto count = [&](state::Container* written) {
    if (written == nullptr) return;
    ++written->writes;
    written->is_rendered |=
        !call.has(Key::kPixels) && command.work != gl::Work::kWriteBuffer && !call.has(Key::kLevels);
    written->is_rendered |= command.transfers(gl::Binding::kPack);
  };
  count(state::written_buffer(state, call));
  if (gl::writes_texture(command) || draws_by_name(command))
    state::visit_writes(state, call, [&](const state::WrittenImage& written) { count(written.image); });
}

void Ledger::note_others(const gl::Arguments& call, gl::Word result, const format::Line* line) {
  const gl::Command& command = call.command();
  if (command.hook == Hook::kBeginQuery && state.lists.executing()) {
    GLenum& target = queries[call.name(Key::kId)];
    if (target == GL_NONE) target = call.name(Key::kTarget);
  } else if (command.hook == Hook::kSwitchCondition && state.lists.executing()) {
    conditional_rendering = command.param_count != 0 ? script_of(*line) : format::Script{};
  } else if (command.hook == Hook::kSetResidency) {
    const bool is_resident = command.is(CommandId::glMakeTextureHandleResidentARB) ||
                             command.is(CommandId::glMakeImageHandleResidentARB);
    resident_handles[call.words()[0]] = is_resident ? script_of(*line) : format::Script{};
  } else if (command.result().object == ObjectKind::kHandle && result != 0) {
    group->handles[result] = script_of(*line);
    group->gaps.insert("bindless handles in uniforms");
  } else if (command.is(CommandId::glSelectBuffer) || command.is(CommandId::glFeedbackBuffer)) {
    result_buffers[command.canonical] = script_of(*line);
  } else if (command.is(CommandId::glNamedStringARB)) {
    group->named_strings[text_of(call, Key::kName)] = script_of(*line);
  } else if (command.is(CommandId::glDeleteNamedStringARB)) {
    group->named_strings.erase(text_of(call, Key::kName));
  } else if (command.is(CommandId::glGenFragmentShadersATI)) {
    group->gaps.insert("the shaders of ATI_fragment_shader");
  } else if (draws_feedback(command)) {
    group->gaps.insert("how many vertices transform feedback has written");
  }
  has_accumulated |= command.hook == Hook::kAccumulate;
}

}  // namespace glw::evidence
