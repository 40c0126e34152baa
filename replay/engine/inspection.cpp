#include "replay/engine/inspection.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "evidence/copies.h"
#include "evidence/programs.h"
#include "format/shader_text.h"
#include "gl/api/effects.h"
#include "replay/engine/targets.h"
#include "replay/engine/witness.h"
#include "state/writes.h"

namespace glw::replay {
namespace {

using gl::Hook;
using gl::Key;
using gl::ObjectKind;

bool lies_within(std::int64_t place, std::int64_t start, std::int64_t length) {
  return place >= start && place < start + length;
}

bool gives_texels(Step& step) {
  const int pixels = step.command.index_of(Key::kPixels);
  return pixels >= 0 &&
         (step.call.find(pixels) != nullptr || step.context.state->bound_buffer(gl::Binding::kUnpack));
}

void add_bound_images(std::vector<pb::BoundImage>& bound, Context& context, GLenum binding) {
  const bool reading = binding == GL_READ_FRAMEBUFFER;
  for (const auto& [point, image, is_layered] : bound_targets(context, binding)) {
    std::string part = point == GL_DEPTH_ATTACHMENT     ? "depth"
                       : point == GL_STENCIL_ATTACHMENT ? "stencil"
                                                        : "colour";
    if (part == "colour" && image.kind != pb::ImageName::Kind::kWindow) {
      if (reading && point != gl::read_buffer(*context.gl)) continue;
      if (!reading && point != GL_COLOR_ATTACHMENT0) part += fmt::format(" {}", point - GL_COLOR_ATTACHMENT0);
    }
    bound.push_back({(reading ? "read " : "draw ") + part, image});
  }
}

std::vector<pb::Label> texture_labels(Context& context) {
  const gl::Context& current = *context.gl;
  const bool is_core_feature = current.dialect.at_least(43, 32);
  if (!is_core_feature && !current.has_extension("GL_KHR_debug")) return {};
  const auto get_label = is_core_feature || current.dialect.is_desktop() ? current.gl.GetObjectLabel
                                                                         : current.gl.GetObjectLabelKHR;
  std::vector<pb::Label> labels;
  for (const auto& texture : context.group->shared->textures.all()) {
    const GLuint name = texture->name;
    const GLenum target = texture->target;
    if (target == GL_NONE) continue;
    std::array<char, 256> text{};
    if (get_label != nullptr) get_label(GL_TEXTURE, name, text.size() - 1, nullptr, text.data());
    if (text[0] != '\0') labels.push_back({name_of(context, {.image = {{name, target}}}), text.data()});
  }
  return labels;
}

}  // namespace

bool TexelWatch::may_draw_into(Step& step, GLuint name) const {
  if (!gl::completes_draw(step.command) && step.command.work != gl::Work::kDispatch) return false;
  bool is_target = false;
  const bool is_all =
      state::visit_writes(*step.context.state, step.arguments, [&](const state::WrittenImage& written) {
        is_target |= written.place.texture == gl::Texture{name, image_.target};
      });
  return is_target || !is_all;
}

bool TexelWatch::covers(const gl::Arguments& call) const {
  if (call.has(Key::kDstName)) {
    return call.name(Key::kDstLevel) == image_.level &&
           lies_within(x_, call.integer(Key::kDstX), call.integer(Key::kSrcWidth)) &&
           lies_within(y_, call.integer(Key::kDstY), call.integer(Key::kSrcHeight)) &&
           lies_within(image_.layer, call.integer(Key::kDstZ), call.integer(Key::kSrcDepth));
  }
  if (!call.has(Key::kLevel) || call.name(Key::kLevel) != image_.level) return false;
  if (!call.has(Key::kWidth)) return true;
  return lies_within(x_, call.integer(Key::kXoffset), call.integer(Key::kWidth)) &&
         lies_within(y_, call.integer(Key::kYoffset), call.integer(Key::kHeight, 1)) &&
         lies_within(image_.layer, call.integer(Key::kZoffset, gl::face_of(call.name(Key::kTarget))),
                     call.integer(Key::kDepth, 1));
}

bool TexelWatch::is_covered_by_listed_copy(const pb::Notes& notes) const {
  return std::any_of(notes.copies.begin(), notes.copies.end(), [&](const pb::Copy& copy) {
    const std::optional<gl::Copy> input = evidence::rule_input(copy);
    if (!input || !copy.in_list || copy.texture != image_.name || copy.texture_target != image_.target)
      return false;
    const auto [image, rect] = evidence::destination_of(copy, *input);
    return std::cmp_equal(image.level, image_.level) && std::cmp_equal(image.layer, image_.layer) &&
           lies_within(x_, rect.x, rect.width) && lies_within(y_, rect.y, rect.height);
  });
}

std::string TexelWatch::read(gl::Context& context, GLuint name) const {
  const gl::TextureAccess access(context);
  if (access.context() == nullptr || (name != 0 && context.texture_target(name) != image_.target)) return {};
  gl::TextureImage image{
      {name, image_.target}, static_cast<GLint>(image_.level), static_cast<GLint>(image_.layer)};
  const std::optional<gl::LevelInfo> level = gl::describe_level(*access.context(), image);
  if (!level) return {};
  const int axes = gl::spatial_axes(image_.target);
  const std::int64_t x = x_ + level->border;
  const std::int64_t y = y_ + (axes > 1 ? level->border : 0);
  image.layer += axes > 2 ? level->border : 0;
  if (!lies_within(x, 0, level->size.width) || !lies_within(y, 0, level->size.height) ||
      !lies_within(image.layer, 0, level->size.depth)) {
    return {};
  }
  const gl::Rect texel{static_cast<GLint>(x), static_cast<GLint>(y), 1, 1};
  return gl::read_texture(*access.context(), image, texel, level->readback_format())
      .value_or(gl::Pixels{})
      .bytes;
}

void TexelWatch::follow(Step& step) {
  const gl::Command& command = step.command;
  const gl::Arguments& call = step.arguments;
  if (step.context.recorded.group != image_.owner || !step.gl().lists.executing()) return;
  const auto name = static_cast<GLuint>(step.context.names(ObjectKind::kTexture).find(image_.name));
  const bool addressed =
      gl::writes_texture(command) &&
      (call.has(Key::kDstName)
           ? call.name(Key::kDstName) == name && call.name(Key::kDstTarget) == image_.target
           : step.context.state->addressed_texture(call) == gl::Texture{name, image_.target});
  const bool concerned = addressed || command.hook == Hook::kDeleteTextures || may_draw_into(step, name);
  step.gl().take_error();
  if (!concerned) return;

  const std::string before = std::exchange(value_, read(step.gl(), name));
  const bool covered =
      step.error == GL_NO_ERROR && (addressed ? covers(call) : is_covered_by_listed_copy(step.notes));
  if (value_ == before && !covered) return;
  const bool only_allocated = command.hook == Hook::kAllocateTexture && !gives_texels(step);
  writer_ = value_.empty() || only_allocated ? std::nullopt : std::optional(place_of(step.call));
}

Inspection::Inspection(const std::optional<pb::TexelName>& watched) {
  if (watched && watched->image) watch_.emplace(*watched);
}

void Inspection::follow(Step& step) {
  if (step.fate == Step::Fate::kDropped || step.askable() == nullptr) return;
  if (watch_) watch_->follow(step);
  if (!step.notes.program || !step.notes.program->linked) return;
  const GLuint program = step.arguments.name(Key::kProgram, static_cast<GLuint>(step.result));
  std::vector<pb::Shader>& shaders = sources_[{step.context.recorded.group, program}];
  if (step.arguments.has(Key::kType)) {
    shaders = {{step.arguments.name(Key::kType), format::shader_text(step.cursor, step.call)}};
  } else {
    const std::optional<pb::Recipe>& recorded = step.notes.program->recipe;
    shaders = recorded ? recorded->shaders : evidence::describe_recipe(step.gl(), program).shaders;
    step.gl().take_error();
  }
}

std::vector<pb::Shader> Inspection::shaders_in_use(const Context& context) const {
  const gl::Context& current = *context.gl;
  const GLint program = current.integer(GL_CURRENT_PROGRAM);
  const GLint pipeline = program == 0 ? current.integer(GL_PROGRAM_PIPELINE_BINDING) : 0;
  std::vector<pb::Shader> shaders;
  for (const GLenum stage : {GL_VERTEX_SHADER, GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER,
                             GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER, GL_COMPUTE_SHADER}) {
    GLint used = program;
    if (pipeline != 0) current.gl.GetProgramPipelineiv(pipeline, stage, &used);
    const auto found = sources_.find({context.recorded.group, used});
    if (found == sources_.end()) continue;
    std::copy_if(found->second.begin(), found->second.end(), std::back_inserter(shaders),
                 [&](const pb::Shader& shader) { return shader.type == stage; });
  }
  return shaders;
}

pb::Inspection Inspection::describe(Context* context) const {
  pb::Inspection found;
  if (watch_) found.writer = watch_->writer();
  if (context == nullptr || context->gl->lists.in_primitive()) return found;
  found.group = context->recorded.group;
  add_bound_images(found.bound, *context, GL_DRAW_FRAMEBUFFER);
  add_bound_images(found.bound, *context, GL_READ_FRAMEBUFFER);
  found.shaders = shaders_in_use(*context);
  found.labels = texture_labels(*context);
  context->gl->take_error();
  return found;
}

}  // namespace glw::replay
