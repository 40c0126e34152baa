// The SPIR-V instructions that only compute: operators, built-in functions and texture lookups.
// A value of any type is its scalars in a row, with matrices column by column.
#pragma once

#include <functional>

#include "soft/glsl/module.h"
#include "soft/shader/stage.h"

namespace glw::soft::glsl {

using Scalars = shader::Reals;  // Whatever their type.
using ScalarsOf = std::function<const Scalars&(Id)>;

struct Operation {
  shader::StageBuilder& builder;
  const Module& module;
  const Instruction& instruction;
  const ScalarsOf& scalars_of;

  [[nodiscard]] const Scalars& operand(std::size_t index) const {
    return scalars_of(instruction.operands[index]);
  }
  [[nodiscard]] const Type& result_type() const { return module.type(instruction.type); }
};

Scalars apply_operator(const Operation& operation);
// An instruction of the GLSL.std.450 set.
Scalars apply_built_in(const Operation& operation);

// What to ask of a texture, for an image instruction on a sampler of this kind.
ir::TextureRequest texture_request(const Operation& operation, const SamplerKind& kind);

}  // namespace glw::soft::glsl
