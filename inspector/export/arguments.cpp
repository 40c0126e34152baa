#include "inspector/export/arguments.h"

#include <fmt/format.h>
#include <glad/gl.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "evidence/contexts.h"
#include "gl/api/words.h"
#include "gl/context/memory.h"
#include "inspector/call_text.h"
#include "replay/driver/selection.h"

namespace glw::inspector {
namespace {

using gl::Display;
using gl::Key;
using gl::ObjectKind;
using gl::Role;

constexpr std::size_t kMostInlineValues = 16;
constexpr std::uint64_t kMostPadding = 256 << 20;

// Null for what is no object, and for memory objects, which the program does without.
const char* table_of(ObjectKind kind) {
  switch (kind) {
    case ObjectKind::kTexture: return "textures";
    case ObjectKind::kBuffer: return "buffers";
    case ObjectKind::kRenderbuffer: return "renderbuffers";
    case ObjectKind::kSampler: return "samplers";
    case ObjectKind::kProgram: return "programs";
    case ObjectKind::kSync: return "syncs";
    case ObjectKind::kHandle: return "handles";
    case ObjectKind::kFramebuffer: return "framebuffers";
    case ObjectKind::kVertexArray: return "vertex_arrays";
    case ObjectKind::kQuery: return "queries";
    case ObjectKind::kTransformFeedback: return "transform_feedbacks";
    case ObjectKind::kProgramPipeline: return "pipelines";
    default: return nullptr;
  }
}

template <typename Real>
std::string real_literal(gl::Word word) {
  constexpr bool kIsFloat = std::is_same_v<Real, float>;
  const Real value = gl::from_word<Real>(word);
  if (std::isnan(value))
    return kIsFloat ? fmt::format("float_bits({:#x})", word & UINT32_MAX)
                    : fmt::format("double_bits({:#x})", word);
  if (std::isinf(value)) return value > 0 ? "kInfinity" : "-kInfinity";
  std::string text = fmt::format("{}", value);
  const bool is_whole = text.find_first_of(".e") == std::string::npos;
  if (is_whole && text != "-0" && std::abs(value) < 1e6) return text;
  return text + (is_whole ? ".0" : "") + (kIsFloat ? "f" : "");
}

std::vector<gl::Word> words_of(const gl::Param& param, format::Bytes bytes) {
  const std::size_t width = gl::size_of_code(param.code);
  std::vector<gl::Word> words(bytes.size() / width);
  for (std::size_t index = 0; index < words.size(); ++index)
    std::memcpy(&words[index], &bytes[index * width], width);
  return words;
}

bool is_window_buffer(gl::Word buffer) { return buffer >= GL_FRONT_LEFT && buffer <= GL_FRONT_AND_BACK; }

class Statement {
 public:
  Statement(Source& source, format::Cursor& cursor, const format::Call& call, const ExportedContext& context)
      : source_(source), cursor_(cursor), call_(call), context_(context), command_(*call.function->command) {}

  std::string text() {
    std::vector<std::string> arguments;
    for (std::size_t index = 0; index < command_.param_count; ++index) {
      arguments.push_back(command_.params()[index].is_pointer() ? pointer(index) : value(index));
    }
    const ObjectKind made = command_.result().object;
    const bool names_result = made != ObjectKind::kNone && call_.result != 0;
    return fmt::format("{}{}({});", names_result ? name(made, call_.result) + " = " : "",
                       source_.function(command_, is_needed()), fmt::join(arguments, ", "));
  }

 private:
  // False for a function that changes no pixel, or that the recording driver lacked too.
  [[nodiscard]] bool is_needed() const {
    const pb::Context& recorded = context_.recorded;
    return !command_.has(gl::trait::kQuery | gl::trait::kHint) &&
           gl::provides(evidence::dialect_of(recorded), recorded.extensions, command_);
  }

  [[nodiscard]] std::string name(ObjectKind kind, gl::Word recorded) const {
    if (table_of(kind) == nullptr) refuse_export(call_, "this kind of object");
    return name_expression(kind, recorded);
  }

  [[nodiscard]] bool selects_window_buffers() const {
    return command_.hook == gl::Hook::kSelectBuffers && !context_.state->lists.in_primitive();
  }

  std::string value(std::size_t index) {
    const gl::Param& param = command_.params()[index];
    const gl::Word word = call_.words[index];
    if (param.object == ObjectKind::kByType) {
      const bool of_renderbuffer =
          index + 1 < command_.param_count && call_.words[index + 1] == GL_RENDERBUFFER;
      return name(of_renderbuffer ? ObjectKind::kRenderbuffer : ObjectKind::kTexture, word);
    }
    if (param.object >= ObjectKind::kLocation) return location(param.object, static_cast<GLint>(word));
    if (param.object != ObjectKind::kNone) return name(param.object, word);
    if (selects_window_buffers() && param.display == Display::kEnum && is_window_buffer(word)) {
      return "window_buffer(" + plain(param, word) + ")";
    }
    // The dump knows which plain numbers are enums.
    std::string shown;
    if (param.display == Display::kNumber) append_argument(shown, cursor_, call_, index);
    if (!shown.starts_with("GL_")) return plain(param, word);
    return enum_or_number(param, word);
  }

  // The constant, if it converts to the very same bits.
  std::string enum_or_number(const gl::Param& param, gl::Word word) {
    constexpr double kLargestEnum = 1 << 24;
    const double number = param.code == 'f'   ? gl::from_word<float>(word)
                          : param.code == 'd' ? gl::from_word<double>(word)
                                              : static_cast<double>(word);
    const bool is_enum = !std::signbit(number) && number <= kLargestEnum && number == std::floor(number);
    return is_enum ? source_.constant(static_cast<std::uint32_t>(number)) : plain(param, word);
  }

  std::string plain(const gl::Param& param, gl::Word word) {
    const bool fits = word <= (param.code == 'I' ? UINT32_MAX : INT32_MAX) &&
                      gl::size_of_code(param.code) >= 4 && param.code != 'f' && param.code != 'd';
    if (param.display == Display::kEnum && fits) return source_.constant(word, param.group);
    if (param.display == Display::kBitmask && fits) return source_.bitmask(word, param.group);
    if (param.display == Display::kBoolean && word <= 1) return word != 0 ? "true" : "false";
    return number_literal(param.code, word);
  }

  std::string location(ObjectKind kind, GLint recorded) {
    const gl::Arguments arguments = call_.arguments();
    // A display list takes the program that it has put in use, and nothing can be asked inside a primitive.
    const bool can_ask = !context_.state->lists.in_primitive() &&
                         (!context_.state->lists.compiling() || context_.used_program == 0);
    if (!arguments.has(Key::kProgram) && can_ask) return fmt::format("uniform({})", recorded);
    const gl::Word program = arguments.name(Key::kProgram, context_.used_program);
    const GLenum interface = kind == ObjectKind::kLocation       ? GL_UNIFORM
                             : kind == ObjectKind::kUniformBlock ? GL_UNIFORM_BLOCK
                                                                 : GL_SHADER_STORAGE_BLOCK;
    return fmt::format("location({}, {}, {})", name(ObjectKind::kProgram, program),
                       source_.constant(interface), recorded);
  }

  std::string pointer(std::size_t index) {
    const gl::Param& param = command_.params()[index];
    const gl::Word word = call_.words[index];
    const bool has_data = call_.find(index) != nullptr;
    if (param.role == Role::kOpaque) return "nullptr";
    if (param.role == Role::kArray)
      return fmt::format("array({})", word < 4096 ? std::to_string(word) : fmt::format("{:#x}", word));
    if (param.object != ObjectKind::kNone && has_data) return names(index);
    if (param.role == Role::kOutput || param.role == Role::kRetained) return output_expression(call_, index);
    if (!has_data) {
      if (word == 0) return "nullptr";
      return param.binding != gl::Binding::kNone ? fmt::format("offset({})", number_literal('Q', word))
                                                 : "scratch()";
    }
    if (param.role == Role::kString) return string_literal(cursor_.load(index));
    if (param.role == Role::kStrings || param.role == Role::kIndexLists) return pointer_list(index);
    std::string longer;
    const format::Bytes bytes = padded_image(param, cursor_.load(index), longer);
    if (selects_window_buffers() && bytes.size() <= kMostInlineValues * sizeof(GLenum)) {
      const std::vector<gl::Word> buffers = words_of(param, bytes);
      if (std::any_of(buffers.begin(), buffers.end(), is_window_buffer))
        return fmt::format("window_buffers({{{}}})", elements(param, bytes));
    }
    const bool is_small = param.code != 'v' && param.code != 'p' && !bytes.empty() &&
                          bytes.size() <= kMostInlineValues * gl::size_of_code(param.code);
    return is_small ? fmt::format("values<{}>({{{}}})", type_name(param.code), elements(param, bytes))
                    : source_.data(bytes);
  }

  // A reduced trace may have lost a glPixelStorei, so that a call reads more than was recorded. As in replay,
  // the rest is zeros.
  format::Bytes padded_image(const gl::Param& param, format::Bytes bytes, std::string& room) const {
    if (param.rule != gl::SizeRule::kImage && param.rule != gl::SizeRule::kBitmap) return bytes;
    const gl::MemorySpan span = gl::measure_under(context_.state->client.unpack, call_.arguments(), param);
    if (!span.exact || span.bytes <= bytes.size() || call_.marked(format::mark::kRejected)) return bytes;
    if (span.bytes - bytes.size() > kMostPadding)
      refuse_export(call_, "an image that the trace lacks most of");
    room.assign(bytes).resize(span.bytes);
    return room;
  }

  std::string names(std::size_t index) {
    const gl::Param& param = command_.params()[index];
    // An output has two pieces of data: an empty one from before the call, and the names that the call made.
    format::Bytes bytes;
    for (format::Data& data : call_.data) {
      if (data.slot == index) bytes = cursor_.load(data);
    }
    if (param.object == ObjectKind::kSubroutine) {
      return fmt::format("subroutines({}, {{{}}})",
                         source_.constant(call_.arguments().name(Key::kShadertype)), elements(param, bytes));
    }
    if (param.role == Role::kOutput && !command_.has(gl::trait::kCreates)) return "scratch()";
    if (table_of(param.object) == nullptr) refuse_export(call_, "this kind of object");
    if (param.object != ObjectKind::kHandle) {
      return fmt::format("{}.{}({{{}}})", table_of(param.object), param.role == Role::kOutput ? "made" : "of",
                         elements(param, bytes));
    }
    std::vector<std::string> items;
    for (const gl::Word handle : words_of(param, bytes)) items.push_back(name(param.object, handle));
    return fmt::format("values<std::uint64_t>({{{}}})", fmt::join(items, ", "));
  }

  std::string elements(const gl::Param& param, format::Bytes bytes) {
    std::vector<std::string> items;
    for (const gl::Word word : words_of(param, bytes)) items.push_back(plain(param, word));
    return fmt::format("{}", fmt::join(items, ", "));
  }

  std::string pointer_list(std::size_t index) {
    const bool of_strings = command_.params()[index].role == Role::kStrings;
    std::vector<std::string> items;
    for (format::Data& data : call_.data) {
      if (data.slot != index) continue;
      const format::Bytes part = cursor_.load(data);
      items.push_back(of_strings ? "\n      " + string_literal(part) : source_.data(part));
    }
    // Capture stops at a null string, which the driver rejects.
    const std::int64_t count = call_.arguments().at(command_.params()[index].operands[0]);
    if (of_strings && std::ssize(items) < count) items.emplace_back("nullptr");
    return fmt::format("{}({{{}}})", of_strings ? "values<const void*>" : "index_lists",
                       fmt::join(items, ","));
  }

  Source& source_;
  format::Cursor& cursor_;
  const format::Call& call_;
  const ExportedContext& context_;
  const gl::Command& command_;
};

}  // namespace

void refuse_export(const format::Call& call, std::string_view feature) {
  throw replay::UsageError(
      fmt::format("call {} {}: export does not support {}; reduce the trace first, which may remove it",
                  call.number, call.function->name, feature));
}

std::string call_statement(Source& source, format::Cursor& cursor, const format::Call& call,
                           const ExportedContext& context) {
  return Statement(source, cursor, call, context).text();
}

std::string number_literal(char code, gl::Word word) {
  switch (code) {
    case 'f': return real_literal<float>(word);
    case 'd': return real_literal<double>(word);
    case 'b': return std::to_string(gl::from_word<std::int8_t>(word));
    case 'h': return std::to_string(gl::from_word<std::int16_t>(word));
    case 'i': return std::to_string(gl::from_word<std::int32_t>(word));
    case 'q':
      return word == gl::to_word(INT64_MIN) ? "INT64_MIN" : std::to_string(gl::from_word<std::int64_t>(word));
    case 'p': return "nullptr";
    default: return std::to_string(word) + (word > INT64_MAX ? "u" : "");
  }
}

std::string output_expression(const format::Call& call, std::size_t index) {
  const gl::Param& param = call.function->command->params()[index];
  if (param.binding == gl::Binding::kNone) return param.role == Role::kRetained ? "retained()" : "scratch()";
  return fmt::format("{}_target({})", param.binding == gl::Binding::kQuery ? "query" : "pack",
                     number_literal('Q', call.find(index) != nullptr ? 0 : call.words[index]));
}

std::string name_expression(ObjectKind kind, gl::Word recorded) {
  return recorded == 0 ? "0" : fmt::format("{}[{}]", table_of(kind), number_literal('Q', recorded));
}

}  // namespace glw::inspector
