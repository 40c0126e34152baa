#include "inspector/export/arguments.h"

#include <fmt/format.h>
#include <glad/gl.h>

#include <cmath>
#include <cstring>

#include "gl/api/words.h"
#include "inspector/call_text.h"
#include "replay/driver/selection.h"

namespace glw::inspector {
namespace {

using gl::Display;
using gl::Key;
using gl::ObjectKind;
using gl::Role;

constexpr std::size_t kMostInlineValues = 16;

// Null for the kinds that the runtime cannot translate.
const char* table_of(ObjectKind kind) {
  switch (kind) {
    case ObjectKind::kTexture: return "textures";
    case ObjectKind::kBuffer: return "buffers";
    case ObjectKind::kRenderbuffer: return "renderbuffers";
    case ObjectKind::kSampler: return "samplers";
    case ObjectKind::kProgram: return "programs";
    case ObjectKind::kSync: return "syncs";
    case ObjectKind::kFramebuffer: return "framebuffers";
    case ObjectKind::kVertexArray: return "vertex_arrays";
    case ObjectKind::kQuery: return "queries";
    case ObjectKind::kTransformFeedback: return "transform_feedbacks";
    case ObjectKind::kProgramPipeline: return "pipelines";
    default: return nullptr;
  }
}

// The shortest literal that gives the same bits back, but for the payload of a NaN.
template <typename Real>
std::string real_literal(Real value) {
  if (std::isnan(value)) return "NAN";
  if (std::isinf(value)) return value > 0 ? "INFINITY" : "-INFINITY";
  std::string text = fmt::format("{}", value);
  const bool is_whole = text.find_first_of(".e") == std::string::npos;
  if (is_whole && text != "-0" && std::abs(value) < 1e6) return text;
  return text + (is_whole ? ".0" : "") + (std::is_same_v<Real, float> ? "f" : "");
}

std::string number_literal(char code, gl::Word word) {
  switch (code) {
    case 'f': return real_literal(gl::from_word<float>(word));
    case 'd': return real_literal(gl::from_word<double>(word));
    case 'b': return std::to_string(gl::from_word<std::int8_t>(word));
    case 'h': return std::to_string(gl::from_word<std::int16_t>(word));
    case 'i': return std::to_string(gl::from_word<std::int32_t>(word));
    case 'q':
      return word == gl::to_word(INT64_MIN) ? "INT64_MIN" : std::to_string(gl::from_word<std::int64_t>(word));
    case 'p': return "nullptr";
    default: return std::to_string(word) + (word > INT64_MAX ? "u" : "");
  }
}

class Statement {
 public:
  Statement(Source& source, format::Cursor& cursor, const format::Call& call)
      : source_(source), cursor_(cursor), call_(call), command_(*call.function->command) {}

  std::string text() {
    std::vector<std::string> arguments;
    for (std::size_t index = 0; index < command_.param_count; ++index) {
      arguments.push_back(command_.params()[index].is_pointer() ? pointer(index) : value(index));
    }
    const ObjectKind made = command_.result().object;
    const bool names_result = made != ObjectKind::kNone && call_.result != 0;
    return fmt::format("{}{}({});", names_result ? name(made, call_.result) + " = " : "",
                       source_.function(command_), fmt::join(arguments, ", "));
  }

 private:
  [[nodiscard]] const char* table(ObjectKind kind) const {
    if (table_of(kind) == nullptr) refuse_export(call_, "bindless handles, subroutines or external memory");
    return table_of(kind);
  }

  [[nodiscard]] std::string name(ObjectKind kind, gl::Word recorded) const {
    return recorded == 0 ? "0" : fmt::format("{}[{}]", table(kind), number_literal('Q', recorded));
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
    if (command_.hook == gl::Hook::kSelectBuffers && word >= GL_FRONT_LEFT && word <= GL_FRONT_AND_BACK &&
        param.display == Display::kEnum) {
      return "window_buffer(" + plain(param, word) + ")";
    }
    // Where the program found a fence signalled, it went on to rely on that.
    if (command_.is(gl::CommandId::glClientWaitSync) && param.key == Key::kTimeout &&
        (call_.result == GL_ALREADY_SIGNALED || call_.result == GL_CONDITION_SATISFIED)) {
      return "20000000000";
    }
    // The dump knows which plain numbers are enums.
    std::string shown;
    if (param.display == Display::kNumber) append_argument(shown, cursor_, call_, index);
    if (!shown.starts_with("GL_")) return plain(param, word);
    const double number = param.code == 'f' ? gl::from_word<float>(word) : static_cast<double>(word);
    return number == std::floor(number) ? source_.constant(static_cast<std::uint32_t>(number))
                                        : plain(param, word);
  }

  std::string plain(const gl::Param& param, gl::Word word) {
    if (param.display == Display::kEnum) return source_.constant(word, param.group);
    if (param.display == Display::kBitmask) return source_.bitmask(word, param.group);
    if (param.display == Display::kBoolean && word <= 1) return word != 0 ? "true" : "false";
    return number_literal(param.code, word);
  }

  std::string location(ObjectKind kind, GLint recorded) {
    const gl::Arguments arguments = call_.arguments();
    if (!arguments.has(Key::kProgram)) return fmt::format("uniform({})", recorded);
    const GLenum interface = kind == ObjectKind::kLocation       ? GL_UNIFORM
                             : kind == ObjectKind::kUniformBlock ? GL_UNIFORM_BLOCK
                                                                 : GL_SHADER_STORAGE_BLOCK;
    return fmt::format("location({}, {}, {})", name(ObjectKind::kProgram, arguments.name(Key::kProgram)),
                       source_.constant(interface), recorded);
  }

  std::string pointer(std::size_t index) {
    const gl::Param& param = command_.params()[index];
    const gl::Word word = call_.words[index];
    const bool has_data = call_.find(index) != nullptr;
    if (param.role == Role::kOpaque) return "nullptr";
    if (param.role == Role::kArray)
      return fmt::format("array({})", word < 4096 ? std::to_string(word) : fmt::format("{:#x}", word));
    if (param.object != ObjectKind::kNone && has_data) {
      return fmt::format("{}.{}({{{}}})", table(param.object), param.role == Role::kOutput ? "made" : "of",
                         elements(param, cursor_.load(index)));
    }
    if (param.role == Role::kOutput || param.role == Role::kRetained)
      return param.binding == gl::Binding::kPack ? fmt::format("pack_target({})", has_data ? 0 : word)
                                                 : "scratch()";
    if (!has_data) {
      if (word == 0) return "nullptr";
      return param.binding != gl::Binding::kNone ? fmt::format("offset({})", word) : "scratch()";
    }
    if (param.role == Role::kString) return string_literal(cursor_.load(index));
    if (param.role == Role::kStrings || param.role == Role::kIndexLists) return pointer_list(index);
    const format::Bytes bytes = cursor_.load(index);
    const bool is_small = param.code != 'v' && param.code != 'p' && !bytes.empty() &&
                          bytes.size() <= kMostInlineValues * gl::size_of_code(param.code);
    return is_small ? fmt::format("values<{}>({{{}}})", type_name(param.code), elements(param, bytes))
                    : source_.data(bytes);
  }

  std::string elements(const gl::Param& param, format::Bytes bytes) {
    const std::size_t width = gl::size_of_code(param.code);
    std::vector<std::string> items;
    for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
      gl::Word word = 0;
      std::memcpy(&word, &bytes[at], width);
      items.push_back(plain(param, word));
    }
    return fmt::format("{}", fmt::join(items, ", "));
  }

  std::string pointer_list(std::size_t index) {
    const bool of_strings = command_.params()[index].role == Role::kStrings;
    std::vector<format::Bytes> parts;
    for (format::Data& data : call_.data) {
      if (data.slot == index) parts.push_back(cursor_.load(data));
    }
    if (!of_strings && parts.size() == 1 && holds_offsets(parts.front())) return source_.data(parts.front());
    std::vector<std::string> items;
    for (const format::Bytes part : parts)
      items.push_back(of_strings ? "\n      " + string_literal(part) : source_.data(part));
    return fmt::format("values<const void*>({{{}}})", fmt::join(items, ","));
  }

  // With an element buffer, the one piece of data is the array of offsets itself.
  bool holds_offsets(format::Bytes bytes) {
    GLsizei first_count = 0;
    const format::Bytes counts = cursor_.load(command_.index_of(Key::kCount));
    std::memcpy(&first_count, counts.data(), std::min(counts.size(), sizeof first_count));
    const GLenum type = call_.arguments().name(Key::kType);
    const std::size_t width = type == GL_UNSIGNED_BYTE ? 1 : type == GL_UNSIGNED_SHORT ? 2 : 4;
    return call_.arguments().integer(Key::kDrawcount) != 1 || bytes.size() != width * first_count;
  }

  Source& source_;
  format::Cursor& cursor_;
  const format::Call& call_;
  const gl::Command& command_;
};

}  // namespace

void refuse_export(const format::Call& call, std::string_view feature) {
  throw replay::UsageError(
      fmt::format("call {} {}: export does not support {}; reduce the trace first, which may remove it",
                  call.number, call.function->name, feature));
}

std::string call_statement(Source& source, format::Cursor& cursor, const format::Call& call) {
  return Statement(source, cursor, call).text();
}

std::string name_expression(ObjectKind kind, gl::Word recorded) {
  return recorded == 0 ? "0" : fmt::format("{}[{}]", table_of(kind), recorded);
}

}  // namespace glw::inspector
