// Matches the outputs of each stage with the inputs of the next and with transform feedback, and gives them
// slots.
#include <algorithm>
#include <set>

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
    if (executable_.is_separable && executable_.has(producer_) != executable_.has(consumer_)) link_open_end();
    for (const Port& output : outputs_) {
      if (output.is_built_in() && output.used) connect_built_in(producer_, output);
    }
    for (const Port& input : inputs_) {
      if (!input.is_built_in()) {
        link_user_input(input);
      } else if (input.used) {
        connect_built_in(consumer_, input);
      }
    }
    if (!outputs_.empty() && !inputs_.empty() && next_slot_ - slot::kFirstUser > kMaxVaryingComponents) {
      throw LinkError(std::string("the ") + stage_name(consumer_) + " shader has too many inputs");
    }
    if (consumer_ == Stage::kFragment) check_rasterized_built_ins();
  }

  void capture(const LinkSettings& settings) {
    executable_.feedback_mode = settings.feedback_mode;
    auto& buffers = executable_.feedback_slots;
    std::set<int> captured;
    for (const std::string& name : settings.feedback_varyings) {
      if (buffers.empty() || settings.feedback_mode == GL_SEPARATE_ATTRIBS) buffers.emplace_back();
      const auto [first, count] = find_captured(name);
      for (int index = first; index < first + count; ++index) {
        if (!captured.insert(index).second) throw LinkError("transform feedback names '" + name + "' twice");
        buffers.back().push_back(index);
      }
      if (buffers.back().size() > kMaxFeedbackComponents || buffers.size() > kMaxFeedbackBuffers) {
        throw LinkError("transform feedback has too many components");
      }
    }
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

  void connect_port(Stage stage, const Port& port, Wire wire, int count) {
    wire.interpolation = interpolation(stage, port);
    wire.centroid = port.qualifiers.centroid;
    connect(executable_.stage(stage), port, wire, 0, count);
  }

  void connect_built_in(Stage stage, const Port& port) {
    const BuiltIn& meaning = built_in(port);
    if (port.type->components > meaning.size) throw LinkError(port.name + " has too many elements");
    Wire wire{meaning.kind, meaning.number};
    if (stage == Stage::kFragment && port.name == "gl_PrimitiveID") {
      wire = {Wire::kSystem, static_cast<int>(ir::System::kPrimitiveId)};
    }
    connect_port(stage, port, wire, port.type->components);
  }

  int place(Stage stage, const Port& port, int first_slot) {
    next_slot_ = std::max(next_slot_, first_slot + port.type->components);
    if (next_slot_ > slot::kCount)
      throw LinkError(std::string("the ") + stage_name(stage) + " shader has too many varyings");
    connect_port(stage, port, {Wire::kSlot, first_slot}, port.type->components);
    return slots_[port.name] = first_slot;
  }

  int slot_of(const Port& output) {
    if (output.is_built_in()) return built_in(output).number;
    const auto found = slots_.find(output.name);
    return found != slots_.end() ? found->second : place(producer_, output, next_slot_);
  }

  // The other side is in another program, which must declare the same: both go by location, then by name.
  void link_open_end() {
    const Stage stage = executable_.has(producer_) ? producer_ : consumer_;
    std::vector<Port> ports = stage == producer_ ? outputs_ : inputs_;
    std::ranges::sort(ports, {}, [](const Port& port) {
      return std::pair(static_cast<unsigned>(port.qualifiers.location), port.name);
    });
    for (const Port& port : ports) {
      const int location = port.qualifiers.location;
      if (!port.is_built_in())
        place(stage, port, location < 0 ? next_slot_ : slot::kFirstUser + 4 * location);
    }
  }

  [[nodiscard]] const Port* output_for(const Port& input) const {
    if (input.qualifiers.location < 0) return find_port(outputs_, input.name);
    const auto found = std::ranges::find(outputs_, input.qualifiers.location,
                                         [](const Port& port) { return port.qualifiers.location; });
    return found == outputs_.end() ? nullptr : &*found;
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
    if (!same_type(*input.declared_type, *output->declared_type)) reject(input, "has another type in");
    if (interpolation(consumer_, input) != interpolation(producer_, *output))
      reject(input, "is interpolated differently in");
    const bool invariance_must_match = !executable_.is_es || executable_.version < 300;
    if (invariance_must_match &&
        is_invariant(consumer_, input.name) != is_invariant(producer_, output->name)) {
      reject(input, "has another invariance in");
    }
    if (!input.used) return;
    if (!output->used && !executable_.is_es && executable_.version <= 120) reject(input, "is not written by");
    connect_port(consumer_, input, {Wire::kSlot, slot_of(*output)}, input.type->components);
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

  // The first slot of what `name` selects, and how many there are.
  std::pair<int, int> find_captured(const std::string& name) {
    const auto [base, subscript] = split_subscript(name);
    for (const Port& output : outputs_) {
      if (!name.starts_with(output.feedback_name)) continue;
      for (const Leaf& leaf : leaves_of(output.feedback_name, *output.type)) {
        const bool is_whole = leaf.name == name;
        if (!is_whole && !(leaf.name == base && subscript < leaf.array_size)) continue;
        const int elements = is_whole ? leaf.elements() : 1;
        const int size = leaf.type->components;
        executable_.feedback_varyings.push_back({name, gl_type(*leaf.type), elements});
        return {slot_of(output) + leaf.component + (is_whole ? 0 : subscript.value_or(0) * size),
                elements * size};
      }
    }
    throw LinkError("transform feedback names '" + name + "', which is not an output");
  }

  Executable& executable_;
  const StageSources& sources_;
  Stage producer_;
  Stage consumer_;
  std::vector<Port> outputs_;
  std::vector<Port> inputs_;
  std::map<std::string, int> slots_;
  int next_slot_ = slot::kFirstUser;
};

}  // namespace

void link_varyings(Executable& executable, const StageSources& sources, const LinkSettings& settings) {
  const bool has_geometry = executable.has(Stage::kGeometry);
  if (has_geometry) Boundary(executable, sources, Stage::kVertex, Stage::kGeometry).link();
  Boundary last(executable, sources, has_geometry ? Stage::kGeometry : Stage::kVertex, Stage::kFragment);
  last.link();
  last.capture(settings);
}

}  // namespace glw::soft::glsl
