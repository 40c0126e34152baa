// What the follower knows of each kind of object. The program's own synchronisation guards a shared one.
#pragma once

#include "gl/context/buffers.h"
#include "gl/context/framebuffers.h"
#include "gl/context/vertex_arrays.h"
#include "state/names.h"

namespace glw::state {

struct Buffer;

// An object with contents, which a snapshot need not read twice if they are known not to have changed.
struct Container : Object {
  std::uint64_t writes = 0;     // grows when it may have been written; whoever takes snapshots counts uploads
  bool changes_unseen = false;  // it may be written by calls that are not counted
  bool is_rendered = false;     // the driver has made some of its contents
  // It has been bound where shaders or transform feedback can write it.
  bool is_shader_output = false;
};

// A texture, or a renderbuffer, whose target is GL_RENDERBUFFER.
struct Image : Container {
  // A level that no call has named follows from the largest that one has, as mipmaps do.
  [[nodiscard]] gl::RenderbufferInfo level(GLint number) const;

  GLenum target = GL_NONE;  // none until a texture is first bound
  // It was given storage without contents. Whoever knows of a write clears this.
  std::atomic<bool> is_blank{false};
  std::array<gl::RenderbufferInfo, 16> levels{};
  bool has_been_attached = false;
  gl::ClientFormat given_as;  // by the last call that gave it storage
  Ref<Buffer> store;          // of a buffer texture
  Ref<Image> original;        // of a view
};

// Whatever the follower's user keeps with a buffer.
struct Annex {
  virtual ~Annex() = default;
};

struct Buffer : Container {
  std::uint64_t size = 0;
  bool is_immutable = false;
  GLbitfield storage_flags = 0;
  // It is, or has been, the store of a buffer texture, which any shader may read.
  bool backs_texture = false;
  std::optional<gl::Mapping> mapping;
  std::unique_ptr<Annex> annex;
};

struct BufferRange {
  static constexpr std::uint64_t kToTheEnd = UINT64_MAX;
  Ref<Buffer> buffer;
  std::uint64_t offset = 0;
  std::uint64_t size = kToTheEnd;
};

struct Program : Object {
  bool is_usable = false;  // the driver has accepted it for use since it was last linked
  // Its shaders may write storage buffers. Whoever has seen their source may clear this.
  bool may_store = true;
};

struct Attachment {
  GLenum point = GL_NONE;
  std::shared_ptr<Image> image;
  GLint level = 0;
  GLint layer = 0;      // a cube's face, or gl::kAllLayers
  GLsizei samples = 0;  // of EXT_multisampled_render_to_texture
  GLsizei views = 0;    // of OVR_multiview
  GLint first_view = 0;
};

struct Framebuffer : Object {
  std::vector<Attachment> attachments;  // depth and stencil each have their own
};

struct TransformFeedback : Object {
  [[nodiscard]] bool is_running() const { return is_active && !is_paused; }

  bool is_active = false;
  bool is_paused = false;
  GLenum primitive_mode = GL_NONE;
  std::vector<BufferRange> buffers;
};

struct VertexArray : Object {
  // An array, and the buffer binding of the same number. An array reads its own binding unless it is told to
  // read another.
  struct Slot {
    gl::ClientArray array;  // without its divisor
    gl::ArrayNumber binding = 0;
    GLuint relative_offset = 0;
    struct {
      Ref<Buffer> buffer;
      std::uint64_t offset = 0;
      GLsizei stride = 0;
      GLuint divisor = 0;
    } source;
  };

  // `number` must be below gl::kArrayCount.
  Slot& slot(gl::ArrayNumber number) {
    if (place_of(number) >= slots_.size()) [[unlikely]]
      add_slots(place_of(number) + 1);
    return slots_[place_of(number)];
  }
  // Of an array that is enabled, or of the binding that such a one reads.
  [[nodiscard]] const Slot& used_slot(gl::ArrayNumber number) const { return slots_[place_of(number)]; }
  [[nodiscard]] std::span<Slot> slots() { return slots_; }
  [[nodiscard]] std::span<const Slot> slots() const { return slots_; }
  // Call it when a binding has gained or lost its buffer, or an array has changed its binding.
  void find_buffered();

  // The enabled arrays that lie in the program's memory.
  [[nodiscard]] gl::ArraySet in_client_memory() const { return enabled & ~buffered; }
  [[nodiscard]] gl::ClientArray client_array(gl::ArrayNumber number) const;

  gl::ArraySet enabled = 0;
  gl::ArraySet buffered = 0;
  Ref<Buffer> elements;
  bool has_been_bound = false;

  // For glPushClientAttrib.
  void copy_state(const VertexArray& from);

 private:
  // The generic arrays come first, as most objects have only a few of those.
  static std::size_t place_of(gl::ArrayNumber number) { return number ^ gl::kFirstGenericArray; }
  void add_slots(std::size_t count);

  std::vector<Slot> slots_;
};

// One of the commands of a display list that matter here. Draws with nothing between them count as one.
struct ListStep {
  enum class Kind : std::uint8_t { kBegin, kEnd, kDraw, kCall, kCallFromBase, kCommand };
  Kind kind = Kind::kDraw;
  GLuint list = 0;
  // kCommand: one that changes what is followed, or a texture. Its pointers lead nowhere.
  const gl::Command* command = nullptr;
  std::vector<gl::Word> words;

  [[nodiscard]] gl::Arguments arguments() const { return {*command, words.data()}; }
};

struct DisplayList : Object {
  std::vector<ListStep> steps;
};

}  // namespace glw::state
