// The steps of linking, for link.cpp. Each fills in its part of an Executable, or throws LinkError.
#pragma once

#include <functional>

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

  const Type* declared_type = nullptr;  // Of the whole variable or block, for one vertex.
  std::string feedback_name;            // Leaves out the name of a block that has no instance name.

  [[nodiscard]] bool is_built_in() const { return name.starts_with("gl_"); }
};

// Whether the variable is an array with an element for each vertex of a primitive or a patch.
bool is_per_vertex(Stage stage, const Variable& variable);

std::vector<Port> ports_of(const Executable& executable, Stage stage, spv::StorageClass storage);
const Port* find_port(const std::vector<Port>& ports, std::string_view name);

// Wires `count` scalars of `port`, from `first_scalar` on, to consecutive numbers starting with `wire`'s.
void connect(LinkedStage& stage, const Port& port, Wire wire, int first_scalar, int count);

// The words of each vector of `type`, in order. Each vector starts a location of its own.
std::vector<int> vector_sizes(const Type& type);
int location_count(const Type& type);

// An input or an output that the API may ask about: one Resource for each of its leaves.
void list_port(const Port& port, Stage stage, Resources& resources);

// `slots_of` gives the slots of an output's words.
using SlotFinder = std::function<std::vector<int>(const Port&)>;
void link_feedback(Executable& executable, const std::vector<Port>& outputs, const SlotFinder& slots_of,
                   const LinkSettings& settings);

void link_attributes(Executable& executable, const LinkSettings& settings);
void link_fragment_outputs(Executable& executable, const LinkSettings& settings);
void link_varyings(Executable& executable, const StageSources& sources, const LinkSettings& settings);
void link_uniforms(Executable& executable);
void link_subroutines(Executable& executable, const StageSources& sources);

// For link_uniforms.
Resource describe_leaf(const Leaf& leaf, unsigned stages);
// Lists a uniform block or a buffer block, or each of an array of them. Returns the place of the first.
int list_blocks(Executable& executable, const Variable& variable, int binding,
                const std::array<const Variable*, kStageCount>& uses);
// Lists an atomic counter, or an array of them. Returns the place of its buffer.
int list_counters(Executable& executable, const Variable& variable, unsigned stages);

// Lowers one stage to IR. Throws LinkError if the stage is too large or uses what the core lacks.
shader::CompiledStage translate(const Executable& executable, Stage stage, const shader::InputKey& input,
                                const shader::OutputKey& output);

}  // namespace glw::soft::glsl
