#include "soft/check/texture_doubts.h"
#include "soft/pipeline/overlap.h"
#include "soft/pipeline/texture_unit.h"
#include "soft/program/objects.h"
#include "soft/texture/sampling.h"
#include "soft/texture/texture.h"

namespace glw::soft::check {
namespace {

// The pipeline's offsets into an image have 31 bits.
constexpr std::size_t kMostTexels = (std::size_t{1} << 31) / sizeof(TexelCauses);

std::string name_on_unit(const Context& ctx, int unit, GLenum target) {
  const GLuint name = ctx.texture.units[unit].bound[target_index(target)]->name;
  return name == 0 ? "the default texture"
                   : "texture " + std::to_string(examiner().examination.recorded_name(GL_TEXTURE, name));
}

// Fixed function leaves such a unit out, which is seldom what was meant.
void report_incomplete_units(const Context& ctx) {
  for (int unit = 0; unit < kFixedTextureUnits; ++unit) {
    if (ctx.texture.units[unit].enabled.none() || enabled_texture(ctx, unit).target != GL_NONE) continue;
    for (const GLenum target :
         {GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_RECTANGLE, GL_TEXTURE_2D, GL_TEXTURE_1D}) {
      const Texture& texture = *ctx.texture.units[unit].bound[target_index(target)];
      // Binding a texture with no image is a common way to turn texturing off.
      if (!ctx.texture.units[unit].enabled[target_index(target)] || !texture.image(texture.base_level()))
        continue;
      examiner().report(
          {gl::Rule::kIncompleteTexture,
           name_on_unit(ctx, unit, target) + " is enabled but incomplete, so it is not applied"});
    }
  }
}

}  // namespace

void SampledDoubts::note_drawn(const pipeline::Attachment& attachment,
                               const std::vector<pipeline::Rect>& boxes) {
  drawn_.push_back({attachment, boxes});
}

// With null data if all its texels are defined.
pipeline::Image SampledDoubts::causes_of(const pipeline::Image& image, const gl::Layout& layout,
                                         const std::string& name) {
  Shadow* shadow = examiner().shadows.find(image.data);
  if (shadow == nullptr || shadow->memory().size() / layout.bytes > kMostTexels) return {};
  shadow->review();
  const pipeline::Bytes memory = pipeline::memory_of(image, layout, image.depth);
  const auto is_drawn = [&](const Drawn& drawn) {
    return pipeline::overlap(memory, {drawn.attachment.image.data, 1});
  };
  const bool is_drawn_to = std::ranges::any_of(drawn_, is_drawn);
  if (!is_drawn_to && (shadow->suspect() & components_in(layout)) == 0) return {};
  if (!is_drawn_to && shadow->uniform() != nullptr) {
    auto* row = scratch_.emplace_back(image.width, *shadow->uniform()).data();
    return {reinterpret_cast<std::byte*>(row), image.width, image.height, image.depth, image.samples};
  }
  pipeline::Image causes = causes_image(*shadow, image, layout);
  if (!is_drawn_to) return causes;

  std::vector<TexelCauses>& copy = scratch_.emplace_back(shadow->texels().begin(), shadow->texels().end());
  const auto in_copy = [&](const std::byte* texel) {
    return &copy[(texel - shadow->memory().data()) / layout.bytes];
  };
  const CauseNumber loop = examiner().causes.number_of(
      {gl::Rule::kFeedbackLoop, name + " is sampled where the same call draws to it"});
  for (const Drawn& drawn : drawn_) {
    for (const pipeline::Rect& box : is_drawn(drawn) ? drawn.boxes : std::vector<pipeline::Rect>()) {
      const Texels texels = Texels{drawn.attachment.image, layout}.part(box.x, box.y, box.width, box.height);
      for (int y = 0; y < box.height; ++y)
        std::fill_n(in_copy(texels.row(y)), box.width, TexelCauses{loop, loop, loop, loop});
    }
  }
  causes.data = reinterpret_cast<std::byte*>(in_copy(image.data));
  return causes;
}

void SampledDoubts::add_causes(pipeline::Texture& texture, const std::string& name) {
  static std::array<TexelCauses, pipeline::kMaxImageSize> defined_row{};
  pipeline::Texture causes{.target = texture.target, .layout = causes_layout(), .sampler = texture.sampler};
  bool has_any = false;
  for (const pipeline::Image& image : texture.images) {
    note_use(pipeline::memory_of(image, texture.layout, image.depth), GL_TEXTURE_FETCH_BARRIER_BIT);
    if (texture.target == GL_TEXTURE_BUFFER) return;
    const pipeline::Image own = causes_of(image, texture.layout, name);
    has_any |= own.data != nullptr;
    causes.images.push_back(own.data != nullptr
                                ? own
                                : pipeline::Image{reinterpret_cast<std::byte*>(defined_row.data()),
                                                  image.width, image.height, image.depth, image.samples});
  }
  if (!has_any) return;
  causes.sampler.border = {};
  causes.sampler.compare = GL_NONE;
  const pipeline::TextureUnit unit(texture);
  for (std::size_t i = 0; i < causes.swizzle.size(); ++i)
    causes.swizzle[i] = unit.picks[i] < pipeline::TextureUnit::kZero ? GL_RED + unit.picks[i] : GL_ZERO;
  texture.doubts =
      std::make_shared<pipeline::TextureDoubts>(pipeline::TextureDoubts{.causes = std::move(causes)});
}

void SampledDoubts::add_to(std::vector<pipeline::Texture>& textures, const Context& ctx,
                           std::span<const glsl::Stage> stages) {
  std::vector<std::string> names(textures.size(), "a texture");
  for (const glsl::Stage stage : stages) {
    const glsl::Executable* executable = stage_executable(ctx, stage);
    if (executable == nullptr && stage == glsl::Stage::kFragment && ctx.dialect.has_fixed_function())
      report_incomplete_units(ctx);
    for (std::size_t i = 0; executable != nullptr && i < executable->samplers.size(); ++i) {
      const glsl::SamplerUniform& sampler = executable->samplers[i];
      const std::size_t index = executable->first_texture + i;
      if (index >= textures.size()) continue;
      names[index] = name_on_unit(ctx, static_cast<int>(executable->words[sampler.word]), sampler.target);
      if (!textures[index].images.empty() || sampler.target == GL_TEXTURE_BUFFER) continue;
      const CauseNumber cause = examiner().causes.number_of(
          {gl::Rule::kIncompleteTexture, "the sampler " + executable->name_at(sampler.word) + " reads " +
                                             names[index] + ", which is incomplete"});
      textures[index].doubts =
          std::make_shared<pipeline::TextureDoubts>(pipeline::TextureDoubts{.mark = ir::mark_of(cause)});
    }
  }
  for (std::size_t index = 0; index < textures.size(); ++index) add_causes(textures[index], names[index]);
}

}  // namespace glw::soft::check
