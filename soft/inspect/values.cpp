#include <bit>
#include <charconv>
#include <cstring>
#include "soft/inspect/parts.h"

namespace glw::soft::inspect {

using glsl::Scalar;

std::string type_text(Scalar scalar, int rows, int columns) {
  constexpr std::array kNames = {"float", "int", "uint", "bool", "double"};
  constexpr std::array kPrefixes = {"", "i", "u", "b", "d"};
  const auto index = static_cast<std::size_t>(scalar);
  if (rows == 1) return kNames[index];
  if (columns == 1) return kPrefixes[index] + ("vec" + std::to_string(rows));
  return kPrefixes[index] + ("mat" + std::to_string(columns)) +
         (rows != columns ? "x" + std::to_string(rows) : "");
}

std::string number_text(Scalar scalar, const std::uint32_t* words) {
  if (scalar == Scalar::kBool) return words[0] != 0 ? "true" : "false";
  if (scalar == Scalar::kUint) return std::to_string(words[0]);
  if (scalar == Scalar::kInt) return std::to_string(static_cast<std::int32_t>(words[0]));
  std::array<char, 32> text{};
  if (scalar == Scalar::kFloat)
    return {text.data(), std::to_chars(text.begin(), text.end(), std::bit_cast<float>(words[0])).ptr};
  double number = 0;
  std::memcpy(&number, words, sizeof number);
  return {text.data(), std::to_chars(text.begin(), text.end(), number).ptr};
}

std::string value_text(Scalar scalar, int rows, int columns, const std::uint32_t* words) {
  if (rows == 1) return number_text(scalar, words);
  const std::ptrdiff_t step = std::ptrdiff_t{scalar == Scalar::kDouble ? 2 : 1} * (columns > 1 ? rows : 1);
  std::string text;
  for (int part = 0; part < (columns > 1 ? columns : rows); ++part)
    text += (part == 0 ? "(" : ", ") + value_text(scalar, columns > 1 ? rows : 1, 1, words + part * step);
  return text + ")";
}

}  // namespace glw::soft::inspect
