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

// Even four doubles take only one location here.
int locations_of(const Port& port) { return static_cast<int>(vector_sizes(*port.type).size()); }

// Each location holds four words, however many the port's vectors have.
void connect_vectors(LinkedStage& stage, const Port& port, Wire wire) {
  if (port.type->without_arrays().kind == Type::kStruct)
    throw LinkError("'" + port.name + "' cannot be a structure");
  wire.number += port.qualifiers.component;
  int first = 0;
  for (const int words : vector_sizes(*port.type)) {
    const bool is_wide = words > 4 && wire.kind == Wire::kAttribute && port.qualifiers.component == 0;
    if (!is_wide && port.qualifiers.component + words > 4)
      throw LinkError("'" + port.name + "' does not fit in its location");
    connect(stage, port, wire, first, std::min(words, 4));
    if (is_wide)
      connect(stage, port, {wire.kind, wire.number + 4 * shader::kUpperHalfDistance}, first + 4, words - 4);
    first += words;
    wire.number += 4;
  }
}

// The components of its locations that a port takes, as bits.
unsigned components_of(const Port& port) {
  const int words = std::min(port.type->without_arrays().components, 4);
  return ((1U << words) - 1) << port.qualifiers.component;
}

class LocationPool {
 public:
  explicit LocationPool(int size) : taken_(size) {}

  void take(const Port& port, int location, bool may_alias) {
    if (locations_of(port) > std::ssize(taken_) - location) {
      throw LinkError("'" + port.name + "' does not fit at location " + std::to_string(location));
    }
    if (!may_alias && !is_free(location, locations_of(port), components_of(port))) {
      throw LinkError("'" + port.name + "' shares its location with another variable");
    }
    for (unsigned& taken : std::span(taken_).subspan(location, locations_of(port)))
      taken |= components_of(port);
  }

  int take_any(const Port& port) {
    for (int location = 0; location + locations_of(port) <= std::ssize(taken_); ++location) {
      if (!is_free(location, locations_of(port), ~0U)) continue;
      take(port, location, false);
      return location;
    }
    throw LinkError("no location is left for '" + port.name + "'");
  }

 private:
  [[nodiscard]] bool is_free(int location, int count, unsigned components) const {
    return std::ranges::none_of(std::span(taken_).subspan(location, count),
                                [=](unsigned taken) { return (taken & components) != 0; });
  }

  std::vector<unsigned> taken_;
};

void link_built_in_attribute(LinkedStage& stage, const Port& port) {
  if (const std::optional<int> index = legacy_attribute(port.name)) {
    connect_vectors(stage, port, {Wire::kAttribute, 4 * *index});
    return;
  }
  const std::optional<int> system = look_up({{"gl_VertexID", static_cast<int>(ir::System::kVertexId)},
                                             {"gl_InstanceID", static_cast<int>(ir::System::kInstanceId)},
                                             {"gl_BaseVertex", static_cast<int>(ir::System::kBaseVertex)},
                                             {"gl_BaseInstance", static_cast<int>(ir::System::kBaseInstance)},
                                             {"gl_DrawID", static_cast<int>(ir::System::kDrawId)}},
                                            port.name);
  if (!system) lack(port.name);
  connect(stage, port, {Wire::kSystem, *system}, 0, 1);
}

void link_built_in_output(Executable& executable, const Port& port) {
  const std::optional<int> result = look_up({{"gl_FragColor", ir::result::kColor},
                                             {"gl_FragData", ir::result::kColor},
                                             {"gl_SecondaryFragColorEXT", ir::result::kSecondColor},
                                             {"gl_SecondaryFragDataEXT", ir::result::kSecondColor},
                                             {"gl_SampleMask", ir::result::kSampleMask},
                                             {"gl_FragDepth", ir::result::kDepth},
                                             {"gl_FragDepthEXT", ir::result::kDepth}},
                                            port.name);
  if (!result) lack(port.name);
  executable.broadcasts_color |= port.name == "gl_FragColor";
  const int room = *result == ir::result::kColor         ? 4 * kMaxDrawBuffers
                   : *result == ir::result::kSecondColor ? 4
                                                         : 1;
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
  for (Port& port : ports) {
    int& location = port.qualifiers.location;
    if (port.is_built_in()) {
      link_built_in_attribute(stage, port);
    } else {
      if (location < 0) location = pool.take_any(port);
      connect_vectors(stage, port, {Wire::kAttribute, 4 * (attribute::kGeneric + location)});
    }
    list_port(port, Stage::kVertex, executable.inputs);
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
  for (Port& port : ports) {
    int& location = port.qualifiers.location;
    if (port.is_built_in()) {
      if (!port.used) continue;
      link_built_in_output(executable, port);
    } else {
      if (location < 0) location = pools.at(port.qualifiers.index).take_any(port);
      const int first_result = port.qualifiers.index == 0 ? ir::result::kColor : ir::result::kSecondColor;
      connect_vectors(stage, port, {Wire::kSlot, first_result + 4 * location});
    }
    list_port(port, Stage::kFragment, executable.outputs);
  }
}

}  // namespace glw::soft::glsl
