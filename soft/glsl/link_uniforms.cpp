// Merges the uniforms, blocks and atomic counters of all stages, and gives them storage and locations.
#include <algorithm>
#include <set>

#include "soft/glsl/limits.h"
#include "soft/glsl/linker.h"
#include "soft/glsl/subroutines.h"

namespace glw::soft::glsl {
namespace {

// One uniform or block, as all stages have it.
struct Declaration {
  const Variable* variable = nullptr;
  std::array<const Variable*, kStageCount> by_stage{};
  const std::vector<std::uint32_t>* initial_value = nullptr;
  unsigned using_stages = 0;
  int location = -1;
  int binding = -1;
  std::optional<UniformPlace> place;
  const Variable* first_use = nullptr;
  int used_elements = 0;
};

// What one stage takes of each limit.
struct Usage {
  std::int64_t components = 0;
  std::int64_t samplers = 0;
  std::int64_t images = 0;
  std::int64_t uniform_blocks = 0;
  std::int64_t storage_blocks = 0;
  std::int64_t counters = 0;
  std::set<int> counter_bindings;

  void check(Stage stage) const {
    const auto within = [stage](std::int64_t used, int limit, const char* what) {
      if (used > limit)
        throw LinkError(std::string("the ") + stage_name(stage) + " shader has too many " + what);
    };
    within(components, kMaxUniformComponents, "uniforms");
    within(samplers, kMaxTextureUnitsPerStage, "samplers");
    within(images, kMaxStageImages, "images");
    within(uniform_blocks, kMaxStageUniformBlocks, "uniform blocks");
    within(storage_blocks, kMaxStageStorageBlocks, "buffer blocks");
    within(counters, kMaxStageCounters, "atomic counters");
    within(std::ssize(counter_bindings), kMaxStageCounterBuffers, "atomic counter buffers");
  }
};

bool is_block(const Variable& variable) { return variable.type->without_arrays().is_block; }

const std::string& name_of(const Variable& variable) {
  const Type& element = variable.type->without_arrays();
  return element.is_block && !element.name.empty() ? element.name : variable.name;
}

// An array is reported only as far as its last active element (OpenGL 3.3 section 2.11.4).
std::vector<Leaf> active_leaves(const Declaration& declaration) {
  const Type& type = *declaration.variable->type;
  std::vector<Leaf> leaves = leaves_of(declaration.variable->name, type);
  if (type.kind != Type::kArray || declaration.initial_value != nullptr || declaration.location >= 0)
    return leaves;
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
    for (const Stage stage : kStages) {
      for (const Variable* variable : uniforms_of(stage)) merge(stage, *variable);
    }
    for (const auto& [key, declaration] : declarations_) {
      if (declaration.location >= 0) reserve_locations(declaration);
    }
    for (const Stage stage : kStages) place_stage(stage);
    for (const Stage stage : kStages) place_counters(stage);
    place_shared_variables();
  }

 private:
  [[nodiscard]] std::vector<const Variable*> uniforms_of(Stage which) const {
    const LinkedStage& stage = executable_.stage(which);
    std::vector<const Variable*> variables;
    if (!stage.module) return variables;
    for (const Variable& variable : stage.module->globals()) {
      if (variable.storage == spv::StorageClassUniformConstant ||
          variable.storage == spv::StorageClassUniform ||
          variable.storage == spv::StorageClassStorageBuffer ||
          variable.storage == spv::StorageClassAtomicCounter) {
        variables.push_back(&variable);
      }
    }
    std::ranges::stable_sort(
        variables, {}, [&](const Variable* variable) { return stage.declaration_order(name_of(*variable)); });
    return variables;
  }

  Declaration& declaration_of(const Variable& variable) {
    return declarations_[{variable.storage, name_of(variable)}];
  }

  void merge(Stage stage, const Variable& variable) {
    Declaration& declaration = declaration_of(variable);
    const auto reject = [&](const char* what) {
      throw LinkError("the stages give the uniform '" + name_of(variable) + "' different " + what);
    };
    const auto agree = [&](int& merged, int own, const char* what) {
      if (merged >= 0 && own >= 0 && merged != own) reject(what);
      merged = std::max(merged, own);
    };
    if (const Variable* other = declaration.variable) {
      if (!same_type(*other->type, *variable.type)) reject("types");
      if (!same_layout(*other->type, *variable.type) ||
          other->qualifiers.offset != variable.qualifiers.offset)
        reject("layouts");
    }
    agree(declaration.location, variable.qualifiers.location, "locations");
    agree(declaration.binding, variable.qualifiers.binding, "bindings");

    // GLSL ES 1.00 lets the precisions differ unless both stages use the uniform.
    const Variable* earlier = executable_.version >= 300 ? declaration.variable
                              : variable.is_used()       ? declaration.first_use
                                                         : nullptr;
    if (executable_.is_es && earlier != nullptr && !variable.type->without_arrays().is_opaque() &&
        earlier->qualifiers.relaxed_precision != variable.qualifiers.relaxed_precision) {
      reject("precisions");
    }
    if (const auto* value = executable_.stage(stage).module->constant(variable.initializer)) {
      if (declaration.initial_value != nullptr && *declaration.initial_value != *value)
        reject("initial values");
      declaration.initial_value = value;
    }
    declaration.variable = declaration.by_stage[static_cast<int>(stage)] = &variable;
    declaration.used_elements = std::max(declaration.used_elements, variable.used_elements);
    if (!variable.is_used()) return;
    declaration.first_use = &variable;
    declaration.using_stages |= stage_bit(stage);
  }

  void reserve_locations(const Declaration& declaration) {
    std::vector<int>& locations = executable_.uniform_at_location;
    int end = declaration.location;
    for (const Leaf& leaf : active_leaves(declaration)) end += leaf.elements();
    const std::string& name = declaration.variable->name;
    if (end > kMaxUniformLocations) throw LinkError("the location of '" + name + "' is too high");
    if (end > std::ssize(locations)) locations.resize(end, kFreeLocation);
    for (int location = declaration.location; location < end; ++location) {
      if (locations[location] != kFreeLocation)
        throw LinkError("'" + name + "' shares its location with another uniform");
      locations[location] = kInactiveLocation;
    }
  }

  int take_locations(int count) {
    std::vector<int>& locations = executable_.uniform_at_location;
    for (int location = first_free_; location < std::min<int>(first_free_ + count, std::ssize(locations));
         ++location) {
      if (locations[location] != kFreeLocation) first_free_ = location + 1;
    }
    if (first_free_ + count > kMaxUniformLocations) throw LinkError("no location is left for a uniform");
    first_free_ += count;
    if (first_free_ > std::ssize(locations)) locations.resize(first_free_, kFreeLocation);
    return first_free_ - count;
  }

  static void count(const Variable& variable, const Declaration& declaration, Usage& usage) {
    if (variable.storage == spv::StorageClassAtomicCounter) {
      usage.counters += variable.type->components;
      usage.counter_bindings.insert(variable.qualifiers.binding);
    } else if (is_block(variable)) {
      (variable.storage == spv::StorageClassUniform ? usage.uniform_blocks : usage.storage_blocks) +=
          variable.type->array_elements();
    } else if (!variable.name.starts_with("gl_")) {
      for (const Leaf& leaf : active_leaves(declaration)) {
        const Type::Kind kind = leaf.type->kind;
        (kind == Type::kSampler ? usage.samplers
         : kind == Type::kImage ? usage.images
                                : usage.components) += std::int64_t{leaf.elements()} * leaf.type->components;
      }
    }
  }

  void place_stage(Stage which) {
    LinkedStage& stage = executable_.stage(which);
    Usage usage;
    for (const Variable* variable : uniforms_of(which)) {
      if (!variable->is_used() && !is_block(*variable) && variable->initializer == 0) continue;
      Declaration& declaration = declaration_of(*variable);
      count(*variable, declaration, usage);
      usage.check(which);
      if (variable->storage == spv::StorageClassAtomicCounter) continue;
      if (!declaration.place) declaration.place = place(declaration);
      UniformPlace& own = stage.uniforms[variable->id] = *declaration.place;
      if (!is_block(*variable)) continue;
      if (variable->storage == spv::StorageClassStorageBuffer) {
        own.buffer += ir::memory::kFirstBound;
        continue;
      }
      own.buffer = shader::kFirstBlockBuffer + static_cast<int>(stage.blocks.size());
      for (int element = 0; element < variable->type->array_elements(); ++element)
        stage.blocks.push_back(declaration.place->buffer + element);
    }
  }

  void place_counters(Stage stage) {
    const int first_buffer = ir::memory::kFirstBound + static_cast<int>(executable_.storage_blocks.size());
    for (const Variable* variable : uniforms_of(stage)) {
      if (variable->storage != spv::StorageClassAtomicCounter || !variable->is_used()) continue;
      Declaration& declaration = declaration_of(*variable);
      if (!declaration.place)
        declaration.place = {first_buffer + list_counters(executable_, *variable, declaration.using_stages),
                             std::max(variable->qualifiers.offset, 0)};
      executable_.stage(stage).uniforms[variable->id] = *declaration.place;
    }
  }

  void place_shared_variables() {
    LinkedStage& stage = executable_.stage(Stage::kCompute);
    if (!stage.module) return;
    for (const Variable& variable : stage.module->globals()) {
      if (variable.storage != spv::StorageClassWorkgroup || !variable.is_used()) continue;
      stage.uniforms[variable.id] = {ir::memory::kShared, executable_.shared_bytes};
      executable_.shared_bytes += 4 * variable.type->components;
      if (executable_.shared_bytes > kMaxSharedBytes)
        throw LinkError("the compute shader has too much shared memory");
    }
  }

  UniformPlace place(const Declaration& declaration) {
    const Variable& variable = *declaration.variable;
    if (is_block(variable))
      return {list_blocks(executable_, variable, declaration.binding, declaration.by_stage), 0};
    if (variable.name.starts_with("gl_")) return place_built_in(declaration);
    return place_in_default_block(declaration);
  }

  UniformPlace place_built_in(const Declaration& declaration) {
    const Variable& variable = *declaration.variable;
    const std::optional<std::size_t> offset = shader::find_built_in_uniform(variable.name);
    if (!offset) lack(variable.name);
    for (const Leaf& leaf : active_leaves(declaration))
      executable_.uniforms.push_back(describe_leaf(leaf, declaration.using_stages));
    return {shader::kStateBuffer, static_cast<int>(*offset)};
  }

  void list_units(const Leaf& leaf, const Resource& uniform, bool is_external, int& binding) {
    for (int word = uniform.word; word < uniform.word + leaf.elements(); ++word) {
      if (binding >= uniform.unit_count) throw LinkError("the binding of '" + uniform.name + "' is too high");
      executable_.words[word] = binding < 0 ? 0 : binding++;
      const SamplerKind& kind = leaf.type->sampler;
      if (leaf.type->kind == Type::kImage) {
        executable_.image_words.push_back(word);
      } else {
        executable_.samplers.push_back(
            {word, uniform.type, is_external ? GL_TEXTURE_EXTERNAL_OES : kind.texture_target(), kind.shadow});
      }
    }
  }

  UniformPlace place_in_default_block(const Declaration& declaration) {
    const Variable& variable = *declaration.variable;
    auto& words = executable_.words;
    const int first_word = static_cast<int>(words.size());
    words.resize(first_word + variable.type->components);
    if (declaration.initial_value != nullptr)
      std::ranges::copy(*declaration.initial_value, words.begin() + first_word);
    const UniformPlace place = {shader::kProgramBuffer, 4 * first_word};
    if (variable.name.starts_with(kSubroutinePrefix)) return place;

    int binding = declaration.binding;
    int location = declaration.location;
    for (const Leaf& leaf : active_leaves(declaration)) {
      Resource uniform = describe_leaf(leaf, declaration.using_stages);
      uniform.word = first_word + leaf.component;
      uniform.location = declaration.location >= 0 ? location : take_locations(leaf.elements());
      location += leaf.elements();
      std::fill_n(executable_.uniform_at_location.begin() + uniform.location, leaf.elements(),
                  executable_.uniforms.size());
      if (leaf.type->is_opaque()) list_units(leaf, uniform, variable.is_external, binding);
      if (variable.is_external) uniform.type = GL_SAMPLER_EXTERNAL_OES;
      executable_.uniforms.push_back(std::move(uniform));
    }
    return place;
  }

  Executable& executable_;
  std::map<std::pair<spv::StorageClass, std::string>, Declaration> declarations_;
  int first_free_ = 0;
};

}  // namespace

void link_uniforms(Executable& executable) { UniformLinker(executable).run(); }

}  // namespace glw::soft::glsl
