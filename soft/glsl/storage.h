// The variables of a stage that is being lowered to IR: locals, inputs, outputs, uniforms and samplers.
#pragma once

#include "soft/glsl/executable.h"
#include "soft/glsl/operations.h"

namespace glw::soft::glsl {

// SPIR-V's pointers are never stored or chosen between, so all but an offset is known while lowering.
struct Pointer {
  enum Space : std::uint8_t { kVariable, kInput, kUniform, kBlock };

  Space space = kVariable;
  const Type* type = nullptr;
  const Variable* global = nullptr;
  ir::Variable variable;
  bool holds_halves = false;
  int buffer = 0;
  // In bytes for the two kinds of uniform, and otherwise in scalars.
  int offset = 0;
  ir::Value dynamic_offset;
  // In a block: whether the matrix that this is, or is a column of, is stored row by row.
  bool row_major = false;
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
  std::array<ir::Value, 4> sample(const Pointer& sampler, ir::TextureRequest request);

  // What the output variables hold now, by slot or result.
  shader::SlotValues outputs();

 private:
  struct Output {
    Pointer pointer;
    std::vector<bool> written;
  };

  ir::Value read_wire(const Wire& wire);
  ir::Value read_system_value(ir::System which);
  void load_uniform(const Pointer& source, Scalars& values);
  [[nodiscard]] const std::vector<Wire>& wires_of(const Variable& variable) const;

  shader::StageBuilder& builder_;
  const Executable& executable_;
  Stage stage_;
  const LinkedStage& linked_;
  const shader::InputKey& input_;
  std::map<Id, Output> outputs_;
};

}  // namespace glw::soft::glsl
