#include "soft/glsl/storage.h"

namespace glw::soft::glsl {
namespace {

constexpr int kWordBytes = 4;

// From one element of an array, a matrix or a vector to the next.
int stride_in(const Pointer& whole) {
  const Type& type = *whole.type;
  if (whole.space != Pointer::kBlock)
    return type.element->components * (whole.space == Pointer::kUniform ? kWordBytes : 1);
  if (type.kind == Type::kArray) return std140::array_stride(*type.element, whole.row_major);
  return (type.kind == Type::kMatrix) != whole.row_major ? std140::kVectorStride : kWordBytes;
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
  return {.type = &type, .variable = builder_.variable(type.components)};
}

Pointer Storage::declare_global(const Variable& variable) {
  const Type& type = *variable.type;
  if (const auto place = linked_.uniforms.find(variable.id); place != linked_.uniforms.end()) {
    return {.space = type.without_arrays().is_block ? Pointer::kBlock : Pointer::kUniform,
            .type = &type,
            .global = &variable,
            .buffer = place->second.buffer,
            .offset = place->second.byte_offset};
  }
  const Pointer input{.space = Pointer::kInput, .type = &type, .global = &variable};
  const bool is_input = variable.storage == spv::StorageClassInput;
  if (is_input && !variable.has_variable_index) return input;

  Pointer pointer = declare_local(type);
  pointer.global = &variable;
  if (is_input) store(pointer, load(input));
  // A geometry shader's loop may emit a vertex ahead of the stores to it.
  if (variable.storage == spv::StorageClassOutput) {
    outputs_[variable.id] = {pointer, std::vector<bool>(type.components, stage_ == Stage::kGeometry)};
  }
  return pointer;
}

Pointer Storage::part_of(Pointer whole, int index) {
  const Type& type = *whole.type;
  if (index < 0 || index >= type.parts()) index = type.parts() - 1;
  if (whole.space != Pointer::kBlock) {
    whole.offset += type.part_offset(index) * (whole.space == Pointer::kUniform ? kWordBytes : 1);
  } else if (type.kind == Type::kStruct) {
    const Member& member = type.members[index];
    whole.offset += std140::member_offset(type, index);
    whole.row_major = member.qualifiers.row_major && member.type->without_arrays().kind == Type::kMatrix;
  } else if (type.element->is_block) {
    whole.buffer += index;
  } else {
    whole.offset += index * stride_in(whole);
  }
  whole.type = &type.part(index);
  return whole;
}

Pointer Storage::part_of(Pointer whole, ir::Value index) {
  const Type& type = *whole.type;
  if (whole.space == Pointer::kBlock && type.element->is_block)
    lack("a variable index into an array of uniform blocks");
  const ir::Value in_range = builder_.op(ir::Op::kUintMin, index, builder_.integer(type.count - 1));
  const ir::Value offset = builder_.op(ir::Op::kIntMul, in_range, builder_.integer(stride_in(whole)));
  whole.dynamic_offset =
      whole.dynamic_offset ? builder_.op(ir::Op::kIntAdd, whole.dynamic_offset, offset) : offset;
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

ir::Value Storage::read_wire(const Wire& wire) {
  switch (wire.kind) {
    case Wire::kAttribute: return builder_.read_attribute(wire.number / 4, wire.number % 4);
    case Wire::kSystem: return read_system_value(static_cast<ir::System>(wire.number));
    case Wire::kSlot:
      return stage_ == Stage::kGeometry
                 ? builder_.read_vertex(wire.vertex, wire.number)
                 : builder_.read_varying(wire.number, input_, wire.interpolation, wire.centroid);
    default: return builder_.bits(0);
  }
}

void Storage::load_uniform(const Pointer& source, Scalars& values) {
  for (int index = 0; index < source.type->parts(); ++index) load_uniform(part_of(source, index), values);
  if (source.type->parts() != 0) return;
  ir::Value word = source.buffer == shader::kStateBuffer
                       ? builder_.read_state(source.offset, source.dynamic_offset)
                       : builder_.uniform(source.buffer, source.offset, source.dynamic_offset);
  if (source.type->scalar == Scalar::kBool) word = builder_.op(ir::Op::kUintLess, builder_.bits(0), word);
  values.push_back(builder_.real(word));
}

Scalars Storage::load(const Pointer& source) {
  Scalars values;
  if (source.space == Pointer::kUniform || source.space == Pointer::kBlock) {
    load_uniform(source, values);
    return values;
  }
  for (int scalar = source.offset; scalar < source.offset + source.type->components; ++scalar) {
    if (source.space == Pointer::kVariable) {
      values.push_back(
          {&builder_, builder_.load(source.variable, scalar, source.dynamic_offset), source.holds_halves});
    } else {
      const std::vector<Wire>& wires = wires_of(*source.global);
      values.push_back(builder_.real(read_wire(wires.empty() ? Wire() : wires[scalar])));
    }
  }
  return values;
}

void Storage::store(const Pointer& destination, const Scalars& values) {
  if (destination.space != Pointer::kVariable)
    throw LinkError("'" + destination.global->name + "' cannot be written");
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
    const int distance = kWordBytes * candidate.word - sampler.offset;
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
