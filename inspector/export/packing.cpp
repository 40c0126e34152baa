#include "inspector/export/packing.h"

#include <fmt/core.h>

#include <cstdlib>

#include "format/byte_stream.h"

namespace glw::inspector {
namespace {

template <typename T>
void append(std::string& bytes, char code, T value) {
  bytes += code;
  bytes += format::bytes_of(value);
}

// A letter for the type, and the value. The literal is one that number_literal or fmt has written.
void append_number(std::string& bytes, const std::string& literal) {
  const bool is_hexadecimal = literal.starts_with("0x");
  if (!is_hexadecimal && literal.ends_with('f'))
    return append(bytes, 'f', std::strtof(literal.c_str(), nullptr));
  if (!is_hexadecimal && literal.find_first_of(".e") != std::string::npos)
    return append(bytes, 'd', std::strtod(literal.c_str(), nullptr));
  const auto whole = static_cast<std::int64_t>(std::strtoull(literal.c_str(), nullptr, 0));
  if (whole < INT32_MIN || whole > INT32_MAX) return append(bytes, 'q', whole);
  append(bytes, 'i', static_cast<std::int32_t>(whole));
}

std::size_t end_of_string(std::string_view text, std::size_t quote) {
  std::size_t at = quote + 1;
  while (at < text.size() && text[at] != '"') at += text[at] == '\\' ? 2 : 1;
  return at + 1;
}

// The length of the number that starts here, if it is a whole argument or element; otherwise 0.
std::size_t number_at(std::string_view text, std::size_t at) {
  const std::string_view before = text.substr(0, at);
  const bool starts_item =
      before.ends_with(", ") || before.ends_with('(') || before.ends_with('{') || before.ends_with('[');
  const std::size_t digit = text[at] == '-' ? at + 1 : at;
  if (!starts_item || digit >= text.size() || text[digit] < '0' || text[digit] > '9') return 0;
  const std::size_t end = text.find_first_of(",)}] ", at);
  return end != std::string_view::npos && text[end] != ' ' ? end - at : 0;
}

struct Split {
  std::string shape;
  std::string numbers;
  std::uint32_t count = 0;
};

Split split(std::string_view statement) {
  Split parts;
  for (std::size_t at = 0; at < statement.size();) {
    if (const std::size_t length = number_at(statement, at)) {
      append_number(parts.numbers, std::string(statement.substr(at, length)));
      parts.shape += "number[" + std::to_string(parts.count++) + "]";
      at += length;
    } else {
      const std::size_t end = statement[at] == '"' ? end_of_string(statement, at) : at + 1;
      parts.shape += statement.substr(at, end - at);
      at = end;
    }
  }
  return parts;
}

}  // namespace

std::string StatementPacker::pack(const std::vector<std::string>& statements) {
  std::string bytes;
  for (const std::string& statement : statements) {
    Split parts = split(statement);
    const auto [entry, is_new] = indices_.try_emplace(std::move(parts.shape), shapes_.size());
    if (is_new) shapes_.push_back(&entry->first);
    bytes.append(format::bytes_of(entry->second)).append(format::bytes_of(parts.count)).append(parts.numbers);
  }
  return bytes;
}

std::string StatementPacker::shapes_text() const {
  if (shapes_.empty()) return "";
  std::string functions =
      "// The trace is long, so each shape of statement stands here once, and data.bin has their order and "
      "their\n"
      "// numbers. Trim or reduce a trace to get a program that can be read from top to bottom.\n";
  std::string table = "static const Shape kShapes[] = {\n";
  for (std::size_t index = 0; index < shapes_.size(); ++index) {
    functions += fmt::format("static void shape_{}([[maybe_unused]] const Number* number) {{\n  {}\n}}\n",
                             index, *shapes_[index]);
    table += fmt::format("  shape_{},\n", index);
  }
  return functions + "\n" + table + "};\n\n";
}

}  // namespace glw::inspector
