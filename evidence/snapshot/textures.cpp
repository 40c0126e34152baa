// Texture objects of every kind, views and buffer textures included.
#include "evidence/snapshot/topics.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::ObjectKind;
using Object = pb::Part::Object;

constexpr std::array<GLenum, 8> kDefaultTargets{
    GL_TEXTURE_2D,        GL_TEXTURE_1D,       GL_TEXTURE_3D,       GL_TEXTURE_CUBE_MAP,
    GL_TEXTURE_RECTANGLE, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY};

// Null unless the texture is a view of one that still exists.
const state::Image* original_of(const Output& out, const state::Image& texture) {
  return out.ledger.state.textures.find(texture.original);
}

void make_view(format::Script& script, const Output& out, gl::Context& own, const state::Image& view) {
  const auto get = [&](GLenum pname) {
    GLint value = 0;
    own.gl.GetTexParameteriv(view.target, pname, &value);
    return value;
  };
  const Ledger& ledger = out.ledger;
  script.add(CommandId::glTextureView,
             {ledger.name(ObjectKind::kTexture, view.name), view.target,
              ledger.name(ObjectKind::kTexture, view.original.name), view.levels[0].internal_format,
              get(GL_TEXTURE_VIEW_MIN_LEVEL), get(GL_TEXTURE_VIEW_NUM_LEVELS), get(GL_TEXTURE_VIEW_MIN_LAYER),
              get(GL_TEXTURE_VIEW_NUM_LAYERS)});
}

// For the buffer texture that is bound in `own`, and in the script.
void attach_store(format::Script& script, const Output& out, const gl::Context& own) {
  const auto get = [&](GLenum pname) {
    GLint value = 0;
    own.gl.GetTexLevelParameteriv(GL_TEXTURE_BUFFER, 0, pname, &value);
    return value;
  };
  const GLuint store = get(GL_TEXTURE_BUFFER_DATA_STORE_BINDING);
  const state::Buffer* buffer = out.ledger.state.buffers.find(store);
  if (buffer == nullptr) return store != 0 ? out.gap("a deleted buffer that a texture still uses") : void();
  const gl::Word name = out.ledger.name(ObjectKind::kBuffer, store);
  const bool has_range = out.ledger.offers(CommandId::glTexBufferRange) && get(GL_TEXTURE_BUFFER_SIZE) != 0 &&
                         static_cast<std::uint64_t>(get(GL_TEXTURE_BUFFER_SIZE)) != buffer->size;
  if (!has_range)
    return script.add(CommandId::glTexBuffer, {GL_TEXTURE_BUFFER, get(GL_TEXTURE_INTERNAL_FORMAT), name});
  script.add(CommandId::glTexBufferRange, {GL_TEXTURE_BUFFER, get(GL_TEXTURE_INTERNAL_FORMAT), name,
                                           get(GL_TEXTURE_BUFFER_OFFSET), get(GL_TEXTURE_BUFFER_SIZE)});
}

void add_label(format::Script& script, const Output& out, const gl::Context& own, GLuint texture) {
  if (!out.ledger.offers(CommandId::glObjectLabel) || !own.dialect.at_least(43, 32)) return;
  std::array<char, 256> label{};
  GLsizei length = 0;
  own.gl.GetObjectLabel(GL_TEXTURE, texture, label.size(), &length, label.data());
  if (length > 0)
    script.add(CommandId::glObjectLabel, {GL_TEXTURE, out.ledger.name(ObjectKind::kTexture, texture), length,
                                          format::Bytes(label.data(), length)});
}

bool has_own_storage(const Output& out, const state::Image& texture) {
  return texture.target != GL_NONE && texture.target != GL_TEXTURE_BUFFER &&
         texture.target != GL_TEXTURE_EXTERNAL_OES && original_of(out, texture) == nullptr;
}

void write_texture(const Output& out, gl::Context& own, const state::Image& texture) {
  const gl::Word name = out.ledger.name(ObjectKind::kTexture, texture.name);
  format::Script script;
  write_texture_contents(out, own, texture);
  if (!has_own_storage(out, texture)) script.generate(CommandId::glGenTextures, name);
  if (texture.target == GL_NONE) return out.write(script, Object::kTexture, name);
  // Desktop OpenGL cannot bind those, and the program gives them their images again and again.
  const bool is_external = texture.target == GL_TEXTURE_EXTERNAL_OES;
  if (is_external && !out.subject.renews_external_images)
    out.gap("the image of an external texture", Object::kTexture, name);
  if (!is_external) own.gl.BindTexture(texture.target, texture.name);
  if (original_of(out, texture) != nullptr) make_view(script, out, own, texture);
  script.add(CommandId::glBindTexture, {texture.target, name});
  if (texture.target == GL_TEXTURE_BUFFER) attach_store(script, out, own);
  if (!is_external) {
    set_texture_parameters(script, out.ledger, own, texture.target);
    add_label(script, out, own, texture.name);
    own.gl.BindTexture(texture.target, 0);
  }
  script.add(CommandId::glBindTexture, {texture.target, 0});
  out.write(script, Object::kTexture, name);
  own.take_error();
}

}  // namespace

std::uint64_t version_of(const state::Context& state, const state::Image& image) {
  const state::Framebuffer* drawn = state.draw_framebuffer;
  const auto holds_it = [&](const state::Attachment& each) { return each.image.get() == &image; };
  // What another context draws to is not known here.
  const bool may_be_target =
      image.has_been_attached && (state.group->contexts_made > 1 ||
                                  (drawn != nullptr && std::ranges::any_of(drawn->attachments, holds_it)));
  return may_be_target || is_multisampled(image.target) || state.group->lists_write_textures
             ? 0
             : version_of(image);
}

void write_texture_contents(const Output& out, gl::Context& own, const state::Image& texture) {
  if (!has_own_storage(out, texture)) return;
  const gl::Word name = out.ledger.name(ObjectKind::kTexture, texture.name);
  const std::uint64_t version = version_of(out.ledger.state, texture);
  if (version != 0 && out.sink.repeat(out.contents(Object::kTexture, name, &texture), version)) return;
  own.gl.BindTexture(texture.target, texture.name);
  write_texels(out, own, {texture.name, texture.target}, &texture, version);
  own.gl.BindTexture(texture.target, 0);
  own.take_error();
}

void write_textures(const Output& out, gl::Context& own) {
  std::vector<std::shared_ptr<state::Image>> textures = out.ledger.state.group->textures.all();
  std::stable_partition(textures.begin(), textures.end(),
                        [&](const auto& texture) { return original_of(out, *texture) == nullptr; });
  for (const auto& texture : textures) write_texture(out, own, *texture);
}

void write_default_textures(const Output& out) {
  gl::Context& context = out.ledger.context;
  const GLuint unit = out.ledger.state.attributes.active_unit;
  for (const GLenum target : kDefaultTargets) {
    // A deleted texture would end if it were unbound.
    if (!gl::has_texture_target(context, target) || out.ledger.state.binds_deleted_texture(unit, target))
      continue;
    const GLuint before = gl::bound_texture(context, target).name;
    if (before != 0) context.gl.BindTexture(target, 0);
    if (context.dialect.is_desktop()) {
      const gl::NeutralPixelTransfer transfer(context);
      write_texels(out, context, {0, target}, nullptr, 0);
    } else if (context.has.level_parameters && gl::describe_level(context, {{0, target}})) {
      out.gap("the contents of a default texture of OpenGL ES");
    }
    format::Script script;
    set_texture_parameters(script, out.ledger, context, target);
    out.write(script);
    if (before != 0) context.gl.BindTexture(target, before);
  }
}

}  // namespace glw::evidence
