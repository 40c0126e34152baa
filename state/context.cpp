#include "state/context.h"

#include "state/step.h"

namespace glw::state {

using gl::Change;

Context::Context(std::shared_ptr<Group> shared)
    : group(std::move(shared)), vertex_array(&default_vertex_array_), feedback(&default_feedback_) {
  ++group->contexts_made;
}

Context::Outcome Context::try_follow(const gl::Arguments& call) {
  Step step(*this, call, Step::Verdict::kPending);
  const Change change = call.command().change;
  if (change == Change::kMapBuffer) return Outcome::kNeedsResult;
  if (change == Change::kCreate)
    return step.creation_is_certain() ? Outcome::kNeedsResult : Outcome::kInDoubt;
  if (!lists.compiling()) [[likely]]
    return step.apply() ? Outcome::kFollowed : Outcome::kInDoubt;
  const bool is_executed = lists.executing() || !call.command().has(gl::trait::kCompiled);
  if (is_executed && !step.apply()) return Outcome::kInDoubt;
  compile(call);
  return Outcome::kFollowed;
}

void Context::follow(const gl::Arguments& call, gl::Word result, bool is_confirmed) {
  if (lists.compiling()) compile(call);
  if (lists.executing() || !call.command().has(gl::trait::kCompiled))
    Step(*this, call, is_confirmed ? Step::Verdict::kAccepted : Step::Verdict::kAssumed, result).apply();
}

bool Step::apply() {
  const Change change = call_.command().change;
  // Any other is an error between glBegin and glEnd.
  if (context_.lists.primitive_is_executed && change != Change::kEnd && change != Change::kCallList)
    return true;
  switch (change) {
    case Change::kNone: return true;
    case Change::kCreate: return create();
    case Change::kDelete: return remove();
    case Change::kActiveTexture: return active_texture();
    case Change::kBindTexture: return bind_texture();
    case Change::kBindTextureUnits: return bind_texture_units();
    case Change::kBindImages: return bind_images();
    case Change::kMakeImageResident: return make_image_resident();
    case Change::kViewTexture: return view_texture();
    case Change::kAllocateTexture: return allocate_texture();
    case Change::kBackTexture: return back_texture();
    case Change::kNameTexture: return name_texture();
    case Change::kBindRenderbuffer: return bind_renderbuffer();
    case Change::kAllocateRenderbuffer: return allocate_renderbuffer();
    case Change::kBindFramebuffer: return bind_framebuffer();
    case Change::kAttach: return attach();
    case Change::kDrawBuffers:
      return select_window_buffer(context_.draw_framebuffer, context_.attributes.window_draw_buffer);
    case Change::kReadBuffer:
      return select_window_buffer(context_.read_framebuffer, context_.attributes.window_read_buffer);
    case Change::kBindBuffer: return bind_buffer();
    case Change::kBindBufferRange: return bind_buffer_range();
    case Change::kBindBufferRanges: return bind_buffer_ranges();
    case Change::kAllocateBuffer: return allocate_buffer();
    case Change::kMapBuffer: return map_buffer();
    case Change::kUnmapBuffer: return unmap_buffer();
    case Change::kBindFeedback: return bind_feedback();
    case Change::kSwitchFeedback: return switch_feedback();
    case Change::kBindVertexArray: return bind_vertex_array();
    case Change::kClientActiveTexture: return client_active_texture();
    case Change::kPointArray: return point_array();
    case Change::kInterleaveArrays: return interleave_arrays();
    case Change::kEnableArray: return switch_array(true);
    case Change::kDisableArray: return switch_array(false);
    case Change::kArrayFormat:
    case Change::kArrayBinding:
    case Change::kArrayDivisor: return set_array();
    case Change::kBindVertexBuffers: return bind_vertex_buffers();
    case Change::kBindElementBuffer: return bind_element_buffer();
    case Change::kRestartIndex: return restart_index();
    case Change::kPixelStore: return pixel_store();
    case Change::kPushClientAttributes: return push_client_attributes();
    case Change::kPopClientAttributes: return pop_client_attributes();
    case Change::kResetClientAttributes:
      if (!succeeds(true)) return false;
      reset_client_attributes(word(0));
      return true;
    case Change::kEnable: return switch_capability(true);
    case Change::kDisable: return switch_capability(false);
    case Change::kMatrixMode: return matrix_mode();
    case Change::kScissor: return scissor();
    case Change::kWriteMask: return write_mask();
    case Change::kPushAttributes: return push_attributes();
    case Change::kPopAttributes: return pop_attributes();
    case Change::kLinkProgram: return link_program();
    case Change::kUseProgram: return use_program();
    case Change::kBindPipeline: return context_.habits.has_other_shaders = true;
    case Change::kBegin: return begin();
    case Change::kEnd: context_.lists.primitive_is_executed = false; return true;
    case Change::kNewList: return new_list();
    case Change::kEndList: return end_list();
    case Change::kCallList: return call_list();
    case Change::kListBase:
      if (context_.is_legacy) context_.attributes.list_base = word(0);
      return true;
    case Change::kDeleteLists: return delete_lists();
  }
  return true;
}

}  // namespace glw::state
