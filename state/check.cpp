#include "state/check.h"

#include "gl/context/draw_range.h"

namespace glw::state {
namespace {

class Check {
 public:
  Check(const Context& followed, const gl::Context& driver)
      : followed_(followed), driver_(driver), gl_(driver.gl) {}

  std::string run(CheckScope scope) {
    lists();
    switches();
    buffers();
    unit(followed_.attributes.active_unit);
    framebuffers(scope.double_buffered);
    if (scope.thorough) {
      other_units();
      indexed_bindings();
      arrays();
      attachments(GL_DRAW_FRAMEBUFFER, followed_.draw_framebuffer);
      attachments(GL_READ_FRAMEBUFFER, followed_.read_framebuffer);
    }
    driver_.take_error();
    return first_;
  }

 private:
  // A question that this context does not allow has no answer to disagree with.
  void expect(const char* what, std::int64_t which, std::int64_t ours, std::int64_t theirs) {
    const bool was_refused = driver_.take_error() != GL_NO_ERROR;
    if (ours == theirs || was_refused || !first_.empty()) return;
    first_ = std::string(what) + " " + std::to_string(which) + " is " + std::to_string(theirs) +
             " in the driver, and was followed as " + std::to_string(ours);
  }
  void expect_integer(GLenum pname, std::int64_t ours) {
    expect("state", pname, ours, static_cast<GLuint>(driver_.integer(pname)));
  }
  void expect_enabled(GLenum capability, bool ours) {
    expect("capability", capability, ours ? 1 : 0, gl_.IsEnabled(capability));
  }
  [[nodiscard]] bool at_least(int desktop, int es) const { return driver_.dialect.at_least(desktop, es); }

  void lists() {
    if (!driver_.has.legacy) return;
    expect_integer(GL_LIST_MODE, followed_.lists.mode);
    expect_integer(GL_LIST_BASE, followed_.attributes.list_base);
    expect_integer(GL_ATTRIB_STACK_DEPTH, static_cast<std::int64_t>(followed_.attribute_depth()));
  }

  void switches() {
    const Attributes& attributes = followed_.attributes;
    expect_enabled(GL_SCISSOR_TEST, attributes.scissoring);
    if (driver_.has.fixed_arrays) {
      expect_integer(GL_MATRIX_MODE, attributes.matrix_mode);
      expect_integer(GL_CLIENT_ACTIVE_TEXTURE, GL_TEXTURE0 + followed_.client.active_unit);
    }
    expect_integer(GL_ACTIVE_TEXTURE, GL_TEXTURE0 + attributes.active_unit);
    if (at_least(20, 20)) expect_integer(GL_CURRENT_PROGRAM, followed_.program.name);
    if (at_least(40, 30)) {
      expect_integer(GL_TRANSFORM_FEEDBACK_BINDING, followed_.feedback->name);
      expect_integer(GL_TRANSFORM_FEEDBACK_ACTIVE, followed_.feedback->is_active ? 1 : 0);
      expect_integer(GL_TRANSFORM_FEEDBACK_PAUSED, followed_.feedback->is_paused ? 1 : 0);
    }
    if (driver_.has.fixed_restart_index)
      expect_enabled(GL_PRIMITIVE_RESTART_FIXED_INDEX, followed_.client.restarts_at_largest);
    const ClientAttributes& client = followed_.client;
    expect("restart index", 0, client.restarts ? std::int64_t{client.restart_index} : -1,
           gl::restart_index(driver_));
    for (const gl::Direction direction : {gl::Direction::kPack, gl::Direction::kUnpack}) {
      gl::PixelStore theirs = gl::query_pixel_store(driver_, direction, true);
      theirs.swap_bytes = false;
      const bool is_same = theirs == (direction == gl::Direction::kPack ? client.pack : client.unpack);
      expect("sameness of pixel store", static_cast<int>(direction), 1, is_same ? 1 : 0);
    }
  }

  void buffers() {
    if (at_least(30, 30)) expect_integer(GL_VERTEX_ARRAY_BINDING, followed_.vertex_array->name);
    for (const gl::Binding binding : {gl::Binding::kUnpack, gl::Binding::kPack, gl::Binding::kElement,
                                      gl::Binding::kIndirect, gl::Binding::kQuery}) {
      expect("buffer for pointers of kind", static_cast<int>(binding), followed_.bound_buffer(binding).name,
             gl::bound_buffer(driver_, binding));
    }
    for (const GLenum target : kBufferTargets) {
      const Ref<Buffer> bound = followed_.bound_buffer(target);
      // Only where something is or should be bound, as a target that the context lacks would raise an error.
      if (target == GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD || (!bound && target != GL_ARRAY_BUFFER)) continue;
      expect("buffer at target", target, bound.name, gl::buffer_at(driver_, target));
      if (const Buffer* buffer = followed_.buffers.find(bound)) storage(target, *buffer);
    }
  }

  void storage(GLenum target, const Buffer& buffer) {
    const auto parameter = [&](GLenum pname) {
      GLint value = 0;
      gl_.GetBufferParameteriv(target, pname, &value);
      return value;
    };
    if (buffer.size <= INT32_MAX)
      expect("size of buffer", buffer.name, static_cast<std::int64_t>(buffer.size),
             parameter(GL_BUFFER_SIZE));
    if (driver_.has.buffer_storage)
      expect("immutability of buffer", buffer.name, buffer.is_immutable ? 1 : 0,
             parameter(GL_BUFFER_IMMUTABLE_STORAGE));
    if (!at_least(30, 30)) return;
    const gl::Mapping mapping = buffer.mapping.value_or(gl::Mapping{});
    expect("mapped offset of buffer", buffer.name, static_cast<std::int64_t>(mapping.offset),
           parameter(GL_BUFFER_MAP_OFFSET));
    expect("mapped length of buffer", buffer.name, static_cast<std::int64_t>(mapping.length),
           parameter(GL_BUFFER_MAP_LENGTH));
  }

  void indexed_bindings() {
    using Bindings = const std::vector<BufferRange>*;
    for (const auto& [pname, bindings] :
         {std::pair<GLenum, Bindings>{GL_UNIFORM_BUFFER_BINDING, &followed_.uniform_buffers},
          {GL_SHADER_STORAGE_BUFFER_BINDING, &followed_.storage_buffers},
          {GL_ATOMIC_COUNTER_BUFFER_BINDING, &followed_.counter_buffers},
          {GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, &followed_.feedback->buffers}}) {
      for (GLuint index = 0; index < bindings->size(); ++index)
        expect_indexed("indexed buffer", pname, index, (*bindings)[index].buffer.name);
    }
    for (GLuint index = 0; index < followed_.image_units.size(); ++index)
      expect_indexed("texture of image unit", GL_IMAGE_BINDING_NAME, index,
                     followed_.image_units[index].texture.name);
  }

  void expect_indexed(const char* what, GLenum pname, GLuint index, GLuint ours) {
    GLint theirs = 0;
    gl_.GetIntegeri_v(pname, index, &theirs);
    expect(what, index, ours, static_cast<GLuint>(theirs));
  }

  // Of the active unit.
  void unit(GLuint number) {
    for (const GLenum target : kTextureTargets) {
      if (!gl::has_texture_target(driver_, target)) continue;
      expect("texture at target", target, followed_.bound_texture(number, target).name,
             gl::bound_texture(driver_, target).name);
    }
  }

  void other_units() {
    const Attributes& attributes = followed_.attributes;
    if (attributes.units.size() == 1 || followed_.lists.compiling()) return;
    for (GLuint number = 0; number < attributes.units.size(); ++number) {
      gl_.ActiveTexture(GL_TEXTURE0 + number);
      if (driver_.take_error() == GL_NO_ERROR) unit(number);
    }
    gl_.ActiveTexture(GL_TEXTURE0 + attributes.active_unit);
  }

  void arrays() {
    const VertexArray& ours = *followed_.vertex_array;
    if (driver_.dialect.api == gl::Api::kCore && ours.name == 0) return;
    gl::ArraySet in_client_memory = 0;
    for (const gl::ClientArray& theirs : gl::query_client_arrays(driver_, gl::existing_arrays(driver_))) {
      in_client_memory |= gl::ArraySet{1} << theirs.number;
      if ((ours.in_client_memory() >> theirs.number & 1U) == 0) continue;
      const gl::ClientArray array = ours.client_array(theirs.number);
      expect("pointer of array", theirs.number, reinterpret_cast<std::intptr_t>(array.pointer),
             reinterpret_cast<std::intptr_t>(theirs.pointer));
      expect("element size of array", theirs.number, array.element_bytes(), theirs.element_bytes());
      expect("stride of array", theirs.number, array.step(), theirs.step());
      expect("divisor of array", theirs.number, array.divisor, theirs.divisor);
    }
    expect("set of arrays in client memory of vertex array", ours.name,
           static_cast<std::int64_t>(ours.in_client_memory()), static_cast<std::int64_t>(in_client_memory));
    for (gl::ArrayNumber number = gl::kFirstGenericArray; number < gl::kArrayCount; ++number) {
      if ((ours.enabled >> number & 1U) == 0) continue;
      GLint buffer = 0;
      gl_.GetVertexAttribiv(number - gl::kFirstGenericArray, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING, &buffer);
      expect("buffer of array", number, ours.used_slot(ours.used_slot(number).binding).source.buffer.name,
             static_cast<GLuint>(buffer));
    }
  }

  void framebuffers(bool double_buffered) {
    const auto name_of = [](const Framebuffer* framebuffer) {
      return framebuffer != nullptr ? framebuffer->name : 0;
    };
    expect("draw framebuffer", 0, name_of(followed_.draw_framebuffer),
           gl::bound_framebuffer(driver_, GL_DRAW_FRAMEBUFFER));
    expect("read framebuffer", 0, name_of(followed_.read_framebuffer),
           gl::bound_framebuffer(driver_, GL_READ_FRAMEBUFFER));
    if (driver_.has.framebuffers) expect_integer(GL_RENDERBUFFER_BINDING, followed_.renderbuffer.name);
    if (!double_buffered || driver_.dialect.is_es()) return;
    if (followed_.draw_framebuffer == nullptr)
      expect_integer(GL_DRAW_BUFFER, followed_.attributes.window_draw_buffer);
    if (followed_.read_framebuffer == nullptr)
      expect_integer(GL_READ_BUFFER, followed_.attributes.window_read_buffer);
  }

  void attachments(GLenum target, const Framebuffer* ours) {
    if (ours == nullptr) return;
    const std::vector<gl::Attachment> theirs = gl::attachments(driver_, target);
    driver_.take_error();
    expect("number of attachments of framebuffer", ours->name, std::ssize(ours->attachments),
           std::ssize(theirs));
    for (const gl::Attachment& other : theirs) {
      const auto own = std::ranges::find(ours->attachments, other.point, &Attachment::point);
      const bool is_found = own != ours->attachments.end();
      expect("image at attachment", other.point, is_found ? own->image->name : 0,
             other.renderbuffer != 0 ? other.renderbuffer : other.image.texture.name);
      if (!is_found || own->image->is_deleted) continue;
      expect("level at attachment", other.point, own->level, other.image.level);
      // Mesa 22.3 answers 0 for the other kinds of array.
      const GLenum kind = own->image->target;
      if (own->layer != gl::kAllLayers &&
          (kind == GL_TEXTURE_3D || kind == GL_TEXTURE_2D_ARRAY || kind == GL_TEXTURE_CUBE_MAP))
        expect("layer at attachment", other.point, own->layer, other.image.layer);
    }
  }

  const Context& followed_;
  const gl::Context& driver_;
  const gl::Functions& gl_;
  std::string first_;
};

}  // namespace

std::string find_disagreement(const Context& followed, const gl::Context& driver, CheckScope scope) {
  return Check(followed, driver).run(scope);
}

}  // namespace glw::state
