// Records the memory behind pointer arguments, by the rules of the API table.
#include "capture/topics.h"
#include "gl/api/words.h"
#include "gl/context/memory.h"

namespace glw::capture {
namespace {

using gl::Key;
using gl::Role;
using gl::SizeRule;

template <typename T>
T element(format::Bytes array, std::size_t index) {
  T value;
  std::memcpy(&value, array.data() + index * sizeof value, sizeof value);
  return value;
}

// What can be read of `size` bytes.
format::Bytes fetch(Call& call, gl::Word address, std::uint64_t size) {
  // No driver reads this much, so the call is an error.
  const bool absurd = size > format::kMaxDataBytes;
  const format::Bytes bytes =
      call.thread.memory.prefix(gl::from_word<const void*>(address), absurd ? 0 : size);
  if (bytes.size() < size) call.memory_is_whole = false;
  return bytes;
}

bool is_offset(const Call& call, const gl::Param& param) {
  return param.binding != gl::Binding::kNone && call.context != nullptr &&
         call.state().bound_buffer(param.binding);
}

format::Bytes text_at(Call& call, gl::Word address, std::int64_t length) {
  return length >= 0 ? fetch(call, address, length)
                     : call.thread.memory.string(gl::from_word<const void*>(address));
}

format::Bytes attribute_list(Call& call, gl::Word address) {
  constexpr std::size_t kLongest = 1024;
  const format::Bytes list = call.thread.memory.prefix(gl::from_word<const void*>(address), kLongest);
  std::size_t index = 0;
  while ((index + 1) * sizeof(GLint) <= list.size() && element<GLint>(list, index) != GL_NONE) index += 2;
  return list.substr(0, (index + 1) * sizeof(GLint));
}

// An array of offsets or sizes, whose elements have 8 bytes in a trace whatever they have in the program.
void add_address_sized(Call& call, int index, format::Bytes array) {
  if constexpr (sizeof(void*) == sizeof(gl::Word)) return call.add_memory(index, array);
  std::string wide;
  for (std::size_t at = 0; at < array.size() / sizeof(std::intptr_t); ++at)
    wide += format::bytes_of(std::int64_t{element<std::intptr_t>(array, at)});
  call.add_memory(index, wide);
}

void record_input(Call& call, int index, const gl::Param& param) {
  if (is_offset(call, param)) return;
  if (param.rule == SizeRule::kAttributes)
    return call.add_memory(index, attribute_list(call, call.words[index]));
  // Between glBegin and glEnd, a transfer or a draw is an error.
  const bool doomed = param.binding != gl::Binding::kNone && call.askable() == nullptr;
  // A program binary is of no use to another driver; its recipe is recorded instead.
  if (doomed || call.command.hook == gl::Hook::kProgramBinary) return call.add_memory(index, {});
  const gl::MemorySpan span = gl::measure_under(
      call.context != nullptr ? call.state().client.unpack : gl::PixelStore{}, call.arguments, param);
  if (!span.exact) call.memory_is_whole = false;
  if (param.is_address_sized && span.exact) {
    return add_address_sized(call, index,
                             fetch(call, call.words[index], span.bytes / sizeof(gl::Word) * sizeof(void*)));
  }
  call.add_memory(index, fetch(call, call.words[index], span.exact ? span.bytes : 0),
                  {span.row_stride, span.texel_bytes});
}

void record_strings(Call& call, int index, const gl::Param& param) {
  const std::uint64_t count = std::max<std::int64_t>(call.arguments.at(param.operands[0]), 0);
  const format::Bytes pointers = fetch(call, call.words[index], count * sizeof(void*));
  const gl::Word lengths_address = call.arguments.at(param.operands[1]);
  const format::Bytes lengths =
      fetch(call, lengths_address, lengths_address != 0 ? count * sizeof(GLint) : 0);
  for (std::size_t string = 0; call.memory_is_whole && string < count; ++string) {
    const auto address = element<std::uintptr_t>(pointers, string);
    if (address == 0) break;  // the driver rejects it; replay passes null for the missing ones
    call.add_memory(index, text_at(call, address, lengths.empty() ? -1 : element<GLint>(lengths, string)));
  }
}

// The array of offsets if an element buffer is bound, else each list of indices.
void record_index_lists(Call& call, int index) {
  const std::uint64_t count = std::max(call.arguments.integer(Key::kDrawcount), 0);
  const format::Bytes pointers = fetch(call, call.words[index], count * sizeof(void*));
  if (call.askable() == nullptr || call.state().vertex_array->elements) {
    return add_address_sized(call, index, pointers);
  }
  const format::Bytes counts = fetch(call, call.arguments.wide(Key::kCount), count * sizeof(GLsizei));
  for (std::size_t list = 0; call.memory_is_whole && list < count; ++list) {
    const std::uint64_t indices = std::max(element<GLsizei>(counts, list), 0);
    call.add_memory(index, fetch(call, element<std::uintptr_t>(pointers, list),
                                 indices * gl::index_bytes(call.arguments.name(Key::kType))));
  }
}

}  // namespace

void record_inputs(Call& call) {
  for (int index = 0; index < call.command.param_count; ++index) {
    const gl::Param& param = call.command.params()[index];
    if (param.role == Role::kValue || call.words[index] == 0) continue;
    switch (param.role) {
      case Role::kInput: record_input(call, index, param); break;
      case Role::kStrings: record_strings(call, index, param); break;
      case Role::kIndexLists: record_index_lists(call, index); break;
      case Role::kString: {
        // Some extensions take 0, and not -1, for "up to the NUL".
        const std::int64_t length = call.arguments.at(param.operands[0], -1);
        call.add_memory(index, text_at(call, call.words[index], length > 0 ? length : -1));
        break;
      }
      case Role::kOutput:
      case Role::kRetained:
        if (!is_offset(call, param)) call.add_memory(index, {});
        break;
      default: break;
    }
  }
}

// New names, which replay needs, and the first value of an answer, which helps a reader. Pixels are evidence.
void record_outputs(Call& call) {
  const gl::Command& command = call.command;
  const bool creates = command.has(gl::trait::kCreates);
  if (call.askable() == nullptr ||
      !(creates || (command.has(gl::trait::kQuery) && command.hook == gl::Hook::kNone)))
    return;
  for (int index = 0; index < command.param_count; ++index) {
    const gl::Param& param = command.params()[index];
    if (param.role != Role::kOutput || call.words[index] == 0 || is_offset(call, param)) continue;
    if (param.code == 'v' || param.code == 'p' || param.display == gl::Display::kText) continue;
    // The rest of the program's buffer may hold anything.
    const std::uint64_t size =
        creates ? gl::measure(nullptr, call.arguments, param).bytes : gl::size_of_code(param.code);
    call.add_memory(index, fetch(call, call.words[index], size));
  }
}

}  // namespace glw::capture
