// Points each vertex array that has no buffer at recorded data that covers all a draw will read of it.
#include <sys/resource.h>

#include <algorithm>
#include <cstring>

#include "gl/context/buffers.h"
#include "gl/context/draw_range.h"
#include "replay/engine/step.h"

namespace glw::replay {
namespace {

// An array cannot move inside a primitive, so all its room is taken at once. Under a limit on address space,
// the arrays of glArrayElement share a part of that.
std::uint64_t element_array_bytes() {
  constexpr std::uint64_t kMost = std::uint64_t{1} << 30U;
  constexpr std::uint64_t kShare = 64;
  rlimit limit{};
  static const std::uint64_t bytes =
      ::getrlimit(RLIMIT_AS, &limit) == 0 ? std::min<std::uint64_t>(kMost, limit.rlim_cur / kShare) : kMost;
  return bytes;
}

// Where element 0 of the array is, if the notes hold all of `bytes`.
std::optional<std::uintptr_t> recorded_array(Step& step, const gl::ClientArray& array, gl::Interval bytes) {
  for (const pb::ClientArray& note : step.notes.client_arrays) {
    if (note.array != array.number || bytes.empty()) continue;
    const format::Bytes data = step.cursor.load(note.data);
    std::int64_t first = 0;
    if (__builtin_add_overflow(note.start, bytes.first, &first) || first < 0 || first > std::ssize(data))
      continue;
    if (bytes.end - bytes.first <= std::ssize(data) - first)
      return reinterpret_cast<std::uintptr_t>(data.data()) + note.start;
  }
  return std::nullopt;
}

std::vector<gl::ClientArray> arrays_in_use(Context& context) {
  if (context.arrays_are_in_buffers && !context.arrays_change_unseen) return {};
  std::vector<gl::ClientArray> arrays = gl::query_client_arrays(*context.gl, context.ever_enabled);
  context.arrays_are_in_buffers = arrays.empty();
  return arrays;
}

// Where pointers to the program's memory are an error, an array without a buffer has nothing to give.
bool can_point(const gl::Context& context) {
  return context.has.legacy || (context.dialect.is_es() && (context.dialect.version < 30 ||
                                                            context.integer(GL_VERTEX_ARRAY_BINDING) == 0));
}

void supply_draw(Step& step) {
  const std::vector<gl::ClientArray> arrays = arrays_in_use(step.context);
  if (arrays.empty()) return;
  const std::optional<gl::DrawRange> range =
      can_point(step.gl()) ? gl::draw_range(step.gl(), step.arguments) : std::nullopt;
  const gl::ArrayBufferBinding unbound(step.gl(), 0);
  for (const gl::ClientArray& array : arrays) {
    if (const auto start = range ? recorded_array(step, array, range->bytes_of(array)) : std::nullopt) {
      gl::point_array(step.gl(), array, reinterpret_cast<const void*>(*start));
    } else {
      gl::enable_array(step.gl(), array.number, false);
      step.disabled_arrays.push_back(array.number);
      step.context.make_errors_uncertain();
    }
  }
}

// Arrays cannot be pointed between glBegin and glEnd, so each gets a place of its own beforehand.
void prepare_elements(Step& step) {
  step.context.primitive_arrays = arrays_in_use(step.context);
  step.context.primitive_is_prepared = step.context.primitive_arrays.empty() || can_point(step.gl());
  if (step.context.primitive_arrays.empty() || !step.context.primitive_is_prepared) return;
  step.context.primitive_restart = gl::restart_index(step.gl());
  const gl::ArrayBufferBinding unbound(step.gl(), 0);
  for (const gl::ClientArray& array : step.context.primitive_arrays) {
    std::unique_ptr<Scratch>& place = step.workspace.elements[array.number];
    if (!place) place = std::make_unique<Scratch>(element_array_bytes());
    gl::point_array(step.gl(), array, place->data(place->size()));
  }
}

void supply_element(Step& step) {
  // A primitive that is only compiled does not stop the program from changing its arrays.
  if (!step.gl().lists.executing_primitive()) {
    if (step.askable() != nullptr || !step.context.primitive_is_prepared) prepare_elements(step);
    step.context.primitive_restart = gl::restart_index(step.gl());
  }
  if (!step.context.primitive_arrays.empty() &&
      step.arguments.name(gl::Key::kI) == step.context.primitive_restart) {
    step.gl().gl.PrimitiveRestartNV();
    step.fate = Step::Fate::kDone;
    return;
  }
  const gl::DrawRange range = gl::element_range(step.arguments.integer(gl::Key::kI));
  if (!step.context.primitive_is_prepared) step.fate = Step::Fate::kDropped;
  for (const gl::ClientArray& array : step.context.primitive_arrays) {
    const gl::Interval bytes = range.bytes_of(array);
    if (bytes.first < 0 || static_cast<std::uint64_t>(bytes.end) > element_array_bytes())
      step.fate = Step::Fate::kDropped;
    if (step.fate != Step::Fate::kRun) return;
    if (const auto start = recorded_array(step, array, bytes)) {
      std::memcpy(step.workspace.elements[array.number]->data(element_array_bytes()) + bytes.first,
                  reinterpret_cast<const void*>(*start + bytes.first), bytes.end - bytes.first);
    }
  }
}

}  // namespace

void follow_array_state(Context& context, const gl::Arguments& call) {
  const gl::Command& command = call.command();
  context.arrays_are_in_buffers = context.primitive_is_prepared = false;
  const bool through_enable = command.is(gl::CommandId::glEnable) || command.is(gl::CommandId::glEnablei);
  if (command.hook != gl::Hook::kEnableArray && !through_enable) return;
  if (through_enable && !gl::is_array_capability(call.name(gl::Key::kCap, call.name(gl::Key::kTarget))))
    return;
  context.arrays_change_unseen |= through_enable;
  context.ever_enabled |= through_enable || context.gl->lists.in_primitive()
                              ? context.all_arrays
                              : gl::arrays_named_by(*context.gl, call) & context.all_arrays;
}

void supply_client_arrays(Step& step) {
  if (step.command.hook == gl::Hook::kArrayElement) return supply_element(step);
  if (step.askable() == nullptr) {
    if (step.command.hook == gl::Hook::kDrawArrays) step.fate = Step::Fate::kDropped;
  } else if (step.command.hook == gl::Hook::kDrawArrays) {
    step.context.primitive_is_prepared = false;
    supply_draw(step);
  } else if (step.command.hook == gl::Hook::kBegin || !step.context.primitive_is_prepared) {
    prepare_elements(step);
  }
}

void restore_client_arrays(Step& step) {
  for (const gl::ArrayNumber number : step.disabled_arrays) gl::enable_array(step.gl(), number, true);
}

}  // namespace glw::replay
