#include "soft/context/tables.h"

#include <algorithm>

#include <array>
#include <bit>
#include "soft/context/command.h"

namespace glw::soft {
namespace {

struct Alias {
  const char* name;
  const char* command;
};

struct NamedEnum {
  GLenum value;
  const char* name;
};

struct Extension {
  const char* name;
  Traits dialects;
};

#include <soft_tables.h>

}  // namespace

std::string_view aliased_command(std::string_view name) {
  const Alias* found =
      std::lower_bound(std::begin(kAliases), std::end(kAliases), name,
                       [](const Alias& alias, std::string_view key) { return alias.name < key; });
  return found != std::end(kAliases) && found->name == name ? found->command : "";
}

const char* foreign_enum_name(GLenum value) {
  const NamedEnum* found =
      std::lower_bound(std::begin(kForeignEnums), std::end(kForeignEnums), value,
                       [](const NamedEnum& named, GLenum key) { return named.value < key; });
  return found != std::end(kForeignEnums) && found->value == value ? found->name : nullptr;
}

const std::vector<const char*>& extensions_of(unsigned dialect_bit) {
  static const auto lists = [] {
    std::array<std::vector<const char*>, 4> by_dialect;
    for (std::size_t dialect = 0; dialect < by_dialect.size(); ++dialect) {
      for (const Extension& extension : kExtensions) {
        if ((extension.dialects >> dialect & 1) != 0) by_dialect[dialect].push_back(extension.name);
      }
    }
    return by_dialect;
  }();
  return lists.at(std::countr_zero(dialect_bit));
}

}  // namespace glw::soft
