// Locations for the two ends of a program: vertex attributes and fragment outputs.
#include <algorithm>

#include "soft/glsl/limits.h"
#include "soft/glsl/linker.h"
#include "soft/vertex/state.h"

namespace glw::soft::glsl {
namespace {

using Table = std::initializer_list<std::pair<std::string_view, int>>;

std::optional<int> look_up(Table table, std::string_view name) {
  for (const auto& [key, value] : table) {
    if (key == name) return value;
  }
  return std::nullopt;
}

std::optional<int> legacy_attribute(std::string_view name) {
  if (name.starts_with("gl_MultiTexCoord")) return attribute::kTexCoord + (name.back() - '0');
  return look_up({{"gl_Vertex", attribute::kPosition},
                  {"gl_Normal", attribute::kNormal},
                  {"gl_Color", attribute::kColor},
                  {"gl_SecondaryColor", attribute::kSecondaryColor},
                  {"gl_FogCoord", attribute::kFogCoordinate}},
                 name);
}

Resource describe(const Port& port) {
  const Type& element = port.type->without_arrays();
  if (element.kind == Type::kStruct) throw LinkError("'" + port.name + "' cannot be a structure");
  return {.name = port.name,
          .type = gl_type(element),
          .array_size = port.type->kind == Type::kArray ? port.type->count : 0,
          .location = port.qualifiers.location,
          .locations_per_element = element.columns(),
          .index = port.qualifiers.index};
}

int locations_of(const Port& port) { return port.type->components / port.type->without_arrays().rows(); }

// Each location holds four scalars, however many the port's vectors have.
void connect_vectors(LinkedStage& stage, const Port& port, Wire wire) {
  const int rows = port.type->without_arrays().rows();
  for (int vector = 0; vector < locations_of(port); ++vector, wire.number += 4) {
    connect(stage, port, wire, vector * rows, rows);
  }
}

class LocationPool {
 public:
  explicit LocationPool(int size) : taken_(size) {}

  void take(const Port& port, int location, bool may_alias) {
    if (locations_of(port) > std::ssize(taken_) - location) {
      throw LinkError("'" + port.name + "' does not fit at location " + std::to_string(location));
    }
    if (!may_alias && !is_free(location, locations_of(port))) {
      throw LinkError("'" + port.name + "' shares its location with another variable");
    }
    std::fill_n(taken_.begin() + location, locations_of(port), true);
  }

  int take_any(const Port& port) {
    for (int location = 0; location + locations_of(port) <= std::ssize(taken_); ++location) {
      if (!is_free(location, locations_of(port))) continue;
      take(port, location, false);
      return location;
    }
    throw LinkError("no location is left for '" + port.name + "'");
  }

 private:
  [[nodiscard]] bool is_free(int location, int count) const {
    return std::count(taken_.begin() + location, taken_.begin() + location + count, true) == 0;
  }

  std::vector<bool> taken_;
};

void link_built_in_attribute(LinkedStage& stage, const Port& port) {
  if (const std::optional<int> index = legacy_attribute(port.name)) {
    connect_vectors(stage, port, {Wire::kAttribute, 4 * *index});
    return;
  }
  const ir::System system = port.name == "gl_VertexID" ? ir::System::kVertexId : ir::System::kInstanceId;
  connect(stage, port, {Wire::kSystem, static_cast<int>(system)}, 0, 1);
}

void link_built_in_output(Executable& executable, const Port& port) {
  const std::optional<int> result = look_up({{"gl_FragColor", ir::result::kColor},
                                             {"gl_FragData", ir::result::kColor},
                                             {"gl_SecondaryFragColorEXT", ir::result::kSecondColor},
                                             {"gl_SecondaryFragDataEXT", ir::result::kSecondColor},
                                             {"gl_FragDepth", ir::result::kDepth},
                                             {"gl_FragDepthEXT", ir::result::kDepth}},
                                            port.name);
  if (!result) lack(port.name);
  executable.broadcasts_color |= port.name == "gl_FragColor";
  const int room = *result == ir::result::kColor ? 4 * kMaxDrawBuffers : 4;
  connect(executable.stage(Stage::kFragment), port, {Wire::kSlot, *result}, 0,
          std::min(port.type->components, room));
}

}  // namespace

void link_attributes(Executable& executable, const LinkSettings& settings) {
  LinkedStage& stage = executable.stage(Stage::kVertex);
  std::vector<Port> ports = ports_of(executable, Stage::kVertex, spv::StorageClassInput);
  // GLSL ES 3.00 section 12.46: attributes may not alias, even those that are not used.
  const bool may_alias = !executable.is_es || executable.version < 300;
  LocationPool pool(kMaxGenericAttributes);
  for (Port& port : ports) {
    int& location = port.qualifiers.location;
    const auto bound = settings.attribute_locations.find(port.name);
    if (location < 0 && bound != settings.attribute_locations.end()) location = bound->second;
    if (location >= 0 && (port.used || !may_alias)) pool.take(port, location, may_alias);
    if (port.used && port.name == "gl_Vertex") pool.take(port, 0, true);
  }
  std::erase_if(ports, [](const Port& port) { return !port.used; });
  // SPIR-V has them in order of first use. Programs that never ask expect the order of declaration, with
  // the largest first so that they still find room.
  std::ranges::stable_sort(ports, {}, [&](const Port& port) {
    return std::pair(-locations_of(port), stage.declaration_order(port.name));
  });
  for (const Port& port : ports) {
    Resource& resource = executable.attributes.emplace_back(describe(port));
    if (port.is_built_in()) {
      link_built_in_attribute(stage, port);
      continue;
    }
    if (resource.location < 0) resource.location = pool.take_any(port);
    connect_vectors(stage, port, {Wire::kAttribute, 4 * (attribute::kGeneric + resource.location)});
  }
}

void link_fragment_outputs(Executable& executable, const LinkSettings& settings) {
  LinkedStage& stage = executable.stage(Stage::kFragment);
  std::vector<Port> ports = ports_of(executable, Stage::kFragment, spv::StorageClassOutput);
  const auto writes = [&](std::string_view name) {
    return find_port(ports, name) != nullptr && find_port(ports, name)->used;
  };
  if ((writes("gl_FragColor") || writes("gl_SecondaryFragColorEXT")) &&
      (writes("gl_FragData") || writes("gl_SecondaryFragDataEXT"))) {
    throw LinkError("the fragment shader writes both a single colour and an array of colours");
  }
  std::array pools = {LocationPool(kMaxDrawBuffers), LocationPool(kMaxDualSourceDrawBuffers)};
  for (Port& port : ports) {
    Qualifiers& qualifiers = port.qualifiers;
    auto bound = settings.output_bindings.find(port.name);
    if (bound == settings.output_bindings.end()) bound = settings.output_bindings.find(port.name + "[0]");
    if (qualifiers.location < 0 && bound != settings.output_bindings.end()) {
      qualifiers.location = bound->second.location;
      qualifiers.index = bound->second.index;
    }
    if (qualifiers.location >= 0) pools.at(qualifiers.index).take(port, qualifiers.location, false);
  }
  std::ranges::stable_sort(ports, {}, [&](const Port& port) { return stage.declaration_order(port.name); });
  for (const Port& port : ports) {
    if (port.is_built_in()) {
      if (port.used) link_built_in_output(executable, port);
      continue;
    }
    Resource& resource = executable.fragment_outputs.emplace_back(describe(port));
    if (resource.location < 0) resource.location = pools[0].take_any(port);
    const int first_result = resource.index == 0 ? ir::result::kColor : ir::result::kSecondColor;
    connect_vectors(stage, port, {Wire::kSlot, first_result + 4 * resource.location});
  }
}

}  // namespace glw::soft::glsl
