// The SPIR-V instructions that only compute: operators, built-in functions and texture lookups.
// A value of any type is its 32-bit words in a row, with matrices column by column.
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
  // The same, with the two words of each double joined.
  [[nodiscard]] shader::Reals numbers(std::size_t index) const;
  [[nodiscard]] const Type& result_type() const { return module.type(instruction.type); }
};

// Undoes the joining.
Scalars words_of(const shader::Reals& numbers);

Scalars apply_operator(const Operation& operation);
// An instruction of the GLSL.std.450 set, or of AMD_shader_trinary_minmax. For modf and frexp, the second
// result follows the first.
Scalars apply_built_in(const Operation& operation);

// Looks up `request` in the texture that an image instruction names.
using Sampling = std::function<std::array<ir::Value, 4>(const ir::TextureRequest& request)>;
// The four channels that an image instruction gets from a sampler of this kind.
Scalars sample_texture(const Operation& operation, const SamplerKind& kind, const Sampling& sample);

}  // namespace glw::soft::glsl
