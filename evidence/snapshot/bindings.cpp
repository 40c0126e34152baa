// Framebuffer and transform feedback objects, and what is bound, but for textures, vertex arrays and
// programs.
#include "evidence/snapshot/topics.h"
#include "gl/context/framebuffers.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::ObjectKind;
using Object = pb::Part::Object;

void attach(format::Script& script, const Ledger& ledger, const state::Attachment& attachment) {
  const auto& [point, image, level, layer, samples, views, first_view] = attachment;
  const GLenum target = image->target;
  if (target == GL_RENDERBUFFER)
    return script.add(CommandId::glFramebufferRenderbuffer,
                      {GL_FRAMEBUFFER, point, target, ledger.name(ObjectKind::kRenderbuffer, image->name)});
  const gl::Word name = ledger.name(ObjectKind::kTexture, image->name);
  const GLenum face = target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + layer : target;
  const bool is_flat = target == GL_TEXTURE_2D || target == GL_TEXTURE_RECTANGLE ||
                       target == GL_TEXTURE_2D_MULTISAMPLE || target == GL_TEXTURE_CUBE_MAP;
  if (views != 0) {
    script.add(CommandId::glFramebufferTextureMultiviewOVR,
               {GL_FRAMEBUFFER, point, name, level, first_view, views});
  } else if (samples != 0) {
    script.add(CommandId::glFramebufferTexture2DMultisampleEXT,
               {GL_FRAMEBUFFER, point, face, name, level, samples});
  } else if (layer == gl::kAllLayers) {
    script.add(CommandId::glFramebufferTexture, {GL_FRAMEBUFFER, point, name, level});
  } else if (is_flat || target == GL_TEXTURE_1D) {
    script.add(is_flat ? CommandId::glFramebufferTexture2D : CommandId::glFramebufferTexture1D,
               {GL_FRAMEBUFFER, point, face, name, level});
  } else {
    script.add(CommandId::glFramebufferTextureLayer, {GL_FRAMEBUFFER, point, name, level, layer});
  }
}

// For the framebuffer object that is bound.
void set_framebuffer_state(format::Script& script, const Ledger& ledger) {
  const gl::Context& context = ledger.context;
  if (ledger.offers(CommandId::glDrawBuffers)) {
    std::vector<GLenum> buffers(context.integer(GL_MAX_DRAW_BUFFERS));
    for (GLenum index = 0; index < buffers.size(); ++index)
      buffers[index] = context.integer(GL_DRAW_BUFFER0 + index);
    while (buffers.size() > 1 && buffers.back() == GL_NONE) buffers.pop_back();
    if (buffers != std::vector<GLenum>{GL_COLOR_ATTACHMENT0})
      script.add(CommandId::glDrawBuffers, {buffers.size(), format::bytes_of_all(buffers)});
  }
  if (gl::read_buffer(context) != GL_COLOR_ATTACHMENT0)
    script.add(CommandId::glReadBuffer, {gl::read_buffer(context)});
  const auto set = [&](bool exists, GLenum pname) {
    GLint value = 0;
    if (exists) context.gl.GetFramebufferParameteriv(GL_DRAW_FRAMEBUFFER, pname, &value);
    if (value != 0) script.add(CommandId::glFramebufferParameteri, {GL_FRAMEBUFFER, pname, value});
  };
  const bool has_defaults = ledger.offers(CommandId::glFramebufferParameteri);
  for (const GLenum pname : {GL_FRAMEBUFFER_DEFAULT_WIDTH, GL_FRAMEBUFFER_DEFAULT_HEIGHT,
                             GL_FRAMEBUFFER_DEFAULT_SAMPLES, GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS})
    set(has_defaults, pname);
  set(has_defaults && context.dialect.at_least(32, 32), GL_FRAMEBUFFER_DEFAULT_LAYERS);
  set(has_defaults && context.has_extension("GL_MESA_framebuffer_flip_y"), GL_FRAMEBUFFER_FLIP_Y_MESA);
}

void write_framebuffer(const Output& out, const state::Framebuffer& framebuffer, CommandId bind) {
  const gl::Context& context = out.ledger.context;
  const gl::Word name = out.ledger.name(ObjectKind::kFramebuffer, framebuffer.name);
  format::Script script;
  script.generate(CommandId::glGenFramebuffers, name);
  if (context.gl.IsFramebuffer(framebuffer.name) != 0) {
    script.add(bind, {GL_FRAMEBUFFER, name});
    for (const state::Attachment& attachment : framebuffer.attachments) {
      if (!attachment.image->is_deleted) {
        attach(script, out.ledger, attachment);
      } else {
        out.gap("a deleted image that a framebuffer still uses", Object::kFramebuffer, name);
      }
    }
    const gl::FramebufferBinding drawn(context, GL_DRAW_FRAMEBUFFER, framebuffer.name);
    const gl::FramebufferBinding read(context, GL_READ_FRAMEBUFFER, framebuffer.name);
    set_framebuffer_state(script, out.ledger);
    script.add(bind, {GL_FRAMEBUFFER, 0});
  }
  out.write(script, Object::kFramebuffer, name);
}

void select_window_buffers(format::Script& script, const Subject& subject) {
  const gl::Context& context = subject.ledger.context;
  if (!subject.binding.draw || !context.has.read_buffer) return;
  const gl::FramebufferBinding drawn(context, GL_DRAW_FRAMEBUFFER, 0);
  const gl::FramebufferBinding read(context, GL_READ_FRAMEBUFFER, 0);
  const pb::WindowBuffers& buffers = subject.window_buffers;
  if (context.integer(context.dialect.is_es() ? GL_DRAW_BUFFER0 : GL_DRAW_BUFFER) == GL_NONE) {
    script.add(CommandId::glDrawBuffers, {1, format::bytes_of_all(std::array<GLenum, 1>{GL_NONE})});
  } else if (buffers.draw_front) {
    script.add(CommandId::glDrawBuffer, {buffers.draw_back ? GL_FRONT_AND_BACK : GL_FRONT});
  }
  if (gl::read_buffer(context) == GL_NONE || buffers.read_front)
    script.add(CommandId::glReadBuffer, {buffers.read_front ? GL_FRONT : GL_NONE});
  if (buffers.draw_front || buffers.read_front)
    script.note({.window_buffers = buffers}, format::mark::kFrontBuffer);
}

void bind_ranges(format::Script& script, const Ledger& ledger, GLenum target,
                 const std::vector<state::BufferRange>& ranges) {
  for (GLuint index = 0; index < ranges.size(); ++index) {
    const state::BufferRange& range = ranges[index];
    if (ledger.state.buffers.find(range.buffer) == nullptr) continue;
    const gl::Word name = ledger.name(ObjectKind::kBuffer, range.buffer.name);
    if (range.size != state::BufferRange::kToTheEnd) {
      script.add(CommandId::glBindBufferRange, {target, index, name, range.offset, range.size});
    } else if (range.offset != 0) {
      script.add(CommandId::glBindBufferOffsetEXT, {target, index, name, range.offset});
    } else {
      script.add(CommandId::glBindBufferBase, {target, index, name});
    }
  }
}

void bind_buffers(format::Script& script, const Ledger& ledger) {
  const state::Context& state = ledger.state;
  bind_ranges(script, ledger, GL_UNIFORM_BUFFER, state.uniform_buffers);
  bind_ranges(script, ledger, GL_SHADER_STORAGE_BUFFER, state.storage_buffers);
  bind_ranges(script, ledger, GL_ATOMIC_COUNTER_BUFFER, state.counter_buffers);
  bind_ranges(script, ledger, GL_TRANSFORM_FEEDBACK_BUFFER, state.default_feedback().buffers);
  const auto feedbacks = state.own_feedbacks().all();
  for (const auto& feedback : feedbacks) {
    const gl::Word name = ledger.name(ObjectKind::kTransformFeedback, feedback->name);
    script.generate(CommandId::glGenTransformFeedbacks, name);
    if (ledger.context.gl.IsTransformFeedback(feedback->name) == 0) continue;
    script.add(CommandId::glBindTransformFeedback, {GL_TRANSFORM_FEEDBACK, name});
    bind_ranges(script, ledger, GL_TRANSFORM_FEEDBACK_BUFFER, feedback->buffers);
  }
  if (!feedbacks.empty())
    script.add(CommandId::glBindTransformFeedback,
               {GL_TRANSFORM_FEEDBACK, ledger.name(ObjectKind::kTransformFeedback, state.feedback->name)});
  for (const GLenum target : state::kBufferTargets) {
    const state::Buffer* buffer = state.buffers.find(state.bound_buffer(target));
    const bool has_ranges = (target == GL_UNIFORM_BUFFER && !state.uniform_buffers.empty()) ||
                            (target == GL_SHADER_STORAGE_BUFFER && !state.storage_buffers.empty());
    if (buffer != nullptr || has_ranges)
      script.add(CommandId::glBindBuffer,
                 {target, buffer != nullptr ? ledger.name(ObjectKind::kBuffer, buffer->name) : 0});
  }
}

void bind_images(format::Script& script, const Ledger& ledger) {
  for (GLuint unit = 0; unit < ledger.state.image_units.size(); ++unit) {
    const state::Image* texture = ledger.state.textures.find(ledger.state.image_units[unit].texture);
    if (texture == nullptr) continue;
    const auto get = [&](GLenum pname) {
      GLint value = 0;
      ledger.context.gl.GetIntegeri_v(pname, unit, &value);
      return value;
    };
    script.add(CommandId::glBindImageTexture,
               {unit, ledger.name(ObjectKind::kTexture, texture->name), get(GL_IMAGE_BINDING_LEVEL),
                get(GL_IMAGE_BINDING_LAYERED), get(GL_IMAGE_BINDING_LAYER), get(GL_IMAGE_BINDING_ACCESS),
                get(GL_IMAGE_BINDING_FORMAT)});
  }
}

void bind_samplers(format::Script& script, const Ledger& ledger) {
  const gl::Context& context = ledger.context;
  if (const std::lock_guard lock(ledger.group->mutex); ledger.group->samplers.empty()) return;
  const GLenum active = context.integer(GL_ACTIVE_TEXTURE);
  for (GLint unit = 0, units = context.integer(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS); unit < units; ++unit) {
    context.gl.ActiveTexture(GL_TEXTURE0 + unit);
    if (const GLuint sampler = context.integer(GL_SAMPLER_BINDING))
      script.add(CommandId::glBindSampler, {unit, ledger.name(ObjectKind::kSampler, sampler)});
  }
  context.gl.ActiveTexture(active);
}

bool binds_deleted_object(const state::Context& state) {
  for (GLuint unit = 0; unit < state.attributes.units.size(); ++unit) {
    if (std::ranges::any_of(state::kTextureTargets,
                            [&](GLenum target) { return state.binds_deleted_texture(unit, target); }))
      return true;
  }
  return std::ranges::any_of(state::kBufferTargets,
                             [&](GLenum target) { return state.binds_deleted_buffer(target); });
}

}  // namespace

void write_framebuffers(const Output& out) {
  for (const auto& framebuffer : out.ledger.state.own_framebuffers().all())
    write_framebuffer(out, *framebuffer, CommandId::glBindFramebuffer);
  // Each context gets its own copy of those that EXT_framebuffer_object shares.
  for (const auto& framebuffer : out.ledger.state.group->framebuffers.all())
    write_framebuffer(out, *framebuffer, CommandId::glBindFramebufferEXT);
}

void write_bindings(const Output& out) {
  const Ledger& ledger = out.ledger;
  const state::Context& state = ledger.state;
  format::Script script;
  select_window_buffers(script, out.subject);
  const auto name_of = [&](const state::Framebuffer* framebuffer) {
    return framebuffer != nullptr ? ledger.name(ObjectKind::kFramebuffer, framebuffer->name) : 0;
  };
  if (state.draw_framebuffer != nullptr)
    script.add(CommandId::glBindFramebuffer, {GL_FRAMEBUFFER, name_of(state.draw_framebuffer)});
  if (state.read_framebuffer != state.draw_framebuffer)
    script.add(CommandId::glBindFramebuffer, {GL_READ_FRAMEBUFFER, name_of(state.read_framebuffer)});
  if (state.renderbuffers.find(state.renderbuffer) != nullptr)
    script.add(CommandId::glBindRenderbuffer,
               {GL_RENDERBUFFER, ledger.name(ObjectKind::kRenderbuffer, state.renderbuffer.name)});
  bind_buffers(script, ledger);
  bind_images(script, ledger);
  bind_samplers(script, ledger);
  out.write(script);
  if (binds_deleted_object(state)) out.gap("a deleted texture or buffer that is still bound");
}

}  // namespace glw::evidence
