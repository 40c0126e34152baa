#include "replay/engine/witness.h"

#include <utility>

#include "evidence/copies.h"
#include "evidence/images.h"
#include "evidence/summary.h"
#include "format/hash.h"
#include "replay/engine/limits.h"
#include "replay/engine/window_buffers.h"

namespace glw::replay {
namespace {

using evidence::Outcome;
using Kind = pb::Observation::Kind;

GLuint texture_of(Context& context, const pb::Observation& observation) {
  return static_cast<GLuint>(context.names(gl::ObjectKind::kTexture).find(observation.texture));
}

bool is_same(const pb::Observation& observation, const pb::Image& replayed) {
  const pb::Image& recorded = *observation.image;
  if (recorded.width != replayed.width || recorded.height != replayed.height) return false;
  if (observation.summary) return observation.summary->hash == evidence::summarise_frame(replayed, 0).hash;
  return recorded.texels.empty() ? recorded.hash == format::hash(replayed.texels)
                                 : recorded.texels == replayed.texels;
}

std::string limit_of(const Context& context, const format::Call& call, GLenum error) {
  if (call.function->command == nullptr) return "";
  std::string limit = limit_behind(*context.gl, call.arguments(), error);
  // The software core names what it lacks itself, so any other error of its is a fault.
  const bool is_core = context.gl->string(GL_RENDERER).starts_with("glwitness");
  if (limit.empty() && error == GL_INVALID_ENUM && !is_core)
    limit = feature_behind(*context.gl, context.recorded, call.arguments());
  return limit;
}

// For an error that the capture did not have.
void stop_at_limit(const ErrorSeen& seen) {
  if (seen.limit.empty()) return;
  throw CannotRun("call " + std::to_string(seen.place.call) + " " + seen.place.function + ": " + seen.limit);
}

}  // namespace

pb::Place place_of(const format::Call& call) { return {call.number, call.frame, call.function->name}; }

bool failure_matters(const format::Call& call) {
  const gl::Command* command = call.function->command;
  return command == nullptr || !(command->has(gl::trait::kQuery | gl::trait::kHint) ||
                                 command->is(gl::CommandId::glDisable) || command->is(gl::CommandId::glHint));
}

GLenum Witness::poll_error(Context& context, const format::Call& call) {
  const GLenum error = context.gl->take_error();
  if (error == GL_NO_ERROR) return error;
  const bool matters = failure_matters(call);
  const std::string limit = matters ? limit_of(context, call, error) : "";
  if (matters && context.first_error.error == GL_NO_ERROR) context.first_error = {error, place_of(call)};
  for (ErrorSpan* span : {&context.since_get_error, &context.since_note}) {
    if (span->first == GL_NO_ERROR) span->first = error;
    if (matters && span->first_that_matters.error == GL_NO_ERROR)
      span->first_that_matters = {error, place_of(call), limit};
  }
  return error;
}

// Another driver may accept what the recorded one refused, or pick another of several errors that apply.
void Witness::compare_span(const Context& context, const format::Call& call, ErrorSpan& span,
                           GLenum recorded) {
  const ErrorSpan seen = std::exchange(span, {});
  const ErrorSeen& ours = seen.first_that_matters;
  if (recorded == GL_NO_ERROR && ours.error != GL_NO_ERROR) {
    stop_at_limit(ours);
    emit_({.wrong_error = pb::WrongError{ours.place, recorded, ours.error}});
  } else if (recorded != GL_NO_ERROR && context.same_renderer && !seen.uncertain && recorded != seen.first &&
             recorded != ours.error) {
    emit_({.wrong_error = pb::WrongError{ours.error != GL_NO_ERROR ? ours.place : place_of(call), recorded,
                                         ours.error}});
  }
}

void Witness::compare_earlier_errors(Context& context, const format::Call& call, GLenum recorded) {
  compare_span(context, call, context.since_note, recorded);
}

void Witness::compare_get_error(Context& context, const format::Call& call) {
  context.since_note = {};
  compare_span(context, call, context.since_get_error, static_cast<GLenum>(call.result));
}

void Witness::compare_raised_error(Context& context, const format::Call& call, GLenum recorded,
                                   GLenum replayed) {
  const ErrorSpan seen = std::exchange(context.since_note, {});
  if (recorded == replayed || seen.uncertain) return;
  if (recorded == GL_NO_ERROR) stop_at_limit(seen.first_that_matters);
  const bool one_sided =
      recorded == GL_NO_ERROR || (replayed == GL_NO_ERROR && call.marked(format::mark::kCopy));
  if (one_sided || context.same_renderer)
    emit_({.wrong_error = pb::WrongError{place_of(call), recorded, replayed}});
}

void Witness::begin(const format::Call& call, pb::Notes& notes) {
  notes_ = &notes;
  observed_ = {.place = place_of(call)};
  observed_.replayed.resize(notes.observations.size());
}

pb::Observation Witness::plan(std::size_t index) const {
  pb::Image& image = *notes_->observations[index].image;
  std::string texels = std::move(image.texels);
  pb::Observation planned = notes_->observations[index];
  image.texels = std::move(texels);
  planned.summary.reset();
  return planned;
}

void Witness::record(std::size_t index, pb::Observation observation, Outcome outcome) {
  if (outcome == Outcome::kTaken) observed_.replayed[index] = std::move(observation);
  if (outcome == Outcome::kAbsent) observed_.absent.push_back(index);
}

void Witness::observe_textures(Context& context, Kind kind) {
  std::optional<gl::TextureAccess> access;
  for (std::size_t index = 0; index < notes_->observations.size(); ++index) {
    if (notes_->observations[index].kind != kind) continue;
    if (!access) access.emplace(*context.gl);
    if (access->context() == nullptr) return;
    pb::Observation observation = plan(index);
    const Outcome outcome =
        evidence::take_texture(*access->context(), observation, texture_of(context, observation));
    record(index, std::move(observation), outcome);
  }
}

void Witness::observe_sources(Step& step) {
  for (std::size_t index = 0; index < notes_->observations.size(); ++index) {
    if (notes_->observations[index].kind != Kind::kSource || observed_.replayed[index].image) continue;
    pb::Observation observation = plan(index);
    const Outcome outcome = evidence::take_source(step.gl(), observation);
    record(index, std::move(observation), outcome);
  }
}

void Witness::observe_checkpoint(Stage& stage, Surface* surface, bool back_buffer) {
  for (std::size_t index = 0; surface != nullptr && index < notes_->observations.size(); ++index) {
    if (notes_->observations[index].kind != Kind::kFrame) continue;
    pb::Observation observation = plan(index);
    const Outcome outcome = observe_window(stage, *surface, back_buffer, observation);
    record(index, std::move(observation), outcome);
  }
  observe_textures(*stage.current(), Kind::kCheckpoint);
}

void Witness::observe_before_copy(Step& step) {
  const gl::Texture texture = gl::addressed_texture(step.gl(), step.arguments);
  if (evidence::overwrites_its_source(step.gl(), step.arguments, texture)) observe_sources(step);
}

void Witness::observe_after(Step& step) {
  observe_sources(step);
  observe_textures(step.context, Kind::kResult);
  const gl::Hook hook = step.command.hook;
  const bool reads_back = hook == gl::Hook::kReadPixels || hook == gl::Hook::kGetTextureImage ||
                          hook == gl::Hook::kGetBufferData || hook == gl::Hook::kMapBuffer;
  if (!reads_back || step.fate != Step::Fate::kRun || notes_->observations[0].kind != Kind::kReadback) return;
  std::optional<pb::Observation> readback = evidence::take_readback(step.gl(), step.arguments, step.result);
  // Where drivers disagree on a texture's border or compression, the two cannot be laid over each other.
  const pb::Image& recorded = *notes_->observations[0].image;
  if (readback && readback->image->width == recorded.width && readback->image->height == recorded.height) {
    readback->texture = notes_->observations[0].texture;
    record(0, std::move(*readback), Outcome::kTaken);
  }
}

void Witness::finish(bool always) {
  bool differs = !observed_.absent.empty();
  bool checkpoint = false;
  std::set<std::uint32_t> copies;
  for (std::size_t index = 0; index < notes_->observations.size(); ++index) {
    const pb::Observation& recorded = notes_->observations[index];
    const std::optional<pb::Image>& image = observed_.replayed[index].image;
    if (!image) {
      ++tally_.unreadable;
      continue;
    }
    differs |= !is_same(recorded, *image);
    if (recorded.kind == Kind::kFrame) judged_frame_ = observed_.place->frame;
    if (recorded.summary) {
      ++tally_.summaries;
      continue;
    }
    tally_.texels += std::uint64_t{image->width} * image->height;
    if (recorded.kind == Kind::kSource || recorded.kind == Kind::kResult) copies.insert(recorded.copy);
    tally_.readbacks += recorded.kind == Kind::kReadback ? 1 : 0;
    checkpoint |= recorded.kind == Kind::kFrame || recorded.kind == Kind::kCheckpoint;
  }
  // A copy that touched no texel is still held to its GL error.
  const bool only_errors = notes_->observations.empty() && notes_->errors && !notes_->evidence_is_late;
  tally_.copies += only_errors ? notes_->copies.size() : copies.size();
  tally_.lost_copies += notes_->observations.empty() && notes_->evidence_is_late ? 1 : 0;
  tally_.checkpoints += checkpoint ? 1 : 0;
  tally_.unreadable -= observed_.absent.size();
  if (!differs && !always) return;
  observed_.copies = notes_->copies;
  observed_.recorded = notes_->observations;
  emit_({.observed = std::move(observed_)});
}

void Witness::end_frame(const format::Call& call) {
  if (judged_frame_ != call.frame) emit_({.unjudged_frame = call.frame});
}

void inject(Context& context, const pb::Notes& notes) {
  for (const pb::Observation& observation : notes.observations) {
    if (observation.kind != Kind::kResult && observation.kind != Kind::kCheckpoint) continue;
    if (!evidence::has_texels(*observation.image) || observation.image->format == GL_NONE) continue;
    const gl::TextureImage image{{texture_of(context, observation), observation.target},
                                 static_cast<GLint>(observation.level),
                                 static_cast<GLint>(observation.layer)};
    const auto level = gl::describe_level(*context.gl, image);
    if (!level || std::max(observation.x, observation.y) == INT32_MAX) continue;
    gl::write_texture(*context.gl, image, observation.x + level->border,
                      observation.y + (gl::spatial_axes(observation.target) > 1 ? level->border : 0),
                      evidence::to_pixels(*observation.image));
  }
  context.gl->take_error();
}

}  // namespace glw::replay
