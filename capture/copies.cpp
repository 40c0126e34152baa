// Evidence from copies. The source is read after the copy: a read before it would flush the driver, and hide
// the very bugs that we look for.
#include "evidence/copies.h"

#include "capture/topics.h"
#include "capture/window/window_system.h"
#include "evidence/observations.h"

namespace glw::capture {
namespace {

using evidence::Outcome;
using gl::Key;

// A list may repeat a copy without end, and only the last into each place can still be seen.
constexpr std::size_t kMostCopiesInList = 256;

std::optional<pb::Observation> take_source(Call& call, const pb::Copy& copy) {
  gl::Context& context = *call.context->gl;
  std::optional<pb::Observation> source = evidence::plan_source(context, copy);
  return source && evidence::take_source(context, *source, call.landing()) == Outcome::kTaken
             ? std::move(source)
             : std::nullopt;
}

std::optional<pb::Observation> take_result(Call& call, const pb::Copy& copy) {
  gl::Context& context = *call.context->gl;
  const gl::TextureAccess access(context);
  if (access.context() == nullptr || (copy.texture == 0 && access.context() != &context)) return std::nullopt;
  std::optional<pb::Observation> result = evidence::plan_result(*access.context(), copy);
  const bool taken = result && evidence::take_texture(*access.context(), *result, copy.texture,
                                                      call.landing()) == Outcome::kTaken;
  return taken ? std::move(result) : std::nullopt;
}

}  // namespace

CopyWitness::CopyWitness(Call& call) : call_(call) {
  gl::Context& context = *call.context->gl;
  if (!context.lists.executing()) return;
  if (call.command.hook == gl::Hook::kCallList) {
    if (call.askable() != nullptr && call.memory_is_whole) find_copies_in_lists();
  } else if (call.askable() == nullptr) {
    call.marks |= format::mark::kCopy;
    call.notes().copies.push_back(evidence::copy_call(call.arguments));
    call.notes().copies.back().inside_begin = true;
  } else {
    pending_.push_back({&call.command,
                        {call.words, call.words + call.command.param_count},
                        gl::addressed_texture(context, call.arguments),
                        false,
                        read_buffer_is_unset(*call.context)});
  }
  if (pending_.empty()) return;
  call.marks |= format::mark::kCopy;
  if (!call.wants_evidence()) return;
  call.set_errors_aside();
  if (call.command.hook == gl::Hook::kCopy &&
      evidence::overwrites_its_source(context, call.arguments, pending_[0].texture)) {
    early_source_ = take_source(call, evidence::describe_copy(context, call.arguments, pending_[0].texture));
  }
}

void CopyWitness::find_copies_in_lists() {
  const state::Context& state = call_.state();
  if (!state.group->lists_copy) return;
  GLuint unit = state.attributes.active_unit;
  std::map<std::pair<GLuint, GLenum>, GLuint> bound;  // by unit and target, as the list has changed them
  state.preview_lists(call_.arguments, [&](const state::ListStep& step) {
    const bool is_command = step.kind == state::ListStep::Kind::kCommand;
    const bool copies = is_command && step.command->hook == gl::Hook::kCopy;
    const bool draws = !is_command && step.kind != state::ListStep::Kind::kCall;
    if (!pending_.empty() && (draws || copies)) pending_.back().overtaken = true;
    if (!is_command) return;
    const gl::Arguments arguments = step.arguments();
    const GLenum target = gl::binding_target(arguments.name(Key::kTarget));
    const GLuint own_unit = arguments.name(Key::kTexunit, GL_TEXTURE0 + unit) - GL_TEXTURE0;
    if (step.command->change == gl::Change::kActiveTexture) {
      unit = arguments.name(Key::kTexture) - GL_TEXTURE0;
    } else if (step.command->change == gl::Change::kBindTexture) {
      bound[{own_unit, target}] = arguments.name(Key::kTexture);
    } else if (copies && pending_.size() < kMostCopiesInList) {
      const auto rebound = bound.find({own_unit, target});
      const GLuint name =
          rebound != bound.end() ? rebound->second : state.bound_texture(own_unit, target).name;
      const bool has_target = gl::has_texture_target(*call_.context->gl, target);
      pending_.push_back(
          {step.command, step.words,
           has_target ? gl::Texture{arguments.name(Key::kTexture, name), target} : gl::Texture{}});
    }
  });
}

void CopyWitness::after_driver() {
  if (pending_.empty() || call_.askable() == nullptr || !call_.wants_evidence()) return;
  const GLenum error = call_.set_errors_aside();
  for (std::uint32_t index = 0; index < pending_.size(); ++index) record(pending_[index], index, error);
  call_.askable()->take_error();
}

void CopyWitness::record(const Pending& pending, std::uint32_t index, GLenum error) {
  gl::Context& context = *call_.askable();
  pb::Copy copy = evidence::describe_copy(context, {*pending.command, pending.words.data()}, pending.texture);
  copy.in_list = pending.command != &call_.command;
  copy.overtaken = pending.overtaken;
  copy.source_unset = pending.source_unset;
  const bool source_is_garbage =
      call_.state().read_framebuffer == nullptr && reads_undefined_pixels(*call_.context);
  copy.source_unset |= source_is_garbage;
  context.take_error();
  call_.notes().copies.push_back(copy);
  if (source_is_garbage) return;
  LateEvidence* late = call_.context->late.get();
  if (late != nullptr && !copy.in_list && !early_source_ && error == GL_NO_ERROR && late->defer(call_, copy))
    return;

  std::optional<pb::Observation> source = std::move(early_source_);
  if (!source && !pending.overtaken && (error == GL_NO_ERROR || copy.in_list))
    source = take_source(call_, copy);
  std::optional<pb::Observation> result = take_result(call_, copy);
  if (source && result && call_.recording.options.evidence == pb::Evidence::kFull)
    call_.thread.keep_spare_image(evidence::derive_result(*result, *source, copy));
  if (result) mark_written(*call_.context, *result);
  for (std::optional<pb::Observation>* observation : {&source, &result}) {
    if (!*observation) continue;
    (*observation)->copy = index;
    call_.add_observation(std::move(**observation));
  }
}

}  // namespace glw::capture
