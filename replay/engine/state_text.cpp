// Puts the bound state and the parameters of textures into words, which can be shown and compared.
#include <fmt/core.h>

#include <algorithm>

#include "gl/api/enum_names.h"
#include "gl/context/framebuffers.h"
#include "replay/engine/snapshot.h"

namespace glw::replay {
namespace {

using gl::ObjectKind;

enum class Shown : std::uint8_t { kNumber, kEnum, kEnumOrBit };

struct Query {
  GLenum pname;
  const char* name;
  Shown shown = Shown::kNumber;
  std::size_t count = 1;
  ObjectKind object = ObjectKind::kNone;
};

#define GLW_QUERY(pname, ...) \
  Query { pname, #pname, __VA_ARGS__ }

constexpr std::array kTextureQueries{GLW_QUERY(GL_TEXTURE_MIN_FILTER, Shown::kEnum),
                                     GLW_QUERY(GL_TEXTURE_MAG_FILTER, Shown::kEnum),
                                     GLW_QUERY(GL_TEXTURE_WRAP_S, Shown::kEnum),
                                     GLW_QUERY(GL_TEXTURE_WRAP_T, Shown::kEnum),
                                     GLW_QUERY(GL_TEXTURE_WRAP_R, Shown::kEnum),
                                     GLW_QUERY(GL_TEXTURE_BASE_LEVEL, Shown::kNumber),
                                     GLW_QUERY(GL_TEXTURE_MAX_LEVEL, Shown::kNumber),
                                     GLW_QUERY(GL_TEXTURE_MIN_LOD, Shown::kNumber),
                                     GLW_QUERY(GL_TEXTURE_MAX_LOD, Shown::kNumber),
                                     GLW_QUERY(GL_TEXTURE_LOD_BIAS, Shown::kNumber),
                                     GLW_QUERY(GL_TEXTURE_COMPARE_MODE, Shown::kEnum),
                                     GLW_QUERY(GL_TEXTURE_COMPARE_FUNC, Shown::kEnum),
                                     GLW_QUERY(GL_TEXTURE_BORDER_COLOR, Shown::kNumber, 4),
                                     GLW_QUERY(GL_TEXTURE_SWIZZLE_RGBA, Shown::kEnumOrBit, 4),
                                     GLW_QUERY(GL_GENERATE_MIPMAP, Shown::kNumber)};

constexpr std::array kStateQueries{
    GLW_QUERY(GL_DRAW_FRAMEBUFFER_BINDING, Shown::kNumber, 1, ObjectKind::kFramebuffer),
    GLW_QUERY(GL_READ_FRAMEBUFFER_BINDING, Shown::kNumber, 1, ObjectKind::kFramebuffer),
    GLW_QUERY(GL_CURRENT_PROGRAM, Shown::kNumber, 1, ObjectKind::kProgram),
    GLW_QUERY(GL_VERTEX_ARRAY_BINDING, Shown::kNumber, 1, ObjectKind::kVertexArray),
    GLW_QUERY(GL_ARRAY_BUFFER_BINDING, Shown::kNumber, 1, ObjectKind::kBuffer),
    GLW_QUERY(GL_ELEMENT_ARRAY_BUFFER_BINDING, Shown::kNumber, 1, ObjectKind::kBuffer),
    GLW_QUERY(GL_PIXEL_UNPACK_BUFFER_BINDING, Shown::kNumber, 1, ObjectKind::kBuffer),
    GLW_QUERY(GL_ACTIVE_TEXTURE, Shown::kEnum),
    GLW_QUERY(GL_VIEWPORT, Shown::kNumber, 4),
    GLW_QUERY(GL_SCISSOR_TEST, Shown::kNumber),
    GLW_QUERY(GL_SCISSOR_BOX, Shown::kNumber, 4),
    GLW_QUERY(GL_COLOR_CLEAR_VALUE, Shown::kNumber, 4),
    GLW_QUERY(GL_COLOR_WRITEMASK, Shown::kNumber, 4),
    GLW_QUERY(GL_BLEND, Shown::kNumber),
    GLW_QUERY(GL_BLEND_SRC_RGB, Shown::kEnumOrBit),
    GLW_QUERY(GL_BLEND_DST_RGB, Shown::kEnumOrBit),
    GLW_QUERY(GL_BLEND_EQUATION_RGB, Shown::kEnum),
    GLW_QUERY(GL_DEPTH_TEST, Shown::kNumber),
    GLW_QUERY(GL_DEPTH_FUNC, Shown::kEnum),
    GLW_QUERY(GL_DEPTH_WRITEMASK, Shown::kNumber),
    GLW_QUERY(GL_DEPTH_RANGE, Shown::kNumber, 2),
    GLW_QUERY(GL_STENCIL_TEST, Shown::kNumber),
    GLW_QUERY(GL_STENCIL_FUNC, Shown::kEnum),
    GLW_QUERY(GL_STENCIL_REF, Shown::kNumber),
    GLW_QUERY(GL_CULL_FACE, Shown::kNumber),
    GLW_QUERY(GL_CULL_FACE_MODE, Shown::kEnum),
    GLW_QUERY(GL_FRONT_FACE, Shown::kEnum),
    GLW_QUERY(GL_POLYGON_OFFSET_FILL, Shown::kNumber),
    GLW_QUERY(GL_FRAMEBUFFER_SRGB, Shown::kNumber),
    GLW_QUERY(GL_READ_BUFFER, Shown::kEnum),
    GLW_QUERY(GL_DRAW_BUFFER, Shown::kEnum)};

constexpr std::array kFixedFunctionQueries{GLW_QUERY(GL_TEXTURE_2D, Shown::kNumber),
                                           GLW_QUERY(GL_LIGHTING, Shown::kNumber),
                                           GLW_QUERY(GL_FOG, Shown::kNumber),
                                           GLW_QUERY(GL_ALPHA_TEST, Shown::kNumber),
                                           GLW_QUERY(GL_CURRENT_COLOR, Shown::kNumber, 4),
                                           GLW_QUERY(GL_MODELVIEW_MATRIX, Shown::kNumber, 16),
                                           GLW_QUERY(GL_PROJECTION_MATRIX, Shown::kNumber, 16)};

#undef GLW_QUERY

std::string value_text(const Query& query, const std::array<float, 16>& values) {
  std::string text;
  for (std::size_t index = 0; index < query.count; ++index) {
    const float value = values[index];
    if (index != 0) text += index % 4 == 0 ? "; " : ", ";
    if (query.count == values.size()) {
      text += fmt::format("{:.4g}", value);
    } else if (query.shown == Shown::kNumber || !(value >= 0 && value < 1e6F)) {
      text += fmt::format("{}", value);
    } else if (value <= 1) {
      text += query.shown == Shown::kEnum ? "GL_NONE" : value == 0 ? "GL_ZERO" : "GL_ONE";
    } else {
      text += gl::enum_text(static_cast<GLenum>(value));
    }
  }
  return text;
}

void add_queries(std::vector<pb::Parameter>& state, Context& context, std::span<const Query> queries,
                 const std::string& label) {
  const gl::Context& current = *context.gl;
  for (const Query& query : queries) {
    std::array<float, 16> values{};
    current.gl.GetFloatv(query.pname, values.data());
    if (current.take_error() != GL_NO_ERROR) continue;
    state.push_back(
        {label + query.name,
         query.object == ObjectKind::kNone
             ? value_text(query, values)
             : std::to_string(context.names(query.object)
                                  .recorded_name(static_cast<GLuint>(current.integer(query.pname))))});
  }
}

void add_attachments(std::vector<pb::Parameter>& state, Context& context, GLenum target, const char* label) {
  for (const gl::Attachment& attachment : gl::attachments(*context.gl, target)) {
    const gl::TextureImage& image = attachment.image;
    const std::string layer =
        image.layer == gl::kAllLayers ? "all layers" : fmt::format("layer {}", image.layer);
    state.push_back(
        {fmt::format("{} {}", label, gl::enum_text(attachment.point)),
         attachment.renderbuffer != 0
             ? fmt::format("renderbuffer {}",
                           context.names(ObjectKind::kRenderbuffer).recorded_name(attachment.renderbuffer))
             : fmt::format("texture {}, level {}, {}",
                           context.names(ObjectKind::kTexture).recorded_name(image.texture.name), image.level,
                           layer)});
  }
}

void add_texture_units(std::vector<pb::Parameter>& state, Context& context) {
  constexpr GLint kMostUnits = 32;
  const gl::Context& current = *context.gl;
  const GLint units = std::clamp(current.integer(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS), 1, kMostUnits);
  std::set<GLenum> targets;
  for (const auto& texture : context.group->shared->textures.all()) targets.insert(texture->target);
  for (GLint unit = 0; unit < units; ++unit) {
    for (const GLenum target : targets) {
      const GLuint name = gl::bound_texture(current, target, GL_TEXTURE0 + unit).name;
      if (name == 0) continue;
      state.push_back({fmt::format("unit {} {}", unit, gl::enum_text(target)),
                       fmt::format("texture {}", context.names(ObjectKind::kTexture).recorded_name(name))});
    }
  }
}

}  // namespace

std::vector<pb::Parameter> describe_bound_state(Context& context) {
  std::vector<pb::Parameter> state;
  add_queries(state, context, kStateQueries, "");
  if (context.gl->has.fixed_arrays) add_queries(state, context, kFixedFunctionQueries, "fixed ");
  add_attachments(state, context, GL_DRAW_FRAMEBUFFER, "draw");
  add_attachments(state, context, GL_READ_FRAMEBUFFER, "read");
  add_texture_units(state, context);
  std::ranges::move(describe_program_inputs(context), std::back_inserter(state));
  context.gl->take_error();
  return state;
}

std::vector<pb::Parameter> describe_texture_parameters(const gl::Context& context, gl::Texture texture) {
  std::vector<pb::Parameter> parameters;
  const gl::Texture before = gl::bound_texture(context, texture.target);
  if (before.target == GL_NONE) return parameters;
  if (before != texture) context.gl.BindTexture(texture.target, texture.name);
  const bool bound = context.take_error() == GL_NO_ERROR;
  for (const Query& query : kTextureQueries) {
    std::array<float, 16> values{};
    context.gl.GetTexParameterfv(texture.target, query.pname, values.data());
    if (context.take_error() == GL_NO_ERROR && bound)
      parameters.push_back({query.name, value_text(query, values)});
  }
  if (before != texture) context.gl.BindTexture(texture.target, before.name);
  return parameters;
}

}  // namespace glw::replay
