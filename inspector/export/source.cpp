#include "inspector/export/source.h"

#include <fmt/core.h>

#include "format/hash.h"
#include "gl/api/enum_names.h"

namespace glw::inspector {
namespace {

// What provides the command under any of its names; empty for one that every context of its kind has.
std::string needs_of(const gl::Command& command) {
  constexpr int kEarliestInUse = 21;
  const gl::Command& canonical = gl::command(command.canonical);
  if ((canonical.desktop_version != 0 && canonical.desktop_version <= kEarliestInUse) ||
      command.es1_version != 0)
    return "";
  std::string extensions;
  for (const gl::Command& alias : gl::kCommands) {
    if (alias.canonical != command.canonical || *alias.extensions == '\0') continue;
    extensions += (extensions.empty() ? "" : " ") + std::string(alias.extensions);
  }
  return fmt::format(", {{{}, {}, \"{}\"}}", std::max(canonical.desktop_version, command.desktop_version),
                     std::max(canonical.es_version, command.es_version), extensions);
}

}  // namespace

std::string string_literal(std::string_view text) {
  std::string literal = "\"";
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (letter == '\n') {
      literal += at + 1 < text.size() ? "\\n\"\n      \"" : "\\n";
    } else if (letter == '"' || letter == '\\' || (letter == '?' && literal.back() == '?')) {
      literal += {'\\', letter};
    } else if (letter >= ' ' && letter <= '~') {
      literal += letter;
    } else {
      literal += letter == '\t' ? "\\t" : fmt::format("\\{:03o}", static_cast<std::uint8_t>(letter));
    }
  }
  return literal + '"';
}

const char* type_name(char code) {
  switch (code) {
    case 'v': return "void";
    case 'b': return "std::int8_t";
    case 'B': return "std::uint8_t";
    case 'h': return "short";
    case 'H': return "unsigned short";
    case 'i': return "int";
    case 'I': return "unsigned";
    case 'q': return "std::int64_t";
    case 'Q': return "std::uint64_t";
    case 'f': return "float";
    case 'd': return "double";
    default: return "const void*";
  }
}

std::string Source::function(const gl::Command& command, bool is_needed) {
  functions_[&command] |= is_needed;
  return command.name;
}

std::string Source::constant(std::uint32_t value, std::uint16_t group) {
  const char* name = gl::find_enum_name(value, group);
  if (name == nullptr || !std::string_view(name).starts_with("GL_"))
    return value < 256 ? std::to_string(value) : fmt::format("{:#x}", value);
  // A few names have one value in OpenGL and another in ES.
  return constants_.try_emplace(name, value).first->second == value ? name : fmt::format("{:#x}", value);
}

std::string Source::bitmask(std::uint32_t value, std::uint16_t group) {
  if (value == 0 || gl::find_enum_name(value, group) != nullptr) return constant(value, group);
  std::string text;
  for (std::uint32_t bit = 1; bit != 0; bit <<= 1U) {
    if ((value & bit) != 0) text += (text.empty() ? "" : " | ") + constant(bit, group);
  }
  return text;
}

std::string Source::data(format::Bytes bytes) {
  // The padding also ends any string, and aligns what follows.
  constexpr std::uint64_t kAlignment = 16;
  const format::WideHash hash = format::wide_hash(bytes);
  const auto [place, is_new] = offsets_.try_emplace({hash.low, hash.high}, data_size_);
  if (is_new) {
    data_file_.write(data_size_, bytes);
    data_size_ = (data_size_ + bytes.size() + kAlignment) / kAlignment * kAlignment;
    data_file_.truncate(data_size_);
  }
  return fmt::format("data({})", place->second);
}

std::string Source::image(const pb::Image& image) {
  const auto name = [&](std::uint32_t value) { return value != 0 ? constant(value) : "0"; };
  return fmt::format("{{{}, {}, {}, {}, {}}}", image.width, image.height, name(image.format),
                     name(image.type), data(image.texels));
}

std::string Source::declarations() const {
  const auto type_of = [](const gl::Param& param) {
    return type_name(param.is_pointer() ? 'p' : param.code);
  };
  std::string text =
      "// The GL constants and functions that main.cpp uses.\n#pragma once\n\n#include "
      "\"runtime/runtime.h\"\n\n";
  for (const auto& [name, value] : constants_)
    text += fmt::format("constexpr unsigned {} = {:#x};\n", name, value);
  text += '\n';
  for (const auto& [command, is_needed] : functions_) {
    std::string params;
    for (const gl::Param& param : command->params())
      params += (params.empty() ? "" : ", ") + std::string(type_of(param));
    text += fmt::format("static Function<{}({})> {}{{\"{}\"{}}};\n", type_of(command->result()), params,
                        command->name, command->name, is_needed ? needs_of(*command) : "");
  }
  return text;
}

}  // namespace glw::inspector
