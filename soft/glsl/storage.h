// The variables of a stage that is being lowered to IR: locals, inputs, outputs, uniforms and samplers.
#pragma once

#include "soft/glsl/executable.h"
#include "soft/glsl/operations.h"

namespace glw::soft::glsl {

// SPIR-V's pointers are never stored or chosen between, so all but an offset is known while lowering.
struct Pointer {
  enum Space : std::uint8_t {
    // Offsets count words.
    kVariable,
    kInput,
    kPatch,  // An input or output of a tessellation stage.
    // Offsets count bytes, and words lie one after the other.
    kUniform,
    kMemory,  // Shared variables and atomic counters.
    // Offsets count bytes, under the layout of a block.
    kUniformBlock,
    kBufferBlock,
  };

  Space space = kVariable;
  const Type* type = nullptr;
  const Variable* global = nullptr;
  ir::Variable variable;
  bool holds_halves = false;
  int buffer = 0;
  ir::Value dynamic_buffer;  // In an array of blocks.
  std::uint32_t offset = 0;
  ir::Value dynamic_offset;

  // In an array with an element for each vertex, the offsets count from the start of that element.
  bool chooses_vertex = false;  // This is the whole array.
  int vertex = 0;
  ir::Value dynamic_vertex;

  // In a block:
  const Qualifiers* member = nullptr;  // Of the innermost member.
  int scalar_stride = 0;               // If this is a column of a matrix that is stored row by row.

  // Of a texel of an image, for an atomic function: x, y, z and the sample.
  std::optional<std::array<ir::Value, 4>> texel;
};

class Storage {
 public:
  Storage(shader::StageBuilder& builder, const Executable& executable, Stage stage,
          const shader::InputKey& input);

  // Call for each global before any code.
  Pointer declare_global(const Variable& variable);
  Pointer declare_local(const Type& type);

  Pointer part_of(Pointer whole, int index);
  // An index out of range picks the last part.
  Pointer part_of(Pointer whole, ir::Value index);

  Scalars load(const Pointer& source);
  void store(const Pointer& destination, const Scalars& values);
  ir::Value atomic(const Pointer& target, ir::Atomic operation, ir::Value value, ir::Value comparand);
  // The length of the array at the end of a buffer block.
  ir::Value array_length(const Pointer& block, int member);
  // A fragment shader's input at the centroid, or at an offset from the centre of the pixel.
  Scalars interpolate(const Pointer& input, const std::optional<std::array<shader::Real, 2>>& offset);

  ir::Value image_unit(const Pointer& image);
  std::array<ir::Value, 4> sample(const Pointer& sampler, ir::TextureRequest request);

  // What the output variables hold now, by slot or result.
  shader::SlotValues outputs();

 private:
  struct Output {
    Pointer pointer;
    std::vector<bool> written;
  };

  ir::Value read_wire(const Wire& wire, int vertex);
  ir::Value read_invocation_id(const Wire& wire);
  ir::Value plus(ir::Value dynamic, std::uint32_t fixed);
  ir::Value scaled_sum(ir::Value sum, ir::Value index, int stride);
  // The byte offset of one word of a kPatch pointer.
  ir::Value patch_address(const Pointer& pointer, int word);
  ir::Value load_uniform_word(const Pointer& source, std::uint32_t offset);
  Scalars load_words(const Pointer& source);
  void store_words(const Pointer& destination, shader::RealSpan values);
  void store_parts(const Pointer& destination, shader::RealSpan values);
  void store_variable(const Pointer& destination, shader::RealSpan values);
  ir::Value read_system_value(ir::System which);
  void load_parts(const Pointer& source, Scalars& values);
  [[nodiscard]] const std::vector<Wire>& wires_of(const Variable& variable) const;

  shader::StageBuilder& builder_;
  const Executable& executable_;
  Stage stage_;
  const LinkedStage& linked_;
  const shader::InputKey& input_;
  std::map<Id, Output> outputs_;
  bool at_centroid_ = false;
};

}  // namespace glw::soft::glsl
