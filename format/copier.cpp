#include "format/copier.h"

namespace glw::format {
namespace {

std::string text_of(const Signature& signature) {
  std::string text(1, signature.result.code);
  for (const Signature::Field& field : signature.params) {
    if (field.array_bytes != 0) text += std::to_string(field.array_bytes / gl::size_of_code(field.code));
    text += field.code;
  }
  return text;
}

std::size_t array_bytes(const gl::Param& param) { return param.factor * gl::size_of_code(param.code); }

// Replay is fastest for those.
bool fits_in_row(const Line& line) {
  if (!line.command->has(gl::trait::kPlain) || line.data.empty()) return false;
  auto datum = line.data.begin();
  for (std::uint32_t index = 0; index < line.command->param_count; ++index) {
    const gl::Param& param = line.command->params()[index];
    if (!param.is_pointer()) continue;
    if (datum == line.data.end() || datum->slot != index || datum->bytes.size() != array_bytes(param))
      return false;
    ++datum;
  }
  return datum == line.data.end();
}

char* put_value(char* at, const gl::Param& param, gl::Word word) {
  const std::size_t size = param.is_pointer()  ? sizeof word
                           : param.code == 'v' ? 0
                                               : gl::size_of_code(param.code);
  return static_cast<char*>(std::memcpy(at, &word, size)) + size;
}

}  // namespace

bool is_in_row(const Call& call, const Data& data) {
  const auto& params = call.function->signature.params;
  return data.slot < params.size() && params[data.slot].array_bytes != 0;
}

Line line_of(Cursor& cursor, const Call& call) {
  Line line{
      .command = call.function->command, .words = call.words, .result = call.result, .notes = call.notes};
  for (Data& data : call.data) line.data.push_back({data.slot, cursor.load(data), data.shape});
  return line;
}

Writer::Column& Copier::column_for(const gl::Command& command, bool has_arrays, Marks marks) {
  Writer::Column*& column = columns_[std::uint64_t{marks} << 32U |
                                     static_cast<std::uint64_t>(command.id) << 1U | (has_arrays ? 1 : 0)];
  if (column == nullptr) column = &writer_.column(command.name, signature_text(command, has_arrays), marks);
  return *column;
}

void Copier::copy(Cursor& cursor, const Call& call) {
  for (Data& data : call.data) {
    if (!is_in_row(call, data)) writer_.add_data(data.slot, cursor.load(data), data.shape);
  }
  add(call, call.function->marks, call.notes);
}

void Copier::add(const Call& call, Marks marks, Bytes notes) {
  const Function& function = *call.function;
  const Signature& signature = function.signature;
  std::array<char, kMaxRowBytes> row;
  bool has_arrays = false;
  for (std::uint32_t index = 0; index < signature.params.size(); ++index) {
    const Signature::Field& field = signature.params[index];
    has_arrays |= field.array_bytes != 0;
    if (field.array_bytes != 0) {
      std::memcpy(&row[field.offset], call.find(index)->bytes, field.array_bytes);
    } else {
      std::memcpy(&row[field.offset], &call.words[index], gl::size_of_code(field.code));
    }
  }
  if (signature.result.code != 'v')
    std::memcpy(&row[signature.result.offset], &call.result, gl::size_of_code(signature.result.code));
  Writer::Column& column = function.command != nullptr
                               ? column_for(*function.command, has_arrays, marks)
                               : writer_.column(function.name, text_of(signature), marks);
  writer_.add_call(column, call.thread, row.data(), notes);
}

void Copier::add(Bytes script, ThreadNumber thread) {
  for_each_line(script, [&](const Line& line) { add(line, thread); });
}

void Copier::add(const Line& line, ThreadNumber thread) {
  const bool has_arrays = fits_in_row(line);
  std::array<char, kMaxRowBytes> row;
  char* at = row.data();
  auto array = line.data.begin();
  const gl::Word* word = line.words.data();
  for (const gl::Param& param : line.command->params()) {
    at = has_arrays && param.is_pointer() ? std::ranges::copy(array++->bytes, at).out
                                          : put_value(at, param, *word);
    ++word;
  }
  put_value(at, line.command->result(), line.result);
  for (const Line::Datum& datum : std::span(array, line.data.end()))
    writer_.add_data(datum.slot, datum.bytes, datum.shape);
  writer_.add_call(column_for(*line.command, has_arrays, line.marks | mark::kSynthetic), thread, row.data(),
                   line.notes);
}

}  // namespace glw::format
