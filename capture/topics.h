// The hand-written parts of capture, by topic. capture/intercept.cpp says when each runs.
#pragma once

#include "capture/call.h"

namespace glw::capture {

// intercept.cpp: for a function that no registry has.
void record_unknown_call(const std::string& name);

// arguments.cpp: the memory behind pointer arguments.
void record_inputs(Call& call);
void record_outputs(Call& call);

// client_arrays.cpp
void record_client_arrays(Call& call);

// buffers/calls.cpp: one call that makes, writes, maps, describes or deletes a buffer.
class BufferCall {
 public:
  static bool concerns(const gl::Command& command);

  // Before the call is followed, and the driver runs it.
  explicit BufferCall(Call& call);
  void after_driver();

 private:
  void ask_to_read_storage();
  void before_mapping(state::Buffer& buffer);
  void hide_our_changes(state::Buffer& buffer);

  Call& call_;
  bool allocates_ = false;
  bool adds_read_bit_ = false;
  bool lends_ = false;
};

// buffers/persistent.cpp: memory that the program may write at any time. The first two go round every call of
// a group that has some.
void before_watched_memory(Call& call);
void after_watched_memory(Call& call);
void watch_memory(Call& call, state::Buffer& buffer, const char* pointer, ByteRange range, bool programs_own);
// `contents_last` is false if the buffer's storage ends with the call.
void unwatch_memory(Call& call, state::Buffer& buffer, bool contents_last);

// copies.cpp: evidence of one copy, or of those in a display list.
class CopyWitness {
 public:
  // Before the driver runs the call.
  explicit CopyWitness(Call& call);
  void after_driver();

 private:
  struct Pending {
    const gl::Command* command;
    std::vector<gl::Word> words;
    gl::Texture texture;
    bool overtaken = false;
    bool source_unset = false;
  };
  void find_copies_in_lists();
  void record(const Pending& pending, std::uint32_t index, GLenum error);

  Call& call_;
  std::vector<Pending> pending_;
  std::optional<pb::Observation> early_source_;
};

// late_evidence.cpp
void end_frame_of_late_evidence(Call& call);
// Before each call of a share group that has buffers of ours.
void tend_late_evidence(Call& call);
// Before any call that does not fit in the thread's chunk, or is more than its arguments.
void relieve_journal(Context& context, const Recording& recording);
void after_new_names(Call& call);

// extensions.cpp: changes the answer of a call that has asked for them.
void hide_unsupported_extensions(Call& call);

// stacks.cpp: where the program made a draw or a copy.
bool has_stack(const gl::Command& command);
void record_stack(Call& call);

// readbacks.cpp
void before_readback(Call& call);
void after_readback(Call& call);

// targets.cpp: which images the GPU writes, and which still have no contents.
void before_draw(Call& call);
void note_texture_write(Call& call);
void note_allocation(Call& call);
void note_upload(Call& call);
void forget_textures(Call& call);
void mark_shader_images(Context& context);
void mark_written(Context& context, const pb::Observation& result);
bool read_buffer_is_unset(Context& context);

// frames.cpp
void refresh_window_size(Call& call);
void note_viewport(Context& context, GLint width, GLint height);
void note_window_buffers(Call& call);
void before_flush(Call& call);
// `surface` is null if the program has never made it current.
void end_frame(Call& call, Surface* surface, bool from_back_buffer);

// checkpoints.cpp
void observe_frame(Call& call, const Surface& surface, bool from_back_buffer);
// Before any call: a program that has no frames gets a checkpoint before it gives up what it has drawn.
void before_possible_end(Recording& recording, Thread& thread, const gl::Command& command);

// programs.cpp
void after_link(Call& call);
void after_get_program_binary(Call& call);
void before_program_binary(Call& call);
void after_program_binary(Call& call);

// external_images.cpp
void refresh_external_images(Call& call);
void forget_external_image(Group& group, gl::Texture object);
void after_external_storage(Call& call);
void after_create_image(Call& call);
void after_bind_surface(Call& call, GLenum target);

// window/calls.cpp: all of GLX and EGL.
void before_window_call(Call& call);
void after_window_call(Call& call);
// Before a call in a forked child, tells its trace of the context that it inherited.
void announce_context(Call& call);

// window/fonts.cpp: records the display lists that glXUseXFont has just made, as calls of their own.
void record_font_lists(Call& call);

}  // namespace glw::capture
