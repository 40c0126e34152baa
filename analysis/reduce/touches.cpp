#include "analysis/reduce/touches.h"

#include <algorithm>

#include "format/hash.h"

namespace glw::replay {
namespace {

using gl::Key;
using Mode = Touch::Mode;

// Keeps cells and regions apart from the pieces of state, whose first word is larger.
constexpr gl::Word kCellTag = 1;
constexpr gl::Word kRegionTag = 2;

bool is_flat_target(GLenum target) { return target == GL_TEXTURE_2D || target == GL_TEXTURE_RECTANGLE; }

}  // namespace

std::uint32_t Numbering::of(std::span<const gl::Word> words) {
  const std::uint64_t hash = format::hash({reinterpret_cast<const char*>(words.data()), words.size_bytes()});
  return numbers_.try_emplace(hash, size()).first->second;
}

Cell Touches::cell(Object object, GLuint name, Part part) {
  return numbering_.of({kCellTag, static_cast<gl::Word>(object),
                        object == Object::kWindow ? 0 : context_.facts.group, name,
                        static_cast<gl::Word>(part)});
}

std::vector<Touches::Target> Touches::targets(const state::Framebuffer* framebuffer,
                                              const std::optional<pb::Surface>& window) {
  if (framebuffer == nullptr) {
    const std::uint32_t surface = window ? window->id : 0;
    return {{GL_COLOR_BUFFER_BIT, cell(Object::kWindow, surface, Part::kColor), true},
            {GL_DEPTH_BUFFER_BIT, cell(Object::kWindow, surface, Part::kDepth), true},
            {GL_STENCIL_BUFFER_BIT, cell(Object::kWindow, surface, Part::kStencil), true}};
  }
  // With several colour attachments, the draw buffers decide which of them a clear reaches.
  const bool has_several = std::ranges::count_if(framebuffer->attachments, [](const state::Attachment& each) {
                             return each.point < GL_DEPTH_ATTACHMENT;
                           }) > 1;
  std::vector<Target> all;
  for (const state::Attachment& attachment : framebuffer->attachments) {
    const auto& [point, image, level] = std::tie(attachment.point, attachment.image, attachment.level);
    GLbitfield buffer = GL_COLOR_BUFFER_BIT;
    if (point == GL_DEPTH_ATTACHMENT) buffer = GL_DEPTH_BUFFER_BIT;
    if (point == GL_STENCIL_ATTACHMENT) buffer = GL_STENCIL_BUFFER_BIT;
    const bool is_texture = image->target != GL_RENDERBUFFER;
    const bool is_whole = !is_texture || (level == 0 && is_flat_target(image->target));
    const Part whole_part = point == GL_STENCIL_ATTACHMENT ? Part::kStencil : Part::kColor;
    // A deleted image shares its cells with any later one of its name, so a clear of one must not hide the
    // other.
    all.push_back(
        {.buffer = buffer,
         .cell = cell(is_texture ? Object::kTexture : Object::kRenderbuffer, image->name,
                      is_whole ? whole_part : Part::kRest),
         .is_whole = is_whole && !image->is_deleted && !(has_several && buffer == GL_COLOR_BUFFER_BIT)});
    if (is_texture) found.push_back({cell(Object::kTexture, image->name, Part::kStorage)});
  }
  return all;
}

const state::Framebuffer* Touches::draw_framebuffer(const gl::Arguments& call) const {
  if (!call.has(Key::kDrawFramebuffer) && !call.has(Key::kFramebuffer)) return state_.draw_framebuffer;
  return state_.find_framebuffer(call.name(Key::kDrawFramebuffer, call.name(Key::kFramebuffer)));
}

void Touches::sample_bound_textures(bool always) {
  const bool any = always || state_.program || state_.habits.has_other_shaders;
  bool samples = any;
  for (const state::TextureUnit& unit : state_.attributes.units) {
    samples |= unit.enabled != 0;
    for (std::size_t place = 0; place < unit.textures.size(); ++place) {
      if (unit.textures[place] && (any || (unit.enabled >> place & 1U) != 0))
        read_texture(unit.textures[place].name);
    }
  }
  if (samples) read_texture(0);
  for (const state::ImageUnit& unit : state_.image_units) {
    if (any && unit.texture) read_texture(unit.texture.name);
  }
}

void Touches::read_texture(GLuint name) {
  for (const Part part : {Part::kColor, Part::kStencil, Part::kRest, Part::kStorage})
    found.push_back({cell(Object::kTexture, name, part)});
}

void Touches::read_window(std::uint32_t surface) {
  found.push_back({cell(Object::kWindow, surface, Part::kColor)});
}

void Touches::read_framebuffer(const gl::Arguments& call) {
  const state::Framebuffer* framebuffer = call.has(Key::kReadFramebuffer)
                                              ? state_.find_framebuffer(call.name(Key::kReadFramebuffer))
                                              : state_.read_framebuffer;
  for (const Target& target : targets(framebuffer, context_.read)) {
    if ((target.buffer & (state_.habits.tested | GL_COLOR_BUFFER_BIT)) != 0) found.push_back({target.cell});
  }
}

void Touches::draw(const gl::Arguments& call) {
  for (const Target& target : targets(draw_framebuffer(call), context_.draw)) {
    if ((target.buffer & state_.habits.tested) != 0) found.push_back({target.cell});
    if ((target.buffer & (state_.habits.tested | GL_COLOR_BUFFER_BIT)) != 0)
      found.push_back({target.cell, Mode::kModify});
  }
}

void Touches::clear(const gl::Arguments& call, GLbitfield buffers, bool may_replace) {
  const state::Attributes& state = state_.attributes;
  const state::Framebuffer* framebuffer = draw_framebuffer(call);
  const pb::Surface window = context_.draw.value_or(pb::Surface{});
  const gl::Rect whole{0, 0, static_cast<GLsizei>(window.width), static_cast<GLsizei>(window.height)};
  const bool reaches_all = !state.scissoring || (framebuffer == nullptr &&
                                                 state.scissor.value_or(whole).clipped_to(whole) == whole);
  for (const Target& target : targets(framebuffer, context_.draw)) {
    const bool replaces =
        may_replace && reaches_all && target.is_whole && (state.masked & target.buffer) == 0;
    if ((buffers & target.buffer) != 0)
      found.push_back({target.cell, replaces ? Mode::kReplace : Mode::kModify});
  }
  if ((buffers & GL_ACCUM_BUFFER_BIT) != 0) {
    found.push_back(
        {cell(Object::kWindow, window.id, Part::kRest), reaches_all ? Mode::kReplace : Mode::kModify});
  }
}

void Touches::accumulate() {
  const Cell buffer = cell(Object::kWindow, context_.draw ? context_.draw->id : 0, Part::kRest);
  found.insert(found.end(), {{buffer}, {buffer, Mode::kModify}});
}

void Touches::write_texture(const gl::Arguments& call) {
  const gl::Command& command = call.command();
  const GLuint name = state_.addressed_texture(call).name;
  const auto part = [&](Part which) { return cell(Object::kTexture, name, which); };
  const bool is_base = call.integer(Key::kLevel) == 0 && is_flat_target(call.name(Key::kTarget));
  // A call that gives no target may write either part.
  const bool is_certain = call.has(Key::kTarget) && !call.has(Key::kLevels);
  std::vector<gl::Word> place{kRegionTag, call.name(Key::kTarget), call.name(Key::kLevel)};
  if (command.work == gl::Work::kGenerateMipmaps) {
    found.insert(found.end(), {{part(Part::kColor)}, {part(Part::kStorage)}});
    if (!is_base) found.push_back({part(Part::kRest)});
    found.push_back({part(Part::kRest), Mode::kCover, numbering_.of({kRegionTag})});
    return;
  }
  const bool defines = call.has(Key::kInternalformat);
  if (defines) {
    found.push_back({part(Part::kStorage), Mode::kCover, numbering_.of(place)});
  } else {
    found.push_back({part(Part::kStorage)});
    for (const Key key :
         {Key::kXoffset, Key::kYoffset, Key::kZoffset, Key::kWidth, Key::kHeight, Key::kDepth})
      place.push_back(call.name(key));
  }
  const std::uint32_t region = numbering_.of(place);
  if (is_base || !is_certain)
    found.push_back({part(Part::kColor), defines && is_certain ? Mode::kReplace : Mode::kCover, region});
  if (!is_base || !is_certain) found.push_back({part(Part::kRest), Mode::kCover, region});
}

void Touches::set_texture_parameter(const gl::Arguments& call) {
  // Uploads consult these, so no later value makes an earlier one needless.
  const GLenum pname = call.name(Key::kPname);
  const bool shapes_mipmaps =
      pname == GL_GENERATE_MIPMAP || pname == GL_TEXTURE_BASE_LEVEL || pname == GL_TEXTURE_MAX_LEVEL;
  found.push_back({cell(Object::kTexture, state_.addressed_texture(call).name, Part::kStorage),
                   shapes_mipmaps ? Mode::kModify : Mode::kCover,
                   numbering_.of({kRegionTag, call.name(Key::kTarget), 0, pname})});
}

void Touches::use_list(GLuint name, Mode mode) {
  found.push_back({cell(Object::kList, name, Part::kColor), mode});
}

}  // namespace glw::replay
