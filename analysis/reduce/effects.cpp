#include "analysis/reduce/effects.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "analysis/reduce/touches.h"
#include "gl/api/effects.h"
#include "gl/context/display_lists.h"

namespace glw::replay {
namespace {

using Action = Effect::Action;
using gl::CommandId;
using gl::Hook;
using gl::Key;

// What the name of a command says, worked out once.
struct Rule {
  Action action = Action::kUnknown;
  const Setter* setter = nullptr;
  bool is_texture_parameter = false;
};

Rule rule_of(const gl::Command& command) {
  if (const Setter* setter = find_setter(command)) return {Action::kSet, setter};
  if (is_among(command, "LoadIdentity LoadMatrix* LoadTransposeMatrix*")) return {Action::kLoadMatrix};
  if (is_among(command,
               "MultMatrix* MultTransposeMatrix* Rotate* Scale* Translate* Ortho Ortho* Frustum Frustum*"))
    return {Action::kChangeMatrix};
  if (command.is(CommandId::glPushMatrix)) return {Action::kPushMatrix};
  if (command.is(CommandId::glPopMatrix)) return {Action::kPopMatrix};
  if (is_among(command, "TexParameter* TextureParameter*")) return {Action::kUpdate, nullptr, true};
  if (command.hook == Hook::kFlush || command.has(gl::trait::kQuery | gl::trait::kHint))
    return {Action::kNothing};
  return {};
}

struct ListSummary {
  bool draws = false;
  bool enables_texturing = false;
  bool writes_textures = false;
  std::vector<std::pair<GLenum, GLuint>> bindings;  // of textures, by target
  std::set<GLuint> lists;
};

struct Context : ShadowContext {
  std::uint32_t primitive = 0;   // the open block
  std::uint32_t definition = 0;  // likewise
  bool block_is_pinned = false;
  GLuint list = 0;
  bool list_executes = false;
  ListSummary summary;
  std::size_t errors_read_at = 0;
};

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
    Context& context = select(call.thread, notes);
    const gl::Command* command = call.function->command;
    const bool is_gl = command != nullptr && command->family == gl::Family::kGl;
    const bool has_error = (notes.errors && *notes.errors != pb::Errors{}) ||
                           (is_gl && command->hook == Hook::kGetError && call.result != GL_NO_ERROR);
    const bool pinned = has_error || changes_the_stage(notes);
    Effect effect = call.marked(format::mark::kFrameEnd) ? frame_effect(context, notes)
                    : !is_gl                             ? Effect{}
                    : context.definition != 0            ? compiled_effect(context, call)
                                                         : executed_effect(context, call);
    if (context.primitive != 0 || context.definition != 0) {
      context.block_is_pinned |= pinned;
    } else {
      effect.pinned |= pinned || (effect.block != 0 && std::exchange(context.block_is_pinned, false));
    }
    if (has_error) pin_possible_causes(context);
    if (notes.errors || (is_gl && command->hook == Hook::kGetError)) context.errors_read_at = call.number;
    effects_.calls.push_back(effect);
  }

  Context& select(format::ThreadNumber thread, const pb::Notes& notes) {
    if (notes.binding) threads_[thread] = notes.binding->context;
    const std::uint32_t id = threads_[thread];
    Context& context = contexts_[id];
    if (const auto& binding = notes.binding) {
      context.id = id;
      if (binding->first_use) context.group = binding->first_use->group;
      context.draw_surface = binding->draw.value_or(pb::Surface{});
      context.read_surface = binding->read.value_or(pb::Surface{});
    }
    for (const pb::Surface& surface : notes.resized) {
      if (surface.id == context.draw_surface.id) context.draw_surface = surface;
    }
    return context;
  }

  // The recorded error must still be raised, by one of the calls since the flag was last read.
  void pin_possible_causes(const Context& context) {
    for (std::size_t index = context.errors_read_at; index < effects_.calls.size(); ++index) {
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

  Effect frame_effect(const Context& context, const pb::Notes& notes) {
    Touches touches(numbering_, context);
    touches.read_window(notes.presented);
    for (const pb::Observation& seen : notes.observations) {
      if (seen.target != GL_NONE) touches.read_texture(seen.texture);
    }
    return with_touches(Action::kEndFrame, 0, touches);
  }

  Effect compiled_effect(Context& context, const format::Call& call) {
    const gl::Command& command = *call.function->command;
    ListSummary& summary = context.summary;
    if (command.hook == Hook::kEndList) return end_definition(context);
    if (command.has(gl::trait::kAttribute)) return {.action = Action::kPart, .block = context.definition};
    // These run at once, and are not compiled.
    const Setter* setter = rule(command).setter;
    const bool is_immediate =
        command.has(gl::trait::kCreates | gl::trait::kDeletes | gl::trait::kChangesArrays) ||
        command.hook == Hook::kBindBuffer || command.hook == Hook::kAllocateBuffer ||
        (setter != nullptr && (setter->kind & (state::kPixelStore | state::kClientUnit)) != 0);
    if (is_immediate || context.list_executes) context.follow(cursor_, call);
    if (is_immediate) return {.action = Action::kUnknown, .reads = state::kOutsideDrawing};

    summary.draws |= command.has(gl::trait::kDraws);
    summary.writes_textures |= gl::writes_texture(command) || rule(command).is_texture_parameter;
    summary.enables_texturing |= command.hook == Hook::kUseProgram ||
                                 (command.is(CommandId::glEnable) && call.words[0] == GL_TEXTURE_2D);
    if (command.is(CommandId::glBindTexture)) summary.bindings.emplace_back(call.words[0], call.words[1]);
    if (command.hook == Hook::kCallList) {
      for (const GLuint list : called_lists(context, call)) summary.lists.insert(list);
    }
    return {.action = Action::kPart, .block = context.definition};
  }

  Effect end_definition(Context& context) {
    lists_[{context.group, context.list}] = std::exchange(context.summary, {});
    Touches touches(numbering_, context);
    if (context.list_executes) call_lists(context, {context.list}, touches);
    touches.use_list(context.list, Touch::Mode::kReplace);
    Effect effect = with_touches(Action::kUpdate, state::kAll, touches);
    effect.block = std::exchange(context.definition, 0);
    effect.pinned = context.list_executes;
    return effect;
  }

  std::vector<GLuint> called_lists(const Context& context, const format::Call& call) {
    if (call.function->command->param_count == 1) return {static_cast<GLuint>(call.words[0])};
    const std::size_t width = std::clamp<std::size_t>(gl::index_bytes(call.words[1]), 1, sizeof(GLuint));
    std::vector<GLuint> lists = array_argument(cursor_, 2, width);
    for (GLuint& list : lists) list += context.list_base;
    return lists;
  }

  // True if the lists do something other than drawing, so that they must run whatever becomes of the pixels.
  bool call_lists(Context& context, std::vector<GLuint> pending, Touches& touches) {
    ListSummary all;
    while (!pending.empty()) {
      const GLuint name = pending.back();
      pending.pop_back();
      if (!all.lists.insert(name).second) continue;
      touches.use_list(name, Touch::Mode::kRead);
      const ListSummary& summary = lists_[{context.group, name}];
      pending.insert(pending.end(), summary.lists.begin(), summary.lists.end());
      all.draws |= summary.draws;
      all.enables_texturing |= summary.enables_texturing;
      all.writes_textures |= summary.writes_textures;
      all.bindings.insert(all.bindings.end(), summary.bindings.begin(), summary.bindings.end());
    }
    touches.sample_bound_textures(all.enables_texturing || all.writes_textures);
    for (const auto& [target, name] : all.bindings) {
      touches.read_texture(name);
      context.state.textures[{context.state.unit, target}] = name;
    }
    if (all.writes_textures) touches.read_framebuffer(context.read_framebuffer);
    touches.draw(context.draw_framebuffer);
    return !all.draws || all.writes_textures;
  }

  Effect executed_effect(Context& context, const format::Call& call) {
    const gl::Command& command = *call.function->command;
    const Rule& known = rule(command);
    if (command.hook == Hook::kNewList) {
      context.list = call.words[0];
      context.list_executes = call.words[1] == GL_COMPILE_AND_EXECUTE;
      return {.action = Action::kPart, .block = context.definition = effects_.blocks++};
    }
    if (command.hook == Hook::kBegin && context.primitive == 0) context.primitive = effects_.blocks++;
    if (context.primitive != 0 && command.hook != Hook::kEnd) {
      Effect effect =
          known.setter != nullptr ? setter_effect(context, call, *known.setter) : Effect{Action::kPart};
      effect.block = context.primitive;
      return effect;
    }
    Effect effect =
        gl::completes_draw(command) ? draw_effect(context, call) : other_effect(context, call, known);
    effect.block = std::exchange(context.primitive, 0);
    context.follow(cursor_, call);
    return effect;
  }

  Effect draw_effect(Context& context, const format::Call& call) {
    const gl::Command& command = *call.function->command;
    const gl::Arguments arguments = call.arguments();
    Touches touches(numbering_, context);
    bool pinned = context.feeds_back || context.stores_from_shaders;
    if (command.hook == Hook::kCallList) {
      pinned |= call_lists(context, called_lists(context, call), touches);
    } else if (command.name_has("Clear")) {
      touches.clear(arguments.name(Key::kFramebuffer, context.draw_framebuffer), cleared_buffers(arguments),
                    !uses_front_buffer_);
    } else {
      if (command.hook == Hook::kAccumulate) touches.accumulate();
      if (command.hook == Hook::kAccumulate || command.name_has("Blit") ||
          command.is(CommandId::glCopyPixels))
        touches.read_framebuffer(arguments.name(Key::kReadFramebuffer, context.read_framebuffer));
      if (!command.name_has("Blit")) touches.sample_bound_textures(false);
      touches.draw(arguments.name(Key::kDrawFramebuffer, context.draw_framebuffer));
    }
    Effect effect = with_touches(Action::kRender, state::kAll, touches);
    effect.pinned = pinned;
    return effect;
  }

  Effect other_effect(Context& context, const format::Call& call, const Rule& known) {
    const gl::Command& command = *call.function->command;
    const gl::Arguments arguments = call.arguments();
    if (known.setter != nullptr) return setter_effect(context, call, *known.setter);
    if (known.action >= Action::kLoadMatrix && known.action <= Action::kPopMatrix) {
      const GLenum mode = context.state.matrix_mode;
      return {.action = known.action,
              .reads = state::kMatrixMode | state::kUnit,
              .first = numbering_.of({context.id, mode, mode == GL_TEXTURE ? context.state.unit : 0})};
    }
    if (command.is(CommandId::glBufferData) || command.is(CommandId::glBufferSubData))
      return buffer_effect(context, arguments);
    Touches touches(numbering_, context);
    if (command.hook == Hook::kCopy || command.hook == Hook::kReadPixels)
      touches.read_framebuffer(context.read_framebuffer);
    if (command.hook == Hook::kReadPixels || command.hook == Hook::kGetTextureImage) {
      if (command.hook == Hook::kGetTextureImage) touches.read_texture(context.addressed_texture(arguments));
      Effect effect = with_touches(Action::kRender, state::kAll, touches);
      effect.pinned = context.bound_buffer(GL_PIXEL_PACK_BUFFER) != 0;
      return effect;
    }
    if (known.is_texture_parameter) {
      touches.set_texture_parameter(arguments);
      return with_touches(Action::kUpdate, state::kUnit | state::kBindings, touches);
    }
    if (gl::writes_texture(command) && !arguments.has(Key::kSrcName)) {
      touches.write_texture(arguments);
      return command.hook == Hook::kCopy ? with_touches(Action::kRender, state::kAll, touches)
                                         : with_touches(Action::kUpdate, state::kOutsideDrawing, touches);
    }
    return known.action == Action::kNothing ? Effect{} : unknown_effect(context, call, touches);
  }

  // Whatever textures it names, it may read.
  Effect unknown_effect(const Context& context, const format::Call& call, Touches& touches) {
    const gl::Command& command = *call.function->command;
    const bool only_names =
        command.has(gl::trait::kDeletes) || (command.has(gl::trait::kCreates) && !command.name_has("Handle"));
    if (only_names) return {.action = Action::kUnknown};
    const bool only_binds = command.has(gl::trait::kChangesTargets) || command.name_has("glBindTex");
    for (std::size_t index = 0; index < command.param_count && !only_binds; ++index) {
      const gl::Param& param = command.params()[index];
      if (param.object != gl::ObjectKind::kTexture && param.object != gl::ObjectKind::kByType) continue;
      for (const GLuint name : param.is_pointer() ? array_argument(cursor_, index)
                                                  : std::vector{static_cast<GLuint>(call.words[index])}) {
        touches.read_texture(name);
      }
    }
    const bool computes = command.name_has("Dispatch");
    if (computes) touches.sample_bound_textures(true);
    if (command.hook == Hook::kExternalImage)
      touches.read_texture(context.addressed_texture(call.arguments()));
    // What glPopClientAttrib undoes must not count as replacing what came before.
    const bool reads_all =
        computes || command.name_has("ClientAttrib") || command.name_has("TransformFeedback");
    Effect effect = with_touches(Action::kUpdate, reads_all ? state::kAll : state::kOutsideDrawing, touches);
    effect.pinned = true;
    return effect;
  }

  Effect buffer_effect(const Context& context, const gl::Arguments& call) {
    const GLuint buffer = context.bound_buffer(call.name(Key::kTarget));
    if (buffer == 0) return {.action = Action::kUnknown, .reads = state::kOutsideDrawing};
    const auto tag = reinterpret_cast<gl::Word>(this);
    const std::uint32_t whole = numbering_.of({tag, context.group, buffer});
    const std::uint32_t piece =
        call.has(Key::kOffset) ? numbering_.of({tag, context.group, buffer, call.words()[1], call.words()[2]})
                               : whole;
    return {.action = Action::kSet,
            .kind = static_cast<std::uint8_t>(std::countr_zero(state::kBufferData)),
            .reads = state::kBindings | state::kVertexArray,
            .first = piece,
            .second = whole};
  }

  Effect setter_effect(const Context& context, const format::Call& call, const Setter& setter) {
    const auto chosen = [&](StateKinds kind, gl::Word value) {
      return setter.reads != state::kAll && (setter.reads & kind) != 0 ? value : 0;
    };
    std::array<gl::Word, 11> key{
        reinterpret_cast<gl::Word>(&setter),
        context.id,
        setter.key_params > 0 ? call.words[0] : 0,
        setter.key_params > 1 ? call.words[1] : 0,
        call.arguments().name(Key::kCount),
        chosen(state::kUnit, context.state.unit),
        chosen(state::kClientUnit, context.client_unit),
        chosen(state::kProgram, context.program),
        chosen(state::kVertexArray, context.vertex_array),
        chosen(state::kFramebuffer, gl::Word{context.draw_framebuffer} << 32U | context.read_framebuffer),
        0};
    Effect effect{.action = Action::kSet,
                  .kind = static_cast<std::uint8_t>(std::countr_zero(setter.kind)),
                  .reads = setter.reads};
    effect.first = effect.second = numbering_.of(key);
    // A value that glPopAttrib may undo replaces only others like it.
    key.back() = context.saved.size();
    if (key.back() != 0) effect.first = numbering_.of(key);
    // A texture comes into being when it is first bound.
    effect.pinned = call.function->command->is(CommandId::glBindTexture) &&
                    bound_textures_.emplace(context.group, call.words[1]).second;
    return effect;
  }

  const Rule& rule(const gl::Command& command) {
    std::optional<Rule>& known = rules_[static_cast<std::size_t>(command.id)];
    if (!known) known = rule_of(command);
    return *known;
  }

  format::Cursor cursor_;
  bool uses_front_buffer_;
  Effects effects_;
  Numbering numbering_;
  std::vector<std::optional<Rule>> rules_{gl::kCommandCount};
  std::map<format::ThreadNumber, std::uint32_t> threads_;
  std::map<std::uint32_t, Context> contexts_;
  std::map<std::pair<std::uint32_t, GLuint>, ListSummary> lists_;
  std::set<std::pair<std::uint32_t, GLuint>> bound_textures_;
};

}  // namespace

Effects find_effects(const format::Trace& trace, format::CallNumber end) { return Analysis(trace).run(end); }

}  // namespace glw::replay
