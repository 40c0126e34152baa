#include "analysis/reduce/shadow_context.h"

#include <algorithm>
#include <cstring>

#include "gl/context/textures.h"

namespace glw::replay {
namespace {

using gl::CommandId;
using gl::Key;

constexpr std::size_t kDeepestStack = 64;
// Stands for whichever target a texture that is bound by its name alone has.
constexpr GLenum kAnyTarget = GL_NONE;

void follow_switch(ShadowContext& context, GLenum capability, bool on) {
  ShadowState& state = context.state;
  switch (capability) {
    case GL_SCISSOR_TEST: state.scissoring = on; return;
    case GL_DEPTH_TEST: context.tested |= on ? GL_DEPTH_BUFFER_BIT : 0; return;
    case GL_STENCIL_TEST: context.tested |= on ? GL_STENCIL_BUFFER_BIT : 0; return;
    case GL_FRAGMENT_PROGRAM_ARB: context.has_other_shaders |= on; return;
    case GL_TEXTURE_1D:
    case GL_TEXTURE_2D:
    case GL_TEXTURE_3D:
    case GL_TEXTURE_CUBE_MAP:
    case GL_TEXTURE_RECTANGLE:
      if (on) state.texturing.emplace(state.unit, capability);
      if (!on) state.texturing.erase({state.unit, capability});
      return;
    default: return;
  }
}

void set_masked(ShadowState& state, GLbitfield buffer, bool masked) {
  state.masked = masked ? state.masked | buffer : state.masked & ~buffer;
}

void pop_attributes(ShadowContext& context) {
  if (context.saved.empty()) return;
  const auto [bits, before] = std::move(context.saved.back());
  context.saved.pop_back();
  ShadowState& state = context.state;
  if ((bits & GL_TEXTURE_BIT) != 0) state.unit = before.unit;
  if ((bits & GL_TEXTURE_BIT) != 0) state.textures = before.textures;
  if ((bits & (GL_TEXTURE_BIT | GL_ENABLE_BIT)) != 0) state.texturing = before.texturing;
  if ((bits & GL_TRANSFORM_BIT) != 0) state.matrix_mode = before.matrix_mode;
  if ((bits & GL_SCISSOR_BIT) != 0) state.scissor = before.scissor;
  if ((bits & (GL_SCISSOR_BIT | GL_ENABLE_BIT)) != 0) state.scissoring = before.scissoring;
  state.masked = (state.masked & ~bits) | (before.masked & bits);
}

void follow_attachment(ShadowContext& context, const gl::Arguments& call) {
  const GLuint bound =
      call.name(Key::kTarget) == GL_READ_FRAMEBUFFER ? context.read_framebuffer : context.draw_framebuffer;
  auto& attachments = context.framebuffers[call.name(Key::kFramebuffer, bound)];
  const bool is_texture = call.has(Key::kTexture);
  const AttachedImage image{
      is_texture, call.name(is_texture ? Key::kTexture : Key::kRenderbuffer),
      !is_texture || (call.integer(Key::kLevel) == 0 && is_flat_target(call.name(Key::kTextarget)))};
  const GLenum named = call.name(Key::kAttachment);
  const bool both = named == GL_DEPTH_STENCIL_ATTACHMENT;
  for (const GLenum point : {both ? GL_DEPTH_ATTACHMENT : named, both ? GL_STENCIL_ATTACHMENT : named}) {
    attachments[point] = image;
    if (image.name == 0) attachments.erase(point);
  }
}

void follow_buffer_binding(ShadowContext& context, const gl::Arguments& call) {
  const GLenum target = call.name(Key::kTarget);
  context.stores_from_shaders |= target == GL_SHADER_STORAGE_BUFFER || target == GL_ATOMIC_COUNTER_BUFFER;
  if (call.has(Key::kBuffer))
    context.buffers[{target, target == GL_ELEMENT_ARRAY_BUFFER ? context.vertex_array : 0}] =
        call.name(Key::kBuffer);
}

}  // namespace

void ShadowContext::follow(format::Cursor& cursor, const format::Call& call) {
  const gl::Command& command = *call.function->command;
  const gl::Arguments arguments = call.arguments();
  const auto word = [&](int index) { return static_cast<GLuint>(call.words[index]); };
  if (command.hook == gl::Hook::kBindBuffer) return follow_buffer_binding(*this, arguments);
  if (command.has(gl::trait::kChangesTargets) && arguments.has(Key::kAttachment))
    return follow_attachment(*this, arguments);
  switch (command.canonical) {
    case CommandId::glEnable: return follow_switch(*this, word(0), true);
    case CommandId::glDisable: return follow_switch(*this, word(0), false);
    case CommandId::glActiveTexture: state.unit = word(0); return;
    case CommandId::glClientActiveTexture: client_unit = word(0); return;
    case CommandId::glMatrixMode: state.matrix_mode = word(0); return;
    case CommandId::glUseProgram: program = word(0); return;
    case CommandId::glBindProgramPipeline: has_other_shaders = true; return;
    case CommandId::glBindVertexArray: vertex_array = word(0); return;
    case CommandId::glListBase: list_base = word(0); return;
    case CommandId::glBindTexture: state.textures[{state.unit, word(0)}] = word(1); return;
    case CommandId::glBindMultiTextureEXT: state.textures[{word(0), word(1)}] = word(2); return;
    case CommandId::glBindTextureUnit: state.textures[{GL_TEXTURE0 + word(0), kAnyTarget}] = word(1); return;
    case CommandId::glBindTextures: {
      GLenum unit = GL_TEXTURE0 + word(0);
      for (const GLuint name : array_argument(cursor, 2)) state.textures[{unit++, kAnyTarget}] = name;
      return;
    }
    case CommandId::glDeleteTextures:
      for (const GLuint name : array_argument(cursor, 1))
        std::erase_if(state.textures, [&](const auto& binding) { return binding.second == name; });
      return;
    case CommandId::glBindFramebuffer:
      if (word(0) != GL_READ_FRAMEBUFFER) draw_framebuffer = word(1);
      if (word(0) != GL_DRAW_FRAMEBUFFER) read_framebuffer = word(1);
      return;
    case CommandId::glDeleteFramebuffers:
      for (const GLuint name : array_argument(cursor, 1)) {
        framebuffers.erase(name);
        if (draw_framebuffer == name) draw_framebuffer = 0;
        if (read_framebuffer == name) read_framebuffer = 0;
      }
      return;
    case CommandId::glScissor:
      for (int index = 0; index < 4; ++index) state.scissor[index] = static_cast<GLint>(word(index));
      return;
    case CommandId::glColorMask:
      return set_masked(state, GL_COLOR_BUFFER_BIT,
                        word(0) == 0 || word(1) == 0 || word(2) == 0 || word(3) == 0);
    case CommandId::glDepthMask: return set_masked(state, GL_DEPTH_BUFFER_BIT, word(0) == 0);
    case CommandId::glStencilMask: return set_masked(state, GL_STENCIL_BUFFER_BIT, (word(0) & 0xFFU) != 0xFF);
    case CommandId::glPushAttrib:
      if (saved.size() < kDeepestStack) saved.emplace_back(word(0), state);
      return;
    case CommandId::glPopAttrib: return pop_attributes(*this);
    case CommandId::glBeginTransformFeedback: feeds_back = true; return;
    case CommandId::glEndTransformFeedback: feeds_back = false; return;
    case CommandId::glBindImageTexture:
    case CommandId::glBindImageTextures: stores_from_shaders = true; return;
    default: return;
  }
}

GLuint ShadowContext::addressed_texture(const gl::Arguments& call) const {
  if (call.has(Key::kTexture)) return call.name(Key::kTexture);
  const GLenum unit = call.name(Key::kTexunit, state.unit);
  for (const GLenum target : {gl::binding_target(call.name(Key::kTarget)), kAnyTarget}) {
    if (const auto found = state.textures.find({unit, target}); found != state.textures.end())
      return found->second;
  }
  return 0;
}

GLuint ShadowContext::bound_buffer(GLenum target) const {
  const auto found = buffers.find({target, target == GL_ELEMENT_ARRAY_BUFFER ? vertex_array : 0});
  return found != buffers.end() ? found->second : 0;
}

bool is_flat_target(GLenum target) { return target == GL_TEXTURE_2D || target == GL_TEXTURE_RECTANGLE; }

std::vector<GLuint> array_argument(format::Cursor& cursor, int index, std::size_t width) {
  const format::Bytes bytes = cursor.load(index);
  std::vector<GLuint> values(bytes.size() / width);
  for (std::size_t at = 0; at < values.size(); ++at) std::memcpy(&values[at], &bytes[at * width], width);
  return values;
}

}  // namespace glw::replay
