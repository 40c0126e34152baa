// The switches and values that are followed, and the stacks that save them.
#include <bit>
#include <cmath>

#include "state/step.h"

namespace glw::state {
namespace {

using gl::CommandId;
using gl::Key;

// Deeper than any driver's.
constexpr std::size_t kDeepestStack = 64;

bool is_fixed_function_target(GLenum capability) {
  return capability == GL_TEXTURE_2D || capability == GL_TEXTURE_1D || capability == GL_TEXTURE_3D ||
         capability == GL_TEXTURE_CUBE_MAP || capability == GL_TEXTURE_RECTANGLE ||
         capability == GL_TEXTURE_EXTERNAL_OES;
}

}  // namespace

bool Step::follows_capability(GLenum capability) {
  switch (capability) {
    case GL_SCISSOR_TEST:
    case GL_DEPTH_TEST:
    case GL_STENCIL_TEST:
    case GL_FRAGMENT_PROGRAM_ARB:
    case GL_VERTEX_PROGRAM_ARB:
    case GL_FRAGMENT_SHADER_ATI:
    case GL_PRIMITIVE_RESTART:
    case GL_PRIMITIVE_RESTART_FIXED_INDEX: return true;
    default: return is_fixed_function_target(capability) || gl::is_array_capability(capability);
  }
}

bool Step::switch_capability(bool on) {
  const GLenum capability = word(0);
  const bool is_indexed = call_.command().param_count == 2;
  Habits& habits = context_.habits;
  switch (capability) {
    case GL_DEPTH_TEST: habits.tested |= on ? GL_DEPTH_BUFFER_BIT : 0; return true;
    case GL_STENCIL_TEST: habits.tested |= on ? GL_STENCIL_BUFFER_BIT : 0; return true;
    case GL_FRAGMENT_PROGRAM_ARB:
    case GL_VERTEX_PROGRAM_ARB:
    case GL_FRAGMENT_SHADER_ATI: habits.has_other_shaders |= on; return true;
    case GL_SCISSOR_TEST:
      if (!is_indexed || word(1) == 0) context_.attributes.scissoring = on;
      return true;
    case GL_PRIMITIVE_RESTART:
    case GL_PRIMITIVE_RESTART_FIXED_INDEX:
      if (!succeeds(true, capability)) return false;
      (capability == GL_PRIMITIVE_RESTART ? context_.client.restarts : context_.client.restarts_at_largest) =
          on;
      return true;
    default: break;
  }
  if (!is_fixed_function_target(capability)) return !gl::is_array_capability(capability) || switch_array(on);
  const GLuint number = is_indexed ? word(1) : context_.attributes.active_unit;
  if (number >= kMostUnits) return true;
  if (!succeeds(true, capability, number)) return false;
  const auto bit = static_cast<std::uint16_t>(1U << place_in(kTextureTargets, capability));
  std::uint16_t& enabled = unit(number).enabled;
  enabled = on ? enabled | bit : enabled & ~bit;
  return true;
}

bool Step::matrix_mode() {
  if (!succeeds(true, word(0))) return false;
  context_.attributes.matrix_mode = word(0);
  return true;
}

bool Step::scissor() {
  // The others can set viewport 0 too, to a box that is then taken to be as small as can be.
  gl::Rect box;
  if (is(CommandId::glScissor)) {
    box = {call_.integer(Key::kX), call_.integer(Key::kY), call_.integer(Key::kWidth),
           call_.integer(Key::kHeight)};
  } else if (word(0) != 0) {
    return true;
  }
  if (box.width >= 0 && box.height >= 0) context_.attributes.scissor = box;
  return true;
}

bool Step::write_mask() {
  constexpr GLuint kStencilBits = 0xFF;
  const int last = call_.command().param_count - 1;
  GLbitfield buffer = GL_COLOR_BUFFER_BIT;
  bool masks = false;
  if (is(CommandId::glDepthMask)) {
    buffer = GL_DEPTH_BUFFER_BIT;
    masks = word(0) == 0;
  } else if (call_.has(Key::kMask)) {
    buffer = GL_STENCIL_BUFFER_BIT;
    masks = (word(last) & kStencilBits) != kStencilBits;
  } else {
    masks = word(last - 3) == 0 || word(last - 2) == 0 || word(last - 1) == 0 || word(last) == 0;
  }
  // A call for one draw buffer or one face leaves the others as they were.
  const bool is_partial = is(CommandId::glColorMaski) || is(CommandId::glStencilMaskSeparate);
  GLbitfield& masked = context_.attributes.masked;
  if (masks) masked |= buffer;
  if (!masks && !is_partial) masked &= ~buffer;
  return true;
}

bool Step::restart_index() {
  if (!succeeds(true)) return false;
  context_.client.restart_index = word(0);
  return true;
}

bool Step::pixel_store() {
  const GLenum pname = word(0);
  auto value = static_cast<GLint>(word(1));
  if (call_.command().params()[1].code == 'f') {
    constexpr float kLargest = 2e9F;
    const auto exact = std::bit_cast<float>(word(1));
    value = std::abs(exact) < kLargest ? static_cast<GLint>(std::lround(exact)) : -1;
  }
  const std::optional<gl::StoreField> field = gl::find_store_field(pname);
  if (!field || value < 0) return true;
  if (!succeeds(true, pname, field->member == &gl::PixelStore::alignment ? value : 0)) return false;
  gl::PixelStore& store =
      field->direction == gl::Direction::kPack ? context_.client.pack : context_.client.unpack;
  store.*field->member = value;
  return true;
}

bool Step::push_attributes() {
  std::vector<SavedAttributes>& stack = context_.saved_attributes_;
  if (stack.size() == kDeepestStack) return true;
  if (!succeeds(true, stack.size())) return false;
  stack.push_back({.mask = word(0),
                   .attributes = context_.attributes,
                   .draws_to_window = context_.draw_framebuffer == nullptr,
                   .reads_from_window = context_.read_framebuffer == nullptr});
  return true;
}

bool Step::pop_attributes() {
  if (context_.saved_attributes_.empty()) return true;
  const SavedAttributes& saved = context_.saved_attributes_.back();
  const Attributes& before = saved.attributes;
  Attributes& now = context_.attributes;
  const auto restores = [&](GLbitfield bits) { return (saved.mask & bits) != 0; };
  for (std::size_t number = 0; restores(GL_TEXTURE_BIT | GL_ENABLE_BIT) && number < now.units.size();
       ++number) {
    const TextureUnit old = number < before.units.size() ? before.units[number] : TextureUnit{};
    now.units[number].enabled = old.enabled;
    if (restores(GL_TEXTURE_BIT)) now.units[number].textures = old.textures;
  }
  if (restores(GL_TEXTURE_BIT)) now.active_unit = before.active_unit;
  if (restores(GL_TRANSFORM_BIT)) now.matrix_mode = before.matrix_mode;
  if (restores(GL_SCISSOR_BIT)) now.scissor = before.scissor;
  if (restores(GL_SCISSOR_BIT | GL_ENABLE_BIT)) now.scissoring = before.scissoring;
  if (restores(GL_LIST_BIT)) now.list_base = before.list_base;
  if (restores(GL_COLOR_BUFFER_BIT) && saved.draws_to_window && context_.draw_framebuffer == nullptr)
    now.window_draw_buffer = before.window_draw_buffer;
  if (restores(GL_PIXEL_MODE_BIT) && saved.reads_from_window && context_.read_framebuffer == nullptr)
    now.window_read_buffer = before.window_read_buffer;
  now.masked = (now.masked & ~saved.mask) | (before.masked & saved.mask);
  context_.saved_attributes_.pop_back();
  return true;
}

bool Step::push_client_attributes() {
  std::vector<SavedClientAttributes>& stack = context_.saved_client_attributes_;
  if (stack.size() == kDeepestStack) return true;
  if (!succeeds(true, stack.size())) return false;
  stack.push_back({.mask = word(0), .client = context_.client, .bound_buffers = context_.bound_buffers});
  if ((word(0) & GL_CLIENT_VERTEX_ARRAY_BIT) != 0) {
    VertexArray& copy = *(stack.back().vertex_array = std::make_unique<VertexArray>());
    copy.name = context_.vertex_array->name;
    copy.copy_state(*context_.vertex_array);
  }
  if (is(CommandId::glPushClientAttribDefaultEXT)) reset_client_attributes(word(0));
  return true;
}

bool Step::pop_client_attributes() {
  if (context_.saved_client_attributes_.empty()) return true;
  const SavedClientAttributes saved = std::move(context_.saved_client_attributes_.back());
  context_.saved_client_attributes_.pop_back();
  ClientAttributes& now = context_.client;
  const auto restore_buffer = [&](GLenum target) {
    const std::size_t place = place_in(kBufferTargets, target);
    context_.bound_buffers[place] = saved.bound_buffers[place];
  };
  if ((saved.mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) {
    now.pack = saved.client.pack;
    now.unpack = saved.client.unpack;
    restore_buffer(GL_PIXEL_PACK_BUFFER);
    restore_buffer(GL_PIXEL_UNPACK_BUFFER);
  }
  if (!saved.vertex_array) return true;
  const GLuint name = saved.vertex_array->name;
  VertexArray* arrays = name == 0 ? &context_.default_vertex_array_ : context_.vertex_arrays_.find(name);
  if (arrays == nullptr) return true;
  context_.vertex_array = arrays;
  arrays->copy_state(*saved.vertex_array);
  restore_buffer(GL_ARRAY_BUFFER);
  now.active_unit = saved.client.active_unit;
  now.restarts = saved.client.restarts;
  now.restarts_at_largest = saved.client.restarts_at_largest;
  now.restart_index = saved.client.restart_index;
  return true;
}

void Step::reset_client_attributes(GLbitfield mask) {
  const auto unbind = [&](GLenum target) { context_.bound_buffers[place_in(kBufferTargets, target)] = {}; };
  ClientAttributes& now = context_.client;
  if ((mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) {
    now.pack = now.unpack = {};
    unbind(GL_PIXEL_PACK_BUFFER);
    unbind(GL_PIXEL_UNPACK_BUFFER);
  }
  if ((mask & GL_CLIENT_VERTEX_ARRAY_BIT) != 0) {
    now = {.pack = now.pack, .unpack = now.unpack};
    context_.vertex_array->copy_state({});
    unbind(GL_ARRAY_BUFFER);
  }
}

bool Step::link_program() {
  if (Program* program = context_.programs.find(word(0))) {
    program->is_usable = false;
    program->may_store = true;
  }
  return true;
}

bool Step::use_program() {
  if (context_.feedback->is_running()) return true;
  Program* program = context_.programs.find(word(0));
  if (!succeeds(word(0) == 0 || (program != nullptr && program->is_usable))) return false;
  if (program != nullptr && verdict_ == Verdict::kAccepted) program->is_usable = true;
  // One that has been deleted can be used for as long as some context uses it.
  context_.program = {.name = word(0), .identity = ref_to(program).identity};
  return true;
}

}  // namespace glw::state
