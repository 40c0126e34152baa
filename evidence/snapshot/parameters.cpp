// The parameters of textures and samplers.
#include <algorithm>
#include <bit>
#include <cmath>
#include "evidence/snapshot/topics.h"

namespace glw::evidence {
namespace {

using gl::CommandId;

struct Parameter {
  GLenum pname;
  GLfloat initial;
  int desktop_version;
  int es_version;
  const char* extension = nullptr;
};

// Those of a sampler object. All are small enough to be exact as floats.
constexpr std::array<Parameter, 14> kSampling{{
    {GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_LINEAR, 10, 10},
    {GL_TEXTURE_MAG_FILTER, GL_LINEAR, 10, 10},
    {GL_TEXTURE_WRAP_S, GL_REPEAT, 10, 10},
    {GL_TEXTURE_WRAP_T, GL_REPEAT, 10, 10},
    {GL_TEXTURE_WRAP_R, GL_REPEAT, 12, 30, "GL_OES_texture_3D"},
    {GL_TEXTURE_MIN_LOD, -1000, 12, 30},
    {GL_TEXTURE_MAX_LOD, 1000, 12, 30},
    {GL_TEXTURE_LOD_BIAS, 0, 14, 0},
    {GL_TEXTURE_COMPARE_MODE, GL_NONE, 14, 30, "GL_EXT_shadow_samplers"},
    {GL_TEXTURE_COMPARE_FUNC, GL_LEQUAL, 14, 30, "GL_EXT_shadow_samplers"},
    {GL_TEXTURE_MAX_ANISOTROPY, 1, 46, 0, "GL_EXT_texture_filter_anisotropic"},
    {GL_TEXTURE_SRGB_DECODE_EXT, GL_DECODE_EXT, 0, 0, "GL_EXT_texture_sRGB_decode"},
    {GL_TEXTURE_CUBE_MAP_SEAMLESS, 0, 0, 0, "GL_ARB_seamless_cubemap_per_texture"},
    {GL_TEXTURE_REDUCTION_MODE_ARB, GL_WEIGHTED_AVERAGE_ARB, 0, 0, "GL_ARB_texture_filter_minmax"},
}};
constexpr std::array<Parameter, 7> kOfAllTextures{{
    {GL_TEXTURE_BASE_LEVEL, 0, 12, 30},
    {GL_TEXTURE_MAX_LEVEL, 1000, 12, 30, "GL_APPLE_texture_max_level"},
    {GL_TEXTURE_SWIZZLE_R, GL_RED, 33, 30, "GL_EXT_texture_swizzle"},
    {GL_TEXTURE_SWIZZLE_G, GL_GREEN, 33, 30, "GL_EXT_texture_swizzle"},
    {GL_TEXTURE_SWIZZLE_B, GL_BLUE, 33, 30, "GL_EXT_texture_swizzle"},
    {GL_TEXTURE_SWIZZLE_A, GL_ALPHA, 33, 30, "GL_EXT_texture_swizzle"},
    {GL_DEPTH_STENCIL_TEXTURE_MODE, GL_DEPTH_COMPONENT, 43, 31, "GL_ARB_stencil_texturing"},
}};
constexpr std::array<Parameter, 2> kOfFixedFunction{{
    {GL_DEPTH_TEXTURE_MODE, GL_LUMINANCE, 14, 0},
    {GL_GENERATE_MIPMAP, 0, 14, 11},
}};

bool has(const gl::Context& context, const Parameter& parameter) {
  return context.dialect.at_least(parameter.desktop_version, parameter.es_version) ||
         (parameter.extension != nullptr && context.has_extension(parameter.extension));
}

// Reads and sets the parameters of a texture, by its target, or those of a sampler.
struct Parameters {
  struct Commands {
    CommandId integer;
    CommandId real;
    CommandId reals;
    CommandId bits;
  };

  void add(const Parameter& parameter) const {
    if (!has(context, parameter) || !has(own, parameter)) return;
    GLfloat value = parameter.initial;
    get(actual, parameter.pname, &value);
    // Another driver may lack one that only an extension has.
    if (value == parameter.initial && (!all || parameter.desktop_version == 0)) return;
    const bool is_whole = std::abs(value) < 1e9F && value == std::trunc(value);
    script.add(is_whole ? commands.integer : commands.real, {named, parameter.pname, value});
  }

  // GL does not say whether it was given as floats or as integers, but small integers are no normal floats.
  void add_border_color() const {
    constexpr Parameter kBorder{GL_TEXTURE_BORDER_COLOR, 0, 10, 32, "GL_OES_texture_border_clamp"};
    if (!has(context, kBorder) || !has(own, kBorder)) return;
    std::array<GLfloat, 4> color{};
    if (own.dialect.at_least(30, 32)) {
      std::array<GLint, 4> bits{};
      get_bits(actual, kBorder.pname, bits.data());
      color = std::bit_cast<std::array<GLfloat, 4>>(bits);
    } else {
      get(actual, kBorder.pname, color.data());
    }
    const format::Bytes bytes = format::bytes_of_all(color);
    if (!all && bytes.find_first_not_of('\0') == format::Bytes::npos) return;
    const bool are_floats = std::ranges::all_of(
        color, [](GLfloat each) { return std::isnormal(each) || std::fpclassify(each) == FP_ZERO; });
    script.add(are_floats ? commands.reals : commands.bits, {named, kBorder.pname, bytes});
  }

  format::Script& script;
  const gl::Context& context;
  const gl::Context& own;
  GLuint actual;
  gl::Word named;
  PFNGLGETTEXPARAMETERFVPROC get;
  PFNGLGETTEXPARAMETERIIVPROC get_bits;
  Commands commands;
  bool all = false;
};

}  // namespace

void set_texture_parameters(format::Script& script, const Ledger& ledger, const gl::Context& own,
                            GLenum target, bool all) {
  if (target == GL_TEXTURE_BUFFER || target == GL_TEXTURE_EXTERNAL_OES) return;
  const Parameters parameters{script,
                              ledger.context,
                              own,
                              target,
                              target,
                              own.gl.GetTexParameterfv,
                              own.gl.GetTexParameterIiv,
                              {CommandId::glTexParameteri, CommandId::glTexParameterf,
                               CommandId::glTexParameterfv, CommandId::glTexParameterIiv},
                              all};
  for (const Parameter& parameter : kOfAllTextures) parameters.add(parameter);
  if (target == GL_TEXTURE_2D_MULTISAMPLE || target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY) return;
  for (Parameter parameter : kSampling) {
    if (target == GL_TEXTURE_RECTANGLE && parameter.initial == GL_REPEAT)
      parameter.initial = GL_CLAMP_TO_EDGE;
    if (target == GL_TEXTURE_RECTANGLE && parameter.pname == GL_TEXTURE_MIN_FILTER)
      parameter.initial = GL_LINEAR;
    parameters.add(parameter);
  }
  parameters.add_border_color();
  if (!ledger.context.dialect.has_fixed_function() || !own.dialect.has_fixed_function()) return;
  for (const Parameter& parameter : kOfFixedFunction) parameters.add(parameter);
}

void write_samplers(const Output& out, const gl::Context& own) {
  for (const GLuint sampler : out.ledger.group->samplers) {
    const gl::Word name = out.ledger.name(gl::ObjectKind::kSampler, sampler);
    format::Script script;
    script.generate(CommandId::glGenSamplers, name);
    const Parameters parameters{script,
                                out.ledger.context,
                                own,
                                sampler,
                                name,
                                own.gl.GetSamplerParameterfv,
                                own.gl.GetSamplerParameterIiv,
                                {CommandId::glSamplerParameteri, CommandId::glSamplerParameterf,
                                 CommandId::glSamplerParameterfv, CommandId::glSamplerParameterIiv}};
    for (const Parameter& parameter : kSampling) parameters.add(parameter);
    parameters.add_border_color();
    out.write(script, pb::Part::Object::kSampler, name);
  }
}

}  // namespace glw::evidence
