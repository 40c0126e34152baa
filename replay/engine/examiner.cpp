#include "replay/engine/examiner.h"
#include <fmt/core.h>
#include "gl/api/enum_names.h"
#include "replay/engine/window_buffers.h"

namespace glw::replay {
namespace {

using gl::Hook;
using gl::Key;
using gl::ObjectKind;
using gl::Rule;
using Reach = pb::Finding::Reach;
using Reader = gl::Examination::Reader;

// Of the object that the call gives storage to.
std::string name_of_storage(const Step& step) {
  const auto named = [&](const char* word, ObjectKind kind, GLuint name) {
    return fmt::format("{} {}", word, step.context.names(kind).recorded_name(name));
  };
  switch (step.command.hook) {
    case Hook::kAllocateTexture:
      return named("texture", ObjectKind::kTexture, gl::addressed_texture(step.gl(), step.arguments).name);
    case Hook::kAllocateRenderbuffer:
      return named("renderbuffer", ObjectKind::kRenderbuffer,
                   step.arguments.name(Key::kRenderbuffer, step.gl().integer(GL_RENDERBUFFER_BINDING)));
    default: {
      const state::Buffer* buffer = step.context.state->addressed_buffer(step.arguments);
      return named("buffer", ObjectKind::kBuffer, buffer != nullptr ? buffer->name : 0);
    }
  }
}

}  // namespace

gl::RecordedName recorded_names(Stage& stage) {
  return [&stage](std::uint32_t kind, std::uint32_t name) -> std::uint32_t {
    Context* context = stage.current();
    if (context == nullptr || name == 0) return name;
    return context->names(kind == GL_TEXTURE ? ObjectKind::kTexture : ObjectKind::kBuffer)
        .recorded_name(name);
  };
}

Examiner::Examiner(Stage& stage, Emit emit) : stage_(stage), emit_(std::move(emit)) {
  examination_.recorded_name = recorded_names(stage);
  stage_.driver.core().examine(&examination_);
}

Examiner::~Examiner() { stage_.driver.core().examine(nullptr); }

void Examiner::before(const Step& step) {
  const Hook hook = step.command.hook;
  const bool allocates =
      hook == Hook::kAllocateTexture || hook == Hook::kAllocateRenderbuffer || hook == Hook::kAllocateBuffer;
  if (allocates && step.askable() != nullptr)
    examination_.of_new_storage = {.rule = Rule::kUnwrittenStorage,
                                   .text = name_of_storage(step) + " is read where nothing has written it",
                                   .origin = step.call.number};
  examination_.call = step.call.number;
  examination_.reader = Reader::kProgram;
  had_error_ = stage_.driver.core().pending_error() != GL_NO_ERROR;
}

void Examiner::after(const Step& step) {
  if (!had_error_ && stage_.driver.core().pending_error() != GL_NO_ERROR)
    culprit_ = {step.call.number, &step.command};
  examination_.of_new_storage.reset();
  examination_.reader = Reader::kReplay;
}

void Examiner::conclude(Step& step, bool is_cores_fault) {
  // The core would hold back the vertices of glBegin until some later call.
  if ((step.command.hook == Hook::kEnd || step.command.hook == Hook::kCallList) && step.askable() != nullptr)
    step.gl().gl.Flush();
  // Whether a query fails depends on which extensions the driver has.
  const auto [call, command] =
      std::exchange(culprit_, std::nullopt).value_or(Culprit{step.call.number, &step.command});
  if (step.error != GL_NO_ERROR && !is_cores_fault && !command->has(gl::trait::kQuery)) {
    examination_.sightings.push_back(
        {{Rule::kGlError, fmt::format("{} raises {}", command->name, gl::error_text(step.error))}, call});
  }
  if (step.error == GL_NO_ERROR && step.fate == Step::Fate::kRun && step.askable() != nullptr &&
      step.gl().lists.executing()) {
    const auto fill = [&] { fill_after(step, pb::Filling::kLow); };
    if (step.command.hook == Hook::kInvalidate)
      leave_undefined({.rule = Rule::kUnwrittenStorage,
                       .text = fmt::format("an image is read after {}", step.command.name),
                       .origin = step.call.number},
                      fill);
    if (!step.notes.copies.empty())
      leave_undefined({Rule::kCopyOutside,
                       fmt::format("{} copies pixels from outside the framebuffer", step.command.name)},
                      fill);
  }
  if (!examination_.sightings.empty()) send(place_of(step.call), Reach::kReadback);
}

void Examiner::leave_undefined(gl::Cause cause, const std::function<void()>& fill) {
  examination_.of_writes = std::move(cause);
  fill();
  examination_.of_writes.reset();
}

void Examiner::note_new_surface(Surface& surface) {
  leave_undefined({Rule::kUnwrittenStorage, "a buffer of the window is used where nothing has written it"},
                  [&] { fill_surface(stage_, surface, pb::Filling::kLow, false); });
}

void Examiner::note_frame(const format::Call& call, Surface& surface, bool from_back_buffer) {
  examination_.call = call.number;
  examination_.reader = Reader::kScreen;
  window_picture(stage_, surface, from_back_buffer);
  examination_.reader = Reader::kReplay;
  send(place_of(call), Reach::kFrame);
}

void Examiner::note_swap(const format::Call& call, Surface& surface) {
  leave_undefined({.rule = Rule::kUnwrittenStorage,
                   .text = "the back buffer is used after a swap, where nothing has written it again",
                   .origin = call.number},
                  [&] { fill_surface(stage_, surface, pb::Filling::kLow, true); });
}

void Examiner::look(const std::function<void()>& read) {
  examination_.reader = Reader::kProgram;
  read();
  examination_.reader = Reader::kReplay;
  std::erase_if(examination_.sightings, [](const gl::Sighting& sighting) { return sighting.pixels == 0; });
  send({.call = examination_.call}, Reach::kSnapshot);
}

void Examiner::send(const pb::Place& place, Reach reach) {
  for (gl::Sighting& sighting : std::exchange(examination_.sightings, {})) {
    gl::Cause& cause = sighting.cause;
    const auto [x, y, width, height] = sighting.box;
    emit_({.finding = pb::Finding{.rule = gl::name_of(cause.rule),
                                  .call = sighting.call,
                                  .text = std::move(cause.text),
                                  .stage = std::move(cause.stage),
                                  .line = cause.line,
                                  .code = std::move(cause.code),
                                  .reach = sighting.pixels != 0 ? reach : Reach::kAtOnce,
                                  .seen = place,
                                  .pixels = sighting.pixels,
                                  .area = pb::Area{x, y, width, height},
                                  .origin = cause.origin ? *cause.origin + 1 : 0}});
  }
}

Asker::Asker(Stage& stage, const pb::DrawQuestion& question)
    : question_{.stage = question.stage, .run = question.run, .recorded_name = recorded_names(stage)} {
  std::copy_n(question.invocation.begin(), std::min(question.invocation.size(), question_.invocation.size()),
              question_.invocation.begin());
}

// The core holds back the vertices of glBegin until it is flushed, so the question stays up between the two.
void Asker::before(const Step& step) {
  if (step.askable() == nullptr) return;
  step.gl().gl.Finish();
  step.stage.driver.core().ask(&question_);
}

void Asker::after(const Step& step) {
  if (step.askable() == nullptr) return;
  step.gl().gl.Finish();
  step.stage.driver.core().ask(nullptr);
}

std::string Asker::answer() const {
  if (question_.stage != 0 || question_.answer.empty()) return question_.answer;
  return fmt::format("{{\"draws\":{},{}", question_.draws, std::string_view(question_.answer).substr(1));
}

}  // namespace glw::replay
