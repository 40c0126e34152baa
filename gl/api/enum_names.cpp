#include "gl/api/enum_names.h"

#include <algorithm>
#include <cstdio>
#include <tuple>

namespace glw::gl {
namespace {

// Smaller values are reused by unrelated enums and bits.
constexpr std::uint32_t kFirstUnambiguous = 0x100;

const char* name_in_group(std::uint32_t value, std::uint16_t group) {
  const auto names = enum_names();
  const auto found = std::lower_bound(names.begin(), names.end(), EnumName{group, value, nullptr},
                                      [](const EnumName& a, const EnumName& b) {
                                        return std::tie(a.group, a.value) < std::tie(b.group, b.value);
                                      });
  return found != names.end() && found->group == group && found->value == value ? found->name : nullptr;
}

std::string number_text(std::uint32_t value) {
  char text[16];
  std::snprintf(text, sizeof text, value < 10 ? "%u" : "0x%X", value);
  return text;
}

}  // namespace

const char* find_enum_name(std::uint32_t value, std::uint16_t group) {
  const char* name = group != 0 ? name_in_group(value, group) : nullptr;
  return name != nullptr || value < kFirstUnambiguous ? name : name_in_group(value, 0);
}

std::string enum_text(std::uint32_t value, std::uint16_t group) {
  const char* name = find_enum_name(value, group);
  return name != nullptr ? name : number_text(value);
}

std::string error_text(std::uint32_t error) { return error == 0 ? "GL_NO_ERROR" : enum_text(error); }

std::string bitmask_text(std::uint32_t value, std::uint16_t group) {
  if (group == 0 || value == 0) return number_text(value);
  if (const char* whole = name_in_group(value, group)) return whole;
  std::string text;
  for (std::uint32_t bit = 1; bit != 0; bit <<= 1U) {
    const char* name = (value & bit) != 0 ? name_in_group(bit, group) : nullptr;
    if (name == nullptr) continue;
    text += (text.empty() ? "" : " | ") + std::string(name);
    value &= ~bit;
  }
  if (value != 0 || text.empty()) text += (text.empty() ? "" : " | ") + number_text(value);
  return text;
}

}  // namespace glw::gl
