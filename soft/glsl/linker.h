// The steps of linking, for link.cpp. Each fills in its part of an Executable, or throws LinkError.
#pragma once

#include "soft/glsl/executable.h"
#include "soft/glsl/module.h"

namespace glw::soft::glsl {

// An input or output that the linker matches by name: a variable, or a member of an interface block.
struct Port {
  std::string name;  // "color", "Block.color", "gl_Position".
  const Type* type;
  Qualifiers qualifiers;
  bool used;
  const Variable* variable;
  int first_scalar = 0;  // Within the variable, or within one vertex of it.
  int vertices = 1;      // More in a geometry shader's input.

  const Type* declared_type = nullptr;  // Of the whole variable or block, for one vertex.
  std::string feedback_name;            // Leaves out the name of a block that has no instance name.

  [[nodiscard]] bool is_built_in() const { return name.starts_with("gl_"); }
};

std::vector<Port> ports_of(const Executable& executable, Stage stage, spv::StorageClass storage);
const Port* find_port(const std::vector<Port>& ports, std::string_view name);

// Wires `count` scalars of `port`, from `first_scalar` on, to consecutive numbers starting with `wire`'s.
void connect(LinkedStage& stage, const Port& port, Wire wire, int first_scalar, int count);

void link_attributes(Executable& executable, const LinkSettings& settings);
void link_fragment_outputs(Executable& executable, const LinkSettings& settings);
void link_varyings(Executable& executable, const StageSources& sources, const LinkSettings& settings);
void link_uniforms(Executable& executable);

// Lowers one stage to IR. Throws LinkError if the stage is too large or uses what the core lacks.
shader::CompiledStage translate(const Executable& executable, Stage stage, const shader::InputKey& input,
                                const shader::OutputKey& output);

}  // namespace glw::soft::glsl
