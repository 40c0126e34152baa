// Turns a context's state into the pipeline's, and keeps the result until DrawState::stale is set.
// Between most draws only matrices, materials, uniforms and arrays change, and those cost no new lookup.
#pragma once

#include "soft/context/context.h"
#include "soft/draw/bindings.h"
#include "soft/fixed/stage_keys.h"
#include "soft/glsl/limits.h"
#include "soft/glsl/type.h"
#include "soft/pipeline/draw.h"

namespace glw::soft {

// Where the vertices of a draw end up, which decides the slots that they need.
enum class Destination : std::uint8_t { kFramebuffer, kSink, kRasterPosition };

// What the choice of stages depends on that can change without the state going stale.
struct DrawKind {
  Destination destination = Destination::kFramebuffer;
  bool sprites = false;
  bool has_specular = false;
  AttributeSet carried_materials = 0;

  bool operator==(const DrawKind&) const = default;
};

class DrawCache {
 public:
  // Fails as a draw would if the framebuffer is incomplete or the samplers conflict.
  const std::shared_ptr<const pipeline::RenderState>& state(Context& ctx);
  // Enough to find a raster position, which needs no framebuffer.
  std::shared_ptr<const pipeline::RenderState> raster_position_state(Context& ctx);

  // Fills in the stages and their uniforms. Returns the attributes that the vertex stage reads.
  // The uniforms stay valid until the next call.
  std::uint64_t bind_stages(Context& ctx, const DrawKind& kind, pipeline::Draw& draw);

 private:
  template <typename Key>
  using Recent = std::vector<std::pair<Key, shader::CompiledStage>>;

  void drop_if_stale(Context& ctx);
  void choose_fragment_stage(Context& ctx, const DrawKind& kind);
  void choose_vertex_stage(Context& ctx, const DrawKind& kind, const shader::OutputKey& output);
  void choose_stages(Context& ctx, const DrawKind& kind);
  void describe_layouts(const Context& ctx, pipeline::Draw& draw) const;
  void describe_viewports(const Context& ctx);
  void note_target(const pipeline::RenderState& state);
  shader::CompiledStage& compiled(glsl::Stage stage) { return stages_[static_cast<int>(stage)]; }

  std::shared_ptr<const pipeline::RenderState> state_;
  std::optional<DrawKind> kind_;
  std::vector<std::shared_ptr<const pipeline::RenderState>> viewport_states_;
  std::array<shader::CompiledStage, glsl::kDrawStages.size()> stages_;
  std::array<const AssemblyProgram*, glsl::kDrawStages.size()> assemblies_{};
  bool chooses_viewports_ = false;
  Recent<FixedVertexKey> fixed_vertex_stages_;
  Recent<FixedFragmentKey> fixed_fragment_stages_;

  shader::StateUniforms uniforms_{};
  shader::StateParts valid_parts_ = 0;
  std::array<StageBindings, glsl::kDrawStages.size()> bindings_;
};

}  // namespace glw::soft
