// Linking as a whole: the rules on which stages may go together, and the order of the steps.
#include <algorithm>
#include <charconv>

#include "soft/glsl/compiler.h"
#include "soft/glsl/limits.h"
#include "soft/glsl/linker.h"

namespace glw::soft::glsl {
namespace {

void settle_version(Executable& executable, const StageSources& sources) {
  const Source* first = nullptr;
  executable.version = 0;
  for (const auto& stage : sources) {
    for (const Source* source : stage) {
      if (first == nullptr) first = source;
      if (source->is_es != first->is_es || (source->is_es && source->version != first->version)) {
        throw LinkError("GLSL ES shaders can be linked only with others of the same version");
      }
      executable.version = std::max(executable.version, source->version);
      executable.is_es = source->is_es;
    }
  }
}

void check_stages(const Executable& executable, gl::Dialect dialect) {
  const bool has_vertex = executable.has(Stage::kVertex);
  const bool has_fragment = executable.has(Stage::kFragment);
  if (executable.is_separable && (has_vertex || has_fragment || executable.has(Stage::kGeometry))) return;
  if (executable.has(Stage::kGeometry) && !has_vertex)
    throw LinkError("a geometry shader needs a vertex shader");
  if (dialect.is_es() && !(has_vertex && has_fragment)) {
    throw LinkError("OpenGL ES needs both a vertex and a fragment shader");
  }
  if (dialect.api == gl::Api::kCore && !has_vertex && !has_fragment) throw LinkError("no shader is attached");
}

void add_block_ports(const Port& whole, const std::string& prefix, std::vector<Port>& ports) {
  const Type& type = *whole.type;
  for (int index = 0; index < type.parts(); ++index) {
    Port part = whole;
    part.type = &type.part(index);
    part.first_scalar += type.part_offset(index);
    if (type.kind == Type::kArray) {
      add_block_ports(part, prefix + "[" + std::to_string(index) + "]", ports);
      continue;
    }
    const Member& member = type.members[index];
    part.name = member.name.starts_with("gl_") ? member.name : prefix + "." + member.name;
    part.qualifiers = member.qualifiers;
    part.feedback_name = whole.variable->name.empty() ? member.name : part.name;
    part.used = whole.variable->uses_member(index);
    ports.push_back(std::move(part));
  }
}

}  // namespace

shader::SlotSet Executable::captured_slots() const {
  shader::SlotSet captured;
  for (const std::vector<int>& buffer : feedback_slots) {
    for (const int slot : buffer) captured.set(slot);
  }
  return captured;
}

std::vector<Port> ports_of(const Executable& executable, Stage stage, spv::StorageClass storage) {
  std::vector<Port> ports;
  if (!executable.has(stage)) return ports;
  for (const Variable& variable : executable.stage(stage).module->globals()) {
    if (variable.storage != storage) continue;
    Port port{variable.name, variable.type.get(), variable.qualifiers, variable.is_used(), &variable};
    if (stage == Stage::kGeometry && storage == spv::StorageClassInput && port.type->kind == Type::kArray) {
      port.vertices = port.type->count;
      port.type = port.type->element.get();
    }
    port.declared_type = port.type;
    if (const Type& block = port.type->without_arrays(); block.is_block) {
      add_block_ports(port, block.name, ports);
    } else {
      port.feedback_name = port.name;
      ports.push_back(std::move(port));
    }
  }
  return ports;
}

const Port* find_port(const std::vector<Port>& ports, std::string_view name) {
  const auto found = std::ranges::find(ports, name, &Port::name);
  return found == ports.end() ? nullptr : &*found;
}

void connect(LinkedStage& stage, const Port& port, Wire wire, int first_scalar, int count) {
  std::vector<Wire>& wires = stage.wires[port.variable->id];
  wires.resize(port.variable->type->components);
  const int vertex_size = port.variable->type->components / port.vertices;
  for (int scalar = 0; scalar < count; ++scalar, ++wire.number) {
    for (wire.vertex = 0; wire.vertex < std::min(port.vertices, ir::kMaxGeometryInputs); ++wire.vertex) {
      wires.at(wire.vertex * vertex_size + port.first_scalar + first_scalar + scalar) = wire;
    }
  }
}

std::shared_ptr<Executable> link(const StageSources& sources, const LinkSettings& settings,
                                 gl::Dialect dialect) try {
  auto executable = std::make_shared<Executable>();
  settle_version(*executable, sources);
  executable->is_separable = settings.separable;
  for (const Stage stage : kStages) {
    const auto& stage_sources = sources[static_cast<int>(stage)];
    if (stage_sources.empty()) continue;
    LinkedStage& linked = executable->stage(stage);
    linked.module = std::make_shared<Module>(compile_stage(stage, stage_sources));
    for (const Source* source : stage_sources) {
      for (const std::string& word : source->words) {
        linked.word_order.emplace(word, linked.word_order.size());
        linked.calls_vector_shadows |= word.starts_with("shadow1D") || word.starts_with("shadow2D");
      }
    }
  }
  check_stages(*executable, dialect);
  // The programs of a pipeline have distinct first stages, which keeps their textures apart.
  for (int stage = 0; settings.separable && stage < kStageCount && sources[stage].empty(); ++stage)
    executable->first_texture += kMaxTextureUnits;
  if (executable->has(Stage::kGeometry)) {
    const ExecutionModes& modes = executable->stage(Stage::kGeometry).module->modes();
    executable->geometry_input = modes.input_primitive;
    executable->geometry_output = modes.output_primitive;
    executable->geometry_vertices = modes.max_vertices;
  }
  link_attributes(*executable, settings);
  link_varyings(*executable, sources, settings);
  link_fragment_outputs(*executable, settings);
  link_uniforms(*executable);

  // A stage that cannot be lowered should fail here, with a log, and not at a draw.
  shader::OutputKey output;
  for (const Stage stage : {Stage::kFragment, Stage::kGeometry, Stage::kVertex}) {
    if (!executable->has(stage)) continue;
    const shader::CompiledStage code = translate(*executable, stage, {}, output);
    executable->stage(stage).variants.push_back({{}, output, code});
    output.wanted = code.inputs;
  }
  return executable;
} catch (const std::out_of_range&) {
  lack("the SPIR-V that glslang makes of this program");
}

shader::CompiledStage stage_variant(Executable& executable, Stage stage, const shader::InputKey& input,
                                    const shader::OutputKey& output) {
  auto& variants = executable.stage(stage).variants;
  for (const LinkedStage::Variant& variant : variants) {
    if (variant.input == input && variant.output == output) return variant.code;
  }
  variants.push_back({input, output});
  try {
    variants.back().code = translate(executable, stage, input, output);
  } catch (const LinkError&) {
    // This variant is just past the size that linking allowed. Its null program makes the draw fail.
    return {};
  }
  return variants.back().code;
}

std::pair<std::string_view, std::optional<int>> split_subscript(std::string_view name) {
  const std::size_t bracket = name.rfind('[');
  if (bracket == std::string_view::npos || !name.ends_with(']')) return {name, std::nullopt};
  const std::string_view digits = name.substr(bracket + 1, name.size() - bracket - 2);
  int subscript = -1;
  std::from_chars(digits.data(), digits.data() + digits.size(), subscript);
  if (subscript < 0 || std::to_string(subscript) != digits) return {name, std::nullopt};
  return {name.substr(0, bracket), subscript};
}

}  // namespace glw::soft::glsl
