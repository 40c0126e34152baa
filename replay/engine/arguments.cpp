// A trace comes from a stranger, so each pointer is measured against the driver's own state before it is
// passed.
#include <algorithm>
#include <cstring>

#include "gl/api/words.h"
#include "gl/context/buffers.h"
#include "gl/context/memory.h"
#include "replay/engine/step.h"

namespace glw::replay {
namespace {

using gl::Key;
using gl::Role;
using gl::SizeRule;
using gl::to_word;

// More than any parameter has values, for the enums that we do not know.
constexpr std::uint64_t kWidestParameter = 256;
constexpr std::uint64_t kLargestCopy = std::uint64_t{512} << 20U;
constexpr std::int64_t kMostPointers = 1 << 20;

// `bytes`, followed by zeros up to `size`.
const char* padded(Step& step, format::Bytes bytes, std::uint64_t size) {
  if (!bytes.empty() && bytes.size() >= size) return bytes.data();
  if (size > (bytes.empty() ? step.workspace.zeros.size() : kLargestCopy)) {
    step.fate = Step::Fate::kDropped;
    return nullptr;
  }
  if (bytes.empty()) return step.workspace.zeros.data(size);
  return static_cast<const char*>(std::memcpy(step.allocate(size), bytes.data(), bytes.size()));
}

const char* terminated(Step& step, format::Bytes text, std::int64_t length) {
  return padded(step, text, std::max<std::int64_t>(std::ssize(text), length) + 1);
}

void supply_input(Step& step, int index, const gl::Param& param) {
  const format::Bytes bytes = step.cursor.load(index);
  std::uint64_t size = gl::measure(step.askable(), step.arguments, param).bytes;
  if (param.rule == SizeRule::kPname || param.rule == SizeRule::kTexel) size = kWidestParameter;
  if (param.rule == SizeRule::kAttributes) size = bytes.size() + 3 * sizeof(GLint);
  step.words[index] = to_word(padded(step, bytes, size));
}

void supply_output(Step& step, int index, const gl::Param& param, std::uint64_t& used) {
  const std::uint64_t size = gl::measure(step.askable(), step.arguments, param).bytes + kWidestParameter;
  if (size > step.workspace.answers.size() - used) {
    step.fate = Step::Fate::kDropped;
    return;
  }
  char* place = step.workspace.answers.data(used + size) + used;
  // A call that fails leaves these as they are, and they must not pass for new names.
  if (step.command.has(gl::trait::kCreates) && size <= kLargestCopy) place = step.allocate(size);
  step.words[index] = to_word(place);
  used += size / kWidestParameter * kWidestParameter;
}

// Null, with the call dropped, if there are too many.
const char** pointer_array(Step& step, std::int64_t count) {
  if (count > kMostPointers) step.fate = Step::Fate::kDropped;
  return count > kMostPointers ? nullptr
                               : reinterpret_cast<const char**>(
                                     step.allocate((std::max<std::int64_t>(count, 0) + 1) * sizeof(char*)));
}

// Runs after the array of lengths has been supplied.
void supply_strings(Step& step, int index, const gl::Param& param) {
  const std::int64_t count = step.arguments.at(param.operands[0]);
  const char** strings = pointer_array(step, count);
  const auto* lengths = gl::from_word<const GLint*>(step.arguments.at(param.operands[1]));
  std::int64_t given = 0;
  for (format::Data& data : step.call.data) {
    if (strings == nullptr || static_cast<int>(data.slot) != index || given >= count) continue;
    strings[given] = terminated(step, step.cursor.load(data), lengths != nullptr ? lengths[given] : 0);
    ++given;
  }
  // Only glShaderSource is known to reject a null string rather than follow it.
  if (given < count && !step.command.is(gl::CommandId::glShaderSource)) step.fate = Step::Fate::kDropped;
  step.words[index] = to_word(strings);
}

// Runs after the array of counts has been supplied.
void supply_index_lists(Step& step, int index) {
  const std::int64_t count = step.arguments.integer(Key::kDrawcount);
  if (gl::bound_buffer(step.gl(), gl::Binding::kElement) != 0) {
    step.words[index] =
        to_word(padded(step, step.cursor.load(index), std::max<std::int64_t>(count, 0) * sizeof(gl::Word)));
    return;
  }
  const char** lists = pointer_array(step, count);
  const auto* counts = step.arguments.pointer<const GLsizei>(Key::kCount);
  auto data = step.call.data.begin();
  for (std::int64_t list = 0; lists != nullptr && counts != nullptr && list < count; ++list) {
    while (data != step.call.data.end() && static_cast<int>(data->slot) != index) ++data;
    const std::size_t index_size = gl::index_bytes(step.arguments.name(Key::kType));
    lists[list] = padded(step, data != step.call.data.end() ? step.cursor.load(*data++) : format::Bytes{},
                         std::max(counts[list], 0) * (index_size != 0 ? index_size : sizeof(GLuint)));
  }
  step.words[index] = to_word(lists);
}

// A null pointer is passed on only where GL gives it a meaning, or where it is the last thing the program
// did.
bool may_be_null(const Step& step, const gl::Param& param) {
  if ((step.call.marked(format::mark::kUnfinished) && !step.stage.driver.is_core()) ||
      param.role == Role::kString)
    return true;
  return param.role != Role::kOutput && param.is_optional;
}

void supply(Step& step, int index, std::uint64_t& answers_used) {
  const gl::Param& param = step.command.params()[index];
  if (param.binding != gl::Binding::kNone || param.role == Role::kIndexLists) {
    if (step.askable() == nullptr) {
      step.fate = Step::Fate::kDropped;
      return;
    }
    if (gl::bound_buffer(step.gl(), param.binding) != 0) return;
  }
  if (step.words[index] == 0 && step.call.find(index) == nullptr) {
    if (may_be_null(step, param)) return;
    // The driver may have rejected the null pointer, or done nothing with it.
    if (param.role != Role::kOutput) step.context.make_errors_uncertain();
    if (param.binding != gl::Binding::kNone || param.key == Key::kData || param.role == Role::kRetained) {
      step.fate = param.role == Role::kOutput && param.rule == SizeRule::kUnbounded ? step.fate
                                                                                    : Step::Fate::kDropped;
    }
  }
  switch (param.role) {
    case Role::kInput: return supply_input(step, index, param);
    case Role::kOutput: return supply_output(step, index, param, answers_used);
    case Role::kStrings: return supply_strings(step, index, param);
    case Role::kIndexLists: return supply_index_lists(step, index);
    case Role::kString:
      step.words[index] =
          to_word(terminated(step, step.cursor.load(index), step.arguments.at(param.operands[0])));
      return;
    default:
      const std::uint64_t size = gl::measure(nullptr, step.arguments, param).bytes;
      if (size > step.workspace.retained.size()) step.fate = Step::Fate::kDropped;
      if (step.fate == Step::Fate::kRun) step.words[index] = to_word(step.workspace.retained.data(size));
  }
}

}  // namespace

void supply_memory(Step& step) {
  std::uint64_t answers_used = 0;
  for (const bool nested : {false, true}) {
    for (int index = 0; index < step.command.param_count && step.fate == Step::Fate::kRun; ++index) {
      const Role role = step.command.params()[index].role;
      if (role == Role::kOpaque) step.words[index] = 0;
      // An array's address is only stored by the driver; each draw replaces it first.
      if (role == Role::kValue || role == Role::kOpaque || role == Role::kArray) continue;
      if (nested == (role == Role::kStrings || role == Role::kIndexLists)) supply(step, index, answers_used);
    }
  }
}

}  // namespace glw::replay
