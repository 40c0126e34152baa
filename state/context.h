// Follows what the calls of one context have made and bound, so that nobody need ask the driver.
//
// A call that fails changes nothing, and the follower does not know all of GL's rules. It learns them
// instead. Take glBindBuffer(GL_UNIFORM_BUFFER, 7). The first time, the follower cannot tell whether this
// driver has uniform buffers, so try_follow() gives kInDoubt; capture then looks at the error flag, and
// passes on that the call was accepted. From then on that *form* of the call, the command with that target,
// is certain for any buffer that exists. A program has few forms, so after its first frames no doubt is left.
//
// Only the thread where the context is current may use it.
#pragma once

#include <functional>

#include "state/forms.h"
#include "state/objects.h"

namespace glw::state {

// What the contexts that share objects have in common. It is also the history of a private context of ours.
struct Group final : gl::History {
  [[nodiscard]] GLenum texture_target(GLuint texture) const override;

  Table<Image> textures;
  Table<Image> renderbuffers;
  Table<Buffer> buffers;
  Table<Program> programs;
  Table<DisplayList> display_lists;
  // Those of EXT_framebuffer_object, which unlike later ones are shared.
  Table<Framebuffer> framebuffers;

  std::atomic<int> contexts_made{0};

  // Whether any list has held such commands.
  std::atomic<bool> lists_copy{false};
  std::atomic<bool> lists_write_textures{false};
  std::atomic<bool> lists_change_state{false};
};

inline constexpr std::array<GLenum, 12> kTextureTargets{GL_TEXTURE_2D,
                                                        GL_TEXTURE_CUBE_MAP,
                                                        GL_TEXTURE_3D,
                                                        GL_TEXTURE_1D,
                                                        GL_TEXTURE_RECTANGLE,
                                                        GL_TEXTURE_2D_ARRAY,
                                                        GL_TEXTURE_1D_ARRAY,
                                                        GL_TEXTURE_CUBE_MAP_ARRAY,
                                                        GL_TEXTURE_2D_MULTISAMPLE,
                                                        GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
                                                        GL_TEXTURE_BUFFER,
                                                        GL_TEXTURE_EXTERNAL_OES};

// All but GL_ELEMENT_ARRAY_BUFFER, which belongs to the vertex array.
inline constexpr std::array<GLenum, 15> kBufferTargets{GL_ARRAY_BUFFER,
                                                       GL_UNIFORM_BUFFER,
                                                       GL_PIXEL_UNPACK_BUFFER,
                                                       GL_PIXEL_PACK_BUFFER,
                                                       GL_COPY_READ_BUFFER,
                                                       GL_COPY_WRITE_BUFFER,
                                                       GL_DRAW_INDIRECT_BUFFER,
                                                       GL_SHADER_STORAGE_BUFFER,
                                                       GL_TEXTURE_BUFFER,
                                                       GL_TRANSFORM_FEEDBACK_BUFFER,
                                                       GL_DISPATCH_INDIRECT_BUFFER,
                                                       GL_ATOMIC_COUNTER_BUFFER,
                                                       GL_QUERY_BUFFER,
                                                       GL_PARAMETER_BUFFER,
                                                       GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD};

// The size of the list if the target is not in it.
template <std::size_t kCount>
constexpr std::size_t place_in(const std::array<GLenum, kCount>& targets, GLenum target) {
  std::size_t place = 0;
  while (place < kCount && targets[place] != target) ++place;
  return place;
}

struct TextureUnit {
  std::array<Ref<Image>, kTextureTargets.size()> textures;
  std::uint16_t enabled = 0;  // for fixed function: a bit for each target
};

struct ImageUnit {
  Ref<Image> texture;
  GLint level = 0;
  bool is_writable = false;
};

// What glPushAttrib can save.
struct Attributes {
  GLuint active_unit = 0;
  std::vector<TextureUnit> units{1};  // as many as have been used
  GLenum matrix_mode = GL_MODELVIEW;
  bool scissoring = false;
  std::optional<gl::Rect> scissor;  // of viewport 0, once glScissor has set it
  GLbitfield masked = 0;            // the buffers that a clear might not replace whole
  // Those of a double-buffered window.
  GLenum window_draw_buffer = GL_BACK;
  GLenum window_read_buffer = GL_BACK;
  GLuint list_base = 0;
};

// What glPushClientAttrib can save, but for buffers and vertex arrays.
struct ClientAttributes {
  gl::PixelStore pack;
  gl::PixelStore unpack;
  GLuint active_unit = 0;
  bool restarts = false;
  bool restarts_at_largest = false;
  GLuint restart_index = 0;
};

struct SavedAttributes {
  GLbitfield mask;
  Attributes attributes;
  bool draws_to_window;
  bool reads_from_window;
};

struct SavedClientAttributes {
  GLbitfield mask;
  ClientAttributes client;
  std::array<Ref<Buffer>, kBufferTargets.size()> bound_buffers;
  std::unique_ptr<VertexArray> vertex_array;  // a copy, with the name and identity of the original
};

// What has ever been so in a context.
struct Habits {
  GLbitfield tested = 0;           // the depth and stencil buffers, once their tests have been on
  bool has_other_shaders = false;  // pipelines or assembly programs
  bool stores_to_buffers = false;  // storage or atomic counter buffers have been bound
  bool stores_to_images = false;   // images have been bound, or made resident
  bool stores_through_handles = false;
};

class Context final : public gl::History {
 public:
  explicit Context(std::shared_ptr<Group> shared);

  // ---- Following. The arrays that a call points to must be readable.

  enum class Outcome : std::uint8_t {
    kFollowed,
    kNeedsResult,  // call follow() once the driver has run it
    kInDoubt,      // the same, but only if the driver has not rejected it
  };
  // Whether a call can matter at all.
  [[nodiscard]] bool is_concerned(const gl::Command& command) const {
    return command.change != gl::Change::kNone || lists.compiling();
  }
  // Before the driver runs the call: follows it if its effect is certain.
  Outcome try_follow(const gl::Arguments& call);
  // After the call, which is taken to have succeeded unless that is plainly impossible. `is_confirmed` says
  // that the driver has raised no error, so that calls of the same form are certain from now on.
  void follow(const gl::Arguments& call, gl::Word result, bool is_confirmed = false);

  // ---- Textures and framebuffers

  [[nodiscard]] GLenum texture_target(GLuint texture) const override;
  [[nodiscard]] bool binds_deleted_texture(GLuint unit, GLenum target) const override;
  [[nodiscard]] std::optional<gl::RenderbufferInfo> deleted_attachment(GLenum point) const override;
  [[nodiscard]] Ref<Image> bound_texture(GLuint unit, GLenum target) const;
  // Through the call's `texture`, `texunit` and `target`, whichever it has.
  [[nodiscard]] gl::Texture addressed_texture(const gl::Arguments& call) const;
  // The object for that. Null for a default texture, or a deleted one.
  [[nodiscard]] Image* addressed_image(const gl::Arguments& call) const;
  // Null for the window, and for a name that stands for nothing.
  [[nodiscard]] Framebuffer* find_framebuffer(GLuint name) const;

  // ---- Buffers and vertex arrays

  [[nodiscard]] bool binds_deleted_buffer(GLenum target) const override;
  [[nodiscard]] Ref<Buffer> bound_buffer(GLenum target) const {
    if (target == GL_ELEMENT_ARRAY_BUFFER) return vertex_array->elements;
    const std::size_t place = place_in(kBufferTargets, target);
    return place < bound_buffers.size() ? bound_buffers[place] : Ref<Buffer>{};
  }
  // The buffer that makes such a pointer an offset.
  [[nodiscard]] Ref<Buffer> bound_buffer(gl::Binding binding) const;
  // For a command whose first parameter is a buffer or a target. Null if it names none.
  [[nodiscard]] Buffer* addressed_buffer(const gl::Arguments& call) const {
    const auto first = static_cast<GLuint>(call.words()[0]);
    return call.command().params()[0].key == gl::Key::kTarget ? buffers.find(bound_buffer(first))
                                                              : buffers.find(first);
  }
  // Whether it is 0, or a vertex array that has been bound or created.
  [[nodiscard]] bool is_vertex_array(GLuint name) const {
    const VertexArray* found = vertex_arrays_.find(name);
    return name == 0 || (found != nullptr && found->has_been_bound);
  }
  // -1 for none.
  [[nodiscard]] std::int64_t restart_index(std::size_t index_bytes) const;

  // ---- Display lists

  // The list that is being compiled, or was last.
  [[nodiscard]] GLuint open_list() const { return open_list_; }
  // Visits in order what a glCallList or glCallLists is about to execute. Each call of a list is a step too,
  // as Kind::kCall with the list's name.
  void preview_lists(const gl::Arguments& call, const std::function<void(const ListStep&)>& visit) const;
  void preview_list(GLuint name, const std::function<void(const ListStep&)>& visit) const;

  // ---- All that only this context has

  [[nodiscard]] std::size_t attribute_depth() const { return saved_attributes_.size(); }
  // Both stacks are given from the bottom.
  [[nodiscard]] std::span<const SavedAttributes> saved_attributes() const { return saved_attributes_; }
  [[nodiscard]] std::span<const SavedClientAttributes> saved_client_attributes() const {
    return saved_client_attributes_;
  }
  [[nodiscard]] const Table<VertexArray>& own_vertex_arrays() const { return own_vertex_arrays_; }
  [[nodiscard]] const Table<Framebuffer>& own_framebuffers() const { return own_framebuffers_; }
  [[nodiscard]] const Table<TransformFeedback>& own_feedbacks() const { return own_feedbacks_; }
  [[nodiscard]] const VertexArray& default_vertex_array() const { return default_vertex_array_; }
  [[nodiscard]] const TransformFeedback& default_feedback() const { return default_feedback_; }

  const std::shared_ptr<Group> group;
  bool is_legacy = false;  // of the compatibility profile, which has glBegin and display lists

  VertexArray* vertex_array;
  Framebuffer* draw_framebuffer = nullptr;  // null for the window
  Framebuffer* read_framebuffer = nullptr;
  TransformFeedback* feedback;
  Ref<Program> program;
  Ref<Image> renderbuffer;
  std::array<Ref<Buffer>, kBufferTargets.size()> bound_buffers;
  std::vector<BufferRange> uniform_buffers;
  std::vector<BufferRange> storage_buffers;
  std::vector<BufferRange> counter_buffers;
  std::vector<ImageUnit> image_units;
  Attributes attributes;
  ClientAttributes client;
  Habits habits;

  Names<Image> textures{group->textures};
  Names<Image> renderbuffers{group->renderbuffers};
  Names<Buffer> buffers{group->buffers};
  Names<Program> programs{group->programs};

 private:
  friend class Step;

  // Keeps what matters of the call in the list that is being compiled.
  void compile(const gl::Arguments& call);
  void walk(std::span<const ListStep> steps, const std::function<void(const ListStep&)>& visit) const;

  Forms forms_;
  Table<VertexArray> own_vertex_arrays_;
  Table<Framebuffer> own_framebuffers_;
  Table<TransformFeedback> own_feedbacks_;
  Names<VertexArray> vertex_arrays_{own_vertex_arrays_};
  Names<Framebuffer> framebuffers_{own_framebuffers_};
  Names<TransformFeedback> feedbacks_{own_feedbacks_};
  Names<DisplayList> display_lists_{group->display_lists};
  VertexArray default_vertex_array_;
  TransformFeedback default_feedback_;
  // Shared framebuffers that are bound, which another context may delete meanwhile.
  std::shared_ptr<Framebuffer> held_draw_framebuffer_;
  std::shared_ptr<Framebuffer> held_read_framebuffer_;
  std::vector<SavedAttributes> saved_attributes_;
  std::vector<SavedClientAttributes> saved_client_attributes_;
  GLuint open_list_ = 0;
  std::vector<ListStep> open_steps_;
};

// What a call that maps the buffer asks for, without a pointer.
gl::Mapping requested_mapping(const Buffer& buffer, const gl::Arguments& call);

}  // namespace glw::state
