// A linked program: what the API can ask about it, the values of its uniforms, and its stages.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "soft/glsl/source.h"
#include "soft/shader/stage.h"

namespace glw::soft::glsl {

class Module;

// An active attribute, a fragment output or a transform feedback varying.
struct Resource {
  std::string name;
  GLenum type = GL_NONE;
  int array_size = 0;  // Zero if it is not an array.
  int location = -1;
  int locations_per_element = 1;
  int index = 0;
};

struct Uniform {
  std::string name;  // Without a final subscript.
  GLenum type = GL_NONE;
  Scalar scalar = Scalar::kFloat;
  bool is_sampler = false;
  int rows = 1;
  int columns = 1;
  int array_size = 0;
  // In the default block:
  int word = -1;
  int location = -1;
  // In a named block:
  int block = -1;
  int offset = -1;
  int array_stride = -1;
  int matrix_stride = -1;
  bool row_major = false;
};

struct UniformBlock {
  std::string name;
  int bytes = 0;
  std::vector<int> uniforms;
  unsigned stages = 0;  // A bit for each Stage that declares it.
  GLuint binding = 0;
};

struct SamplerUniform {
  int word = 0;  // Holds its texture unit.
  GLenum type = GL_NONE;
  GLenum target = GL_NONE;
  bool shadow = false;
};

// Where one scalar of a stage's input comes from, or where one of its output goes.
struct Wire {
  enum Kind : std::uint8_t { kNone, kAttribute, kSlot, kSystem };
  Kind kind = kNone;
  int number = 0;  // 4 * attribute + component, a slot or result, or an ir::System.
  int vertex = 0;  // Of a geometry shader's input.
  ir::Interpolation interpolation = ir::Interpolation::kSmooth;
  bool centroid = false;
};

struct UniformPlace {
  int buffer = 0;
  int byte_offset = 0;
};

struct LinkedStage {
  std::shared_ptr<const Module> module;  // Null if the program lacks this stage.
  // Both by the SPIR-V id of a variable.
  std::unordered_map<std::uint32_t, std::vector<Wire>> wires;
  std::unordered_map<std::uint32_t, UniformPlace> uniforms;

  std::unordered_map<std::string, int> word_order;  // Of first appearance in the sources.
  bool calls_vector_shadows = false;                // shadow2D() and its kin.

  [[nodiscard]] int declaration_order(const std::string& name) const {
    const auto found = word_order.find(name);
    return found == word_order.end() ? 0 : found->second;
  }

  struct Variant {
    shader::InputKey input;
    shader::OutputKey output;
    shader::CompiledStage code;
  };
  std::vector<Variant> variants;
};

struct Executable {
  int version = 110;
  bool is_es = false;
  bool is_separable = false;
  std::array<LinkedStage, kStageCount> stages;

  std::vector<Resource> attributes;
  std::vector<Resource> fragment_outputs;
  bool broadcasts_color = false;  // It writes gl_FragColor.

  std::vector<Uniform> uniforms;
  std::vector<int> uniform_at_location;
  std::vector<std::uint32_t> words;  // The default block: scalar after scalar, with true as 1.
  std::vector<SamplerUniform> samplers;
  int first_texture = shader::kFirstProgramTexture;  // The pipeline's number for the first sampler.
  std::vector<UniformBlock> blocks;

  GLenum feedback_mode = GL_INTERLEAVED_ATTRIBS;
  std::vector<Resource> feedback_varyings;
  std::vector<std::vector<int>> feedback_slots;  // By buffer.

  GLenum geometry_input = GL_TRIANGLES;
  GLenum geometry_output = GL_TRIANGLE_STRIP;
  int geometry_vertices = 0;

  [[nodiscard]] shader::SlotSet captured_slots() const;
  LinkedStage& stage(Stage which) { return stages[static_cast<int>(which)]; }
  [[nodiscard]] const LinkedStage& stage(Stage which) const { return stages[static_cast<int>(which)]; }
  [[nodiscard]] bool has(Stage which) const { return stage(which).module != nullptr; }
};

// What the program object has been told before glLinkProgram.
struct LinkSettings {
  struct OutputBinding {
    int location;
    int index;
  };
  std::map<std::string, int> attribute_locations;
  std::map<std::string, OutputBinding> output_bindings;
  bool separable = false;
  std::vector<std::string> feedback_varyings;
  GLenum feedback_mode = GL_INTERLEAVED_ATTRIBS;
};

using StageSources = std::array<std::vector<const Source*>, kStageCount>;

// Throws LinkError.
std::shared_ptr<Executable> link(const StageSources& sources, const LinkSettings& settings,
                                 gl::Dialect dialect);

// The stage's code for this state, compiled when it is first asked for.
shader::CompiledStage stage_variant(Executable& executable, Stage stage, const shader::InputKey& input,
                                    const shader::OutputKey& output);

// Splits "name[3]" into "name" and 3. A name without a well-formed final subscript stays whole.
std::pair<std::string_view, std::optional<int>> split_subscript(std::string_view name);

}  // namespace glw::soft::glsl
