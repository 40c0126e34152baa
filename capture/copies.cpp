// Evidence from copies. The source is read after the copy: a read before it would flush the driver, and hide
// the very bugs that we look for.
#include "evidence/copies.h"

#include "capture/topics.h"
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
  gl::Context& context = *call_.context->gl;
  GLenum unit = GL_NONE;
  std::map<std::pair<GLenum, GLenum>, GLuint> bound;  // by unit and target, as the list has changed them
  std::vector<gl::ListStep> steps;
  context.lists.preview(*context.group, call_.arguments, [&](const gl::ListStep& step) {
    if (step.command != nullptr || (!steps.empty() && steps.back().command != nullptr)) steps.push_back(step);
  });
  for (const gl::ListStep& step : steps) {
    if (!pending_.empty() && (step.command == nullptr || step.command->hook == gl::Hook::kCopy))
      pending_.back().overtaken = true;
    if (step.command == nullptr) continue;
    if (unit == GL_NONE) unit = context.integer(GL_ACTIVE_TEXTURE);
    const gl::Arguments arguments(*step.command, step.words.data());
    const GLenum target = gl::binding_target(arguments.name(Key::kTarget));
    if (step.command->hook == gl::Hook::kActiveTexture) {
      unit = arguments.name(Key::kTexture);
    } else if (step.command->hook == gl::Hook::kBindTexture) {
      bound[{unit, target}] = arguments.name(Key::kTexture);
    } else if (pending_.size() < kMostCopiesInList) {
      const GLenum own_unit = arguments.name(Key::kTexunit, unit);
      const auto rebound = bound.find({own_unit, target});
      const gl::Texture texture = arguments.has(Key::kTexture) ? gl::addressed_texture(context, arguments)
                                  : rebound != bound.end()     ? gl::Texture{rebound->second, target}
                                                               : gl::bound_texture(context, target, own_unit);
      pending_.push_back({step.command, step.words, texture});
    }
  }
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
  context.take_error();
  call_.notes().copies.push_back(copy);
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
