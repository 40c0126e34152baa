// One stage's SPIR-V, indexed: its types, constants, variables and blocks of instructions.
// The words come from glslang in this process, or have passed the validator of SPIRV-Tools.
#pragma once

#include <cstdint>
#include <span>
#include <spirv/unified1/spirv.hpp>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "soft/glsl/compiler.h"
#include "soft/glsl/executable.h"

namespace glw::soft::glsl {

using Id = std::uint32_t;

struct Instruction {
  spv::Op op;
  Id type = 0;
  Id result = 0;
  std::span<const std::uint32_t> operands;
  std::uint32_t line = 0;  // In Module::text(), if it is known.
};

constexpr bool is_atomic(spv::Op op) {
  return (op >= spv::OpAtomicLoad && op <= spv::OpAtomicXor) || op == spv::OpAtomicFAddEXT;
}

// The last instruction is the branch; a merge instruction, if there is one, stands just before it.
using Block = std::vector<Instruction>;

struct Function {
  std::vector<Id> parameters;
  Id first_block = 0;
};

struct Variable {
  Id id = 0;
  std::string name;
  spv::StorageClass storage{};
  TypeRef type;
  Qualifiers qualifiers;
  Id initializer = 0;
  // Bit n: the code mentions member n, or the whole. Members past the last bit share that bit.
  std::uint64_t used_members = 0;
  int used_elements = 0;  // Of an array: one more than the last that the code can reach.
  bool has_variable_index = false;
  bool is_external = false;  // A samplerExternalOES, or an array of them.

  [[nodiscard]] bool is_used() const { return used_members != 0; }
  [[nodiscard]] bool uses_member(int index) const { return (used_members >> std::min(index, 63) & 1) != 0; }
};

class Module {
 public:
  // Throws LinkError for a type that the core lacks or that is too large.
  explicit Module(StageCode code);
  Module(const Module&) = delete;

  // For a pointer type, what it points to.
  [[nodiscard]] const Type& type(Id id) const { return *types_.at(id); }
  // A constant's scalars, with true as 1; null if `id` is not a constant.
  [[nodiscard]] const std::vector<std::uint32_t>* constant(Id id) const;
  [[nodiscard]] const Type& type_of_value(Id id) const { return type(value_types_.at(id)); }
  // Whether a value or a variable is mediump or lowp, and whether any such is rounded: by floor, fract
  // or mod, or to a texel after it has been computed.
  [[nodiscard]] bool is_relaxed(Id id) const;
  [[nodiscard]] bool rounds_relaxed_values() const { return rounds_relaxed_values_; }
  // Empty if it has none.
  [[nodiscard]] std::string name_of(Id id) const;
  [[nodiscard]] const std::string& text() const { return code_.text; }
  [[nodiscard]] const Block& block(Id label) const { return blocks_.at(label); }
  [[nodiscard]] const Function& function(Id id) const { return functions_.at(id); }
  [[nodiscard]] const Function& main() const { return function(main_); }
  [[nodiscard]] const std::vector<Variable>& globals() const { return globals_; }
  [[nodiscard]] const ExecutionModes& modes() const { return modes_; }
  // Whether the program supplied it as SPIR-V. Names then mean nothing, and are made up from locations and
  // bindings.
  [[nodiscard]] bool is_foreign() const { return !code_.entry_point.empty(); }
  // Whether `set` is AMD_shader_trinary_minmax's, and not GLSL.std.450.
  [[nodiscard]] bool is_trinary_set(Id set) const { return set == trinary_set_; }

 private:
  struct Annotation {
    std::string name;
    Qualifiers qualifiers;
    bool is_block = false;
    bool is_buffer_block = false;
    int array_stride = 0;
    std::unordered_map<std::uint32_t, Member> members;
  };

  void read_annotation(const Instruction& instruction);
  void read_type(const Instruction& instruction);
  void read_constant(const Instruction& instruction);
  void read_variable(const Instruction& instruction);
  Type read_structure(const Instruction& instruction);
  void read_declaration(const Instruction& instruction);
  void note_uses(const Instruction& instruction);
  void note_rounding(const Instruction& instruction);

  StageCode code_;
  Id trinary_set_ = 0;
  std::unordered_map<Id, Annotation> annotations_;
  std::unordered_map<Id, TypeRef> types_;
  std::vector<Id> value_types_;
  std::unordered_map<Id, std::vector<std::uint32_t>> constants_;
  std::unordered_map<Id, Block> blocks_;
  std::unordered_map<Id, Function> functions_;
  std::vector<Variable> globals_;
  std::unordered_map<Id, std::size_t> global_indexes_;
  ExecutionModes modes_;
  Id main_ = 0;
  std::unordered_set<Id> values_of_globals_;
  bool rounds_relaxed_values_ = false;
};

}  // namespace glw::soft::glsl
