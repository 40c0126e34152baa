// Matches the outputs of each stage with the inputs of the next, and gives them slots.
#include <algorithm>
#include <numeric>
#include <utility>

#include "soft/glsl/limits.h"
#include "soft/glsl/linker.h"

namespace glw::soft::glsl {
namespace {

namespace slot = shader::slot;

struct BuiltIn {
  std::string_view name;
  Wire::Kind kind;
  int number;
  int size;
};

constexpr BuiltIn system_value(std::string_view name, ir::System first, int size) {
  return {name, Wire::kSystem, static_cast<int>(first), size};
}

constexpr BuiltIn kBuiltIns[] = {
    {"gl_Position", Wire::kSlot, slot::kPosition, 4},
    {"gl_PointSize", Wire::kSlot, slot::kPointSize, 1},
    {"gl_Layer", Wire::kSlot, slot::kLayer, 1},
    {"gl_PrimitiveID", Wire::kSlot, slot::kPrimitiveId, 1},
    {"gl_ClipDistance", Wire::kSlot, slot::kClipDistance, slot::kClipDistanceCount},
    {"gl_CullDistance", Wire::kSlot, slot::kCullDistance, slot::kClipDistanceCount},
    {"gl_ViewportIndex", Wire::kSlot, slot::kViewportIndex, 1},
    {"gl_TessLevelOuter", Wire::kSlot, ir::memory::kOuterLevelSlot, 4},
    {"gl_TessLevelInner", Wire::kSlot, ir::memory::kInnerLevelSlot, 2},
    {"gl_BoundingBox", Wire::kNone, 0, 8},
    {"gl_BoundingBoxEXT", Wire::kNone, 0, 8},
    {"gl_BoundingBoxOES", Wire::kNone, 0, 8},
    {"gl_LocalInvocationID", Wire::kLocalId, 0, 3},
    {"gl_GlobalInvocationID", Wire::kGlobalId, 0, 3},
    {"gl_ClipVertex", Wire::kSlot, slot::kClipVertex, 4},
    {"gl_FrontColor", Wire::kSlot, slot::kColor, 4},
    {"gl_Color", Wire::kSlot, slot::kColor, 4},
    {"gl_BackColor", Wire::kSlot, slot::kColor + slot::kBackOffset, 4},
    {"gl_FrontSecondaryColor", Wire::kSlot, slot::kSecondaryColor, 4},
    {"gl_SecondaryColor", Wire::kSlot, slot::kSecondaryColor, 4},
    {"gl_BackSecondaryColor", Wire::kSlot, slot::kSecondaryColor + slot::kBackOffset, 4},
    {"gl_FogFragCoord", Wire::kSlot, slot::kFog, 1},
    {"gl_TexCoord", Wire::kSlot, slot::kTexCoord, 4 * kFixedTextureUnits},
    system_value("gl_PrimitiveIDIn", ir::System::kPrimitiveId, 1),
    system_value("gl_InvocationID", ir::System::kInvocationId, 1),
    system_value("gl_PatchVerticesIn", ir::System::kPatchVertices, 1),
    system_value("gl_TessCoord", ir::System::kTessCoordU, 3),
    system_value("gl_SampleID", ir::System::kSampleId, 1),
    system_value("gl_SamplePosition", ir::System::kSampleX, 2),
    system_value("gl_SampleMaskIn", ir::System::kSampleMask, 1),
    system_value("gl_SampleMask", ir::System::kSampleMask, 1),
    system_value("gl_HelperInvocation", ir::System::kHelper, 1),
    system_value("gl_LocalInvocationIndex", ir::System::kInvocationId, 1),
    system_value("gl_WorkGroupID", ir::System::kGroupX, 3),
    system_value("gl_NumWorkGroups", ir::System::kGroupCountX, 3),
    system_value("gl_FragCoord", ir::System::kFragCoordX, 4),
    system_value("gl_FrontFacing", ir::System::kFrontFacing, 1),
    system_value("gl_PointCoord", ir::System::kPointCoordX, 2),
};

// A vertex shader's output, and the fragment shader's input that it feeds.
constexpr std::pair<std::string_view, std::string_view> kColorPairs[] = {
    {"gl_FrontColor", "gl_Color"},
    {"gl_BackColor", "gl_Color"},
    {"gl_FrontSecondaryColor", "gl_SecondaryColor"},
    {"gl_BackSecondaryColor", "gl_SecondaryColor"}};

const BuiltIn& built_in(const Port& port) {
  const auto* found = std::ranges::find(kBuiltIns, port.name, &BuiltIn::name);
  if (found == std::end(kBuiltIns)) lack(port.name);
  return *found;
}

// The boundary between a stage and the next one, which may be fixed function or missing.
class Boundary {
 public:
  Boundary(Executable& executable, const StageSources& sources, Stage producer, Stage consumer)
      : executable_(executable),
        sources_(sources),
        producer_(producer),
        consumer_(consumer),
        outputs_(ports_of(executable, producer, spv::StorageClassOutput)),
        inputs_(ports_of(executable, consumer, spv::StorageClassInput)) {}

  void link() {
    const bool is_open = executable_.is_separable && executable_.has(producer_) != executable_.has(consumer_);
    const Stage placed = is_open && executable_.has(consumer_) ? consumer_ : producer_;
    place_ahead(placed, placed == producer_ ? outputs_ : inputs_, is_open);
    for (const Port& output : outputs_) {
      if (output.is_built_in() && output.used) connect_built_in(producer_, output);
      // A control shader can read its own outputs.
      if (producer_ == Stage::kTessControl && output.used) slots_of(output);
    }
    for (const Port& input : inputs_) {
      if (!input.is_built_in()) {
        link_user_input(input);
      } else if (input.used) {
        connect_built_in(consumer_, input);
      }
      executable_.shades_samples |=
          consumer_ == Stage::kFragment && input.used &&
          (input.qualifiers.per_sample || input.name == "gl_SampleID" || input.name == "gl_SamplePosition");
    }
    if (!outputs_.empty() && !inputs_.empty() &&
        (taken_[0].count() > kMaxVaryingComponents || taken_[1].count() > kMaxPatchComponents))
      throw LinkError(std::string("the ") + stage_name(consumer_) + " shader has too many inputs");
    check_distances();
    if (consumer_ == Stage::kFragment) check_rasterized_built_ins();
  }

  void capture(const LinkSettings& settings) {
    link_feedback(
        executable_, outputs_, [this](const Port& output) { return slots_of(output); }, settings);
  }

 private:
  [[nodiscard]] ir::Interpolation interpolation(Stage stage, const Port& port) const {
    if (port.qualifiers.flat || port.type->without_arrays().scalar != Scalar::kFloat)
      return ir::Interpolation::kFlat;
    if (port.qualifiers.noperspective) return ir::Interpolation::kNoPerspective;
    if (!port.is_built_in() || !port.name.ends_with("Color")) return ir::Interpolation::kSmooth;
    for (const Source* source : sources_[static_cast<int>(stage)]) {
      if (std::ranges::count(source->smooth_variables, port.name) != 0) return ir::Interpolation::kSmooth;
    }
    return ir::Interpolation::kShadeModel;
  }

  void connect_port(Stage stage, const Port& port, Wire::Kind kind, const std::vector<int>& numbers) {
    Wire wire{.kind = kind,
              .per_patch = port.qualifiers.per_patch,
              .interpolation = interpolation(stage, port),
              .centroid = port.qualifiers.centroid};

    for (int word = 0; word < port.type->components; ++word) {
      wire.number = numbers.at(word);
      connect(executable_.stage(stage), port, wire, word, 1);
    }
  }

  static std::vector<int> consecutive(int first, const Port& port) {
    std::vector<int> numbers(port.type->components);
    std::iota(numbers.begin(), numbers.end(), first);
    return numbers;
  }

  void connect_built_in(Stage stage, const Port& port) {
    const bool is_own_id = port.name == "gl_PrimitiveID" && port.variable->storage == spv::StorageClassInput;
    const BuiltIn meaning = is_own_id ? system_value(port.name, ir::System::kPrimitiveId, 1) : built_in(port);
    if (port.type->components > meaning.size) throw LinkError(port.name + " has too many elements");
    connect_port(stage, port, meaning.kind, consecutive(meaning.number, port));
  }

  [[nodiscard]] static std::vector<int> slots_at_location(const Port& port) {
    std::vector<int> slots;
    int first =
        slot::kFirstUser + 4 * std::min(port.qualifiers.location, slot::kCount) + port.qualifiers.component;
    for (const int words : vector_sizes(*port.type)) {
      for (int word = 0; word < words; ++word) slots.push_back(first + word);
      first += (words + 3) / 4 * 4;
    }
    return slots;
  }

  const std::vector<int>& place(Stage stage, const Port& port) {
    shader::SlotSet& taken = taken_[port.qualifiers.per_patch ? 1 : 0];
    const bool has_location = port.qualifiers.location >= 0;
    std::vector<int> slots = has_location ? slots_at_location(port) : std::vector<int>();
    for (int next = slot::kFirstUser; std::ssize(slots) < port.type->components; ++next) {
      if (next >= slot::kCount || !taken[next]) slots.push_back(next);
    }
    for (const int number : slots) {
      if (number >= (has_location ? slot::kFirstUser + kMaxVaryingComponents : slot::kCount))
        throw LinkError(std::string("the ") + stage_name(stage) + " shader has too many varyings");
      if (taken[number]) throw LinkError("'" + port.name + "' shares its location with another variable");
      taken.set(number);
    }
    connect_port(stage, port, Wire::kSlot, slots);
    return slots_[port.name] = std::move(slots);
  }

  std::vector<int> slots_of(const Port& output) {
    if (output.is_built_in()) return consecutive(built_in(output).number, output);
    const auto found = slots_.find(output.name);
    return found != slots_.end() ? found->second : place(producer_, output);
  }

  // Places the ports that have locations. If the other side is in another program, which must declare the
  // same, it places the rest too, in the order of their names.
  void place_ahead(Stage stage, std::vector<Port> ports, bool all) {
    std::ranges::sort(ports, {}, [](const Port& port) {
      return std::pair(static_cast<unsigned>(port.qualifiers.location), port.name);
    });
    for (const Port& port : ports) {
      if (!port.is_built_in() && (all || port.qualifiers.location >= 0)) place(stage, port);
    }
  }

  [[nodiscard]] const Port* output_for(const Port& input) const {
    const Qualifiers& wanted = input.qualifiers;
    if (wanted.location < 0) return find_port(outputs_, input.name);
    const auto found = std::ranges::find_if(outputs_, [&](const Port& output) {
      return output.qualifiers.location == wanted.location &&
             output.qualifiers.component == wanted.component &&
             output.qualifiers.per_patch == wanted.per_patch;
    });
    return found == outputs_.end() ? nullptr : &*found;
  }

  void check_distances() const {
    int distances = 0;
    for (const Port& output : outputs_) {
      // One that is neither used nor declared has one element.
      if ((output.used || output.type->components > 1) &&
          (output.name == "gl_ClipDistance" || output.name == "gl_CullDistance"))
        distances += output.type->components;
    }
    if (distances > slot::kClipDistanceCount) throw LinkError("there are too many clip and cull distances");
  }

  [[nodiscard]] bool is_invariant(Stage stage, std::string_view name) const {
    return std::ranges::any_of(sources_[static_cast<int>(stage)], [&](const Source* source) {
      return std::ranges::count(source->invariant_variables, name) != 0;
    });
  }

  [[noreturn]] void reject(const Port& input, const std::string& reason) const {
    throw LinkError(std::string("the ") + stage_name(consumer_) + " shader's input '" + input.name + "' " +
                    reason + " the " + stage_name(producer_) + " shader");
  }

  void link_user_input(const Port& input) {
    const Port* output = output_for(input);
    if (output == nullptr) {
      if (input.used && executable_.has(producer_)) reject(input, "is not declared in");
      return;
    }
    const bool by_location = input.qualifiers.location >= 0;
    if (by_location ? vector_sizes(*input.type) != vector_sizes(*output->type) ||
                          input.type->scalar != output->type->scalar
                    : !same_type(*input.declared_type, *output->declared_type))
      reject(input, "has another type in");
    if (input.qualifiers.per_patch != output->qualifiers.per_patch)
      reject(input, "is qualified differently in");
    const bool interpolation_must_match =
        executable_.is_es ? consumer_ == Stage::kFragment : executable_.version < 440;
    if (interpolation_must_match && interpolation(consumer_, input) != interpolation(producer_, *output))
      reject(input, "is interpolated differently in");
    const bool invariance_must_match = executable_.version < (executable_.is_es ? 300 : 420);
    if (invariance_must_match &&
        is_invariant(consumer_, input.name) != is_invariant(producer_, output->name)) {
      reject(input, "has another invariance in");
    }
    if (!input.used) return;
    if (!output->used && !executable_.is_es && executable_.version <= 120) reject(input, "is not written by");
    connect_port(consumer_, input, Wire::kSlot, slots_of(*output));
  }

  void check_rasterized_built_ins() const {
    if (!executable_.has(producer_)) return;
    const Port* position = find_port(outputs_, "gl_Position");
    if (!executable_.is_es && executable_.version < 140 && (position == nullptr || !position->used)) {
      throw LinkError("the vertex shader does not write gl_Position");
    }
    for (const auto& [output_name, input_name] : kColorPairs) {
      const Port* output = find_port(outputs_, output_name);
      const Port* input = find_port(inputs_, input_name);
      if (output == nullptr || input == nullptr || !output->used || !input->used) continue;
      if (interpolation(consumer_, *input) != interpolation(producer_, *output))
        reject(*input, "is interpolated differently in");
    }
    if (executable_.is_es && executable_.version == 100) check_es_invariance();
  }

  // GLSL ES 1.00 section 4.6.4.
  void check_es_invariance() const {
    if ((is_invariant(consumer_, "gl_FragCoord") && !is_invariant(producer_, "gl_Position")) ||
        (is_invariant(consumer_, "gl_PointCoord") && !is_invariant(producer_, "gl_PointSize")) ||
        is_invariant(consumer_, "gl_FrontFacing")) {
      throw LinkError("a built-in fragment input is invariant, and what it derives from is not");
    }
  }

  Executable& executable_;
  const StageSources& sources_;
  Stage producer_;
  Stage consumer_;
  std::vector<Port> outputs_;
  std::vector<Port> inputs_;
  std::map<std::string, std::vector<int>> slots_;
  std::array<shader::SlotSet, 2> taken_;  // For each vertex, and for the patch.
};

}  // namespace

void link_varyings(Executable& executable, const StageSources& sources, const LinkSettings& settings) {
  if (executable.has(Stage::kCompute))
    return Boundary(executable, sources, Stage::kVertex, Stage::kCompute).link();
  Stage producer = Stage::kVertex;
  for (const Stage consumer : {Stage::kTessControl, Stage::kTessEvaluation, Stage::kGeometry}) {
    if (executable.has(consumer))
      Boundary(executable, sources, std::exchange(producer, consumer), consumer).link();
  }
  Boundary last(executable, sources, producer, Stage::kFragment);
  last.link();
  last.capture(settings);
}

}  // namespace glw::soft::glsl
