#include "format/script.h"

#include <algorithm>
#include "format/byte_stream.h"
#include "gl/api/words.h"

namespace glw::format {
namespace {

void put_bytes(std::string& out, Bytes bytes) {
  put_varint(out, bytes.size());
  out += bytes;
}

Bytes take_bytes(ByteStream& stream) { return stream.take(stream.varint()); }

gl::Word word_for(const gl::Param& param, const Argument& argument) {
  if (param.is_pointer()) return argument.integer;
  if (param.code == 'f') return gl::to_word(static_cast<float>(argument.real));
  return param.code == 'd' ? gl::to_word(argument.real) : argument.integer;
}

}  // namespace

Line make_line(gl::CommandId id, std::span<const Argument> arguments) {
  Line line{.command = &gl::command(id)};
  const std::span<const gl::Param> params = line.command->params();
  const auto strings = std::ranges::find(params, gl::Role::kStrings, &gl::Param::role);
  for (std::uint32_t index = 0; index < arguments.size(); ++index) {
    const Argument& argument = arguments[index];
    const auto slot = static_cast<std::uint32_t>(index < params.size() ? index : strings - params.begin());
    if (argument.memory) {
      line.data.push_back({slot, *argument.memory, argument.shape});
    } else {
      line.words[slot] = word_for(params[slot], argument);
    }
  }
  return line;
}

// A command goes by its name, as a later glwitness may have to read the script from a journal.
void Script::add(const Line& line) {
  put_bytes(bytes_, line.command->name);
  for (std::size_t index = 0; index < line.command->param_count; ++index)
    put_varint(bytes_, line.words[index]);
  put_varint(bytes_, line.result);
  put_varint(bytes_, line.marks);
  put_varint(bytes_, line.data.size());
  for (const Line::Datum& datum : line.data) {
    put_varint(bytes_, datum.slot);
    put_varint(bytes_, datum.shape.row_bytes);
    put_varint(bytes_, datum.shape.texel_bytes);
    put_bytes(bytes_, datum.bytes);
  }
  put_bytes(bytes_, line.notes);
}

void Script::add(gl::CommandId id, std::initializer_list<Argument> arguments, gl::Word result) {
  Line line = make_line(id, {arguments.begin(), arguments.size()});
  line.result = result;
  add(line);
}

void Script::generate(gl::CommandId id, std::uint32_t name) {
  add({.command = &gl::command(id),
       .words = {1},
       .data = {{.slot = 1}, {.slot = 1, .bytes = bytes_of(name)}}});
}

void Script::note(const pb::Notes& notes, Marks marks) {
  std::string encoded;
  encode(notes, encoded);
  const bool is_of_contexts = notes.binding.has_value();
  add({.command = &gl::command(is_of_contexts ? gl::CommandId::eglMakeCurrent : gl::CommandId::glFlush),
       .result = is_of_contexts ? 1U : 0U,
       .marks = marks,
       .notes = encoded});
}

void for_each_line(Bytes script, const std::function<void(const Line&)>& visit) {
  Line line;
  for (ByteStream stream(script); !stream.empty(); visit(line)) {
    line.command = gl::find_command(take_bytes(stream));
    if (line.command == nullptr) throw Error("a snapshot has a call that this glwitness does not know");
    for (std::size_t index = 0; index < line.command->param_count; ++index)
      line.words[index] = stream.varint();
    line.result = stream.varint();
    line.marks = static_cast<Marks>(stream.varint());
    line.data.clear();
    for (std::uint64_t count = stream.varint(); count > 0; --count) {
      Line::Datum& datum = line.data.emplace_back();
      datum.slot = static_cast<std::uint32_t>(stream.varint());
      datum.shape.row_bytes = static_cast<std::uint32_t>(stream.varint());
      datum.shape.texel_bytes = static_cast<std::uint32_t>(stream.varint());
      datum.bytes = take_bytes(stream);
    }
    line.notes = take_bytes(stream);
  }
}

}  // namespace glw::format
