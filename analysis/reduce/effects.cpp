#include "analysis/reduce/effects.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <set>
#include <utility>

#include "analysis/reduce/touches.h"
#include "gl/api/effects.h"

namespace glw::replay {
namespace {

using Action = Effect::Action;
using gl::CommandId;
using gl::Hook;
using gl::Key;
using gl::StateKinds;
using gl::Work;
namespace kind = gl::state_kind;

// As the first word of a piece of state. Cells and regions have smaller ones.
constexpr gl::Word kSettingTag = 1U << 16U;
constexpr gl::Word kBufferTag = 2U << 16U;
constexpr gl::Word kMatrixTag = 3U << 16U;

std::optional<Action> matrix_action(const gl::Command& command) {
  switch (command.work) {
    case Work::kLoadMatrix: return Action::kLoadMatrix;
    case Work::kChangeMatrix: return Action::kChangeMatrix;
    case Work::kPushMatrix: return Action::kPushMatrix;
    case Work::kPopMatrix: return Action::kPopMatrix;
    default: return std::nullopt;
  }
}

// The blocks that are open in a context.
struct Blocks {
  std::uint32_t primitive = 0;
  std::uint32_t definition = 0;
  bool is_pinned = false;
  std::size_t errors_read_at = 0;
};

// The names in an argument that is one, or an array of them.
std::vector<GLuint> names_in(format::Cursor& cursor, const format::Call& call, std::size_t index) {
  if (!call.function->command->params()[index].is_pointer()) return {static_cast<GLuint>(call.words[index])};
  const format::Bytes bytes = cursor.load(index);
  std::vector<GLuint> names(bytes.size() / sizeof(GLuint));
  bytes.copy(reinterpret_cast<char*>(names.data()), names.size() * sizeof(GLuint));
  return names;
}

bool changes_the_stage(const pb::Notes& notes) {
  return notes.binding || notes.window_buffers || !notes.resized.empty() || !notes.buffer_writes.empty() ||
         !notes.external_images.empty() || !notes.ended_contexts.empty() || !notes.ended_groups.empty() ||
         !notes.ended_surfaces.empty();
}

GLbitfield cleared_buffers(const gl::Arguments& call) {
  if (call.has(Key::kMask)) return call.name(Key::kMask);
  const GLenum buffer = call.name(Key::kBuffer);
  const bool both = buffer == GL_DEPTH_STENCIL;
  return (buffer == GL_COLOR ? GL_COLOR_BUFFER_BIT : 0) |
         (both || buffer == GL_DEPTH ? GL_DEPTH_BUFFER_BIT : 0) |
         (both || buffer == GL_STENCIL ? GL_STENCIL_BUFFER_BIT : 0);
}

// What glPopClientAttrib undoes must not count as replacing what came before, and transform feedback takes
// its varyings from the program.
bool reads_all_state(const gl::Command& command) {
  switch (command.change) {
    case gl::Change::kPushClientAttributes:
    case gl::Change::kPopClientAttributes:
    case gl::Change::kResetClientAttributes:
    case gl::Change::kBindFeedback:
    case gl::Change::kSwitchFeedback: return true;
    default: return command.work == Work::kDispatch;
  }
}

// Textures and vertex arrays come into being when they are first bound.
bool makes_object(const gl::Arguments& call, const state::Context& state) {
  if (call.command().change == gl::Change::kBindVertexArray)
    return !state.is_vertex_array(call.name(Key::kArray));
  const GLuint texture = call.command().change == gl::Change::kBindTexture ? call.name(Key::kTexture) : 0;
  return texture != 0 && state.texture_target(texture) == GL_NONE;
}

class Analysis {
 public:
  explicit Analysis(const format::Trace& trace)
      : cursor_(trace), uses_front_buffer_(trace.count(format::mark::kFrontBuffer) != 0) {}

  Effects run(format::CallNumber end) {
    while (cursor_.position() < end) {
      const format::Call* call = cursor_.next();
      if (call == nullptr) break;
      add(*call);
    }
    effects_.ids = numbering_.size();
    return std::move(effects_);
  }

 private:
  void add(const format::Call& call) {
    const pb::Notes notes = call.notes.empty() ? pb::Notes{} : cursor_.notes();
    context_ = &follower_.enter(call, notes);
    blocks_ = &open_blocks_[context_->id];
    const gl::Command* command = call.function->command;
    const bool is_gl = command != nullptr && command->family == gl::Family::kGl;
    const bool has_error = (notes.errors && *notes.errors != pb::Errors{}) ||
                           (is_gl && command->hook == Hook::kGetError && call.result != GL_NO_ERROR);
    const bool pinned = has_error || changes_the_stage(notes);
    Effect effect;
    if (call.marked(format::mark::kFrameEnd)) {
      effect = frame_effect(notes);
    } else if (call.marked(format::mark::kCheckpoint)) {
      effect = frame_effect(notes);
      effect.action = Action::kRender;
    } else if (is_gl) {
      effect = blocks_->definition != 0 ? compiled_effect(call) : executed_effect(call);
    }
    follower_.follow(cursor_, call);
    if (blocks_->primitive != 0 || blocks_->definition != 0) {
      blocks_->is_pinned |= pinned;
    } else {
      effect.pinned |= pinned || (effect.block != 0 && std::exchange(blocks_->is_pinned, false));
    }
    if (has_error) pin_possible_causes();
    if (notes.errors || (is_gl && command->hook == Hook::kGetError)) blocks_->errors_read_at = call.number;
    effects_.calls.push_back(effect);
  }

  [[nodiscard]] const state::Context& state() const { return *context_->state; }

  // The recorded error must still be raised, by one of the calls since the flag was last read.
  void pin_possible_causes() {
    for (std::size_t index = blocks_->errors_read_at; index < effects_.calls.size(); ++index) {
      Effect& earlier = effects_.calls[index];
      earlier.pinned |=
          earlier.block == 0 && earlier.action != Action::kRender && earlier.action != Action::kEndFrame;
    }
  }

  Effect with_touches(Action action, StateKinds reads, const Touches& touches) {
    const std::vector<Touch>& found = touches.found;
    std::vector<Touch>& all = effects_.touches;
    if (all.size() < found.size() || !std::equal(found.rbegin(), found.rend(), all.rbegin()))
      all.insert(all.end(), found.begin(), found.end());
    return {.action = action,
            .reads = reads,
            .first = static_cast<std::uint32_t>(all.size() - found.size()),
            .second = static_cast<std::uint32_t>(found.size())};
  }

  Effect frame_effect(const pb::Notes& notes) {
    Touches touches(numbering_, *context_);
    touches.read_window(notes.presented);
    for (const pb::Observation& seen : notes.observations) {
      if (seen.target != GL_NONE) touches.read_texture(seen.texture);
    }
    return with_touches(Action::kEndFrame, 0, touches);
  }

  Effect compiled_effect(const format::Call& call) {
    const gl::Command& command = *call.function->command;
    if (command.hook == Hook::kEndList) return end_definition(call);
    // These run at once, and are not compiled.
    const bool is_immediate =
        command.has(gl::trait::kCreates | gl::trait::kDeletes | gl::trait::kChangesArrays) ||
        (command.change != gl::Change::kNone && !command.has(gl::trait::kCompiled));
    if (is_immediate) return {.action = Action::kUnknown, .reads = kind::kOutsideDrawing};
    return {.action = Action::kPart, .block = blocks_->definition};
  }

  Effect end_definition(const format::Call& call) {
    const bool was_executed = state().lists.executing();
    const GLuint list = state().open_list();
    // Following it a second time changes nothing.
    follower_.follow(cursor_, call);
    Touches touches(numbering_, *context_);
    if (was_executed)
      call_lists(call, touches, [&](const auto& visit) { state().preview_list(list, visit); });
    touches.use_list(list, Touch::Mode::kReplace);
    Effect effect = with_touches(Action::kUpdate, kind::kAll, touches);
    effect.block = std::exchange(blocks_->definition, 0);
    effect.pinned = was_executed;
    return effect;
  }

  // True if the lists do something other than drawing, so that they must run whatever becomes of the pixels.
  template <typename Preview>
  bool call_lists(const format::Call& call, Touches& touches, Preview preview) {
    std::set<GLuint> lists;
    std::set<GLuint> bound_textures;
    bool draws = false;
    bool enables_texturing = false;
    bool writes_textures = false;
    preview([&](const state::ListStep& step) {
      if (step.kind == state::ListStep::Kind::kCall) lists.insert(step.list);
      draws |= step.kind == state::ListStep::Kind::kDraw || step.kind == state::ListStep::Kind::kBegin;
      if (step.command == nullptr) return;
      const gl::Command& command = *step.command;
      writes_textures |= gl::writes_texture(command) || command.work == Work::kSetTextureParameter;
      enables_texturing |= command.change == gl::Change::kUseProgram ||
                           (command.change == gl::Change::kEnable && step.words[0] == GL_TEXTURE_2D);
      if (command.change == gl::Change::kBindTexture)
        bound_textures.insert(step.arguments().name(Key::kTexture));
    });
    for (const GLuint list : lists) touches.use_list(list, Touch::Mode::kRead);
    touches.sample_bound_textures(enables_texturing || writes_textures);
    for (const GLuint name : bound_textures) touches.read_texture(name);
    if (writes_textures) touches.read_framebuffer(call.arguments());
    touches.draw(call.arguments());
    return !draws || writes_textures;
  }

  Effect executed_effect(const format::Call& call) {
    const gl::Command& command = *call.function->command;
    if (command.hook == Hook::kNewList)
      return {.action = Action::kPart, .block = blocks_->definition = effects_.blocks++};
    if (command.hook == Hook::kBegin && blocks_->primitive == 0) blocks_->primitive = effects_.blocks++;
    if (blocks_->primitive != 0 && command.hook != Hook::kEnd) {
      Effect effect = command.setting.piece != 0 ? setting_effect(call) : Effect{Action::kPart};
      effect.block = blocks_->primitive;
      return effect;
    }
    Effect effect = gl::completes_draw(command) ? draw_effect(call) : other_effect(call);
    effect.block = std::exchange(blocks_->primitive, 0);
    return effect;
  }

  Effect draw_effect(const format::Call& call) {
    const gl::Command& command = *call.function->command;
    const gl::Arguments arguments = call.arguments();
    Touches touches(numbering_, *context_);
    const state::Habits& habits = state().habits;
    bool pinned = state().feedback->is_active || habits.stores_to_buffers || habits.stores_to_images;
    if (command.hook == Hook::kCallList) {
      const std::optional<gl::Arguments> whole = follower_.arguments(cursor_, call);
      pinned |= !whole ||
                call_lists(call, touches, [&](const auto& visit) { state().preview_lists(*whole, visit); });
    } else if (command.work == Work::kClear) {
      touches.clear(arguments, cleared_buffers(arguments), !uses_front_buffer_);
    } else {
      if (command.hook == Hook::kAccumulate) touches.accumulate();
      if (gl::reads_framebuffer(command)) touches.read_framebuffer(arguments);
      if (gl::runs_shaders(command)) touches.sample_bound_textures(false);
      touches.draw(arguments);
    }
    Effect effect = with_touches(Action::kRender, kind::kAll, touches);
    effect.pinned = pinned;
    return effect;
  }

  Effect other_effect(const format::Call& call) {
    const gl::Command& command = *call.function->command;
    const gl::Arguments arguments = call.arguments();
    if (command.setting.piece != 0) return setting_effect(call);
    if (const std::optional<Action> action = matrix_action(command)) {
      const GLenum mode = state().attributes.matrix_mode;
      return {.action = *action,
              .reads = kind::kMatrixMode | kind::kUnit,
              .first = numbering_.of(
                  {kMatrixTag, context_->id, mode, mode == GL_TEXTURE ? state().attributes.active_unit : 0})};
    }
    if (command.is(CommandId::glBufferData) || command.is(CommandId::glBufferSubData))
      return buffer_effect(arguments);
    Touches touches(numbering_, *context_);
    if (gl::reads_framebuffer(command)) touches.read_framebuffer(arguments);
    if (command.hook == Hook::kReadPixels || command.hook == Hook::kGetTextureImage) {
      if (command.hook == Hook::kGetTextureImage)
        touches.read_texture(state().addressed_texture(arguments).name);
      Effect effect = with_touches(Action::kRender, kind::kAll, touches);
      effect.pinned = static_cast<bool>(state().bound_buffer(gl::Binding::kPack));
      return effect;
    }
    if (command.work == Work::kSetTextureParameter) {
      touches.set_texture_parameter(arguments);
      return with_touches(Action::kUpdate, kind::kUnit | kind::kBindings, touches);
    }
    if (gl::writes_texture(command) && command.work != Work::kCopyImage) {
      touches.write_texture(arguments);
      return command.hook == Hook::kCopy ? with_touches(Action::kRender, kind::kAll, touches)
                                         : with_touches(Action::kUpdate, kind::kOutsideDrawing, touches);
    }
    const bool does_nothing =
        command.hook == Hook::kFlush || command.has(gl::trait::kQuery | gl::trait::kHint);
    return does_nothing ? Effect{} : unknown_effect(call, touches);
  }

  // Whatever textures it names, it may read.
  Effect unknown_effect(const format::Call& call, Touches& touches) {
    const gl::Command& command = *call.function->command;
    const bool only_names =
        command.has(gl::trait::kDeletes) ||
        (command.has(gl::trait::kCreates) && command.result().object != gl::ObjectKind::kHandle);
    if (only_names) return {.action = Action::kUnknown};
    const bool only_binds =
        command.has(gl::trait::kChangesTargets) || command.change == gl::Change::kBindTextureUnits;
    for (std::size_t index = 0; index < command.param_count && !only_binds; ++index) {
      const gl::ObjectKind named = command.params()[index].object;
      if (named != gl::ObjectKind::kTexture && named != gl::ObjectKind::kByType) continue;
      for (const GLuint name : names_in(cursor_, call, index)) touches.read_texture(name);
    }
    if (command.work == Work::kDispatch) touches.sample_bound_textures(true);
    if (command.hook == Hook::kExternalImage)
      touches.read_texture(state().addressed_texture(call.arguments()).name);
    Effect effect =
        with_touches(Action::kUpdate, reads_all_state(command) ? kind::kAll : kind::kOutsideDrawing, touches);
    effect.pinned = true;
    return effect;
  }

  Effect buffer_effect(const gl::Arguments& call) {
    const state::Ref<state::Buffer> buffer = state().bound_buffer(call.name(Key::kTarget));
    if (!buffer) return {.action = Action::kUnknown, .reads = kind::kOutsideDrawing};
    const gl::Word group = context_->facts.group;
    const std::uint32_t whole = numbering_.of({kBufferTag, group, buffer.identity});
    const std::uint32_t piece =
        call.has(Key::kOffset)
            ? numbering_.of({kBufferTag, group, buffer.identity, call.words()[1], call.words()[2]})
            : whole;
    return {.action = Action::kSet,
            .kind = static_cast<std::uint8_t>(std::countr_zero(kind::kBufferData)),
            .reads = kind::kBindings | kind::kVertexArray,
            .first = piece,
            .second = whole};
  }

  Effect setting_effect(const format::Call& call) {
    const gl::Setting& setting = call.function->command->setting;
    const state::Context& now = state();
    const auto chosen = [&](StateKinds by, gl::Word value) {
      return setting.reads != kind::kAll && (setting.reads & by) != 0 ? value : 0;
    };
    const auto name_of = [](const state::Framebuffer* framebuffer) {
      return framebuffer != nullptr ? gl::Word{framebuffer->name} : 0;
    };
    std::array<gl::Word, 11> key{
        kSettingTag + setting.piece,
        context_->id,
        setting.key_params > 0 ? call.words[0] : 0,
        setting.key_params > 1 ? call.words[1] : 0,
        call.arguments().name(Key::kCount),
        chosen(kind::kUnit, now.attributes.active_unit),
        chosen(kind::kClientUnit, now.client.active_unit),
        chosen(kind::kProgram, now.program.name),
        chosen(kind::kVertexArray, now.vertex_array->name),
        chosen(kind::kFramebuffer, name_of(now.draw_framebuffer) << 32U | name_of(now.read_framebuffer)),
        0};
    Effect effect{.action = Action::kSet,
                  .kind = static_cast<std::uint8_t>(std::countr_zero(setting.kind)),
                  .reads = setting.reads};
    effect.first = effect.second = numbering_.of(key);
    // A value that glPopAttrib may undo replaces only others like it.
    key.back() = now.attribute_depth();
    if (key.back() != 0) effect.first = numbering_.of(key);
    effect.pinned = makes_object(call.arguments(), now);
    // A call that failed replaces nothing.
    if (call.marked(format::mark::kRejected)) effect.action = Action::kUnknown;
    return effect;
  }

  format::Cursor cursor_;
  bool uses_front_buffer_;
  Effects effects_;
  Numbering numbering_;
  state::Follower follower_;
  std::map<std::uint32_t, Blocks> open_blocks_;  // by context
  // Those of the call at hand.
  const state::TracedContext* context_ = nullptr;
  Blocks* blocks_ = nullptr;
};

}  // namespace

Effects find_effects(const format::Trace& trace, format::CallNumber end) { return Analysis(trace).run(end); }

}  // namespace glw::replay
