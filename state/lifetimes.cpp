// The making and deleting of objects. Deleting one unbinds it in the current context only
// (OpenGL 4.6, 5.1.2).
#include "state/step.h"

namespace glw::state {
namespace {

using gl::Key;
using gl::ObjectKind;

}  // namespace

bool Step::creation_is_certain() const {
  return call_.integer(Key::kN) >= 0 &&
         context_.forms_.contains(Forms::of(call_.command().id, call_.name(Key::kTarget)));
}

void Step::make(ObjectKind kind, GLuint name) {
  if (name == 0) return;
  Group& group = *context_.group;
  switch (kind) {
    case ObjectKind::kTexture: group.textures.put(name)->target = call_.name(Key::kTarget); return;
    case ObjectKind::kRenderbuffer: group.renderbuffers.put(name)->target = GL_RENDERBUFFER; return;
    case ObjectKind::kBuffer: group.buffers.put(name); return;
    case ObjectKind::kProgram: group.programs.put(name); return;
    // A driver never gives a name twice, but a damaged trace may, and what is bound must not go away.
    case ObjectKind::kFramebuffer: context_.framebuffers_.find_or_make(name); return;
    case ObjectKind::kTransformFeedback: context_.feedbacks_.find_or_make(name); return;
    case ObjectKind::kVertexArray:
      context_.vertex_arrays_.find_or_make(name)->has_been_bound |= is(gl::CommandId::glCreateVertexArrays);
      return;
    default: return;
  }
}

bool Step::create() {
  if (!succeeds(true, call_.name(Key::kTarget))) return false;
  const gl::Command& command = call_.command();
  if (command.result().object != ObjectKind::kNone) {
    make(command.result().object, static_cast<GLuint>(result_));
    return true;
  }
  const gl::Param& names = command.params().back();
  for (GLsizei index = 0; call_.wide(names.key) != 0 && index < call_.integer(Key::kN); ++index)
    make(names.object, element<GLuint>(names.key, index));
  return true;
}

bool Step::remove() {
  const gl::Param& names = call_.command().params().back();
  Group& group = *context_.group;
  if (!names.is_pointer()) {
    group.programs.remove(word(0));
    return true;
  }
  // An active transform feedback object refuses to be deleted.
  if (!succeeds(names.object != ObjectKind::kTransformFeedback)) return false;
  for (GLsizei index = 0; call_.wide(names.key) != 0 && index < call_.integer(Key::kN); ++index) {
    const auto name = element<GLuint>(names.key, index);
    switch (names.object) {
      case ObjectKind::kTexture:
        if (const auto texture = group.textures.remove(name)) unbind_texture(*texture);
        break;
      case ObjectKind::kRenderbuffer:
        if (const auto renderbuffer = group.renderbuffers.remove(name)) {
          if (context_.renderbuffer == ref_to(renderbuffer.get())) context_.renderbuffer = {};
          detach(*renderbuffer);
        }
        break;
      case ObjectKind::kBuffer:
        if (const auto buffer = group.buffers.remove(name)) {
          buffer->mapping.reset();
          buffer->annex.reset();
          unbind_buffer(*buffer);
        }
        break;
      case ObjectKind::kFramebuffer: remove_framebuffer(name); break;
      case ObjectKind::kVertexArray:
        if (context_.vertex_array->name == name) context_.vertex_array = &context_.default_vertex_array_;
        context_.own_vertex_arrays_.remove(name);
        break;
      default:
        if (context_.feedback->name == name) context_.feedback = &context_.default_feedback_;
        context_.own_feedbacks_.remove(name);
    }
  }
  return true;
}

}  // namespace glw::state
