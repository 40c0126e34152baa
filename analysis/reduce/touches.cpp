#include "analysis/reduce/touches.h"

#include <algorithm>

#include "format/hash.h"

namespace glw::replay {
namespace {

using gl::Key;
using Mode = Touch::Mode;

// Keeps cells and regions apart from the pieces of state, whose first word is an address.
constexpr gl::Word kCellTag = 1;
constexpr gl::Word kRegionTag = 2;

}  // namespace

std::uint32_t Numbering::of(std::span<const gl::Word> words) {
  const std::uint64_t hash = format::hash({reinterpret_cast<const char*>(words.data()), words.size_bytes()});
  return numbers_.try_emplace(hash, size()).first->second;
}

Cell Touches::cell(Object object, GLuint name, Part part) {
  return numbering_.of({kCellTag, static_cast<gl::Word>(object),
                        object == Object::kWindow ? 0 : context_.group, name, static_cast<gl::Word>(part)});
}

std::vector<Touches::Target> Touches::targets(GLuint framebuffer, std::uint32_t surface) {
  if (framebuffer == 0) {
    return {{GL_COLOR_BUFFER_BIT, cell(Object::kWindow, surface, Part::kColor), true},
            {GL_DEPTH_BUFFER_BIT, cell(Object::kWindow, surface, Part::kDepth), true},
            {GL_STENCIL_BUFFER_BIT, cell(Object::kWindow, surface, Part::kStencil), true}};
  }
  std::vector<Target> all;
  const auto attached = context_.framebuffers.find(framebuffer);
  if (attached == context_.framebuffers.end()) return all;
  // With several colour attachments, the draw buffers decide which of them a clear reaches.
  const bool has_several =
      std::count_if(attached->second.begin(), attached->second.end(),
                    [](const auto& entry) { return entry.first < GL_DEPTH_ATTACHMENT; }) > 1;
  for (const auto& [point, image] : attached->second) {
    const GLbitfield buffer = point == GL_DEPTH_ATTACHMENT     ? GL_DEPTH_BUFFER_BIT
                              : point == GL_STENCIL_ATTACHMENT ? GL_STENCIL_BUFFER_BIT
                                                               : GL_COLOR_BUFFER_BIT;
    const Part part = !image.is_whole                  ? Part::kRest
                      : point == GL_STENCIL_ATTACHMENT ? Part::kStencil
                                                       : Part::kColor;
    all.push_back({buffer,
                   cell(image.is_texture ? Object::kTexture : Object::kRenderbuffer, image.name, part),
                   image.is_whole && !(has_several && buffer == GL_COLOR_BUFFER_BIT)});
    if (image.is_texture) found.push_back({cell(Object::kTexture, image.name, Part::kStorage)});
  }
  return all;
}

void Touches::sample_bound_textures(bool always) {
  const ShadowState& state = context_.state;
  const bool any = always || context_.program != 0 || context_.has_other_shaders;
  if (any || !state.texturing.empty()) read_texture(0);
  for (const auto& [place, name] : state.textures) {
    if (any || state.texturing.contains(place)) read_texture(name);
  }
}

void Touches::read_texture(GLuint name) {
  for (const Part part : {Part::kColor, Part::kStencil, Part::kRest, Part::kStorage})
    found.push_back({cell(Object::kTexture, name, part)});
}

void Touches::read_window(std::uint32_t surface) {
  found.push_back({cell(Object::kWindow, surface, Part::kColor)});
}

void Touches::read_framebuffer(GLuint name) {
  for (const Target& target : targets(name, context_.read_surface.id)) {
    if ((target.buffer & (context_.tested | GL_COLOR_BUFFER_BIT)) != 0) found.push_back({target.cell});
  }
}

void Touches::draw(GLuint framebuffer) {
  for (const Target& target : targets(framebuffer, context_.draw_surface.id)) {
    if ((target.buffer & context_.tested) != 0) found.push_back({target.cell});
    if ((target.buffer & (context_.tested | GL_COLOR_BUFFER_BIT)) != 0)
      found.push_back({target.cell, Mode::kModify});
  }
}

void Touches::clear(GLuint framebuffer, GLbitfield buffers, bool may_replace) {
  const ShadowState& state = context_.state;
  const auto [x, y, width, height] = state.scissor;
  const bool reaches_all = !state.scissoring || (framebuffer == 0 && x <= 0 && y <= 0 &&
                                                 std::int64_t{x} + width >= context_.draw_surface.width &&
                                                 std::int64_t{y} + height >= context_.draw_surface.height);
  for (const Target& target : targets(framebuffer, context_.draw_surface.id)) {
    const bool replaces =
        may_replace && reaches_all && target.is_whole && (state.masked & target.buffer) == 0;
    if ((buffers & target.buffer) != 0)
      found.push_back({target.cell, replaces ? Mode::kReplace : Mode::kModify});
  }
  if ((buffers & GL_ACCUM_BUFFER_BIT) != 0) {
    found.push_back({cell(Object::kWindow, context_.draw_surface.id, Part::kRest),
                     reaches_all ? Mode::kReplace : Mode::kModify});
  }
}

void Touches::accumulate() {
  const Cell buffer = cell(Object::kWindow, context_.draw_surface.id, Part::kRest);
  found.insert(found.end(), {{buffer}, {buffer, Mode::kModify}});
}

void Touches::write_texture(const gl::Arguments& call) {
  const gl::Command& command = call.command();
  const GLuint name = context_.addressed_texture(call);
  const auto part = [&](Part which) { return cell(Object::kTexture, name, which); };
  const bool is_base = call.integer(Key::kLevel) == 0 && is_flat_target(call.name(Key::kTarget));
  // A call that gives no target may write either part.
  const bool is_certain = call.has(Key::kTarget) && !call.has(Key::kLevels);
  std::vector<gl::Word> place{kRegionTag, call.name(Key::kTarget), call.name(Key::kLevel)};
  if (command.name_has("Mipmap")) {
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
  found.push_back({cell(Object::kTexture, context_.addressed_texture(call), Part::kStorage),
                   shapes_mipmaps ? Mode::kModify : Mode::kCover,
                   numbering_.of({kRegionTag, call.name(Key::kTarget), 0, pname})});
}

void Touches::use_list(GLuint name, Mode mode) {
  found.push_back({cell(Object::kList, name, Part::kColor), mode});
}

}  // namespace glw::replay
