// What fixed-function and GLSL stages agree on, so that any of them can follow any other: the numbers of
// slots, buffers and textures, and the fixed work at the end of a vertex and the start of a fragment.
#pragma once

#include <bitset>

#include "soft/shader/expression.h"
#include "soft/shader/state_uniforms.h"

namespace glw::soft::shader {

namespace slot {
using namespace ir::slot;
inline constexpr int kColor = kFirstVarying;
inline constexpr int kSecondaryColor = kColor + 4;
inline constexpr int kBackOffset = 8;  // From either colour to its back-facing twin.
inline constexpr int kFog = kColor + 2 * kBackOffset;
inline constexpr int kTexCoord = kFog + 4;
inline constexpr int kClipVertex = kTexCoord + 4 * kFixedTextureUnits;
inline constexpr int kFirstUser = kClipVertex + 4;
}  // namespace slot

using SlotSet = std::bitset<slot::kCount>;
using SlotValues = std::array<ir::Value, slot::kCount>;

inline constexpr int kProgramBuffer = 0;  // A program's default uniform block.
inline constexpr int kStateBuffer = 1;    // StateUniforms.
using ir::kFirstBlockBuffer;
// A generic attribute of three or four doubles goes on in the attribute that is this much further on.
inline constexpr int kUpperHalfDistance = 16;

// Fixed function samples textures by unit; a program's samplers come after those.
inline constexpr int kFirstProgramTexture = kFixedTextureUnits;

// The state that the end of a vertex or geometry stage depends on.
struct OutputKey {
  SlotSet wanted;                // By the next stage, transform feedback or a primitive sink.
  std::uint8_t clip_planes = 0;  // The enabled ones.
  bool clamp_colors = false;
  bool edge_flags = false;

  bool operator==(const OutputKey&) const = default;
};

// The state that a fragment stage's inputs depend on.
struct InputKey {
  bool two_sided = false;
  std::uint8_t sprite_units = 0;  // Their coordinates are replaced with the point's.

  bool operator==(const InputKey&) const = default;
};

struct CompiledStage {
  std::shared_ptr<const ir::Program> program;
  std::uint64_t attributes = 0;  // A bit for each that it reads.
  SlotSet inputs;
  StateParts state_parts = 0;
};

// An IR builder that also keeps track of what the stage reads.
class StageBuilder : public ir::Builder {
 public:
  using Builder::Builder;

  Real real(ir::Value value) { return {this, value}; }
  Real number(float value) { return real(constant(value)); }

  ir::Value read_attribute(int index, int component);
  Reals read_attribute(int index);
  ir::Value read_vertex(int vertex, int slot);
  // For a slot that a tessellation stage loads from memory.
  void note_input(int slot) { compiled_.inputs.set(slot); }
  ir::Value read_varying(int slot, const InputKey& key, ir::Interpolation interpolation,
                         bool centroid = false);
  // Reads from a member of StateUniforms; `more_bytes` stays within that member.
  ir::Value read_state(std::size_t byte_offset, ir::Value more_bytes = {});

  // Names StateUniforms' members for state(): `builder.state(kStateLayout.fog.color)`.
  static const StateUniforms kStateLayout;
  template <typename Member>
  Reals state(const Member& member) {
    return state_floats(&member, sizeof(Member) / sizeof(float));
  }
  Real state(const float& member) { return state_floats(&member, 1)[0]; }

  // One channel of a colour, seen through the fog of that mode at that distance.
  Real fogged(Real color, int channel, GLenum mode, Real distance);

  // Outputs the slots that `key` wants, from `values` where the stage has written them.
  void write_vertex(SlotValues values, const OutputKey& key);

  // The program is null if it is too large.
  CompiledStage finish();

 private:
  Reals state_floats(const void* member, std::size_t count);
  void add_clip_distances(SlotValues& values, std::uint8_t planes);

  CompiledStage compiled_;
};

}  // namespace glw::soft::shader
