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
      if (source->spirv.empty() != first->spirv.empty() || (!source->spirv.empty() && stage.size() > 1))
        throw LinkError("a SPIR-V shader can be linked only with SPIR-V shaders of other stages");
      if (source->is_es != first->is_es || (source->is_es && source->version != first->version)) {
        throw LinkError("GLSL ES shaders can be linked only with others of the same version");
      }
      executable.version = std::max(executable.version, source->version);
      executable.is_es = source->is_es;
      executable.is_spirv = !source->spirv.empty();
    }
  }
}

void check_stages(const Executable& executable, gl::Dialect dialect) {
  const auto has = [&](Stage stage) { return executable.has(stage); };
  const auto draws = std::ranges::count_if(kDrawStages, has);
  if (has(Stage::kCompute)) {
    if (draws != 0) throw LinkError("a compute shader cannot be linked with other stages");
    return;
  }
  if (executable.is_separable && draws != 0) return;
  if (!has(Stage::kVertex) && draws > (has(Stage::kFragment) ? 1 : 0))
    throw LinkError("tessellation and geometry shaders need a vertex shader");
  if (has(Stage::kTessControl) ? !has(Stage::kTessEvaluation)
                               : has(Stage::kTessEvaluation) && dialect.is_es())
    throw LinkError("a tessellation shader lacks its partner");
  if (dialect.is_es() && !(has(Stage::kVertex) && has(Stage::kFragment)))
    throw LinkError("OpenGL ES needs both a vertex and a fragment shader");
  if (dialect.api == gl::Api::kCore && draws == 0) throw LinkError("no shader is attached");
}

void check_modes(Stage stage, const ExecutionModes& modes) {
  const auto require_within = [](std::int64_t value, int lowest, int highest, const char* what) {
    if (value < lowest || value > highest)
      throw LinkError(std::string("the number of ") + what + " is out of range");
  };
  if (stage == Stage::kTessControl)
    require_within(modes.max_vertices, 1, pipeline::kMaxPatchVertices, "vertices in a patch");
  require_within(modes.max_vertices, 0, kMaxGeometryVertices, "vertices");
  require_within(modes.invocations, 1, kMaxGeometryInvocations, "invocations");
  std::int64_t invocations = 1;
  for (const int size : modes.workgroup_size)
    require_within(invocations *= size, 1, kMaxWorkgroupSize, "invocations in a workgroup");
}

// A member has the qualifiers of its block, unless it has its own.
Qualifiers inherited(Qualifiers member, const Qualifiers& block) {
  member.flat |= block.flat;
  member.noperspective |= block.noperspective;
  member.centroid |= block.centroid;
  member.per_patch |= block.per_patch;
  member.per_sample |= block.per_sample;
  member.stream = std::max(member.stream, block.stream);
  member.feedback_stride = std::max(member.feedback_stride, block.feedback_stride);
  if (member.feedback_buffer < 0) member.feedback_buffer = block.feedback_buffer;
  if (member.location < 0) member.location = block.location;
  return member;
}

void add_vector_sizes(const Type& type, std::vector<int>& sizes) {
  if (type.kind == Type::kScalar || type.kind == Type::kVector) return sizes.push_back(type.components);
  for (int index = 0; index < type.parts(); ++index) add_vector_sizes(type.part(index), sizes);
}

void list_interface(Executable& executable) {
  const auto has = [&](Stage stage) { return executable.has(stage); };
  const auto list = [&](Stage stage, spv::StorageClass storage, Resources& resources) {
    for (const Port& port : ports_of(executable, stage, storage)) {
      if (port.used) list_port(port, stage, resources);
    }
  };
  // Attributes and fragment outputs are listed as they get their locations.
  const Stage* first = std::ranges::find_if(kStages, has);
  if (first == std::end(kStages)) return;
  const Stage last = *std::find_if(std::rbegin(kStages), std::rend(kStages), has);
  if (*first != Stage::kVertex) list(*first, spv::StorageClassInput, executable.inputs);
  if (last != Stage::kFragment) list(last, spv::StorageClassOutput, executable.outputs);
}

void add_block_ports(const Port& whole, const std::string& prefix, std::vector<Port>& ports) {
  const Type& type = *whole.type;
  Qualifiers next = whole.qualifiers;
  for (int index = 0; index < type.parts(); ++index) {
    Port part = whole;
    part.type = &type.part(index);
    part.first_scalar += type.part_offset(index);
    if (type.kind == Type::kArray) {
      part.qualifiers = next;
      add_block_ports(part, prefix + "[" + std::to_string(index) + "]", ports);
      if (next.location >= 0) next.location += location_count(*part.type);
      if (next.feedback_buffer >= 0) next.feedback_buffer += static_cast<int>(part.type->array_elements());
      continue;
    }
    const Member& member = type.members[index];
    part.name = member.name.starts_with("gl_") ? member.name : prefix + "." + member.name;
    part.qualifiers = inherited(member.qualifiers, next);
    if (part.qualifiers.location >= 0) next.location = part.qualifiers.location + location_count(*part.type);
    part.feedback_name = whole.variable->name.empty() ? member.name : part.name;
    part.used = whole.variable->uses_member(index);
    ports.push_back(std::move(part));
  }
}

}  // namespace

std::string Executable::name_at(int word) const {
  for (const Resource& uniform : uniforms) {
    if (uniform.word >= 0 && word >= uniform.word && word < uniform.word + std::max(uniform.array_size, 1))
      return uniform.name + (uniform.array_size != 0 ? "[" + std::to_string(word - uniform.word) + "]" : "");
  }
  return "";
}

shader::SlotSet Executable::captured_slots() const {
  shader::SlotSet captured;
  for (const FeedbackLayout& buffer : feedback) {
    for (const int slot : buffer.slots) {
      if (slot >= 0) captured.set(slot);
    }
  }
  return captured;
}

const ExecutionModes& Executable::modes(Stage which) const { return stage(which).module->modes(); }

std::vector<int> vector_sizes(const Type& type) {
  std::vector<int> sizes;
  add_vector_sizes(type, sizes);
  return sizes;
}

int location_count(const Type& type) {
  int count = 0;
  for (const int words : vector_sizes(type)) count += (words + 3) / 4;
  return count;
}

void list_port(const Port& port, Stage stage, Resources& resources) {
  int location = port.qualifiers.location;
  for (const Leaf& leaf : leaves_of(port.feedback_name, *port.type)) {
    const bool is_attribute = stage == Stage::kVertex && port.variable->storage == spv::StorageClassInput;
    const int step = is_attribute ? leaf.type->columns() : location_count(*leaf.type);
    resources.push_back({.name = leaf.name,
                         .type = gl_type(*leaf.type),
                         .array_size = leaf.array_size,
                         .stages = stage_bit(stage),
                         .location = location,
                         .locations_per_element = step,
                         .index = port.qualifiers.index,
                         .component = port.qualifiers.component,
                         .per_patch = port.qualifiers.per_patch});
    if (location >= 0) location += step * leaf.elements();
  }
}

bool is_per_vertex(Stage stage, const Variable& variable) {
  const bool is_input = variable.storage == spv::StorageClassInput;
  const bool has_vertices = is_input
                                ? stage > Stage::kVertex && stage < Stage::kFragment
                                : variable.storage == spv::StorageClassOutput && stage == Stage::kTessControl;
  if (!has_vertices || variable.type->kind != Type::kArray || variable.qualifiers.per_patch) return false;
  const Type& element = variable.type->without_arrays();
  return !element.is_block || element.members.empty() || !element.members[0].qualifiers.per_patch;
}

std::vector<Port> ports_of(const Executable& executable, Stage stage, spv::StorageClass storage) {
  std::vector<Port> ports;
  if (!executable.has(stage)) return ports;
  for (const Variable& variable : executable.stage(stage).module->globals()) {
    if (variable.storage != storage) continue;
    Port port{variable.name, variable.type.get(), variable.qualifiers, variable.is_used(), &variable};
    if (is_per_vertex(stage, variable)) port.type = port.type->element.get();
    port.declared_type = port.type;
    if (const Type& block = port.type->without_arrays(); block.is_block) {
      add_block_ports(port, block.name.empty() ? variable.name : block.name, ports);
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
  wires.resize(port.declared_type->components);
  for (int scalar = 0; scalar < count; ++scalar, ++wire.number)
    wires.at(port.first_scalar + first_scalar + scalar) = wire;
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
    check_modes(stage, linked.module->modes());
    for (const Source* source : stage_sources) {
      for (const std::string& word : source->words) {
        linked.word_order.emplace(word, linked.word_order.size());
        linked.calls_vector_shadows |= word.starts_with("shadow1D") || word.starts_with("shadow2D");
      }
    }
  }
  check_stages(*executable, dialect);
  // The programs of a pipeline have distinct first stages, which keeps their textures apart.
  for (int stage = 0; settings.separable && !executable->has(Stage::kCompute) && stage < kStageCount &&
                      sources[stage].empty();
       ++stage)
    executable->first_texture += kMaxTextureUnitsPerStage;

  link_attributes(*executable, settings);
  link_varyings(*executable, sources, settings);
  link_fragment_outputs(*executable, settings);
  link_uniforms(*executable);
  link_subroutines(*executable, sources);
  list_interface(*executable);

  // A stage that cannot be lowered should fail here, with a log, and not at a draw.
  shader::OutputKey output;
  for (int index = kStageCount - 1; index >= 0; --index) {
    const Stage stage = kStages[index];
    if (!executable->has(stage)) continue;
    const shader::CompiledStage code = translate(*executable, stage, {}, output);
    executable->stage(stage).variants.push_back({{}, output, code});
    output.wanted = code.inputs;
  }
  return executable;
} catch (const std::out_of_range&) {
  lack("the SPIR-V of this program");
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
