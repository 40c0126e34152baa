// Lists what a program keeps in buffer objects: uniform blocks, buffer blocks and atomic counters.
#include "soft/glsl/limits.h"
#include "soft/glsl/linker.h"

namespace glw::soft::glsl {
namespace {

void add_instance_names(const std::string& name, const Type& type, std::vector<std::string>& names) {
  if (type.kind != Type::kArray) return names.push_back(name);
  for (int index = 0; index < type.count; ++index)
    add_instance_names(name + "[" + std::to_string(index) + "]", *type.element, names);
}

Resource describe_member(const Leaf& leaf, unsigned stages) {
  const bool is_matrix = leaf.type->kind == Type::kMatrix;
  Resource member = describe_leaf(leaf, stages);
  member.offset = static_cast<int>(leaf.byte_offset);
  member.array_stride = leaf.array_stride;
  member.matrix_stride = is_matrix ? layout::matrix_stride(*leaf.type, leaf.qualifiers) : 0;
  member.row_major = is_matrix && leaf.qualifiers.row_major;
  member.top_level_size = leaf.top_level_size;
  member.top_level_stride = leaf.top_level_stride;
  return member;
}

}  // namespace

Resource describe_leaf(const Leaf& leaf, unsigned stages) {
  Type type = *leaf.type;
  if (leaf.qualifiers.is_boolean) type.scalar = Scalar::kBool;
  return {.name = leaf.name,
          .type = gl_type(type),
          .array_size = leaf.array_size,
          .stages = stages,
          .scalar = type.is_opaque() ? Scalar::kInt : type.scalar,
          .unit_count = type.kind == Type::kSampler ? kMaxTextureUnits
                        : type.kind == Type::kImage ? kMaxImageUnits
                                                    : 0,
          .rows = type.rows(),
          .columns = type.columns()};
}

int list_blocks(Executable& executable, const Variable& variable, int binding,
                const std::array<const Variable*, kStageCount>& uses) {
  const Type& type = variable.type->without_arrays();
  const bool is_storage = variable.storage == spv::StorageClassStorageBuffer;
  Resources& blocks = is_storage ? executable.storage_blocks : executable.blocks;
  Resources& members = is_storage ? executable.buffer_variables : executable.uniforms;
  const auto first_block = static_cast<int>(blocks.size());
  const auto stages_where = [&uses](auto holds) {
    unsigned stages = 0;
    for (const Stage stage : kStages) {
      const Variable* use = uses[static_cast<int>(stage)];
      if (use != nullptr && holds(*use)) stages |= stage_bit(stage);
    }
    return stages;
  };

  const std::int64_t bytes = layout::size(type, {});
  if (bytes > (is_storage ? kMaxStorageBlockBytes : kMaxUniformBlockBytes))
    throw LinkError("the block '" + type.name + "' is too large");
  if (binding + variable.type->array_elements() > kMaxIndexedBindings)
    throw LinkError("the binding of '" + type.name + "' is too high");
  Resource block{.stages = stages_where([](const Variable&) { return true; }),
                 .bytes = static_cast<int>(bytes)};
  // The members of a block that has an instance name are known to the API as Block.member.
  for (const Leaf& leaf : leaves_of(variable.name.empty() ? "" : type.name, type)) {
    block.members.push_back(static_cast<int>(members.size()));
    members.push_back(describe_member(
        leaf, stages_where([&](const Variable& use) { return use.uses_member(leaf.member); })));
    members.back().block = first_block;
  }

  std::vector<std::string> names;
  add_instance_names(type.name, *variable.type, names);
  for (std::string& name : names) {
    block.name = std::move(name);
    block.binding = binding < 0 ? 0 : binding++;
    blocks.push_back(block);
  }
  return first_block;
}

int list_counters(Executable& executable, const Variable& variable, unsigned stages) {
  const auto binding = static_cast<GLuint>(std::max(variable.qualifiers.binding, 0));
  const int start = std::max(variable.qualifiers.offset, 0);
  const int end = start + 4 * variable.type->components;
  if (binding >= kMaxIndexedBindings || end > kMaxCounterBufferBytes)
    throw LinkError("the atomic counter '" + variable.name + "' is out of range");

  Resources& buffers = executable.counter_buffers;
  const auto index =
      static_cast<int>(std::ranges::find(buffers, binding, &Resource::binding) - buffers.begin());
  if (index == std::ssize(buffers)) buffers.push_back({.binding = binding});
  Resource& buffer = buffers[index];
  for (const int other : buffer.members) {
    const Resource& counter = executable.uniforms[other];
    if (start < counter.offset + 4 * std::max(counter.array_size, 1) && counter.offset < end)
      throw LinkError("the atomic counters '" + variable.name + "' and '" + counter.name + "' overlap");
  }
  buffer.stages |= stages;
  buffer.bytes = std::max(buffer.bytes, end);
  for (const Leaf& leaf : leaves_of(variable.name, *variable.type)) {
    buffer.members.push_back(static_cast<int>(executable.uniforms.size()));
    executable.uniforms.push_back({.name = leaf.name,
                                   .type = GL_UNSIGNED_INT_ATOMIC_COUNTER,
                                   .array_size = leaf.array_size,
                                   .stages = stages,
                                   .counter_buffer = index,
                                   .offset = start + 4 * leaf.component,
                                   .array_stride = leaf.array_size == 0 ? 0 : 4,
                                   .matrix_stride = 0});
  }
  return index;
}

}  // namespace glw::soft::glsl
