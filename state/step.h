// One call on its way through the follower, with a member for each gl::Change. Private to state/.
#pragma once

#include "state/context.h"

namespace glw::state {

// Each member gives false, with nothing changed, if only the driver can tell whether the call succeeds. One
// that sees the call is an error gives true, with nothing changed.
class Step {
 public:
  enum class Verdict : std::uint8_t {
    kPending,  // the driver has yet to run the call
    kAssumed,  // it has, and nobody has looked at the error flag
    kAccepted,
  };

  Step(Context& context, const gl::Arguments& call, Verdict verdict, gl::Word result = 0)
      : context_(context), call_(call), verdict_(verdict), result_(result) {}

  bool apply();
  [[nodiscard]] bool creation_is_certain() const;

  // Whether glEnable of it changes anything that is followed.
  static bool follows_capability(GLenum capability);

 private:
  // No context has more units, levels or indexed bindings than this.
  static constexpr GLuint kMostUnits = 1024;

  // Whether to go ahead with a call of this form. `objects_fit` is false if the objects that it names leave
  // doubt of their own.
  template <typename... Facts>
  bool succeeds(bool objects_fit, Facts... facts) {
    const Forms::Form form = Forms::of(call_.command().id, facts...);
    if (verdict_ == Verdict::kPending) return objects_fit && context_.forms_.contains(form);
    if (verdict_ == Verdict::kAccepted) context_.forms_.add(form);
    return true;
  }

  [[nodiscard]] GLuint word(int index) const { return static_cast<GLuint>(call_.words()[index]); }
  [[nodiscard]] bool is(gl::CommandId id) const { return call_.command().is(id); }
  // The element of an array argument, or 0 if the pointer is null.
  template <typename T>
  [[nodiscard]] T element(gl::Key key, std::size_t index) const {
    const T* array = call_.pointer<const T>(key);
    return array != nullptr ? array[index] : T{};
  }

  // lifetimes.cpp
  bool create();
  bool remove();
  void make(gl::ObjectKind kind, GLuint name);

  // textures.cpp
  TextureUnit& unit(GLuint number);
  bool active_texture();
  bool bind_texture();
  bool bind_texture_units();
  bool bind_images();
  bool make_image_resident();
  bool view_texture();
  bool name_texture();
  bool allocate_texture();
  bool back_texture();
  void unbind_texture(const Image& texture);

  // framebuffers.cpp
  bool bind_renderbuffer();
  bool allocate_renderbuffer();
  bool bind_framebuffer();
  bool attach();
  bool select_window_buffer(const Framebuffer* bound, GLenum& selected);
  void detach(const Image& image);
  void remove_framebuffer(GLuint name);

  // buffers.cpp
  bool bind_buffer();
  std::vector<BufferRange>* indexed_bindings(GLenum target);
  void bind_range(GLenum target, std::vector<BufferRange>& bindings, GLuint index, BufferRange range);
  bool bind_buffer_range();
  bool bind_buffer_ranges();
  bool allocate_buffer();
  bool map_buffer();
  bool unmap_buffer();
  bool bind_feedback();
  bool switch_feedback();
  void unbind_buffer(const Buffer& buffer);

  // vertex_arrays.cpp
  VertexArray* addressed_vertex_array();
  [[nodiscard]] std::optional<gl::ArrayNumber> addressed_array(gl::ArrayKind kind, GLuint unit) const;
  bool bind_vertex_array();
  bool client_active_texture();
  bool point_array();
  bool interleave_arrays();
  bool switch_array(bool on);
  bool set_array();
  bool bind_vertex_buffers();
  bool bind_element_buffer();

  // attributes.cpp
  bool switch_capability(bool on);
  bool matrix_mode();
  bool scissor();
  bool write_mask();
  bool restart_index();
  bool pixel_store();
  bool push_attributes();
  bool pop_attributes();
  bool push_client_attributes();
  bool pop_client_attributes();
  void reset_client_attributes(GLbitfield mask);
  bool link_program();
  bool use_program();

  // display_lists.cpp
  bool begin();
  bool new_list();
  bool end_list();
  bool call_list();
  bool delete_lists();

  Context& context_;
  const gl::Arguments& call_;
  Verdict verdict_;
  gl::Word result_;
};

}  // namespace glw::state
