#include "soft/draw/cache.h"

#include <algorithm>

#include "soft/assembly/objects.h"
#include "soft/ir/program.h"
#include "soft/pipeline/advanced_blend.h"
#include "soft/program/objects.h"
#include "soft/raster/render_state.h"
#include "soft/texture/sampling.h"

namespace glw::soft {
namespace {

using glsl::Stage;

// The most recently used stage stands first, and the least recently used gives way.
template <typename Key>
const shader::CompiledStage& find_or_lower(std::vector<std::pair<Key, shader::CompiledStage>>& recent,
                                           const Key& key) {
  constexpr std::size_t kCapacity = 128;
  auto found = std::ranges::find_if(recent, [&](const auto& entry) { return entry.first == key; });
  if (found == recent.end()) {
    if (recent.size() == kCapacity) recent.pop_back();
    found = recent.emplace(recent.end(), key, lower_stage(key));
  }
  std::rotate(recent.begin(), found, found + 1);
  return recent.front().second;
}

std::uint8_t enabled_clip_planes(const Context& ctx) {
  std::uint8_t planes = 0;
  for (int plane = 0; plane < kMaxClipPlanes; ++plane)
    planes |= static_cast<int>(ctx.enabled(GL_CLIP_PLANE0 + plane)) << plane;
  return planes;
}

bool is_fixed(const Context& ctx, Stage stage) {
  return ctx.dialect.has_fixed_function() && !uses_shader(ctx, stage) &&
         assembly_program(ctx, stage) == nullptr;
}

// An assembly program's textures come after those of any GLSL stage.
int first_assembly_texture(const Context& ctx) {
  return uses_shader(ctx, Stage::kVertex) ? shader::kFirstProgramTexture + kMaxTextureUnits : 0;
}

std::vector<pipeline::Texture> describe_textures(const Context& ctx) {
  std::vector<pipeline::Texture> textures;
  if (is_fixed(ctx, Stage::kFragment)) {
    for (int unit = 0; unit < kFixedTextureUnits; ++unit) {
      const GLenum target =
          ctx.texture.units[unit].enabled.any() ? enabled_texture(ctx, unit).target : GL_NONE;
      if (target == GL_NONE) continue;
      textures.resize(unit);
      textures.push_back(sampled_texture(ctx, unit, target));
    }
  }
  const glsl::Executable* previous = nullptr;
  for (const Stage stage : glsl::kDrawStages) {
    const glsl::Executable* executable = stage_executable(ctx, stage);
    if (executable != nullptr && std::exchange(previous, executable) != executable)
      describe_samplers(ctx, *executable, textures);
  }
  if (const AssemblyProgram* program = assembly_program(ctx, Stage::kFragment)) {
    textures.resize(first_assembly_texture(ctx));
    for (const assembly::TextureUse& use : program->code->textures)
      textures.push_back(sampled_texture(ctx, use.unit, use.target));
  }
  return textures;
}

bool reads_second_color(const pipeline::Blend& blend) {
  return blend.enabled &&
         std::ranges::any_of(
             std::array{blend.source_rgb, blend.source_alpha, blend.destination_rgb, blend.destination_alpha},
             [](GLenum factor) {
               return is_one_of(
                   factor, {GL_SRC1_COLOR, GL_SRC1_ALPHA, GL_ONE_MINUS_SRC1_COLOR, GL_ONE_MINUS_SRC1_ALPHA});
             });
}

void check_color_buffers(const Context& ctx, const pipeline::RenderState& state) {
  const bool gives_floats = is_fixed(ctx, Stage::kFragment) && !state.raster.discard;
  for (int index = 0; index < kMaxColorBuffers; ++index) {
    const pipeline::Attachment& color = state.target.colors[index];
    if (!color) continue;
    require_operation(index < glsl::kMaxDualSourceDrawBuffers ||
                      !reads_second_color(state.fragment.blend[index]));
    const pipeline::Blend& blend = state.fragment.blend[0];
    require_operation(index == 0 || !blend.enabled || !pipeline::is_advanced_equation(blend.equation_rgb));
    require_operation(!gives_floats || std::ranges::none_of(color.layout.fields, &gl::Field::is_integer));
  }
}

void describe_fragment_shader(const glsl::Executable& executable, pipeline::FragmentState& fragment) {
  fragment.broadcast_color = executable.broadcasts_color;
  if (executable.shades_samples) fragment.sample_shading = 1;
  fragment.early_tests = executable.modes(Stage::kFragment).early_tests;
  fragment.post_depth_coverage = executable.modes(Stage::kFragment).post_depth_coverage;
}

}  // namespace

void DrawCache::drop_if_stale(Context& ctx) {
  if (!ctx.draw.stale) return;
  ctx.draw.stale = false;
  state_.reset();
  viewport_states_.clear();
  kind_.reset();
  valid_parts_ = 0;
}

const std::shared_ptr<const pipeline::RenderState>& DrawCache::state(Context& ctx) {
  drop_if_stale(ctx);
  if (state_) return state_;
  if (!ctx.program.current && ctx.program.pipeline)
    require_operation(pipeline_fault(*ctx.program.pipeline).empty());
  auto state = std::make_shared<pipeline::RenderState>(render_state(ctx));
  check_color_buffers(ctx, *state);
  state->textures = describe_textures(ctx);
  const AssemblyProgram* assembled = assembly_program(ctx, Stage::kFragment);
  state->fragment.broadcast_color = assembled == nullptr || !assembled->code->names_draw_buffers;
  if (uses_shader(ctx, Stage::kFragment))
    describe_fragment_shader(*stage_executable(ctx, Stage::kFragment), state->fragment);
  state->raster.program_point_size =
      is_fixed(ctx, Stage::kVertex) || ctx.dialect.is_es() || ctx.enabled(GL_PROGRAM_POINT_SIZE);
  note_target(*state);
  state_ = std::move(state);
  return state_;
}

void DrawCache::note_target(const pipeline::RenderState& state) {
  uniforms_.framebuffer_height = static_cast<float>(state.target.height);
  uniforms_.sample_count = state.target.samples;
  uniforms_.sample_offsets = {};
  for (int sample = 0; sample < state.target.samples && state.target.samples > 1 && state.raster.multisample;
       ++sample) {
    const auto [x, y] = pipeline::sample_position(state.target.samples, sample);
    uniforms_.sample_offsets[sample] = {x - 0.5F, state.target.window ? 0.5F - y : y - 0.5F};
  }
}

void DrawCache::describe_viewports(const Context& ctx) {
  for (int index = 0; index < pipeline::kMaxViewports; ++index) {
    const auto state = std::make_shared<pipeline::RenderState>(*state_);
    describe_viewport(ctx, index, state->raster);
    viewport_states_.push_back(state);
  }
}

std::shared_ptr<const pipeline::RenderState> DrawCache::raster_position_state(Context& ctx) {
  auto state = std::make_shared<pipeline::RenderState>();
  state->target.width = state->target.height = pipeline::kMaxImageSize;
  describe_viewport(ctx, 0, state->raster);
  state->raster.depth_clamp = ctx.enabled(GL_DEPTH_CLAMP);
  state->raster.clip_distances = enabled_clip_planes(ctx);
  if (uses_shader(ctx, Stage::kVertex)) state->textures = describe_textures(ctx);
  return state;
}

void DrawCache::choose_fragment_stage(Context& ctx, const DrawKind& kind) {
  shader::CompiledStage& fragment = compiled(Stage::kFragment);
  if (kind.destination != Destination::kFramebuffer) return;
  shader::InputKey input;
  input.two_sided = !is_fixed(ctx, Stage::kVertex) ? ctx.enabled(GL_VERTEX_PROGRAM_TWO_SIDE)
                                                   : ctx.enabled(GL_LIGHTING) && ctx.fixed.lighting.two_side;
  for (int unit = 0; kind.sprites && unit < kFixedTextureUnits; ++unit) {
    input.sprite_units |= static_cast<int>(ctx.fixed.point.replace_coordinates[unit]) << unit;
  }
  if (uses_shader(ctx, Stage::kFragment)) {
    fragment = stage_variant(*stage_executable(ctx, Stage::kFragment), Stage::kFragment, input, {});
  } else if (AssemblyProgram* program = assembly_program(ctx, Stage::kFragment)) {
    fragment = program->variant({.input = input, .first_texture = first_assembly_texture(ctx)});
    assemblies_[static_cast<int>(Stage::kFragment)] = program;
  } else if (ctx.dialect.has_fixed_function()) {
    fragment = find_or_lower(fixed_fragment_stages_, fixed_fragment_key(ctx, input));
  }
}

void DrawCache::choose_vertex_stage(Context& ctx, const DrawKind& kind, const shader::OutputKey& output) {
  shader::CompiledStage& vertex = compiled(Stage::kVertex);
  if (uses_shader(ctx, Stage::kVertex)) {
    vertex = stage_variant(*stage_executable(ctx, Stage::kVertex), Stage::kVertex, {}, output);
  } else if (AssemblyProgram* program = assembly_program(ctx, Stage::kVertex)) {
    vertex = program->variant({.output = output});
    assemblies_[static_cast<int>(Stage::kVertex)] = program;
  } else {
    vertex = find_or_lower(fixed_vertex_stages_, fixed_vertex_key(ctx, output, kind.carried_materials));
  }
  require(vertex.program != nullptr, GL_OUT_OF_MEMORY);
}

void DrawCache::choose_stages(Context& ctx, const DrawKind& kind) {
  assemblies_ = {};
  stages_ = {};
  choose_fragment_stage(ctx, kind);
  shader::OutputKey output{compiled(Stage::kFragment).inputs, enabled_clip_planes(ctx),
                           ctx.dialect.has_fixed_function() && clamps_vertex_color(ctx)};
  if (kind.destination != Destination::kFramebuffer) {
    for (int index = shader::slot::kColor; index < shader::slot::kClipVertex; ++index)
      output.wanted.set(index);
  }
  if (const Program* last = last_vertex_program(ctx)) output.wanted |= last->executable->captured_slots();

  const ir::Program* last = nullptr;
  for (const Stage stage : {Stage::kGeometry, Stage::kTessEvaluation, Stage::kTessControl}) {
    if (!uses_shader(ctx, stage) || kind.destination == Destination::kRasterPosition) continue;
    const shader::CompiledStage& code = compiled(stage) =
        stage_variant(*stage_executable(ctx, stage), stage, {}, output);
    require(code.program != nullptr, GL_OUT_OF_MEMORY);
    if (last == nullptr) last = code.program.get();
    output = {code.inputs};
  }
  output.edge_flags = last == nullptr && ctx.dialect.api == gl::Api::kCompatibility &&
                      ctx.raster.polygon.modes != std::array<GLenum, 2>{GL_FILL, GL_FILL};

  choose_vertex_stage(ctx, kind, output);
  if (last == nullptr) last = compiled(Stage::kVertex).program.get();
  chooses_viewports_ =
      kind.destination == Destination::kFramebuffer && last->output_index[ir::slot::kViewportIndex] >= 0;
}

void DrawCache::describe_layouts(const Context& ctx, pipeline::Draw& draw) const {
  const auto modes_of = [&ctx](Stage stage) -> const glsl::ExecutionModes& {
    return stage_executable(ctx, stage)->modes(stage);
  };
  if (draw.geometry.program) {
    const glsl::ExecutionModes& modes = modes_of(Stage::kGeometry);
    draw.geometry_layout = {.output = modes.output_primitive,
                            .max_vertices = modes.max_vertices,
                            .invocations = modes.invocations};
  }
  if (draw.evaluation.program) {
    draw.patch_layout = {
        .input_vertices = ctx.vertex.patch_vertices,
        .output_vertices = draw.control.program ? modes_of(Stage::kTessControl).max_vertices : 1,
        .levels = ctx.vertex.patch_levels,
        .tessellation = modes_of(Stage::kTessEvaluation).tessellation};
  }
  if (chooses_viewports_) draw.viewport_states = viewport_states_;
}

std::uint64_t DrawCache::bind_stages(Context& ctx, const DrawKind& kind, pipeline::Draw& draw) {
  drop_if_stale(ctx);
  if (kind_ != kind) {
    kind_.reset();
    choose_stages(ctx, kind);
    kind_ = kind;
  }
  shader::StateParts parts = 0;
  for (const shader::CompiledStage& stage : stages_) parts |= stage.state_parts;
  valid_parts_ |= shader::update_state_uniforms(ctx, parts & ~valid_parts_, uniforms_);

  const std::array shaders = {&draw.vertex, &draw.control, &draw.evaluation, &draw.geometry, &draw.fragment};
  for (std::size_t index = 0; index < shaders.size(); ++index) {
    if (!stages_[index].program) continue;
    const Stage stage = glsl::kDrawStages[index];

    shaders[index]->program = stages_[index].program;
    bindings_[index].bind(ctx, stage, stage_executable(ctx, stage), uniforms_, *shaders[index]);
    if (assemblies_[index] != nullptr) bindings_[index].bind_parameters(ctx, *assemblies_[index], uniforms_);
  }
  if (chooses_viewports_ && viewport_states_.empty()) describe_viewports(ctx);
  describe_layouts(ctx, draw);
  return compiled(Stage::kVertex).attributes;
}

}  // namespace glw::soft
