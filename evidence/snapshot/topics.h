// The parts of the serialiser, by topic. Private to evidence/snapshot/.
#pragma once

#include "evidence/snapshot/snapshot.h"
#include "gl/context/textures.h"

namespace glw::evidence {

// The trace's names for objects that a snapshot makes for its own use, and deletes. So is a context's id.
inline constexpr GLuint kFirstOwnName = 0x7E000000;

// Writes the parts of one owner.
struct Output {
  using Object = pb::Part::Object;

  [[nodiscard]] pb::Part part(Object object = Object::kNone, gl::Word name = 0) const {
    return {.owner = owner, .id = id, .object = object, .name = static_cast<std::uint32_t>(name)};
  }
  void write(const format::Script& script, Object object = Object::kNone, gl::Word name = 0) const {
    if (!script.empty()) sink.write(part(object, name), script, 0);
  }
  // Names what cannot be restored.
  void gap(std::string what, Object object = Object::kNone, gl::Word name = 0) const {
    pb::Part lacking = part(object, name);
    lacking.gap = std::move(what);
    sink.write(lacking, {}, 0);
  }
  [[nodiscard]] Need need_of(Object object, gl::Word name) const {
    return subject.need_of ? subject.need_of(object, static_cast<std::uint32_t>(name)) : Need{};
  }
  // The part for the contents of an object.
  [[nodiscard]] pb::Part contents(Object object, gl::Word name, const state::Container* container) const;

  const Subject& subject;
  Sink& sink;
  pb::Part::Owner owner;
  std::uint32_t id;
  Ledger& ledger = subject.ledger;
};

// 0 if the contents may have changed without that being counted.
std::uint64_t version_of(const state::Container& container);
std::uint64_t version_of(const state::Context& state, const state::Image& image);

// Those that take `own` read through that context, which is a sidecar.

// buffers.cpp
void write_buffer(const Output& out, const gl::Context& own, state::Buffer& buffer);
void write_mappings(const Output& out);

inline bool is_multisampled(GLenum target) {
  return target == GL_TEXTURE_2D_MULTISAMPLE || target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY;
}

// texels.cpp: for the texture that is bound in `own`. `followed` is null for a default texture.
void write_texels(const Output& out, gl::Context& own, gl::Texture texture, const state::Image* followed,
                  std::uint64_t version);

// textures.cpp
void write_texture_contents(const Output& out, gl::Context& own, const state::Image& texture);
void write_textures(const Output& out, gl::Context& own);
void write_default_textures(const Output& out);

// renderbuffers.cpp
void write_renderbuffer_contents(const Output& out, const gl::Context& own, const state::Image& renderbuffer);
void write_renderbuffers(const Output& out, gl::Context& own);

// parameters.cpp. For the bound texture, those that are not the initial ones, or `all`.
void set_texture_parameters(format::Script& script, const Ledger& ledger, const gl::Context& own,
                            GLenum target, bool all = false);
void write_samplers(const Output& out, const gl::Context& own);

// programs.cpp
void write_programs(const Output& out, const gl::Context& own);
void write_assembly_programs(const Output& out, const gl::Context& own);
// Pipelines, and all that is bound or set for programs in the context.
void write_program_bindings(const Output& out);

// uniforms.cpp: for the program in use, which the driver calls `program`.
void set_uniforms(format::Script& script, const Ledger& ledger, const gl::Context& own, GLuint program,
                  const pb::Program& described);

// arrays.cpp. The first two set only what differs from `before`; the second, only the arrays in `wanted`.
void set_pixel_store(format::Script& script, gl::Direction direction, const gl::PixelStore& store,
                     const gl::PixelStore& before = {});
void set_vertex_arrays(format::Script& script, const Ledger& ledger, const state::VertexArray& arrays,
                       const state::VertexArray& before, gl::ArraySet wanted = ~gl::ArraySet{0});
void write_vertex_arrays(const Output& out);
void write_client_state(const Output& out);

// bindings.cpp
void write_framebuffers(const Output& out);
void write_bindings(const Output& out);

// queries.cpp
void write_queries(const Output& out);
// What is in progress: queries, transform feedback, conditional rendering, debug groups and the render mode.
void write_activities(const Output& out);

// state.cpp. With `for_stack`, the pieces can also lead from any state to this one.
Pieces describe_state(const Ledger& ledger, bool for_stack);
// fixed_state.cpp
void describe_fixed_state(Pieces& pieces, const Ledger& ledger);

// stacks.cpp
void write_attributes(const Output& out);
void write_matrices(const Output& out);
bool has_pushed_matrices(const Ledger& ledger);

}  // namespace glw::evidence
