// Texture units, image units, and the targets and sizes of textures.
#include "state/step.h"

namespace glw::state {
namespace {

using gl::Key;

constexpr std::size_t kNoTarget = kTextureTargets.size();

}  // namespace

gl::RenderbufferInfo Image::level(GLint number) const {
  if (number < 0 || number >= std::ssize(levels)) return {};
  if (levels[number].width != 0) return levels[number];
  for (GLint base = 0; base < number; ++base) {
    gl::RenderbufferInfo info = levels[base];
    if (info.width == 0) continue;
    info.width = std::max(info.width >> (number - base), 1);
    info.height = std::max(info.height >> (number - base), 1);
    return info;
  }
  return {};
}

GLenum Group::texture_target(GLuint texture) const {
  const std::shared_ptr<Image> found = textures.find(texture);
  return found ? found->target : GL_NONE;
}

GLenum Context::texture_target(GLuint texture) const {
  const Image* found = textures.find(texture);
  return found != nullptr ? found->target : GL_NONE;
}

Ref<Image> Context::bound_texture(GLuint unit, GLenum target) const {
  const std::size_t place = place_in(kTextureTargets, target);
  return unit < attributes.units.size() && place != kNoTarget ? attributes.units[unit].textures[place]
                                                              : Ref<Image>{};
}

bool Context::binds_deleted_texture(GLuint unit, GLenum target) const {
  const Ref<Image> bound = bound_texture(unit, target);
  return bound && textures.find(bound) == nullptr;
}

gl::Texture Context::addressed_texture(const gl::Arguments& call) const {
  if (!call.has(Key::kTarget)) return {call.name(Key::kTexture), texture_target(call.name(Key::kTexture))};
  const GLenum target = gl::binding_target(call.name(Key::kTarget));
  if (place_in(kTextureTargets, target) == kNoTarget) return {};
  if (call.has(Key::kTexture)) return {call.name(Key::kTexture), target};
  return {bound_texture(call.name(Key::kTexunit, GL_TEXTURE0 + attributes.active_unit) - GL_TEXTURE0, target)
              .name,
          target};
}

Image* Context::addressed_image(const gl::Arguments& call) const {
  if (call.has(Key::kTexture)) return textures.find(call.name(Key::kTexture));
  const GLuint unit = call.name(Key::kTexunit, GL_TEXTURE0 + attributes.active_unit) - GL_TEXTURE0;
  return textures.find(bound_texture(unit, gl::binding_target(call.name(Key::kTarget))));
}

TextureUnit& Step::unit(GLuint number) {
  std::vector<TextureUnit>& units = context_.attributes.units;
  if (number >= units.size()) [[unlikely]]
    units.resize(number + 1);
  return units[number];
}

bool Step::active_texture() {
  const GLuint number = word(0) - GL_TEXTURE0;
  if (number >= kMostUnits) return true;
  if (!succeeds(true, number)) return false;
  context_.attributes.active_unit = number;
  return true;
}

bool Step::bind_texture() {
  const int first = call_.command().param_count - 2;
  const GLuint number = first == 0 ? context_.attributes.active_unit : word(0) - GL_TEXTURE0;
  const GLenum target = word(first);
  const GLuint name = word(first + 1);
  const std::size_t place = place_in(kTextureTargets, target);
  Image* texture = context_.textures.find(name);
  if (place == kNoTarget || number >= kMostUnits) return true;
  if (texture != nullptr && texture->target != target && texture->target != GL_NONE) return true;
  if (!succeeds(texture != nullptr || name == 0, target, first == 0 ? 0 : number)) return false;
  if (texture == nullptr) texture = context_.textures.find_or_make(name);
  if (texture != nullptr && texture->target == GL_NONE) texture->target = target;
  unit(number).textures[place] = ref_to(texture);
  return true;
}

// Of several textures, those that are valid are bound even if others raise an error.
bool Step::bind_texture_units() {
  const bool single = is(gl::CommandId::glBindTextureUnit);
  const GLuint first = word(0);
  const GLuint count = single ? 1 : word(1);
  if (first >= kMostUnits || count > kMostUnits - first) return true;
  if (!succeeds(true, first + count)) return false;
  for (GLuint index = 0; index < count; ++index) {
    const GLuint name = single ? word(1) : element<GLuint>(Key::kTextures, index);
    const Image* texture = context_.textures.find(name);
    const std::size_t place = texture != nullptr ? place_in(kTextureTargets, texture->target) : kNoTarget;
    if (name == 0) unit(first + index).textures = {};
    if (place != kNoTarget) unit(first + index).textures[place] = ref_to(texture);
  }
  return true;
}

bool Step::bind_images() {
  const bool single = call_.has(Key::kAccess);
  const GLuint first = word(0);
  const GLuint count = single ? 1 : word(1);
  const GLint level = call_.integer(Key::kLevel);
  if (first >= kMostUnits || count > kMostUnits - first || level < 0 || call_.integer(Key::kLayer) < 0)
    return true;
  const GLenum access = call_.name(Key::kAccess, GL_READ_WRITE);
  // ES takes only immutable textures, so each is in doubt once.
  const Identity identity = single ? ref_to(context_.textures.find(word(1))).identity : 0;
  if (!succeeds(true, first + count, access, call_.name(Key::kFormat), identity, single && word(1) == 0))
    return false;
  if (context_.image_units.size() < first + count) context_.image_units.resize(first + count);
  for (GLuint index = 0; index < count; ++index) {
    const GLuint name = single ? word(1) : element<GLuint>(Key::kTextures, index);
    Image* texture = context_.textures.find(name);
    if (texture == nullptr && name != 0) continue;
    const bool writes = texture != nullptr && access != GL_READ_ONLY;
    context_.image_units[first + index] = {.texture = ref_to(texture), .level = level, .is_writable = writes};
    if (!writes) continue;
    context_.habits.stores_to_images = texture->is_shader_output = true;
    if (Buffer* store = context_.buffers.find(texture->store)) store->is_shader_output = true;
  }
  return true;
}

bool Step::view_texture() {
  Image* view = context_.textures.find(call_.name(Key::kTexture));
  Image* original = context_.textures.find(call_.name(Key::kOrigtexture));
  if (view == nullptr || view->target != GL_NONE || original == nullptr) return true;
  if (!succeeds(false)) return false;
  view->target = call_.name(Key::kTarget);
  view->original = original->original ? original->original : ref_to(original);
  original->changes_unseen = view->changes_unseen = true;
  view->levels[0] = original->level(call_.integer(Key::kMinlevel));
  view->levels[0].internal_format = call_.name(Key::kInternalformat);
  return true;
}

bool Step::name_texture() {
  if (!call_.has(Key::kTexture) || !call_.has(Key::kTarget)) return true;
  const gl::Texture named = context_.addressed_texture(call_);
  Image* texture = named.target != GL_NONE ? context_.textures.find_or_make(named.name) : nullptr;
  if (texture != nullptr && texture->target == GL_NONE) texture->target = named.target;
  return true;
}

// The driver is never asked about these. A size is needed only once its texture has been deleted.
bool Step::allocate_texture() {
  name_texture();
  Image* texture = context_.addressed_image(call_);
  const GLint level = call_.integer(Key::kLevel);
  if (texture == nullptr || level < 0 || level >= std::ssize(texture->levels)) return true;
  const GLsizei border = call_.integer(Key::kBorder) != 0 ? 2 : 0;
  const bool is_row = gl::spatial_axes(texture->target) == 1;
  if (call_.integer(Key::kWidth) < border || call_.integer(Key::kHeight, border) < (is_row ? 0 : border))
    return true;
  texture->given_as = {call_.name(Key::kFormat), call_.name(Key::kType)};
  texture->levels[level] = {.width = call_.integer(Key::kWidth) - border,
                            .height = is_row ? 1 : call_.integer(Key::kHeight, 1) - border,
                            .samples = call_.integer(Key::kSamples),
                            .internal_format = call_.name(Key::kInternalformat)};
  return true;
}

bool Step::back_texture() {
  name_texture();
  Buffer* buffer = context_.buffers.find(call_.name(Key::kBuffer));
  Image* texture = context_.addressed_image(call_);
  if (texture != nullptr) texture->store = ref_to(buffer);
  if (buffer == nullptr) return true;
  buffer->backs_texture = true;
  buffer->is_shader_output |= texture != nullptr && texture->is_shader_output;
  return true;
}

// A handle does not say which texture it is of.
bool Step::make_image_resident() {
  if (word(1) == GL_READ_ONLY) return true;
  context_.habits.stores_to_images = context_.habits.stores_through_handles = true;
  for (const std::shared_ptr<Buffer>& buffer : context_.group->buffers.all())
    buffer->is_shader_output |= buffer->backs_texture;
  return true;
}

void Step::unbind_texture(const Image& texture) {
  const Ref<Image> deleted = ref_to(&texture);
  if (const std::size_t place = place_in(kTextureTargets, texture.target); place != kNoTarget) {
    for (TextureUnit& each : context_.attributes.units) {
      if (each.textures[place] == deleted) each.textures[place] = {};
    }
  }
  for (ImageUnit& each : context_.image_units) {
    if (each.texture == deleted) each = {};
  }
  detach(texture);
}

}  // namespace glw::state
