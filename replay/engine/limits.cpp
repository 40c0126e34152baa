#include "replay/engine/limits.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "evidence/contexts.h"
#include "gl/api/enum_names.h"
#include "gl/pixels/format.h"

namespace glw::replay {
namespace {

// An argument that asks for a number of something.
struct Bound {
  const char* commands;  // part of their names
  const char* parameter;
  GLenum limit;
  GLenum target = GL_NONE;  // if set, only calls with this target or pname
  GLenum first = 0;         // the enum that stands for index 0, if the argument is one
  bool is_index = false;    // so that it asks for one more than its value
};

constexpr Bound index(const char* commands, const char* parameter, GLenum limit, GLenum target = GL_NONE) {
  return {.commands = commands, .parameter = parameter, .limit = limit, .target = target, .is_index = true};
}

constexpr Bound numbered(const char* commands, const char* parameter, GLenum limit, GLenum first) {
  return {.commands = commands, .parameter = parameter, .limit = limit, .first = first, .is_index = true};
}

constexpr std::array kBounds{
    Bound{"Multisample", "samples", GL_MAX_SAMPLES},
    Bound{"RenderbufferStorage", "width", GL_MAX_RENDERBUFFER_SIZE},
    Bound{"RenderbufferStorage", "height", GL_MAX_RENDERBUFFER_SIZE},
    Bound{"DrawBuffers", "n", GL_MAX_DRAW_BUFFERS},
    Bound{"PatchParameteri", "value", GL_MAX_PATCH_VERTICES},
    Bound{"VertexAttrib", "stride", GL_MAX_VERTEX_ATTRIB_STRIDE},
    Bound{"VertexBuffer", "stride", GL_MAX_VERTEX_ATTRIB_STRIDE},
    Bound{"VertexA", "relativeoffset", GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET},
    Bound{"PixelMap", "mapsize", GL_MAX_PIXEL_MAP_TABLE},
    Bound{"glMap1", "order", GL_MAX_EVAL_ORDER},
    Bound{"glMap2", "uorder", GL_MAX_EVAL_ORDER},
    Bound{"glMap2", "vorder", GL_MAX_EVAL_ORDER},
    Bound{"Multiview", "numViews", GL_MAX_VIEWS_OVR},
    Bound{"FramebufferParameteri", "param", GL_MAX_FRAMEBUFFER_SAMPLES, GL_FRAMEBUFFER_DEFAULT_SAMPLES},
    Bound{"FramebufferParameteri", "param", GL_MAX_FRAMEBUFFER_WIDTH, GL_FRAMEBUFFER_DEFAULT_WIDTH},
    Bound{"FramebufferParameteri", "param", GL_MAX_FRAMEBUFFER_HEIGHT, GL_FRAMEBUFFER_DEFAULT_HEIGHT},
    index("VertexAttrib", "index", GL_MAX_VERTEX_ATTRIBS),
    index("VertexA", "attribindex", GL_MAX_VERTEX_ATTRIBS),
    index("AttribLocation", "index", GL_MAX_VERTEX_ATTRIBS),
    index("Vertex", "bindingindex", GL_MAX_VERTEX_ATTRIB_BINDINGS),
    index("BindBuffer", "index", GL_MAX_UNIFORM_BUFFER_BINDINGS, GL_UNIFORM_BUFFER),
    index("BindBuffer", "index", GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS, GL_SHADER_STORAGE_BUFFER),
    index("BindBuffer", "index", GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, GL_ATOMIC_COUNTER_BUFFER),
    index("BindBuffer", "index", GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS, GL_TRANSFORM_FEEDBACK_BUFFER),
    index("UniformBlockBinding", "uniformBlockBinding", GL_MAX_UNIFORM_BUFFER_BINDINGS),
    index("StorageBlockBinding", "storageBlockBinding", GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS),
    index("BindImageTexture", "unit", GL_MAX_IMAGE_UNITS),
    index("BindSampler", "unit", GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS),
    index("BindTextureUnit", "unit", GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS),
    index("ViewportIndexed", "index", GL_MAX_VIEWPORTS),
    index("ScissorIndexed", "index", GL_MAX_VIEWPORTS),
    index("DepthRangeIndexed", "index", GL_MAX_VIEWPORTS),
    index("Blend", "buf", GL_MAX_DRAW_BUFFERS),
    index("ColorMask", "index", GL_MAX_DRAW_BUFFERS),
    index("Clear", "drawbuffer", GL_MAX_DRAW_BUFFERS),
    index("SampleMask", "maskNumber", GL_MAX_SAMPLE_MASK_WORDS),
    index("QueryIndexed", "index", GL_MAX_VERTEX_STREAMS),
    index("TextureLayer", "layer", GL_MAX_ARRAY_TEXTURE_LAYERS),
    numbered("glActiveTexture", "texture", GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS, GL_TEXTURE0),
    numbered("ClientActiveTexture", "texture", GL_MAX_TEXTURE_COORDS, GL_TEXTURE0),
    numbered("Framebuffer", "attachment", GL_MAX_COLOR_ATTACHMENTS, GL_COLOR_ATTACHMENT0),
    numbered("glEnable", "cap", GL_MAX_CLIP_DISTANCES, GL_CLIP_DISTANCE0),
    numbered("glClipPlane", "plane", GL_MAX_CLIP_DISTANCES, GL_CLIP_DISTANCE0),
};

std::optional<std::int64_t> value_of(const gl::Arguments& call, std::string_view parameter) {
  for (int at = 0; at < call.command().param_count; ++at) {
    const gl::Param& param = call.command().params()[at];
    if (param.name == parameter && !param.is_pointer()) return call.at(at);
  }
  return std::nullopt;
}

// 0 if the context has no such limit.
GLint query(const gl::Context& context, GLenum limit) {
  const GLint value = context.integer(limit);
  return context.take_error() == GL_NO_ERROR ? value : 0;
}

std::string enum_text(GLenum value, std::uint16_t group = 0) {
  const char* name = gl::find_enum_name(value, group);
  return name != nullptr ? name : fmt::format("{:#x}", value);
}

std::string exceeds(const gl::Context& context, std::int64_t needed, GLenum limit) {
  const GLint most = query(context, limit);
  if (most <= 0 || needed <= most) return "";
  return fmt::format("it needs {} to be {}, and the driver has {}", enum_text(limit), needed, most);
}

std::string of_bounds(const gl::Context& context, const gl::Arguments& call) {
  constexpr std::int64_t kLongestEnumRange = 256;
  const std::string_view name = call.command().name;
  const GLenum target = call.name(gl::Key::kPname, call.name(gl::Key::kTarget));
  for (const Bound& bound : kBounds) {
    const auto value = value_of(call, bound.parameter);
    if (!value || name.find(bound.commands) == std::string_view::npos) continue;
    if (bound.target != GL_NONE && bound.target != target) continue;
    const std::int64_t needed = *value - bound.first + (bound.is_index ? 1 : 0);
    const std::int64_t range = bound.first == GL_TEXTURE0 ? kLongestEnumRange : 32;
    if (bound.first != 0 && needed > range) continue;
    if (std::string text = exceeds(context, needed, bound.limit); !text.empty()) return text;
  }
  return "";
}

// The limits on the width, height and depth of a texture.
std::array<GLenum, 3> size_limits(GLenum target) {
  constexpr GLenum kFlat = GL_MAX_TEXTURE_SIZE;
  constexpr GLenum kCube = GL_MAX_CUBE_MAP_TEXTURE_SIZE;
  constexpr GLenum kLayers = GL_MAX_ARRAY_TEXTURE_LAYERS;
  if (target == GL_TEXTURE_3D)
    return {GL_MAX_3D_TEXTURE_SIZE, GL_MAX_3D_TEXTURE_SIZE, GL_MAX_3D_TEXTURE_SIZE};
  if (target == GL_TEXTURE_1D_ARRAY) return {kFlat, kLayers, kLayers};
  if (target == GL_TEXTURE_RECTANGLE)
    return {GL_MAX_RECTANGLE_TEXTURE_SIZE, GL_MAX_RECTANGLE_TEXTURE_SIZE, kLayers};
  const bool is_cube = target == GL_TEXTURE_CUBE_MAP_ARRAY ||
                       (target >= GL_TEXTURE_CUBE_MAP && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z);
  return is_cube ? std::array{kCube, kCube, kLayers} : std::array{kFlat, kFlat, kLayers};
}

// For a call that makes storage.
std::string of_storage(const gl::Context& context, const gl::Arguments& call) {
  const auto internal_format = value_of(call, "internalformat");
  if (!internal_format || !value_of(call, "width")) return "";
  const bool of_texture = std::string_view(call.command().name).find("Tex") != std::string_view::npos;
  const std::array<GLenum, 3> limits = size_limits(call.name(gl::Key::kTarget));
  const std::array<const char*, 3> sides{"width", "height", "depth"};
  for (std::size_t axis = 0; of_texture && axis < sides.size(); ++axis) {
    const std::int64_t borders = 2 * std::int64_t{call.integer(gl::Key::kBorder)};
    if (std::string text = exceeds(context, value_of(call, sides[axis]).value_or(0) - borders, limits[axis]);
        !text.empty())
      return text;
  }
  const std::int64_t samples = value_of(call, "samples").value_or(0);
  const auto name = static_cast<GLenum>(*internal_format);
  if (samples > 0 &&
      (context.dialect.at_least(42, 30) || context.has_extension("GL_ARB_internalformat_query"))) {
    GLint most = 0;
    context.gl.GetInternalformativ(of_texture ? GL_TEXTURE_2D_MULTISAMPLE : GL_RENDERBUFFER, name, GL_SAMPLES,
                                   1, &most);
    if (context.take_error() == GL_NO_ERROR && samples > most)
      return fmt::format("it needs {} samples of {}, and the driver has {}", samples, enum_text(name), most);
  }
  const gl::Format* format = gl::find_format(name);
  if (samples == 0 || format == nullptr) return "";
  if (format->is_integer()) return exceeds(context, samples, GL_MAX_INTEGER_SAMPLES);
  if (!of_texture) return "";
  return exceeds(context, samples,
                 format->is_color() ? GL_MAX_COLOR_TEXTURE_SAMPLES : GL_MAX_DEPTH_TEXTURE_SAMPLES);
}

std::string of_alignment(const gl::Context& context, const gl::Arguments& call) {
  const auto offset = value_of(call, "offset");
  const GLenum target = call.name(gl::Key::kTarget);
  const GLenum limit = target == GL_UNIFORM_BUFFER          ? GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT
                       : target == GL_SHADER_STORAGE_BUFFER ? GL_SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT
                                                            : GL_TEXTURE_BUFFER_OFFSET_ALIGNMENT;
  const bool binds_range =
      (call.command().is(gl::CommandId::glBindBufferRange) && limit != GL_TEXTURE_BUFFER_OFFSET_ALIGNMENT) ||
      call.command().is(gl::CommandId::glTexBufferRange) ||
      call.command().is(gl::CommandId::glTextureBufferRange);
  const GLint alignment = offset && binds_range ? query(context, limit) : 0;
  if (alignment <= 0 || *offset % alignment == 0) return "";
  return fmt::format("its offset is {}, and the driver's {} is {}", *offset, enum_text(limit), alignment);
}

bool has_unsupported_framebuffer(const gl::Context& context) {
  bool found = false;
  for (const GLenum target : {GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER})
    found |= context.gl.CheckFramebufferStatus(target) == GL_FRAMEBUFFER_UNSUPPORTED;
  context.take_error();
  return found;
}

}  // namespace

std::string limit_behind(const gl::Context& context, const gl::Arguments& call, GLenum error) {
  for (const auto explain : {of_bounds, of_storage, of_alignment}) {
    if (std::string text = explain(context, call); !text.empty()) return text;
  }
  if (error == GL_OUT_OF_MEMORY) return "the driver has too little memory for it";
  if (error == GL_STACK_OVERFLOW) return "it needs a deeper stack than the driver has";
  if (error == GL_INVALID_FRAMEBUFFER_OPERATION && has_unsupported_framebuffer(context))
    return "the driver does not support this framebuffer's combination of formats";
  return "";
}

std::string feature_behind(const gl::Context& context, const pb::Context& recorded,
                           const gl::Arguments& call) {
  std::size_t lacking = 0;
  std::istringstream extensions(recorded.extensions);
  for (std::string name; extensions >> name;) lacking += context.has_extension(name) ? 0 : 1;
  if (lacking == 0 && context.dialect.version >= evidence::dialect_of(recorded).version) return "";
  std::vector<std::string> enums;
  for (int at = 0; at < call.command().param_count; ++at) {
    const gl::Param& param = call.command().params()[at];
    if (param.display == gl::Display::kEnum && !param.is_pointer())
      enums.push_back(enum_text(static_cast<GLenum>(call.at(at)), param.group));
  }
  if (enums.empty()) return "";
  return fmt::format("the driver does not know {}: it has {}, and lacks {} of the recorded extensions",
                     fmt::join(enums, " or "), context.dialect.name(), lacking);
}

bool blames_a_limit(std::string log) {
  constexpr std::array kPhrases{"too many", "exceed", "too large", "too big", "not supported", "unsupported"};
  for (char& letter : log) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return std::any_of(kPhrases.begin(), kPhrases.end(),
                     [&](const char* phrase) { return log.find(phrase) != std::string::npos; });
}

}  // namespace glw::replay
