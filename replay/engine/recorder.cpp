#include "replay/engine/recorder.h"

#include <utility>

#include "evidence/copies.h"
#include "evidence/observations.h"

namespace glw::replay {
namespace {

using evidence::Outcome;
using gl::Hook;

bool is_executed(const Step& step) {
  return step.fate == Step::Fate::kRun && step.askable() != nullptr && step.gl().lists.executing();
}

std::optional<pb::Observation> take_source(gl::Context& context, const pb::Copy& copy) {
  std::optional<pb::Observation> source = evidence::plan_source(context, copy);
  if (source && evidence::take_source(context, *source) != Outcome::kTaken) source.reset();
  return source;
}

std::optional<pb::Observation> take_result(gl::Context& context, const pb::Copy& copy) {
  const gl::TextureAccess access(context);
  if (access.context() == nullptr || (copy.texture == 0 && access.context() != &context)) return std::nullopt;
  std::optional<pb::Observation> result = evidence::plan_result(*access.context(), copy);
  if (result && evidence::take_texture(*access.context(), *result, copy.texture) != Outcome::kTaken)
    result.reset();
  return result;
}

}  // namespace

void Recorder::before(Step& step) {
  earlier_ = std::exchange(step.context.since_note, {});
  if (step.command.hook != Hook::kCopy || !is_executed(step)) return;
  const gl::Texture texture = gl::addressed_texture(step.gl(), step.arguments);
  if (evidence::overwrites_its_source(step.gl(), step.arguments, texture))
    early_source_ = take_source(step.gl(), evidence::describe_copy(step.gl(), step.arguments, texture));
}

pb::Notes Recorder::after(Step& step) {
  ErrorSpan& span = step.context.since_note;
  pb::Notes notes{.errors = pb::Errors{earlier_.first, span.first}};
  span.uncertain |= earlier_.uncertain;
  if (earlier_.first_that_matters.error != GL_NO_ERROR) span.first_that_matters = earlier_.first_that_matters;
  if (!is_executed(step)) return notes;

  const Hook hook = step.command.hook;
  const bool reads_back = hook == Hook::kReadPixels || hook == Hook::kGetTextureImage ||
                          hook == Hook::kGetBufferData || hook == Hook::kMapBuffer;
  if (hook == Hook::kCopy) {
    record_copy(step, notes);
  } else if (reads_back && notes.errors->raised == GL_NO_ERROR) {
    if (auto readback = evidence::take_readback(step.gl(), step.arguments, step.result))
      notes.observations.push_back(std::move(*readback));
  }
  step.gl().take_error();
  const NameMap& names = step.context.names(gl::ObjectKind::kTexture);
  for (pb::Copy& copy : notes.copies) copy.texture = names.recorded_name(copy.texture);
  for (pb::Observation& seen : notes.observations) seen.texture = names.recorded_name(seen.texture);
  return notes;
}

void Recorder::record_copy(Step& step, pb::Notes& notes) {
  gl::Context& context = step.gl();
  pb::Copy copy =
      evidence::describe_copy(context, step.arguments, gl::addressed_texture(context, step.arguments));
  context.take_error();
  std::optional<pb::Observation> source = std::exchange(early_source_, std::nullopt);
  if (!source && notes.errors->raised == GL_NO_ERROR) source = take_source(context, copy);
  if (source) notes.observations.push_back(std::move(*source));
  if (auto result = take_result(context, copy)) notes.observations.push_back(std::move(*result));
  copy.arguments = evidence::copy_call(step.call.arguments()).arguments;
  notes.copies.push_back(std::move(copy));
}

}  // namespace glw::replay
