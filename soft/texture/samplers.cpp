// Sampler objects.
#include "soft/context/adapter.h"
#include "soft/context/registry.h"
#include "soft/texture/sampler_parameters.h"

namespace glw::soft {
namespace {

void gen_samplers(Context& ctx, GLsizei count, GLuint* names) {
  ctx.shared->samplers.generate_and_create(count, names);
}

void delete_samplers(Context& ctx, GLsizei count, const GLuint* names) {
  ctx.shared->samplers.remove(count, names, [&ctx](const std::shared_ptr<Sampler>& sampler) {
    for (TextureUnit& unit : ctx.texture.units) {
      if (unit.sampler == sampler) unit.sampler.reset();
    }
  });
}

GLboolean is_sampler(Context& ctx, GLuint name) { return ctx.shared->samplers.is_reserved(name); }

void bind_sampler(Context& ctx, GLuint unit, GLuint name) {
  require_value(unit < kMaxTextureUnits);
  require_operation(name == 0 || is_sampler(ctx, name));
  ctx.texture.units[unit].sampler = ctx.shared->samplers.find(name);
}

void bind_samplers(Context& ctx, GLuint first, GLsizei count, const GLuint* names) {
  bind_each(ctx, first, count, kMaxTextureUnits,
            [&](GLsizei i) { bind_sampler(ctx, first + i, names != nullptr ? names[i] : 0); });
}

void set(Context& ctx, GLuint sampler, const Parameter& parameter) {
  if (!set_sampler_parameter(ctx, ctx.shared->samplers.get(sampler).state, GL_NONE, parameter))
    reject_enum(parameter.name);
}

template <typename T>
void set_scalar(Context& ctx, GLuint sampler, GLenum name, T value) {
  set(ctx, sampler, scalar_parameter(name, value));
}

template <typename T, Numbers kMeaning = Numbers::kConverted>
struct Vector {
  static void set(Context& ctx, GLuint sampler, GLenum name, const T* values) {
    soft::set(ctx, sampler, vector_parameter(name, values, kMeaning));
  }
  static std::size_t count(GLuint /*sampler*/, GLenum name, const T* /*values*/) {
    return name == GL_TEXTURE_BORDER_COLOR || name == GL_TEXTURE_SWIZZLE_RGBA ? 4 : 1;
  }
  static void get(Context& ctx, GLuint sampler, GLenum name, T* out) {
    const auto values =
        sampler_parameter(ctx, ctx.shared->samplers.get(sampler).state, name, kMeaning, std::is_signed_v<T>);
    require(values.has_value(), GL_INVALID_ENUM);
    values->store(out);
  }
};

using Integers = Vector<GLint>;
using Floats = Vector<GLfloat>;
using PureSigned = Vector<GLint, Numbers::kPure>;
using PureUnsigned = Vector<GLuint, Numbers::kPure>;

}  // namespace

void register_samplers(Registry& registry) {
  constexpr Traits kSets = kProgrammable | kListed;
  constexpr Traits kGets = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(GenSamplers, gen_samplers, kGets);
  GLW_COMMAND(CreateSamplers, gen_samplers, kGets);
  GLW_COMMAND(DeleteSamplers, delete_samplers, kProgrammable);
  GLW_COMMAND(IsSampler, is_sampler, kGets);
  GLW_COMMAND(BindSampler, bind_sampler, kSets);
  GLW_COMMAND(BindSamplers, bind_samplers, kDesktop);
  GLW_INDEXED_STATE(GL_SAMPLER_BINDING, kDesktop, kMaxTextureUnits,
                    name_of(ctx.texture.units[index].sampler.get()));
  GLW_COMMAND(SamplerParameteri, set_scalar<GLint>, kSets);
  GLW_COMMAND(SamplerParameterf, set_scalar<GLfloat>, kSets);
  GLW_COMMAND(SamplerParameteriv, Integers::set, kSets, Integers::count);
  GLW_COMMAND(SamplerParameterfv, Floats::set, kSets, Floats::count);
  GLW_COMMAND(SamplerParameterIiv, PureSigned::set, kSets, PureSigned::count);
  GLW_COMMAND(SamplerParameterIuiv, PureUnsigned::set, kSets, PureUnsigned::count);
  GLW_COMMAND(GetSamplerParameteriv, Integers::get, kGets);
  GLW_COMMAND(GetSamplerParameterfv, Floats::get, kGets);
  GLW_COMMAND(GetSamplerParameterIiv, PureSigned::get, kGets);
  GLW_COMMAND(GetSamplerParameterIuiv, PureUnsigned::get, kGets);
  GLW_STATE(GL_SAMPLER_BINDING, kProgrammable, name_of(ctx.texture.units[ctx.texture.active].sampler.get()));
}

}  // namespace glw::soft
