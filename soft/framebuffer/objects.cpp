// Making, binding and deleting framebuffer objects, and the state that describes the bound ones.
#include <algorithm>

#include "soft/context/adapter.h"
#include "soft/context/registry.h"
#include "soft/framebuffer/framebuffer.h"

namespace glw::soft {
namespace {

void check_target(const Context& ctx, GLenum target) {
  require(target == GL_FRAMEBUFFER || ctx.dialect_bit != kEs1, GL_INVALID_ENUM);
  require_enum(target, {GL_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER});
}

// A name of EXT_framebuffer_object means the same in all contexts that share, so no other may hide it.
void gen_framebuffers(Context& ctx, GLsizei count, GLuint* names) {
  Objects<Framebuffer>& own = ctx.framebuffer.objects;
  own.generate(count, names, [&](GLuint name) { return ctx.shared->framebuffers.is_reserved(name); });
}

void gen_shared_framebuffers(Context& ctx, GLsizei count, GLuint* names) {
  if (ctx.dialect_bit != kCompat) return gen_framebuffers(ctx, count, names);
  ctx.shared->framebuffers.generate(count, names,
                                    [&](GLuint name) { return ctx.framebuffer.objects.is_reserved(name); });
}

Objects<Framebuffer>& owner_of(Context& ctx, GLuint name) {
  const bool is_shared =
      !ctx.framebuffer.objects.is_reserved(name) && ctx.shared->framebuffers.is_reserved(name);
  return is_shared ? ctx.shared->framebuffers : ctx.framebuffer.objects;
}

void create_framebuffers(Context& ctx, GLsizei count, GLuint* names) {
  gen_framebuffers(ctx, count, names);
  for (GLsizei i = 0; i < count && names != nullptr; ++i) ctx.framebuffer.objects.create(names[i]);
}

void delete_framebuffers(Context& ctx, GLsizei count, const GLuint* names) {
  FramebufferState& state = ctx.framebuffer;
  require_value(count >= 0);
  for (GLsizei i = 0; i < count && names != nullptr; ++i) {
    owner_of(ctx, names[i]).remove(1, &names[i], [&state](const std::shared_ptr<Framebuffer>& framebuffer) {
      if (state.draw == framebuffer) state.draw = state.window_draw;
      if (state.read == framebuffer) state.read = state.window_read;
    });
  }
}

GLboolean is_framebuffer(Context& ctx, GLuint name) { return owner_of(ctx, name).find(name) != nullptr; }

void bind_framebuffer(Context& ctx, GLenum target, GLuint name) {
  FramebufferState& state = ctx.framebuffer;
  check_target(ctx, target);
  Objects<Framebuffer>& owner = owner_of(ctx, name);
  require_operation(name == 0 || ctx.dialect_bit != kCore || owner.is_reserved(name));
  if (target != GL_READ_FRAMEBUFFER) state.draw = name == 0 ? state.window_draw : owner.create(name);
  if (target != GL_DRAW_FRAMEBUFFER) state.read = name == 0 ? state.window_read : owner.create(name);
}

void bind_shared_framebuffer(Context& ctx, GLenum target, GLuint name) {
  check_target(ctx, target);
  if (name != 0 && ctx.dialect_bit == kCompat && !ctx.framebuffer.objects.is_reserved(name))
    ctx.shared->framebuffers.create(name);
  bind_framebuffer(ctx, target, name);
}

GLenum check_status(Context& ctx, GLenum target) {
  return shape_of(ctx, bound_framebuffer(ctx, target)).status;
}

GLenum check_named_status(Context& ctx, GLuint name, GLenum target) {
  check_target(ctx, target);
  const bool window_read = name == 0 && target == GL_READ_FRAMEBUFFER;
  return shape_of(ctx, window_read ? *ctx.framebuffer.window_read : named_framebuffer(ctx, name)).status;
}

// Invalid pixels may be anything, so they stay as they are.
void invalidate(Context& /*ctx*/, Framebuffer& framebuffer, GLsizei count, const GLenum* attachments) {
  require_value(count >= 0);
  for (GLsizei i = 0; i < count && attachments != nullptr; ++i) {
    const GLenum attachment = attachments[i];
    if (framebuffer.name == 0) {
      require_enum(attachment, {GL_COLOR, GL_DEPTH, GL_STENCIL, GL_FRONT_LEFT, GL_FRONT_RIGHT, GL_BACK_LEFT,
                                GL_BACK_RIGHT});
    } else if (attachment >= GL_COLOR_ATTACHMENT0 && attachment <= GL_COLOR_ATTACHMENT31) {
      require_operation(attachment < GL_COLOR_ATTACHMENT0 + kMaxColorBuffers);
    } else {
      require_enum(attachment, {GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT});
    }
  }
}

void invalidate_part(Context& ctx, Framebuffer& framebuffer, GLsizei count, const GLenum* attachments,
                     GLint /*x*/, GLint /*y*/, GLsizei width, GLsizei height) {
  require_value(width >= 0 && height >= 0);
  invalidate(ctx, framebuffer, count, attachments);
}

int samples(const Context& ctx) { return shape_of(ctx, *ctx.framebuffer.draw).samples; }

void get_multisample(Context& ctx, GLenum name, GLuint index, GLfloat* out) {
  require_enum(name, {GL_SAMPLE_POSITION});
  require_value(index < static_cast<GLuint>(samples(ctx)));
  std::array<float, 2> position = pipeline::sample_position(samples(ctx), static_cast<int>(index));
  if (ctx.framebuffer.draw->name == 0) position[1] = 1 - position[1];
  Values(position).store(out);
}

struct DefaultParameter {
  GLint FramebufferDefaults::*member;
  GLint largest;
};

DefaultParameter default_parameter(const Framebuffer& framebuffer, GLenum name) {
  // In the order of their enums.
  constexpr DefaultParameter kParameters[] = {{&FramebufferDefaults::width, pipeline::kMaxImageSize},
                                              {&FramebufferDefaults::height, pipeline::kMaxImageSize},
                                              {&FramebufferDefaults::layers, kTextureLimits.max_layers},
                                              {&FramebufferDefaults::samples, pipeline::kMaxSamples},
                                              {&FramebufferDefaults::fixed_sample_locations, GL_TRUE}};
  if (name - GL_FRAMEBUFFER_DEFAULT_WIDTH >= std::size(kParameters)) reject_enum(name);
  require_operation(framebuffer.name != 0);
  return kParameters[name - GL_FRAMEBUFFER_DEFAULT_WIDTH];
}

void set_parameter(Context& /*ctx*/, Framebuffer& framebuffer, GLenum name, GLint value) {
  const DefaultParameter parameter = default_parameter(framebuffer, name);
  if (name == GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS && value != 0) value = GL_TRUE;
  require_value(value >= 0 && value <= parameter.largest);
  framebuffer.defaults.*parameter.member = value;
}

void get_parameter(Context& ctx, Framebuffer& framebuffer, GLenum name, GLint* out) {
  if (name == GL_IMPLEMENTATION_COLOR_READ_FORMAT || name == GL_IMPLEMENTATION_COLOR_READ_TYPE) {
    const Plane plane = read_plane(framebuffer.name == 0 ? *ctx.framebuffer.window_read : framebuffer);
    require_operation(static_cast<bool>(plane));
    const gl::ClientFormat client = gl::lossless_client_format(plane.format());
    return Values(name == GL_IMPLEMENTATION_COLOR_READ_FORMAT ? client.format : client.type).store(out);
  }
  if (!is_one_of(name, {GL_SAMPLES, GL_SAMPLE_BUFFERS, GL_DOUBLEBUFFER, GL_STEREO}))
    return Values(framebuffer.defaults.*default_parameter(framebuffer, name).member).store(out);
  const int count = shape_of(ctx, framebuffer).samples;
  Values(name == GL_SAMPLES ? count : name == GL_SAMPLE_BUFFERS && count > 0 ? 1 : 0).store(out);
}

int bits_of(const Plane& plane, int component) { return plane ? reported_bits(*plane.image, component) : 0; }

// The first colour buffer that is drawn to, or else the first that there is.
Plane main_color(const Context& ctx) {
  const Framebuffer& framebuffer = *ctx.framebuffer.draw;
  Plane plane = draw_plane(framebuffer, 0);
  for (int index = 0; index < kMaxColorBuffers && !plane; ++index)
    plane = plane_of(framebuffer.colors[index]);
  return plane;
}

int color_bits(const Context& ctx, int component) {
  const Plane plane = main_color(ctx);
  return plane && plane.format().is_legacy() && component != gl::kAlpha ? 0 : bits_of(plane, component);
}

bool has_integer_color(const Context& ctx) {
  const auto& colors = ctx.framebuffer.draw->colors;
  return std::any_of(colors.begin(), colors.end(), [](const Attachment& attachment) {
    const Plane plane = plane_of(attachment);
    return plane && plane.format().is_integer();
  });
}

Values signed_components(Context& ctx) {
  const Plane plane = draw_plane(*ctx.framebuffer.draw, 0);
  std::array<bool, 4> is_signed{};
  if (!plane || plane.format().name == GL_R11F_G11F_B10F) return is_signed;
  const gl::Encoding encoding = plane.format().encoding;
  const gl::Texel kept = gl::keep_components(plane.format().base, {-1, -1, -1, -1});
  for (int component = 0; component < 4; ++component) {
    is_signed[component] =
        kept[component] < 0 && encoding != gl::Encoding::kUnorm && encoding != gl::Encoding::kUint;
  }
  return is_signed;
}

void register_values(Registry& registry) {
  GLW_STATE(GL_DRAW_FRAMEBUFFER_BINDING, kEverywhere, ctx.framebuffer.draw->name);
  GLW_STATE(GL_READ_FRAMEBUFFER_BINDING, kProgrammable, ctx.framebuffer.read->name);
  // Core profiles dropped these, but programs ask, and Mesa answers.
  GLW_STATE(GL_RED_BITS, kEverywhere, color_bits(ctx, gl::kRed));
  GLW_STATE(GL_GREEN_BITS, kEverywhere, color_bits(ctx, gl::kGreen));
  GLW_STATE(GL_BLUE_BITS, kEverywhere, color_bits(ctx, gl::kBlue));
  GLW_STATE(GL_ALPHA_BITS, kEverywhere, color_bits(ctx, gl::kAlpha));
  GLW_STATE(GL_DEPTH_BITS, kEverywhere, bits_of(plane_of(ctx.framebuffer.draw->depth), gl::kDepth));
  GLW_STATE(GL_STENCIL_BITS, kEverywhere, bits_of(plane_of(ctx.framebuffer.draw->stencil), gl::kStencil));
  GLW_STATE(GL_SAMPLES, kEverywhere, samples(ctx));
  GLW_STATE(GL_SAMPLE_BUFFERS, kEverywhere, samples(ctx) > 0);
  GLW_STATE(GL_RGBA_MODE, kCompat, true);
  for (const GLenum name : {GL_INDEX_MODE, GL_INDEX_BITS, GL_AUX_BUFFERS}) GLW_STATE(name, kCompat, 0);
  for (const GLenum name : {GL_DOUBLEBUFFER, GL_STEREO}) GLW_STATE(name, kDesktop, false);
  GLW_STATE(GL_RGBA_FLOAT_MODE_ARB, kDesktop,
            main_color(ctx) && main_color(ctx).format().encoding == gl::Encoding::kFloat);
  GLW_STATE(GL_RGBA_INTEGER_MODE_EXT, kDesktop, has_integer_color(ctx));
  GLW_STATE(GL_FRAMEBUFFER_SRGB_CAPABLE_EXT, kDesktop, main_color(ctx) && main_color(ctx).format().srgb);
  registry.state(GL_RGBA_SIGNED_COMPONENTS_EXT, kDesktop, signed_components);
  registry.limits({GL_MAX_FRAMEBUFFER_WIDTH, GL_MAX_FRAMEBUFFER_HEIGHT}, pipeline::kMaxImageSize);
  registry.limits({GL_MAX_FRAMEBUFFER_LAYERS}, kTextureLimits.max_layers);
  registry.limits({GL_MAX_FRAMEBUFFER_SAMPLES}, pipeline::kMaxSamples);
  GLW_STATE(GL_MAX_COLOR_ATTACHMENTS, kProgrammable, kMaxColorBuffers);
  for (const GLenum name :
       {GL_MAX_SAMPLES, GL_MAX_COLOR_TEXTURE_SAMPLES, GL_MAX_DEPTH_TEXTURE_SAMPLES, GL_MAX_INTEGER_SAMPLES}) {
    GLW_STATE(name, kProgrammable, pipeline::kMaxSamples);
  }
}

}  // namespace

Framebuffer& bound_framebuffer(Context& ctx, GLenum target) {
  check_target(ctx, target);
  return target == GL_READ_FRAMEBUFFER ? *ctx.framebuffer.read : *ctx.framebuffer.draw;
}

Framebuffer& named_framebuffer(Context& ctx, GLuint name) {
  return name == 0 ? *ctx.framebuffer.window_draw : owner_of(ctx, name).get(name);
}

std::shared_ptr<Framebuffer> framebuffer_to_bind(Context& ctx, GLuint name) {
  return name == 0 ? ctx.framebuffer.window_draw : owner_of(ctx, name).create(name);
}

void initialize_framebuffers(Context& ctx) {
  FramebufferState& state = ctx.framebuffer;
  state.draw = state.window_draw = std::make_shared<Framebuffer>();
  state.read = state.window_read = std::make_shared<Framebuffer>();
  state.draw->draw_buffers[0] = state.read->read_buffer = GL_BACK;
  state.read->draw_buffers[0] = state.draw->read_buffer = GL_NONE;
}

void register_framebuffers(Registry& registry) {
  constexpr Traits kLooks = kEverywhere | kKeepsDrawState;
  GLW_COMMAND(GenFramebuffers, gen_framebuffers, kLooks);
  GLW_COMMAND(CreateFramebuffers, create_framebuffers, kDesktop);
  GLW_COMMAND(DeleteFramebuffers, delete_framebuffers, kEverywhere);
  GLW_COMMAND(IsFramebuffer, is_framebuffer, kLooks);
  GLW_COMMAND(BindFramebuffer, bind_framebuffer, kEverywhere);
  GLW_COMMAND(CheckFramebufferStatus, check_status, kLooks);
  GLW_COMMAND(CheckNamedFramebufferStatus, check_named_status, kDesktop);
  GLW_COMMAND(InvalidateFramebuffer, kOn<bound_framebuffer, invalidate>, kLooks);
  GLW_COMMAND(DiscardFramebufferEXT, kOn<bound_framebuffer, invalidate>, kLooks);
  GLW_COMMAND(InvalidateSubFramebuffer, kOn<bound_framebuffer, invalidate_part>, kLooks);
  GLW_COMMAND(InvalidateNamedFramebufferData, kOn<named_framebuffer, invalidate>, kDesktop);
  GLW_COMMAND(InvalidateNamedFramebufferSubData, kOn<named_framebuffer, invalidate_part>, kDesktop);
  GLW_COMMAND(GetMultisamplefv, get_multisample, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(GetFramebufferParameteriv, kOn<bound_framebuffer, get_parameter>, kProgrammable);
  GLW_COMMAND(FramebufferParameteri, kOn<bound_framebuffer, set_parameter>, kProgrammable);
  GLW_COMMAND(NamedFramebufferParameteri, kOn<named_framebuffer, set_parameter>, kDesktop);
  GLW_COMMAND(GenFramebuffersEXT, gen_shared_framebuffers, kLooks);
  GLW_COMMAND(BindFramebufferEXT, bind_shared_framebuffer, kEverywhere);
  GLW_COMMAND(GetNamedFramebufferParameteriv, kOn<named_framebuffer, get_parameter>, kDesktop);
  register_values(registry);
}

}  // namespace glw::soft
