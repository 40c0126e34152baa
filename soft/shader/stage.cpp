#include "soft/shader/stage.h"

#include <algorithm>

#include "soft/vertex/state.h"

namespace glw::soft::shader {
namespace {

bool is_front_color(int index) { return index >= slot::kColor && index < slot::kColor + slot::kBackOffset; }
bool is_color(int index) { return index >= slot::kColor && index < slot::kFog; }
bool is_tex_coord(int index) { return index >= slot::kTexCoord && index < slot::kClipVertex; }

}  // namespace

const StateUniforms StageBuilder::kStateLayout{};

ir::Value StageBuilder::read_attribute(int index, int component) {
  compiled_.attributes |= std::uint64_t{1} << index;
  return attribute(index, component);
}

Reals StageBuilder::read_attribute(int index) {
  Reals components;
  for (int component = 0; component < 4; ++component)
    components.push_back(real(read_attribute(index, component)));
  return components;
}

ir::Value StageBuilder::read_vertex(int vertex, int slot) {
  compiled_.inputs.set(slot);
  return vertex_input(vertex, slot);
}

ir::Value StageBuilder::read_varying(int index, const InputKey& key, ir::Interpolation interpolation,
                                     bool centroid) {
  if (is_tex_coord(index) && (key.sprite_units >> ((index - slot::kTexCoord) / 4) & 1) != 0) {
    const int component = index % 4;
    if (component >= 2) return constant(component == 3 ? 1 : 0);
    return system(component == 0 ? ir::System::kPointCoordX : ir::System::kPointCoordY);
  }
  compiled_.inputs.set(index);
  const ir::Value front = varying(index, interpolation, centroid);
  if (!key.two_sided || !is_front_color(index)) return front;
  const ir::Value back = read_varying(index + slot::kBackOffset, key, interpolation, centroid);
  return select(system(ir::System::kFrontFacing), front, back);
}

ir::Value StageBuilder::read_state(std::size_t byte_offset, ir::Value more_bytes) {
  compiled_.state_parts |= state_part_at(byte_offset);
  return uniform(kStateBuffer, byte_offset, more_bytes);
}

Reals StageBuilder::state_floats(const void* member, std::size_t count) {
  const std::size_t offset = static_cast<const char*>(member) - reinterpret_cast<const char*>(&kStateLayout);
  Reals values;
  for (std::size_t i = 0; i < count; ++i) values.push_back(real(read_state(offset + i * sizeof(float))));
  return values;
}

Real StageBuilder::fogged(Real color, int channel, GLenum mode, Real distance) {
  const StateUniforms::Fog& fog = kStateLayout.fog;
  const Real depth = distance * state(fog.density);
  const Real visibility = mode == GL_LINEAR ? (state(fog.end) - distance) * state(fog.scale)
                                            : exp(-(mode == GL_EXP ? depth : depth * depth));
  return mix(state(fog.color)[channel], color, saturate(visibility));
}

void StageBuilder::add_clip_distances(SlotValues& values, std::uint8_t planes) {
  const auto distances = std::span(values).subspan(slot::kClipDistance, slot::kClipDistanceCount);
  if (std::ranges::any_of(distances, [](ir::Value value) { return static_cast<bool>(value); })) return;
  // Without gl_ClipVertex the result is undefined. Programs count on the position being used, as Mesa does.
  const int first = values[slot::kClipVertex] ? slot::kClipVertex : slot::kPosition;
  Reals point;
  for (const ir::Value value : std::span(values).subspan(first, 4)) {
    point.push_back(value ? real(value) : number(0));
  }
  for (int plane = 0; plane < kMaxClipPlanes; ++plane) {
    if ((planes >> plane & 1) != 0)
      distances[plane] = dot(point, state(kStateLayout.clip_planes[plane])).value;
  }
}

void StageBuilder::write_vertex(SlotValues values, const OutputKey& key) {
  if (key.clip_planes != 0) add_clip_distances(values, key.clip_planes);
  if (key.edge_flags) output(slot::kEdgeFlag, read_attribute(attribute::kEdgeFlag, 0));
  const SlotSet wanted = key.wanted | SlotSet(key.clip_planes) << slot::kClipDistance;
  for (int index = 0; index < slot::kCount; ++index) {
    ir::Value value = values[index];
    if (index < slot::kPointSize && !value) value = constant(0);
    const bool steers_primitive =
        index < slot::kClipDistance || (index >= slot::kCullDistance && index < slot::kFirstVarying);
    if (steers_primitive ? !value : !wanted[index]) continue;
    if (!value && is_color(index)) value = values[(index - slot::kColor) % slot::kBackOffset + slot::kColor];
    if (!value) value = constant((is_color(index) || is_tex_coord(index)) && index % 4 == 3 ? 1 : 0);
    output(index, key.clamp_colors && is_color(index) ? op(ir::Op::kSaturate, value) : value);
  }
}

CompiledStage StageBuilder::finish() {
  compiled_.program = compile();
  return compiled_;
}

}  // namespace glw::soft::shader
