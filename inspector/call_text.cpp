#include "inspector/call_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "evidence/contexts.h"
#include "gl/api/enum_names.h"
#include "gl/api/words.h"
#include "inspector/text.h"

namespace glw::inspector {
namespace {

using gl::Display;
using gl::Key;
using gl::Role;

constexpr std::size_t kMostElements = 32;

template <typename T>
void append_number(std::string& out, T value) {
  std::array<char, 32> digits;
  out.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

void append_plain(std::string& out, char code, gl::Word word) {
  switch (code) {
    case 'f': return append_number(out, gl::from_word<float>(word));
    case 'd': return append_number(out, gl::from_word<double>(word));
    case 'b': return append_number(out, gl::from_word<std::int8_t>(word));
    case 'h': return append_number(out, gl::from_word<std::int16_t>(word));
    case 'i': return append_number(out, gl::from_word<std::int32_t>(word));
    case 'q': return append_number(out, gl::from_word<std::int64_t>(word));
    case 'p': out += word == 0 ? "NULL" : fmt::format("{:#x}", word); return;
    default: return append_number(out, word);
  }
}

// Parameters such as GL_TEXTURE_MIN_FILTER take an enum through an integer or a float.
bool takes_enum(GLenum pname) {
  constexpr std::array<std::string_view, 10> kWords{"_FILTER", "_WRAP_", "_MODE",  "_FUNC",   "_SWIZZLE",
                                                    "COMBINE", "_SRC",   "SOURCE", "OPERAND", "_CONTROL"};
  const char* name = gl::find_enum_name(pname);
  return name != nullptr && std::any_of(kWords.begin(), kWords.end(), [&](std::string_view word) {
           return std::string_view(name).find(word) != std::string_view::npos;
         });
}

void append_value(std::string& out, const format::Call& call, const gl::Param& param, gl::Word word) {
  const auto value = static_cast<std::uint32_t>(word);
  switch (param.display) {
    case Display::kEnum:
      out += call.function->command->hook == gl::Hook::kGetError ? gl::error_text(value)
                                                                 : gl::enum_text(value, param.group);
      return;
    case Display::kBitmask: out += gl::bitmask_text(value, param.group); return;
    case Display::kBoolean:
      out += value > 1 ? std::to_string(value) : value != 0 ? "GL_TRUE" : "GL_FALSE";
      return;
    case Display::kHandle: return append_plain(out, 'p', word);
    default: break;
  }
  const bool is_parameter = param.key == Key::kParam || param.key == Key::kParams;
  if (param.key == Key::kInternalformat || (is_parameter && takes_enum(call.arguments().name(Key::kPname)))) {
    const float number = param.code == 'f' ? gl::from_word<float>(word) : static_cast<float>(value);
    const char* name = number >= 0 && number < 1e6F && param.code != 'd'
                           ? gl::find_enum_name(static_cast<std::uint32_t>(number))
                           : nullptr;
    if (name != nullptr) {
      out += name;
      return;
    }
  }
  append_plain(out, param.code, word);
}

void append_elements(std::string& out, format::Cursor& cursor, const format::Call& call,
                     const gl::Param& param, format::Data& data) {
  const std::size_t width = gl::size_of_code(param.code);
  const bool raw =
      param.code == 'v' || param.rule == gl::SizeRule::kBitmap || param.role == Role::kIndexLists;
  if (raw || data.size > 1024 * width) {
    out += "<" + counted(data.size, "byte") + ">";
    return;
  }
  const format::Bytes bytes = cursor.load(data);
  out += '{';
  for (std::size_t index = 0; index < std::min(bytes.size() / width, kMostElements); ++index) {
    gl::Word word = 0;
    std::memcpy(&word, &bytes[index * width], width);
    if (index != 0) out += ", ";
    append_value(out, call, param, word);
  }
  const bool partial = param.role == Role::kOutput && param.rule == gl::SizeRule::kUnbounded;
  out += partial || bytes.size() / width > kMostElements ? ", ...}" : "}";
}

void append_memory(std::string& out, format::Cursor& cursor, const format::Call& call, std::size_t index) {
  const gl::Param& param = call.function->command->params()[index];
  const bool several = param.role == Role::kStrings || param.role == Role::kIndexLists;
  const bool written = param.role == Role::kOutput || param.role == Role::kRetained;
  std::size_t count = 0;
  for (format::Data& data : call.data) {
    if (data.slot != index || (written && data.size == 0)) continue;
    out += count++ != 0 ? ", " : several ? "{" : "";
    if (param.role == Role::kString || param.role == Role::kStrings) {
      append_quoted(out, cursor.load(data));
    } else {
      append_elements(out, cursor, call, param, data);
    }
  }
  out += count == 0 ? "<out>" : several ? "}" : "";
}

void remark_on_notes(std::vector<std::string>& parts, const pb::Notes& notes) {
  if (const auto& binding = notes.binding) {
    parts.push_back(binding->context == 0 ? "no context" : fmt::format("context {}", binding->context));
    if (binding->first_use) parts.back() += " (" + evidence::dialect_of(*binding->first_use).name() + ")";
    if (binding->draw)
      parts.back() += fmt::format(" on a surface of {}x{}", binding->draw->width, binding->draw->height);
  }
  for (const pb::Surface& surface : notes.resized)
    parts.push_back(fmt::format("the surface is {}x{}", surface.width, surface.height));
  if (!notes.client_arrays.empty()) parts.push_back(counted(notes.client_arrays.size(), "client array"));
  if (!notes.buffer_writes.empty())
    parts.push_back(counted(notes.buffer_writes.size(), "write to mapped memory", "writes to mapped memory"));
  if (!notes.external_images.empty())
    parts.push_back(counted(notes.external_images.size(), "external image"));
  if (notes.program && !notes.program->linked) parts.emplace_back("not linked");
  for (const pb::Copy& copy : notes.copies)
    parts.push_back(
        fmt::format("{} into texture {}", copy.in_list ? "a copy in the list" : "copy", copy.texture));
  if (notes.errors && notes.errors->raised != GL_NO_ERROR)
    parts.push_back("raised " + gl::error_text(notes.errors->raised));
}

}  // namespace

std::string parameter_name(const format::Call& call, std::size_t index) {
  const gl::Command* command = call.function->command;
  return command != nullptr ? command->params()[index].name : fmt::format("argument{}", index);
}

void append_argument(std::string& out, format::Cursor& cursor, const format::Call& call, std::size_t index) {
  const gl::Command* command = call.function->command;
  if (command == nullptr)
    return append_plain(out, call.function->signature.params[index].code, call.words[index]);
  const gl::Param& param = command->params()[index];
  if (!param.is_pointer()) return append_value(out, call, param, call.words[index]);
  if (call.find(index) != nullptr) return append_memory(out, cursor, call, index);
  const bool offset = param.binding == gl::Binding::kElement || param.role == Role::kArray;
  append_plain(out, offset && call.words[index] < (1U << 22U) ? 'Q' : 'p', call.words[index]);
}

void append_result(std::string& out, const format::Call& call) {
  const gl::Command* command = call.function->command;
  const char code = call.function->signature.result.code;
  if (code == 'v' || call.marked(format::mark::kUnfinished)) return;
  if (command != nullptr && code != 'p') return append_value(out, call, command->result(), call.result);
  if (code == 'p' && call.result == 1) {
    out += "<pointer>";
  } else {
    append_plain(out, code, call.result);
  }
}

std::string remarks(format::Cursor& cursor, const format::Call& call) {
  std::vector<std::string> parts;
  if (!call.notes.empty()) remark_on_notes(parts, cursor.notes());
  if (call.marked(format::mark::kFrameEnd)) parts.push_back(fmt::format("end of frame {}", call.frame));
  for (const auto& [mark, text] : {std::pair{format::mark::kCheckpoint, "checkpoint"},
                                   {format::mark::kReadback, "readback"},
                                   {format::mark::kUnsupported, "unsupported"},
                                   {format::mark::kSynthetic, "made up by glwitness"},
                                   {format::mark::kUnfinished, "the program ended inside this call"}}) {
    if (call.marked(mark)) parts.emplace_back(text);
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

void append_call(std::string& out, format::Cursor& cursor, const format::Call& call) {
  const format::Function& function = *call.function;
  if (function.command != nullptr) {
    out += function.name;
  } else {
    out += printable(function.name);
  }
  out += '(';
  for (std::size_t index = 0; index < function.signature.params.size(); ++index) {
    if (index != 0) out += ", ";
    if (function.command != nullptr) out.append(function.command->params()[index].name).append(" = ");
    append_argument(out, cursor, call, index);
  }
  out += ')';
  if (function.signature.result.code != 'v' && !call.marked(format::mark::kUnfinished))
    append_result(out += " = ", call);
  if (call.notes.empty() && function.marks == 0) return;
  if (const std::string comment = remarks(cursor, call); !comment.empty())
    out.append("  // ").append(comment);
}

}  // namespace glw::inspector
