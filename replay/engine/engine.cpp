#include "replay/engine/engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "evidence/contexts.h"
#include "evidence/images.h"
#include "evidence/summary.h"
#include "gl/api/enum_names.h"
#include "gl/api/words.h"
#include "replay/engine/functions.h"
#include "replay/engine/limits.h"
#include "replay/engine/loaded_driver.h"
#include "replay/engine/serialise.h"
#include "replay/engine/special_calls.h"
#include "replay/engine/window_buffers.h"
#include "replay/worker/freedom.h"
#include "state/follower.h"

namespace glw::replay {
namespace {

using gl::Hook;
using state::shows_back_buffer;
using Reason = pb::Paused::Reason;
namespace trait = gl::trait;

constexpr std::size_t kMostWarnings = 20;

// The software core has stopped a shader that would not end.
struct Hung : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// An sRGB surface of ES encodes from the start.
bool turns_on_srgb(const Context& context, const format::Call& call) {
  const gl::Command* command = call.function->command;
  return context.gl->dialect.is_es() ||
         (command != nullptr && command->is(gl::CommandId::glEnable) && call.words[0] == GL_FRAMEBUFFER_SRGB);
}

}  // namespace

Engine::Engine(const format::Trace& trace, pb::Settings settings, Progress& progress, Emit emit,
               std::unique_ptr<Driver> driver)
    : trace_(trace),
      settings_(std::move(settings)),
      progress_(progress),
      emit_(std::move(emit)),
      own_cursor_(trace),
      witness_(progress.tally, emit_),
      driver_(std::move(driver)) {}

void Engine::start() {
  progress_.starting = 1;
  if (!driver_) {
    const pb::Header& header = trace_.header();
    take_program_name(header.program);
    driver_ = Driver::load(settings_.core_library,
                           device_wish("GLWITNESS_DEVICE", header.driver ? header.driver->renderer : ""));
  }
  // Reads and writes of our own need a clear error flag.
  polls_errors_ = settings_.check || settings_.inject || settings_.watch || settings_.cache ||
                  settings_.examine || settings_.filling != pb::Filling::kNone;
  const auto context_made = [this](const gl::Context& context) {
    progress_.starting = 0;
    if (settings_.cache || settings_.keeps_ledger) keep_ledger(*stage_->current());
    const std::string renderer = context.string(GL_RENDERER);
    if (!renderer.starts_with(settings_.renderer_word)) {
      throw CannotRun(fmt::format("Mesa gave {} when asked for {}", renderer, settings_.renderer_word));
    }
    if (std::exchange(announced_, true)) return;
    progress_.devices = driver_->device_count();
    driver_libraries().copy(progress_.libraries.data(), progress_.libraries.size() - 1);
    emit_({.context = evidence::describe_context(context)});
  };
  const auto surface_made = [this](Surface& surface) {
    if (examiner_) return examiner_->note_new_surface(surface);
    // A window's memory is new, and so zero as a rule. A pbuffer may get some that we have used.
    fill_surface(*stage_, surface, std::max(settings_.filling, pb::Filling::kLow), false);
  };
  stage_.emplace(*driver_, trace_.count(format::mark::kFrontBuffer) != 0,
                 Stage::Events{[this](const std::string& text) { warn(text); }, context_made, surface_made});
  if (driver_->is_core() && settings_.examine && !examiner_) examiner_.emplace(*stage_, emit_);
  if (driver_->is_core() && settings_.inspect) driver_->core().keep_lines();
}

pb::Paused Engine::run(const pb::Request& request) {
  const auto stop = [&](Reason reason, const std::exception& cause) {
    status_.reason = reason;
    status_.message = cause.what();
  };
  try {
    if (status_.reason != Reason::kArrived) return status_;
    // Only the time of replay counts towards the next snapshot.
    if (settings_.cache && !stage_)
      seeking_.next_snapshot += std::chrono::milliseconds(settings_.cache->interval_milliseconds);
    seeking_.next_snapshot += std::chrono::steady_clock::now() - seeking_.paused_at;
    if (!stage_) start();
    observed_call_ = recorded_call_ = UINT64_MAX;
    skip_towards(request.may_skip_to);
    // What comes of other contents is no use to a later replay.
    if (!request.replacements.empty()) settings_.cache.reset(), seeking_.unchecked.reset();
    if (request.find_needs) needs_.emplace();
    history_.reset();
    profiler_.reset();
    if (request.history && driver_->is_core()) history_.emplace(*request.history, emit_);
    if (request.profile) profiler_.emplace(emit_);
    if (request.question && driver_->is_core()) asker_.emplace(*stage_, *request.question);
    if (!request.replacements.empty()) replace_images(*stage_, request.replacements);
    observed_call_ = request.observe_last ? request.until - 1 : UINT64_MAX;
    recorded_call_ = request.record_last ? request.until - 1 : UINT64_MAX;
    while (cursor_->position() < request.until || must_go_on(request)) {
      const format::Call* call = cursor_->next();
      if (call == nullptr) break;
      progress_.call.store(call->number, std::memory_order_relaxed);
      execute(*call);
      if (settings_.cache && call->marked(format::mark::kFrameEnd)) save_snapshot_if_due();
      execute_attributes(request.until);
      progress_.tally.calls = cursor_->position();
    }
    if (needs_) emit_({.needs = std::exchange(needs_, std::nullopt)->result()});
    if (request.serialise) send_snapshot(*request.serialise);
    if (asker_) emit_({.answer = asker_->answer()});
    asker_.reset();
    const auto describe = [&] {
      if (request.snapshot)
        emit_({.snapshot = take_snapshot(*stage_, inventory_, *request.snapshot, cursor_->position())});
    };
    examiner_ ? examiner_->look(describe) : describe();
    if (request.snapshot && settings_.inspect) emit_({.inspection = inspection_.describe(stage_->current())});
    // A crash in work that the driver has put off belongs to this trace too.
    const Context* context = stage_->current();
    if (cursor_->position() >= trace_.calls() && context != nullptr && !context->gl->lists.in_primitive()) {
      driver_->functions().Finish();
      if (const char* hang = driver_->is_core() ? driver_->core().hang() : nullptr) throw Hung(hang);
    }
  } catch (const CannotRun& error) {
    stop(Reason::kCannotRun, error);
  } catch (const format::Error& error) {
    stop(Reason::kDamaged, error);
  } catch (const Hung& error) {
    stop(Reason::kHung, error);
  } catch (const std::bad_alloc&) {
    stop(Reason::kCannotRun,
         CannotRun(fmt::format("call {} needs more memory than there is", progress_.call.load())));
  }
  seeking_.paused_at = std::chrono::steady_clock::now();
  return status_;
}

// No state can be read between glBegin and glEnd, and little while a list is compiled.
bool Engine::must_go_on(const pb::Request& request) const {
  const Context* context = stage_->current();
  return request.snapshot && context != nullptr &&
         (context->gl->lists.in_primitive() || context->gl->lists.compiling());
}

void Engine::execute(const format::Call& call) {
  Context* context = stage_->select(call.thread);
  if (settings_.varied != pb::Freedom::kNone && is_left_out(call, settings_.varied)) return;
  if (context != nullptr && call.notes.empty() && call.function->marks == 0 && execute_plain(*context, call))
    return;
  if (call.notes.empty()) return execute_with_notes(call, no_notes_);
  pb::Notes notes = cursor_->notes();
  if (!evidence::observe_summary(notes)) cursor_->reject(evidence::kUnsoundSummary);
  if (settings_.varied != pb::Freedom::kNone) vary_surfaces(notes, settings_.varied);
  if (!is_observing(call) && !settings_.inject) notes.observations.clear();
  evidence::load_texels(*cursor_, notes);
  execute_with_notes(call, notes);
}

// They raise no error that is looked at before a later call.
inline void Engine::execute_attributes(format::CallNumber until) {
  const Context* context = stage_->current();
  if (context == nullptr || cursor_->position() >= until || settings_.filling != pb::Filling::kNone) return;
  if (context->ledger && context->gl->lists.compiling()) return;
  void* const* functions = context->functions.data();
  cursor_->take_attributes(until,
                           [&](format::CallNumber call, const gl::Command& command, const gl::Word* words) {
                             void* function = functions[static_cast<std::size_t>(command.id)];
                             if (function == nullptr) return false;
                             progress_.call.store(call, std::memory_order_relaxed);
                             progress_.tally.calls = call;
                             command.invoke(function, words);
                             return true;
                           });
}

// Most calls have only values, or small arrays whose size their signature has vouched for.
inline bool Engine::execute_plain(Context& context, const format::Call& call) {
  const gl::Command* command = call.function->command;
  if (command == nullptr || !command->has(trait::kPlain)) return false;
  if ((examiner_ || asker_) && !command->has(trait::kAttribute)) return false;
  void* function = context.functions[static_cast<std::size_t>(command->id)];
  if (function == nullptr) return false;
  std::array<gl::Word, gl::kMaxParams> words;
  const format::Data* array = call.data.data();
  for (std::size_t index = 0; index < command->param_count; ++index) {
    const gl::Param& param = command->params()[index];
    words[index] = call.words[index];
    if (param.object != gl::ObjectKind::kNone) return false;
    if (!param.is_pointer()) continue;
    if (call.function->signature.params[index].array_bytes == 0) return false;
    words[index] = gl::to_word(array++->bytes);
  }
  if (command->is(gl::CommandId::glEnable) && gl::is_array_capability(static_cast<GLenum>(words[0])))
    return false;
  if (command->is(gl::CommandId::glEnable) && words[0] == GL_FRAMEBUFFER_SRGB) return false;
  std::array<float, 4> room{};
  if (settings_.filling != pb::Filling::kNone && command->has(trait::kAttribute))
    fill_nans(*command, words.data(), settings_.filling, room);
  command->invoke(function, words.data());
  if (context.ledger && context.gl->lists.compiling())
    note_in_ledger(context, {*command, words.data()}, 0, call);
  if (command->has(trait::kAttribute)) return true;
  const bool polls = (polls_errors_ || driver_->is_core()) && !context.gl->lists.in_primitive();
  if (polls && Witness::poll_error(context, call) != GL_NO_ERROR) {
    if (driver_->is_core()) check_core(call, true);
  } else if (command->change != gl::Change::kNone) {
    context.state->follow({*command, words.data()}, 0);
  }
  return true;
}

void Engine::execute_with_notes(const format::Call& call, pb::Notes& notes) {
  const gl::Command* command = call.function->command;
  if (notes.awaits_writes && !notes.has_awaited_writes) {
    warn(fmt::format(
        "from call {} on, the trace may lack writes to a persistent mapping, as the program was killed "
        "before they were looked for; capture with --mappings every-call to keep them",
        call.number));
  }
  if (notes.binding) stage_->bind(*notes.binding);
  for (const pb::Surface& surface : notes.resized) stage_->update_surface(surface);
  Context* context = stage_->current();
  const bool askable = context != nullptr && !context->gl->lists.in_primitive();
  const bool observing =
      askable && is_observing(call) && (!notes.observations.empty() || !notes.copies.empty());
  if (askable && notes.errors) {
    Witness::poll_error(*context, call);
    if (settings_.check) witness_.compare_earlier_errors(*context, call, notes.errors->earlier);
  }
  if (context != nullptr && context->draw && context->draw->lacks_srgb() && turns_on_srgb(*context, call))
    warn(
        "the window could encode sRGB and the driver's pbuffers cannot, so what is drawn with that may "
        "differ");
  if (observing) witness_.begin(call, notes);
  if (askable && !notes.external_images.empty()) apply_external_images(*stage_, call, notes);
  if (observing && call.marked(format::mark::kFrameEnd | format::mark::kCheckpoint))
    witness_.observe_checkpoint(*stage_, stage_->find_surface(notes.presented), shows_back_buffer(call));

  if (command == nullptr || command->support == gl::Support::kUnsupported ||
      call.marked(format::mark::kUnsupported)) {
    skip_unsupported(call);
  } else if (command->family == gl::Family::kGl && context != nullptr) {
    Step step(*stage_, workspace_, *cursor_, call, notes);
    execute_gl(step);
    if (observing && step.askable() != nullptr && !notes.observations.empty()) witness_.observe_after(step);
  }

  if (observing) witness_.finish(call.number == observed_call_);
  if (askable && settings_.inject && !notes.observations.empty() && !context->gl->lists.in_primitive())
    inject(*context, notes);
  if (needs_ && context != nullptr && !call.notes.empty()) needs_->follow(*context, cursor_->notes());
  if (askable && notes.ends_snapshot) end_snapshot(*context, call);
  if (call.marked(format::mark::kFrameEnd)) end_frame(call, notes);
  if (context != nullptr && notes.window_buffers) select_window_buffers(*stage_, *notes.window_buffers);
  stage_->end_objects(notes);
}

void Engine::execute_gl(Step& step) {
  Context& context = step.context;
  const gl::Command& command = step.command;
  if (command.hook == Hook::kGetError) {
    if (step.askable() == nullptr) return context.make_errors_uncertain();
    Witness::poll_error(context, step.call);
    if (settings_.check && !step.call.marked(format::mark::kUnfinished))
      witness_.compare_get_error(context, step.call);
    return;
  }
  if (history_) history_->before(step);
  if (profiler_) profiler_->before(step);
  if (asker_) asker_->before(step);
  if (!shader_edits_.empty()) shader_edits_.edit_recipe(step.notes);
  prepare(step);
  if (!shader_edits_.empty()) shader_edits_.before(step);
  if (step.call.number == recorded_call_) recorder_.before(step);
  if (step.fate == Step::Fate::kRun) {
    void*& function = context.functions[static_cast<std::size_t>(command.id)];
    if (function == nullptr) function = find_function(*driver_, context, command);
    if (function != nullptr) {
      if (examiner_) examiner_->before(step);
      step.result = command.invoke(function, step.words.data());
      if (examiner_) examiner_->after(step);
    } else if (can_do_without(context, command)) {
      step.fate = Step::Fate::kDropped;
    } else {
      step.cannot_run(lack_of(*driver_, context, command));
    }
  }
  conclude(step);
  if (asker_) asker_->after(step);
  if (profiler_) profiler_->after(step);
  if (history_) history_->after(step);
  if (!shader_edits_.empty()) shader_edits_.after(step);
  const bool has_run = step.fate != Step::Fate::kDropped && step.error == GL_NO_ERROR;
  if (context.ledger && (has_run || step.gl().lists.compiling() || command.hook == Hook::kEndList))
    note_in_ledger(context, step.arguments, step.result, step.call);
  if (needs_) needs_->follow(step);
  inventory_.follow(step, settings_.watch);
  if (settings_.inspect) inspection_.follow(step);
  if (step.call.number == recorded_call_) emit_({.recorded = recorder_.after(step)});
}

void Engine::prepare(Step& step) {
  const Hook hook = step.command.hook;
  if (step.askable() != nullptr) apply_buffer_writes(step);
  supply_memory(step);
  if (step.fate == Step::Fate::kRun) translate_names(step);
  if (step.fate == Step::Fate::kRun) adapt_special_call(step);
  if (step.fate != Step::Fate::kRun) return;
  if (hook == Hook::kDrawArrays || hook == Hook::kArrayElement || hook == Hook::kBegin ||
      hook == Hook::kCallList)
    supply_client_arrays(step);
  if (settings_.varied != pb::Freedom::kNone) vary_storage(step.call, step.words.data(), settings_.varied);
  if (settings_.filling != pb::Filling::kNone) fill_before(step, settings_.filling);
  if (hook == Hook::kCopy && is_observing(step.call) && !step.notes.observations.empty() &&
      step.askable() != nullptr) {
    witness_.observe_before_copy(step);
  }
}

void Engine::conclude(Step& step) {
  Context& context = step.context;
  const gl::Command& command = step.command;
  const bool ran = step.fate == Step::Fate::kRun;
  context.group->lists_lack_calls |= step.fate == Step::Fate::kDropped && step.gl().lists.compiling();
  if (step.fate == Step::Fate::kDropped ||
      (command.hook == Hook::kCallList && context.group->lists_lack_calls))
    context.make_errors_uncertain();
  // The follower must know of glBegin and glEnd before the driver is asked anything.
  const bool is_followed = ran && context.state->is_concerned(command);
  const bool is_followed_first = step.askable() == nullptr || command.change >= gl::Change::kBegin;
  if (is_followed && is_followed_first) context.state->follow(step.arguments, step.result);
  if (command.has(trait::kChangesArrays) || command.is(gl::CommandId::glEnable))
    follow_array_state(context, step.arguments);
  if (step.askable() == nullptr) return;

  const bool polls =
      polls_errors_ || (driver_->is_core() && command.hook != Hook::kEnd) || step.notes.program;
  const GLenum error = polls ? Witness::poll_error(context, step.call) : GL_NO_ERROR;
  step.error = error;
  restore_client_arrays(step);
  const bool is_cores_fault = driver_->is_core() && check_core(step.call, error != GL_NO_ERROR);
  if (step.notes.errors && settings_.check && !step.call.marked(format::mark::kUnfinished)) {
    witness_.compare_raised_error(context, step.call, step.notes.errors->raised, error);
  }
  if (ran && command.has(trait::kCreates)) learn_names(step);
  const bool has_failed = polls ? error != GL_NO_ERROR : step.call.marked(format::mark::kRejected);
  if (is_followed && !is_followed_first && !has_failed) context.state->follow(step.arguments, step.result);
  if (step.notes.program && step.fate != Step::Fate::kDropped) check_link(step);
  if (ran && settings_.filling != pb::Filling::kNone && error == GL_NO_ERROR && step.gl().lists.executing()) {
    fill_after(step, settings_.filling);
  }
  if (examiner_) examiner_->conclude(step, is_cores_fault);
}

void Engine::note_in_ledger(Context& context, const gl::Arguments& arguments, gl::Word result,
                            const format::Call& call) {
  if (!context.ledger->needs_line(arguments.command()))
    return context.ledger->note(arguments, result, nullptr);
  const format::Line line = format::line_of(*cursor_, call);
  context.ledger->note(arguments, result, &line);
}

// The program never made those calls, so their errors are not a difference; but they may explain one.
void Engine::end_snapshot(Context& context, const format::Call& call) {
  Witness::poll_error(context, call);
  const ErrorSeen seen = std::exchange(context.since_note, {}).first_that_matters;
  context.since_get_error = {};
  context.make_errors_uncertain();
  if (seen.error == GL_NO_ERROR) return;
  if (!seen.limit.empty())
    throw CannotRun(fmt::format("call {} {}: {}", seen.place.call, seen.place.function, seen.limit));
  warn(fmt::format("call {} {}, of the snapshot that the trace starts from, raised {} on this driver",
                   seen.place.call, seen.place.function, gl::error_text(seen.error)));
}

void Engine::check_link(Step& step) {
  const std::optional<std::string> log = after_link(step);
  if (!log) return;
  if (driver_->is_core()) check_core(step.call, true);
  if (step.gl().dialect.version < evidence::dialect_of(step.context.recorded).version &&
      !driver_->is_core()) {
    step.cannot_run(fmt::format("the driver has only {}, and cannot link the program: {}",
                                step.gl().dialect.name(), *log));
  }
  if (!step.context.same_renderer && blames_a_limit(*log))
    step.cannot_run("the program needs more than the driver has: " + *log);
  if (settings_.check) {
    emit_({.wrong_error = pb::WrongError{.place = place_of(step.call), .link_log = *log}});
  } else {
    warn(fmt::format("call {}: a program does not link on this driver: {}", step.call.number, *log));
  }
}

bool Engine::check_core(const format::Call& call, bool failed) {
  if (const char* hang = driver_->core().hang()) throw Hung(hang);
  const char* feature = failed ? driver_->core().missing_feature() : nullptr;
  if (feature != nullptr && failure_matters(call)) {
    throw CannotRun(fmt::format("call {} {}: the software core lacks {}; try --driver llvmpipe", call.number,
                                call.function->name, feature));
  }
  return feature != nullptr;
}

void Engine::end_frame(const format::Call& call, const pb::Notes& notes) {
  ++progress_.tally.frames;
  if (profiler_) profiler_->end_frame(call);
  if (settings_.check && is_observing(call)) witness_.end_frame(call);
  const Context* context = stage_->current();
  if (context != nullptr && !context->gl->lists.in_primitive()) driver_->functions().Flush();
  Surface* surface = stage_->find_surface(notes.presented);
  check_snapshot(call, surface);
  if (surface == nullptr) return;
  const bool swaps = shows_back_buffer(call);
  if (settings_.pictures_from != 0 && call.frame >= settings_.pictures_from) {
    if (auto image = window_picture(*stage_, *surface, swaps))
      emit_({.picture = pb::Picture{call.frame, std::move(image)}});
  }
  if (examiner_) examiner_->note_frame(call, *surface, swaps);
  const pb::Config& config = *surface->recorded.config;
  if (!swaps || !config.double_buffered) return;
  swap_buffers(*stage_, *surface);
  if (examiner_ && !config.preserved) examiner_->note_swap(call, *surface);
  if (settings_.filling != pb::Filling::kNone && !config.preserved)
    fill_surface(*stage_, *surface, settings_.filling, true);
}

void Engine::skip_unsupported(const format::Call& call) {
  if (stage_->current() == nullptr) return;
  stage_->current()->make_errors_uncertain();
  const std::string& name = call.function->name;
  if (name.starts_with("glGet") || name.starts_with("glIs")) return;
  warn(name + " is not supported, so its calls are left out");
  if (!status_.first_skipped.empty()) return;
  status_.first_skipped = name;
  status_.first_skipped_call = call.number;
}

void Engine::warn(const std::string& text) {
  if (warnings_.size() < kMostWarnings && warnings_.insert(text).second) emit_({.warning = text});
}

}  // namespace glw::replay
