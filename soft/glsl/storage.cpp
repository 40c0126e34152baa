#include "soft/glsl/storage.h"

#include <bit>
#include <utility>

#include "soft/glsl/linker.h"

namespace glw::soft::glsl {
namespace {

constexpr int kWordBytes = 4;

bool has_block_layout(const Pointer& pointer) { return pointer.space >= Pointer::kUniformBlock; }
bool is_memory(const Pointer& pointer) {
  return pointer.space == Pointer::kMemory || pointer.space == Pointer::kBufferBlock;
}
int word_step(const Pointer& pointer) { return pointer.space >= Pointer::kUniform ? kWordBytes : 1; }

// Makes `whole` point to the first element of its array, matrix or vector. Returns the distance to the next.
int enter(Pointer& whole) {
  const Type& type = *whole.type;
  whole.type = type.element.get();
  if (!has_block_layout(whole)) return type.element->components * word_step(whole);
  const int scalar_bytes = kWordBytes * type.scalar_words();
  if (type.kind == Type::kVector)
    return whole.scalar_stride != 0 ? std::exchange(whole.scalar_stride, 0) : scalar_bytes;
  if (whole.member == nullptr) lack("a uniform that is neither in a block nor in the default one");
  if (type.kind == Type::kArray) return layout::array_stride(type, *whole.member);
  const int stride = layout::matrix_stride(type, *whole.member);
  if (!whole.member->row_major) return stride;
  whole.scalar_stride = stride;
  return scalar_bytes;
}

bool is_array_of_blocks(const Pointer& pointer) {
  return has_block_layout(pointer) && pointer.type->kind == Type::kArray &&
         pointer.type->without_arrays().is_block;
}

// Whether its words can be moved in one go.
bool is_contiguous(const Pointer& pointer) {
  const Type& type = *pointer.type;
  if (pointer.space <= Pointer::kPatch) return !pointer.chooses_vertex;
  return type.element == nullptr
             ? type.kind != Type::kStruct
             : type.kind == Type::kVector && pointer.scalar_stride == 0 && type.components <= 4;
}

Pointer::Space space_of(const Variable& variable) {
  if (variable.storage == spv::StorageClassStorageBuffer) return Pointer::kBufferBlock;
  if (variable.storage == spv::StorageClassWorkgroup || variable.storage == spv::StorageClassAtomicCounter)
    return Pointer::kMemory;
  return variable.type->without_arrays().is_block ? Pointer::kUniformBlock : Pointer::kUniform;
}

void check_size(const Type& type) {
  if (type.components > kMaxComponents)
    lack("a value of more than " + std::to_string(kMaxComponents) + " scalars");
}

}  // namespace

Storage::Storage(shader::StageBuilder& builder, const Executable& executable, Stage stage,
                 const shader::InputKey& input)
    : builder_(builder),
      executable_(executable),
      stage_(stage),
      linked_(executable.stage(stage)),
      input_(input) {}

const std::vector<Wire>& Storage::wires_of(const Variable& variable) const {
  static const std::vector<Wire> none;
  const auto found = linked_.wires.find(variable.id);
  return found == linked_.wires.end() ? none : found->second;
}

Pointer Storage::declare_local(const Type& type) {
  check_size(type);
  return {.type = &type, .variable = builder_.variable(type.components)};
}

Pointer Storage::declare_global(const Variable& variable) {
  const Type& type = *variable.type;
  if (const auto place = linked_.uniforms.find(variable.id); place != linked_.uniforms.end()) {
    return {.space = space_of(variable),
            .type = &type,
            .global = &variable,
            .buffer = place->second.buffer,
            .offset = static_cast<std::uint32_t>(place->second.byte_offset),
            .dynamic_offset = variable.storage == spv::StorageClassWorkgroup
                                  ? builder_.system(ir::System::kMemoryBase)
                                  : ir::Value()};
  }

  Pointer input{.space = Pointer::kInput,
                .type = &type,
                .global = &variable,
                .chooses_vertex = is_per_vertex(stage_, variable)};
  const bool is_input = variable.storage == spv::StorageClassInput;
  const bool is_in_patch = is_input
                               ? stage_ == Stage::kTessControl || stage_ == Stage::kTessEvaluation
                               : stage_ == Stage::kTessControl && variable.storage == spv::StorageClassOutput;
  if (is_in_patch && std::ranges::count(wires_of(variable), Wire::kSlot, &Wire::kind) != 0) {
    input.space = Pointer::kPatch;
    input.buffer = is_input ? ir::memory::kPatchInput : ir::memory::kPatchOutput;
    return input;
  }
  if (is_input && !variable.has_variable_index) return input;

  Pointer pointer = declare_local(type);
  pointer.global = &variable;
  if (is_input) store(pointer, load(input));
  // A geometry shader's loop may emit a vertex ahead of the stores to it.
  if (variable.storage == spv::StorageClassOutput && stage_ != Stage::kTessControl) {
    outputs_[variable.id] = {pointer, std::vector<bool>(type.components, stage_ == Stage::kGeometry)};
  }
  return pointer;
}

ir::Value Storage::plus(ir::Value dynamic, std::uint32_t fixed) {
  return dynamic ? builder_.op(ir::Op::kIntAdd, dynamic, builder_.bits(fixed)) : builder_.bits(fixed);
}

ir::Value Storage::scaled_sum(ir::Value sum, ir::Value index, int stride) {
  const ir::Value product = builder_.op(ir::Op::kIntMul, index, builder_.integer(stride));
  return sum ? builder_.op(ir::Op::kIntAdd, sum, product) : product;
}

Pointer Storage::part_of(Pointer whole, int index) {
  const Type& type = *whole.type;
  const bool is_unsized = type.kind == Type::kArray && type.count == 0;
  if (!is_unsized && (index < 0 || index >= type.parts())) index = type.parts() - 1;
  if (type.kind == Type::kStruct) {
    whole.offset += has_block_layout(whole) ? layout::member_offset(type, index)
                                            : std::int64_t{type.part_offset(index)} * word_step(whole);
    whole.member = &type.members.at(index).qualifiers;
  } else if (std::exchange(whole.chooses_vertex, false)) {
    whole.vertex = index;
  } else if (is_array_of_blocks(whole)) {
    whole.buffer += index * static_cast<int>(type.element->array_elements());
  } else {
    const auto stride = static_cast<std::uint32_t>(enter(whole));
    whole.offset += static_cast<std::uint32_t>(index) * stride;
  }
  whole.type = &type.part(index);
  return whole;
}

Pointer Storage::part_of(Pointer whole, ir::Value index) {
  const Type& type = *whole.type;
  if (type.element == nullptr) lack("a variable index into a structure");
  if (type.count != 0) index = builder_.op(ir::Op::kUintMin, index, builder_.integer(type.count - 1));
  if (std::exchange(whole.chooses_vertex, false)) {
    whole.dynamic_vertex = index;
  } else if (is_array_of_blocks(whole)) {
    whole.dynamic_buffer =
        scaled_sum(whole.dynamic_buffer, index, static_cast<int>(type.element->array_elements()));
  } else {
    const int stride = enter(whole);
    // An index far beyond the buffer must not wrap round into it.
    if (type.count == 0)
      index = builder_.op(ir::Op::kUintMin, index, builder_.bits((1U << 31) / std::max(stride, 1)));
    whole.dynamic_offset = scaled_sum(whole.dynamic_offset, index, stride);
  }
  whole.type = type.element.get();
  return whole;
}

ir::Value Storage::read_system_value(ir::System which) {
  shader::Real value = builder_.real(builder_.system(which));
  const ExecutionModes& modes = linked_.module->modes();
  if (which == ir::System::kFragCoordY && modes.origin_upper_left) {
    value = builder_.state(shader::StageBuilder::kStateLayout.framebuffer_height) - value;
  }
  if ((which == ir::System::kFragCoordX || which == ir::System::kFragCoordY) && modes.pixel_center_integer)
    value = value - 0.5F;
  return value.value;
}

ir::Value Storage::read_invocation_id(const Wire& wire) {
  const std::array<int, 3>& size = linked_.module->modes().workgroup_size;
  const int axis = wire.number;
  ir::Value id = builder_.system(ir::System::kInvocationId);
  const auto shrink = [&](int divisor, ir::Op general, ir::Op for_power_of_two, int its_operand) {
    const bool is_power_of_two = std::has_single_bit(static_cast<unsigned>(divisor));
    id = builder_.op(is_power_of_two ? for_power_of_two : general, id,
                     builder_.integer(is_power_of_two ? its_operand : divisor));
  };
  const int step = axis == 0 ? 1 : axis == 1 ? size[0] : size[0] * size[1];
  shrink(step, ir::Op::kUintDiv, ir::Op::kShiftRight, std::countr_zero(static_cast<unsigned>(step)));
  shrink(size[axis], ir::Op::kUintRem, ir::Op::kAnd, size[axis] - 1);
  if (wire.kind == Wire::kLocalId) return id;
  return scaled_sum(
      id, builder_.system(static_cast<ir::System>(static_cast<int>(ir::System::kGroupX) + axis)), size[axis]);
}

ir::Value Storage::read_wire(const Wire& wire, int vertex) {
  switch (wire.kind) {
    case Wire::kAttribute: return builder_.read_attribute(wire.number / 4, wire.number % 4);
    case Wire::kSystem: return read_system_value(static_cast<ir::System>(wire.number));
    case Wire::kLocalId:
    case Wire::kGlobalId: return read_invocation_id(wire);
    case Wire::kSlot:
      return stage_ == Stage::kGeometry
                 ? builder_.read_vertex(std::min(vertex, ir::kMaxGeometryInputs - 1), wire.number)
                 : builder_.read_varying(wire.number, input_, wire.interpolation,
                                         wire.centroid || at_centroid_);
    default: return builder_.bits(0);
  }
}

ir::Value Storage::patch_address(const Pointer& pointer, int word) {
  constexpr std::uint32_t kNowhere = 1U << 30;
  const std::vector<Wire>& wires = wires_of(*pointer.global);
  const auto place_of = [&](std::size_t index) -> std::uint32_t {
    const Wire& wire = wires.at(index);
    if (wire.kind != Wire::kSlot) return kNowhere;
    if (pointer.buffer == ir::memory::kPatchInput && !wire.per_patch) builder_.note_input(wire.number);
    return kWordBytes * wire.number + (wire.per_patch ? 0 : (1 + pointer.vertex) * ir::memory::kRecordBytes);
  };
  ir::Value address = builder_.system(pointer.buffer == ir::memory::kPatchInput ? ir::System::kMemoryBase
                                                                                : ir::System::kOutputBase);
  if (pointer.dynamic_vertex) address = scaled_sum(address, pointer.dynamic_vertex, ir::memory::kRecordBytes);
  const std::size_t first = pointer.offset + word;
  if (!pointer.dynamic_offset) return plus(address, place_of(first));

  // The slots of an array need not follow each other.
  ir::Value place = builder_.bits(kNowhere);
  for (std::size_t index = first; index < wires.size(); ++index) {
    const ir::Value is_chosen =
        builder_.op(ir::Op::kIntEqual, pointer.dynamic_offset, builder_.bits(index - first));
    place = builder_.select(is_chosen, builder_.bits(place_of(index)), place);
  }
  return builder_.op(ir::Op::kIntAdd, address, place);
}

ir::Value Storage::load_uniform_word(const Pointer& source, std::uint32_t offset) {
  if (source.buffer == shader::kStateBuffer) return builder_.read_state(offset, source.dynamic_offset);
  ir::Value word = builder_.uniform(source.buffer, offset, source.dynamic_offset);
  if (!source.dynamic_buffer) return word;
  // The IR reads a fixed buffer, so a variable index becomes a choice among all that it could pick.
  const std::int64_t end =
      linked_.uniforms.at(source.global->id).buffer + source.global->type->array_elements();
  for (int buffer = source.buffer + 1; buffer < end; ++buffer) {
    const ir::Value is_chosen =
        builder_.op(ir::Op::kIntEqual, source.dynamic_buffer, builder_.integer(buffer - source.buffer));
    word = builder_.select(is_chosen, builder_.uniform(buffer, offset, source.dynamic_offset), word);
  }
  return word;
}

Scalars Storage::load_words(const Pointer& source) {
  const int count = source.type->components;
  std::array<ir::Value, 4> loaded;
  if (is_memory(source))
    loaded = builder_.call(
        ir::Routine::kLoad,
        {plus(source.dynamic_buffer, source.buffer), plus(source.dynamic_offset, source.offset)}, count);
  const auto load_word = [&](int word) {
    switch (source.space) {
      case Pointer::kVariable:
        return builder_.load(source.variable, source.offset + word, source.dynamic_offset);
      case Pointer::kInput: {
        const std::vector<Wire>& wires = wires_of(*source.global);
        return read_wire(wires.empty() ? Wire() : wires.at(source.offset + word), source.vertex);
      }
      case Pointer::kPatch:
        return builder_.call(ir::Routine::kLoad,
                             {builder_.integer(source.buffer), patch_address(source, word)}, 1)[0];
      case Pointer::kUniform:
      case Pointer::kUniformBlock: return load_uniform_word(source, source.offset + kWordBytes * word);
      default: return loaded.at(word);
    }
  };
  const bool is_stored_boolean = source.space >= Pointer::kUniform && source.type->scalar == Scalar::kBool;
  Scalars values;
  for (int word = 0; word < count; ++word) {
    const ir::Value value = load_word(word);
    values.push_back({&builder_,
                      is_stored_boolean ? builder_.op(ir::Op::kUintLess, builder_.bits(0), value) : value,
                      source.holds_halves});
  }
  return values;
}

void Storage::load_parts(const Pointer& source, Scalars& values) {
  if (is_contiguous(source)) {
    const Scalars words = load_words(source);
    values.insert(values.end(), words.begin(), words.end());
    return;
  }
  for (int index = 0; index < source.type->parts(); ++index) load_parts(part_of(source, index), values);
}

Scalars Storage::load(const Pointer& source) {
  check_size(*source.type);
  Scalars values;
  load_parts(source, values);
  return values;
}

void Storage::store_words(const Pointer& destination, shader::RealSpan values) {
  if (destination.space == Pointer::kVariable) return store_variable(destination, values);
  if (destination.space == Pointer::kPatch) {
    for (int word = 0; word < std::ssize(values); ++word)
      builder_.call(
          ir::Routine::kStore,
          {builder_.integer(destination.buffer), patch_address(destination, word), values[word].value}, 1);
    return;
  }
  if (!is_memory(destination)) throw LinkError("'" + destination.global->name + "' cannot be written");
  std::vector<ir::Value> operands = {plus(destination.dynamic_buffer, destination.buffer),
                                     plus(destination.dynamic_offset, destination.offset)};
  for (const shader::Real& word : values)
    operands.push_back(destination.type->scalar == Scalar::kBool
                           ? builder_.op(ir::Op::kAnd, word.value, builder_.bits(1))
                           : word.value);
  builder_.call(ir::Routine::kStore, std::move(operands), values.size());
}

void Storage::store_parts(const Pointer& destination, shader::RealSpan values) {
  if (is_contiguous(destination)) return store_words(destination, values);
  const Type& type = *destination.type;
  for (int index = 0; index < type.parts(); ++index)
    store_parts(part_of(destination, index),
                values.subspan(type.part_offset(index), type.part(index).components));
}

void Storage::store(const Pointer& destination, const Scalars& values) {
  check_size(*destination.type);
  if (std::ssize(values) != destination.type->components) lack("a store of another size than its variable");
  store_parts(destination, values);
}

ir::Value Storage::image_unit(const Pointer& image) {
  if (image.space != Pointer::kUniform) lack("an image that is not a uniform");
  return load_uniform_word(image, image.offset);
}

ir::Value Storage::atomic(const Pointer& target, ir::Atomic operation, ir::Value value, ir::Value comparand) {
  const auto detail = static_cast<std::uint8_t>(operation);
  if (target.texel) {
    const auto [x, y, z, sample] = *target.texel;
    return builder_.call(ir::Routine::kImageAtomic, {image_unit(target), x, y, z, sample, value, comparand},
                         detail)[0];
  }
  if (!is_memory(target)) lack("an atomic function on a variable that is not in memory");
  return builder_.call(ir::Routine::kAtomic,
                       {plus(target.dynamic_buffer, target.buffer),
                        plus(target.dynamic_offset, target.offset), value, comparand},
                       detail)[0];
}

ir::Value Storage::array_length(const Pointer& block, int member) {
  Pointer array = part_of(block, member);
  const ir::Value bytes =
      builder_.call(ir::Routine::kMemorySize, {plus(block.dynamic_buffer, block.buffer)})[0];
  const ir::Value room = builder_.op(
      ir::Op::kIntMax, builder_.op(ir::Op::kIntSub, bytes, builder_.bits(array.offset)), builder_.bits(0));
  return builder_.op(ir::Op::kUintDiv, room, builder_.integer(enter(array)));
}

// Across the window, an input divided by w is linear, and so is 1 / w. Derivatives therefore move both
// exactly.
Scalars Storage::interpolate(const Pointer& input, const std::optional<std::array<shader::Real, 2>>& offset) {
  Pointer whole{.space = Pointer::kInput, .type = input.global->type.get(), .global = input.global};
  at_centroid_ = !offset;
  Scalars values = load(whole);
  at_centroid_ = false;
  const std::vector<Wire>& wires = wires_of(*input.global);
  for (std::size_t word = 0; offset && word < wires.size(); ++word) {
    if (wires[word].interpolation == ir::Interpolation::kFlat) continue;
    const auto distance = [&](int axis, ir::System start) {
      return (*offset)[axis] + 0.5F - builder_.real(builder_.system(start));
    };
    const auto moved = [&](shader::Real linear) {
      return linear + linear.apply(ir::Op::kDerivativeX) * distance(0, ir::System::kSampleX) +
             linear.apply(ir::Op::kDerivativeY) * distance(1, ir::System::kSampleY);
    };
    const shader::Real inverse_w = builder_.real(builder_.system(ir::System::kFragCoordW));
    values[word] = wires[word].interpolation == ir::Interpolation::kNoPerspective
                       ? moved(values[word])
                       : moved(values[word] * inverse_w) / moved(inverse_w);
  }
  const Pointer copy = declare_local(*whole.type);
  store(copy, values);
  return load({.type = input.type,
               .variable = copy.variable,
               .offset = input.offset,
               .dynamic_offset = input.dynamic_offset});
}

void Storage::store_variable(const Pointer& destination, shader::RealSpan values) {
  for (std::size_t scalar = 0; scalar < values.size(); ++scalar) {
    const shader::Real value = destination.holds_halves ? values[scalar].narrowed() : values[scalar];
    builder_.store(destination.variable, destination.offset + scalar, value.value,
                   destination.dynamic_offset);
  }
  const auto output = destination.global == nullptr ? outputs_.end() : outputs_.find(destination.global->id);
  if (output == outputs_.end()) return;
  std::vector<bool>& written = output->second.written;
  const std::size_t end = destination.dynamic_offset
                              ? written.size()
                              : std::min(destination.offset + values.size(), written.size());
  std::fill(written.begin() + destination.offset, written.begin() + static_cast<std::ptrdiff_t>(end), true);
}

std::array<ir::Value, 4> Storage::sample(const Pointer& sampler, ir::TextureRequest request) {
  if (sampler.space != Pointer::kUniform) lack("a sampler that is not a uniform");
  // The IR samples a fixed texture, so a variable index becomes a branch for each that it could pick.
  const int end =
      linked_.uniforms.at(sampler.global->id).byte_offset + kWordBytes * sampler.global->type->components;
  const ir::Variable texel = builder_.variable(4);
  request.unit = executable_.first_texture - 1;
  for (const SamplerUniform& candidate : executable_.samplers) {
    ++request.unit;
    const int distance = kWordBytes * candidate.word - static_cast<int>(sampler.offset);
    if (distance < 0 || kWordBytes * candidate.word >= end || candidate.type != gl_type(*sampler.type))
      continue;
    if (!sampler.dynamic_offset) return builder_.texture(request);
    const ir::Value is_chosen =
        builder_.op(ir::Op::kIntEqual, sampler.dynamic_offset, builder_.integer(distance));
    builder_.begin_if(is_chosen);
    const std::array<ir::Value, 4> channels = builder_.texture(request);
    for (int channel = 0; channel < 4; ++channel) builder_.store(texel, channel, channels[channel]);
    builder_.end();
  }
  return {builder_.load(texel, 0), builder_.load(texel, 1), builder_.load(texel, 2), builder_.load(texel, 3)};
}

shader::SlotValues Storage::outputs() {
  shader::SlotValues values;
  for (const auto& [id, output] : outputs_) {
    const std::vector<Wire>& wires = wires_of(*output.pointer.global);
    for (std::size_t scalar = 0; scalar < wires.size(); ++scalar) {
      if (wires[scalar].kind != Wire::kSlot || !output.written[scalar]) continue;
      values[wires[scalar].number] = builder_.load(output.pointer.variable, scalar);
    }
  }
  return values;
}

}  // namespace glw::soft::glsl
