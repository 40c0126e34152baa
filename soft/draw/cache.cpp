#include "soft/draw/cache.h"

#include <algorithm>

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

pipeline::Texture program_texture(const Context& ctx, const glsl::Executable& executable,
                                  const glsl::SamplerUniform& sampler) {
  pipeline::Texture texture =
      sampled_texture(ctx, static_cast<int>(executable.words[sampler.word]), sampler.target);
  // From GLSL 1.30 a comparison gives one number, which the depth mode GL_ALPHA must not hide.
  if (sampler.shadow && executable.version >= 130 && texture.swizzle[0] == GL_ZERO)
    texture.swizzle[0] = texture.swizzle[3];
  return texture;
}

std::vector<pipeline::Texture> describe_textures(const Context& ctx) {
  std::vector<pipeline::Texture> textures;
  if (ctx.dialect.has_fixed_function() && !uses_shader(ctx, Stage::kFragment)) {
    for (int unit = 0; unit < kFixedTextureUnits; ++unit) {
      const GLenum target =
          ctx.texture.units[unit].enabled.any() ? enabled_texture(ctx, unit).target : GL_NONE;
      if (target == GL_NONE) continue;
      textures.resize(unit);
      textures.push_back(sampled_texture(ctx, unit, target));
    }
  }
  const glsl::Executable* previous = nullptr;
  for (const Stage stage : glsl::kStages) {
    const glsl::Executable* executable = stage_executable(ctx, stage);
    if (executable == nullptr || executable == previous || executable->samplers.empty()) continue;
    previous = executable;
    require_operation(!has_sampler_conflict({executable}));
    textures.reserve(executable->first_texture + executable->samplers.size());
    textures.resize(executable->first_texture);
    for (const glsl::SamplerUniform& sampler : executable->samplers)
      textures.push_back(program_texture(ctx, *executable, sampler));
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
  const bool is_fixed =
      ctx.dialect.has_fixed_function() && !uses_shader(ctx, Stage::kFragment) && !state.raster.discard;
  for (int index = 0; index < kMaxColorBuffers; ++index) {
    const pipeline::Attachment& color = state.target.colors[index];
    if (!color) continue;
    require_operation(index < glsl::kMaxDualSourceDrawBuffers ||
                      !reads_second_color(state.fragment.blend[index]));
    require_operation(!is_fixed || std::ranges::none_of(color.layout.fields, &gl::Field::is_integer));
  }
}

}  // namespace

void DrawCache::drop_if_stale(Context& ctx) {
  if (!ctx.draw.stale) return;
  ctx.draw.stale = false;
  state_.reset();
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
  state->fragment.broadcast_color =
      !uses_shader(ctx, Stage::kFragment) || stage_executable(ctx, Stage::kFragment)->broadcasts_color;
  state->raster.program_point_size =
      !uses_shader(ctx, Stage::kVertex) || ctx.dialect.is_es() || ctx.enabled(GL_PROGRAM_POINT_SIZE);
  uniforms_.framebuffer_height = static_cast<float>(state->target.height);
  state_ = std::move(state);
  return state_;
}

std::shared_ptr<const pipeline::RenderState> DrawCache::raster_position_state(Context& ctx) {
  auto state = std::make_shared<pipeline::RenderState>();
  state->target.width = state->target.height = pipeline::kMaxImageSize;
  state->raster.viewport = ctx.raster.viewport.rect;
  state->raster.depth_near = ctx.raster.viewport.depth_range[0];
  state->raster.depth_far = ctx.raster.viewport.depth_range[1];
  state->raster.depth_clamp = ctx.enabled(GL_DEPTH_CLAMP);
  state->raster.clip_distances = enabled_clip_planes(ctx);
  if (uses_shader(ctx, Stage::kVertex)) state->textures = describe_textures(ctx);
  return state;
}

void DrawCache::choose_fragment_stage(Context& ctx, const DrawKind& kind) {
  fragment_ = {};
  if (kind.destination != Destination::kFramebuffer) return;
  shader::InputKey input;
  input.two_sided = uses_shader(ctx, Stage::kVertex)
                        ? ctx.enabled(GL_VERTEX_PROGRAM_TWO_SIDE)
                        : ctx.enabled(GL_LIGHTING) && ctx.fixed.lighting.two_side;
  for (int unit = 0; kind.sprites && unit < kFixedTextureUnits; ++unit) {
    input.sprite_units |= static_cast<int>(ctx.fixed.point.replace_coordinates[unit]) << unit;
  }
  if (uses_shader(ctx, Stage::kFragment)) {
    fragment_ = stage_variant(*stage_executable(ctx, Stage::kFragment), Stage::kFragment, input, {});
  } else if (ctx.dialect.has_fixed_function()) {
    fragment_ = find_or_lower(fixed_fragment_stages_, fixed_fragment_key(ctx, input));
  }
}

void DrawCache::choose_stages(Context& ctx, const DrawKind& kind) {
  choose_fragment_stage(ctx, kind);
  shader::OutputKey output{fragment_.inputs, enabled_clip_planes(ctx),
                           ctx.dialect.has_fixed_function() && clamps_vertex_color(ctx)};
  if (kind.destination != Destination::kFramebuffer) {
    for (int index = shader::slot::kColor; index < shader::slot::kClipVertex; ++index)
      output.wanted.set(index);
  }
  if (const Program* last = last_vertex_program(ctx)) output.wanted |= last->executable->captured_slots();

  geometry_ = {};
  if (uses_shader(ctx, Stage::kGeometry) && kind.destination != Destination::kRasterPosition) {
    geometry_ = stage_variant(*stage_executable(ctx, Stage::kGeometry), Stage::kGeometry, {}, output);
    require(geometry_.program != nullptr, GL_OUT_OF_MEMORY);
    output = {geometry_.inputs};
  } else {
    output.edge_flags = ctx.dialect.api == gl::Api::kCompatibility &&
                        ctx.raster.polygon.modes != std::array<GLenum, 2>{GL_FILL, GL_FILL};
  }
  vertex_ = uses_shader(ctx, Stage::kVertex)
                ? stage_variant(*stage_executable(ctx, Stage::kVertex), Stage::kVertex, {}, output)
                : find_or_lower(fixed_vertex_stages_, fixed_vertex_key(ctx, output, kind.carried_materials));
  require(vertex_.program != nullptr, GL_OUT_OF_MEMORY);
}

std::span<const pipeline::Bytes> DrawCache::bind_uniforms(Context& ctx, Stage stage) {
  auto& buffers = buffers_[static_cast<int>(stage)];
  buffers[shader::kStateBuffer] = std::as_bytes(std::span(&uniforms_, 1));
  buffers[shader::kProgramBuffer] = {};
  std::size_t count = shader::kFirstBlockBuffer;
  if (const glsl::Executable* executable = stage_executable(ctx, stage)) {
    buffers[shader::kProgramBuffer] = std::as_bytes(std::span(executable->words));
    for (const glsl::UniformBlock& block : executable->blocks) {
      const BufferRange& range = ctx.buffers.uniform_ranges[block.binding];
      buffers[count++] = range.buffer ? range.bytes() : pipeline::Bytes();
    }
  }
  return std::span(buffers).first(count);
}

std::uint32_t DrawCache::bind_stages(Context& ctx, const DrawKind& kind, pipeline::Draw& draw) {
  drop_if_stale(ctx);
  if (kind_ != kind) {
    kind_.reset();
    choose_stages(ctx, kind);
    kind_ = kind;
  }
  const shader::StateParts parts = vertex_.state_parts | geometry_.state_parts | fragment_.state_parts;
  valid_parts_ |= shader::update_state_uniforms(ctx, parts & ~valid_parts_, uniforms_);
  draw.vertex = {vertex_.program, bind_uniforms(ctx, Stage::kVertex)};
  draw.fragment = {fragment_.program, bind_uniforms(ctx, Stage::kFragment)};
  if (geometry_.program) {
    const glsl::Executable& executable = *stage_executable(ctx, Stage::kGeometry);
    draw.geometry = {geometry_.program, bind_uniforms(ctx, Stage::kGeometry)};
    draw.geometry_layout = {executable.geometry_output, executable.geometry_vertices};
  }
  return vertex_.attributes;
}

}  // namespace glw::soft
