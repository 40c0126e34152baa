// Merges the uniforms and uniform blocks of all stages, and gives them storage and locations.
#include <algorithm>

#include "soft/glsl/limits.h"
#include "soft/glsl/linker.h"

namespace glw::soft::glsl {
namespace {

// One uniform or block, as all stages have it.
struct Declaration {
  const Variable* variable = nullptr;
  const std::vector<std::uint32_t>* initial_value = nullptr;
  unsigned stages = 0;
  std::optional<UniformPlace> place;
  const Variable* first_use = nullptr;
  int used_elements = 0;
};

Uniform describe(const Leaf& leaf) {
  return {.name = leaf.name,
          .type = gl_type(*leaf.type),
          .scalar = leaf.type->scalar,
          .is_sampler = leaf.type->kind == Type::kSampler,
          .rows = leaf.type->rows(),
          .columns = leaf.type->columns(),
          .array_size = leaf.array_size};
}

// An array is reported only as far as its last active element (OpenGL 3.3 section 2.11.4).
std::vector<Leaf> active_leaves(const Declaration& declaration) {
  const Type& type = *declaration.variable->type;
  std::vector<Leaf> leaves = leaves_of(declaration.variable->name, type);
  if (type.kind != Type::kArray || declaration.initial_value != nullptr) return leaves;
  std::erase_if(leaves, [&](const Leaf& leaf) {
    return leaf.component >= type.part_offset(declaration.used_elements);
  });
  if (!type.element->is_aggregate() && !leaves.empty()) leaves[0].array_size = declaration.used_elements;
  return leaves;
}

class UniformLinker {
 public:
  explicit UniformLinker(Executable& executable) : executable_(executable) {}

  void run() {
    for (int stage = 0; stage < kStageCount; ++stage) {
      for (const Variable* variable : uniforms_of(stage)) merge(stage, *variable);
    }
    for (int stage = 0; stage < kStageCount; ++stage) place_stage(stage);
  }

 private:
  [[nodiscard]] std::vector<const Variable*> uniforms_of(int stage_index) const {
    const LinkedStage& stage = executable_.stages[stage_index];
    std::vector<const Variable*> variables;
    if (!stage.module) return variables;
    for (const Variable& variable : stage.module->globals()) {
      if (variable.storage == spv::StorageClassUniformConstant ||
          variable.storage == spv::StorageClassUniform) {
        variables.push_back(&variable);
      }
    }
    std::ranges::stable_sort(
        variables, {}, [&](const Variable* variable) { return stage.declaration_order(name_of(*variable)); });
    return variables;
  }

  static bool is_block(const Variable& variable) { return variable.type->without_arrays().is_block; }
  static const std::string& name_of(const Variable& variable) {
    return is_block(variable) ? variable.type->without_arrays().name : variable.name;
  }
  Declaration& declaration_of(const Variable& variable) {
    return declarations_[{is_block(variable), name_of(variable)}];
  }

  void merge(int stage, const Variable& variable) {
    Declaration& declaration = declaration_of(variable);
    const auto reject = [&](const char* what) {
      throw LinkError("the stages give the uniform '" + name_of(variable) + "' different " + what);
    };
    if (declaration.variable != nullptr && !same_type(*declaration.variable->type, *variable.type))
      reject("types");
    // GLSL ES 1.00 lets the precisions differ unless both stages use the uniform.
    const Variable* earlier = executable_.version >= 300 ? declaration.variable
                              : variable.is_used()       ? declaration.first_use
                                                         : nullptr;
    if (executable_.is_es && earlier != nullptr && variable.type->without_arrays().kind != Type::kSampler &&
        earlier->qualifiers.relaxed_precision != variable.qualifiers.relaxed_precision) {
      reject("precisions");
    }
    if (const auto* value = executable_.stages[stage].module->constant(variable.initializer)) {
      if (declaration.initial_value != nullptr && *declaration.initial_value != *value)
        reject("initial values");
      declaration.initial_value = value;
    }
    declaration.variable = &variable;
    declaration.stages |= 1U << stage;
    declaration.used_elements = std::max(declaration.used_elements, variable.used_elements);
    if (variable.is_used()) declaration.first_use = &variable;
  }

  void place_stage(int stage) {
    int components = 0;
    int samplers = 0;
    int blocks = 0;
    for (const Variable* variable : uniforms_of(stage)) {
      if (!variable->is_used() && !is_block(*variable) && variable->initializer == 0) continue;
      Declaration& declaration = declaration_of(*variable);
      if (is_block(*variable)) {
        blocks += variable->type->kind == Type::kArray ? variable->type->count : 1;
      } else if (!variable->name.starts_with("gl_")) {
        for (const Leaf& leaf : active_leaves(declaration)) {
          (leaf.type->kind == Type::kSampler ? samplers : components) +=
              leaf.elements() * leaf.type->components;
        }
      }
      if (components > kMaxUniformComponents || samplers > kMaxTextureUnitsPerStage ||
          blocks > kMaxStageUniformBlocks) {
        throw LinkError(std::string("the ") + stage_name(static_cast<Stage>(stage)) +
                        " shader has too many uniforms, samplers or uniform blocks");
      }
      if (!declaration.place) declaration.place = place(declaration);
      executable_.stages[stage].uniforms[variable->id] = *declaration.place;
    }
  }

  UniformPlace place(const Declaration& declaration) {
    if (is_block(*declaration.variable)) return place_block(declaration);
    if (declaration.variable->name.starts_with("gl_")) return place_built_in(declaration);
    return place_in_default_block(declaration);
  }

  UniformPlace place_built_in(const Declaration& declaration) {
    const Variable& variable = *declaration.variable;
    const std::optional<std::size_t> offset = shader::find_built_in_uniform(variable.name);
    if (!offset) lack(variable.name);
    for (const Leaf& leaf : active_leaves(declaration)) executable_.uniforms.push_back(describe(leaf));
    return {shader::kStateBuffer, static_cast<int>(*offset)};
  }

  UniformPlace place_in_default_block(const Declaration& declaration) {
    const Variable& variable = *declaration.variable;
    auto& words = executable_.words;
    const int first_word = static_cast<int>(words.size());
    words.resize(first_word + variable.type->components);
    if (declaration.initial_value != nullptr)
      std::ranges::copy(*declaration.initial_value, words.begin() + first_word);
    for (const Leaf& leaf : active_leaves(declaration)) {
      Uniform uniform = describe(leaf);
      uniform.word = first_word + leaf.component;
      uniform.location = static_cast<int>(executable_.uniform_at_location.size());
      for (int element = 0; element < leaf.elements(); ++element) {
        executable_.uniform_at_location.push_back(static_cast<int>(executable_.uniforms.size()));
        if (!uniform.is_sampler) continue;
        const SamplerKind& kind = leaf.type->sampler;
        executable_.samplers.push_back(
            {uniform.word + element, uniform.type, kind.texture_target(), kind.shadow});
      }
      executable_.uniforms.push_back(std::move(uniform));
    }
    return {shader::kProgramBuffer, 4 * first_word};
  }

  UniformPlace place_block(const Declaration& declaration) {
    const Variable& variable = *declaration.variable;
    const Type& type = variable.type->without_arrays();
    const int first_block = static_cast<int>(executable_.blocks.size());
    UniformBlock block{.name = type.name, .bytes = std140::size(type, false), .stages = declaration.stages};
    if (block.bytes > kMaxUniformBlockBytes)
      throw LinkError("the uniform block '" + type.name + "' is too large");
    // The members of a block that has an instance name are known to the API as Block.member.
    for (const Leaf& leaf : leaves_of(variable.name.empty() ? "" : type.name, type)) {
      const bool is_matrix = leaf.type->kind == Type::kMatrix;
      Uniform uniform = describe(leaf);
      uniform.block = first_block;
      uniform.offset = leaf.byte_offset;
      uniform.array_stride = leaf.array_size == 0 ? 0 : std140::array_stride(*leaf.type, leaf.row_major);
      uniform.matrix_stride = is_matrix ? std140::kVectorStride : 0;
      uniform.row_major = is_matrix && leaf.row_major;
      block.uniforms.push_back(static_cast<int>(executable_.uniforms.size()));
      executable_.uniforms.push_back(std::move(uniform));
    }
    const bool is_array = variable.type->kind == Type::kArray;
    for (int element = 0; element < (is_array ? variable.type->count : 1); ++element) {
      if (is_array) block.name = type.name + "[" + std::to_string(element) + "]";
      executable_.blocks.push_back(block);
    }
    return {shader::kFirstBlockBuffer + first_block, 0};
  }

  Executable& executable_;
  std::map<std::pair<bool, std::string>, Declaration> declarations_;
};

}  // namespace

void link_uniforms(Executable& executable) { UniformLinker(executable).run(); }

}  // namespace glw::soft::glsl
