// A linked program: what the API can ask about it, the values of its uniforms, and its stages.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "soft/glsl/source.h"
#include "soft/pipeline/draw.h"
#include "soft/shader/stage.h"

namespace glw::soft::glsl {

class Module;

struct ExecutionModes {
  GLenum input_primitive = GL_TRIANGLES;
  GLenum output_primitive = GL_TRIANGLE_STRIP;
  int max_vertices = 0;  // Or the vertices of the patch that a control shader makes.
  int invocations = 1;
  pipeline::Tessellation tessellation;
  std::array<int, 3> workgroup_size = {1, 1, 1};
  bool early_tests = false;
  bool post_depth_coverage = false;
  bool origin_upper_left = false;
  bool pixel_center_integer = false;
};

// Anything that glGetProgramResourceiv describes. Each kind uses only some of the members.
struct Resource {
  std::string name;  // Without a final subscript.
  GLenum type = GL_NONE;
  int array_size = 0;   // Zero if it is not an array, or has no size.
  unsigned stages = 0;  // The stage_bit of each that uses it.
  int location = -1;

  // Of an input or an output:
  int locations_per_element = 1;
  int index = 0;
  int component = 0;
  bool per_patch = false;

  // Of a uniform:
  Scalar scalar = Scalar::kFloat;
  int unit_count = 0;  // Of a sampler or an image: how many units its value can name.
  int rows = 1;
  int columns = 1;
  int word = -1;  // In the default block.

  // Of what lies in a buffer:
  int block = -1;  // Or the transform feedback buffer.
  int counter_buffer = -1;
  int offset = -1;
  int array_stride = -1;
  int matrix_stride = -1;
  bool row_major = false;
  int top_level_size = 1;
  int top_level_stride = 0;

  // Of a block or a buffer:
  int bytes = 0;
  GLuint binding = 0;
  std::vector<int> members;  // Of a subroutine uniform: the subroutines that suit it.

  [[nodiscard]] bool is_array() const { return array_size != 0 || array_stride > 0; }
  [[nodiscard]] int element_words() const { return rows * columns * (scalar == Scalar::kDouble ? 2 : 1); }
};

using Resources = std::vector<Resource>;

// In Executable::uniform_at_location. Setting an inactive one is no error.
inline constexpr int kFreeLocation = -1;
inline constexpr int kInactiveLocation = -2;

struct FeedbackLayout {
  std::vector<int> slots;  // Of one vertex; -1 skips a word. Empty if the buffer is not used.
  int stream = 0;
};

struct SamplerUniform {
  int word = 0;  // Holds its texture unit.
  GLenum type = GL_NONE;
  GLenum target = GL_NONE;
  bool shadow = false;
};

// Where one scalar of a stage's input comes from, or where one of its output goes.
struct Wire {
  enum Kind : std::uint8_t { kNone, kAttribute, kSlot, kSystem, kLocalId, kGlobalId };
  Kind kind = kNone;
  int number = 0;  // 4 * attribute + component, a slot or result, an ir::System, or an axis.
  bool per_patch = false;
  ir::Interpolation interpolation = ir::Interpolation::kSmooth;
  bool centroid = false;
};

struct UniformPlace {
  int buffer = 0;
  int byte_offset = 0;
};

struct LinkedStage {
  std::shared_ptr<const Module> module;  // Null if the program lacks this stage.
  // Both by the SPIR-V id of a variable. Of an array with an element for each vertex, one element is wired.
  std::unordered_map<std::uint32_t, std::vector<Wire>> wires;
  std::unordered_map<std::uint32_t, UniformPlace> uniforms;

  std::vector<int> blocks;  // By buffer from shader::kFirstBlockBuffer on: the place in Executable::blocks.
  Resources subroutines;    // By index.
  Resources subroutine_uniforms;
  std::vector<int> subroutine_uniform_at_location;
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
  bool is_spirv = false;
  std::array<LinkedStage, kStageCount> stages;

  Resources inputs;               // Of the first stage.
  Resources outputs;              // Of the last.
  bool broadcasts_color = false;  // It writes gl_FragColor.
  bool shades_samples = false;

  Resources uniforms;
  std::vector<int> uniform_at_location;
  std::vector<std::uint32_t> words;  // The default block: scalar after scalar, with true as 1.
  std::vector<SamplerUniform> samplers;
  int first_texture = shader::kFirstProgramTexture;  // The pipeline's number for the first sampler.
  std::vector<int> image_words;                      // Each holds an image unit.
  Resources blocks;
  Resources buffer_variables;
  // The pipeline numbers memory from ir::memory::kFirstBound on: first these blocks, then these buffers.
  Resources storage_blocks;
  Resources counter_buffers;
  int shared_bytes = 0;

  GLenum feedback_mode = GL_INTERLEAVED_ATTRIBS;
  Resources feedback_varyings;
  Resources feedback_buffers;            // Those that are used.
  std::vector<FeedbackLayout> feedback;  // By binding.

  [[nodiscard]] const ExecutionModes& modes(Stage which) const;

  // Of the sampler or image that has this one of `words`, with its index if it is in an array.
  [[nodiscard]] std::string name_at(int word) const;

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

// Gives each subroutine uniform the first subroutine that suits it.
void reset_subroutines(Executable& executable);

// Splits "name[3]" into "name" and 3. A name without a well-formed final subscript stays whole.
std::pair<std::string_view, std::optional<int>> split_subscript(std::string_view name);

}  // namespace glw::soft::glsl
