// Renderbuffers, and the painting that fills them and multisampled textures.
#include "gl/context/renderbuffers.h"
#include "evidence/snapshot/painter.h"

namespace glw::evidence {

using gl::CommandId;
using gl::ObjectKind;
using Object = pb::Part::Object;

void write_painting(const Output& out, const gl::Context& own, Canvas canvas, GLint layers,
                    const state::Image& image) {
  const bool is_texture = canvas.object.target != GL_RENDERBUFFER;
  const Object object = is_texture ? Object::kTexture : Object::kRenderbuffer;
  const auto name = static_cast<GLuint>(
      out.ledger.name(is_texture ? ObjectKind::kTexture : ObjectKind::kRenderbuffer, canvas.object.name));
  const Need need = out.need_of(object, name);
  if (!need.is_needed || canvas.width <= 0 || canvas.height <= 0 ||
      !(image.is_rendered || image.is_shader_output || image.changes_unseen))
    return;
  pb::Part part = out.contents(object, name, &image);
  part.may_be_dead = need.is_written_first;
  const std::uint64_t version = version_of(out.ledger.state, image);
  if (version != 0 && out.sink.repeat(part, version))
    return out.write(after_painting(out.subject), object, name);
  Painter painter(out.subject, nullptr);
  for (; canvas.layer < layers; ++canvas.layer) {
    const std::optional<std::vector<Plane>> planes =
        canvas.format != nullptr ? read_planes(own, canvas) : std::nullopt;
    if (!planes)
      return out.gap(std::string("the contents of a ") +
                         (is_texture ? "multisampled texture" : "renderbuffer") +
                         " that the driver will not read",
                     object, name);
    Canvas named = canvas;
    named.object.name = name;
    painter.attach(named);
    for (const Plane& plane : *planes) painter.paint(plane);
  }
  out.sink.write(part, painter.finish(), version);
  out.write(after_painting(out.subject), object, name);
}

const gl::Format* sized_format(GLenum internal_format) {
  const gl::Format* format = gl::find_format(internal_format);
  if (format == nullptr || format->sized) return format;
  const GLenum type = format->has_stencil() && format->has_depth() ? GL_UNSIGNED_INT_24_8
                      : format->has_depth()                        ? GL_UNSIGNED_INT
                                                                   : GL_UNSIGNED_BYTE;
  return &gl::effective_format(*format, type);
}

void write_renderbuffer_contents(const Output& out, const gl::Context& own,
                                 const state::Image& renderbuffer) {
  const std::optional<gl::RenderbufferInfo> info = gl::describe_renderbuffer(own, renderbuffer.name);
  if (info)
    write_painting(out, own,
                   {{renderbuffer.name, GL_RENDERBUFFER},
                    0,
                    info->width,
                    info->height,
                    info->samples,
                    sized_format(info->internal_format)},
                   1, renderbuffer);
}

void write_renderbuffers(const Output& out, gl::Context& own) {
  for (const auto& renderbuffer : out.ledger.state.group->renderbuffers.all()) {
    const gl::Word name = out.ledger.name(ObjectKind::kRenderbuffer, renderbuffer->name);
    const std::optional<gl::RenderbufferInfo> info = gl::describe_renderbuffer(own, renderbuffer->name);
    format::Script script;
    script.generate(CommandId::glGenRenderbuffers, name);
    if (info) script.add(CommandId::glBindRenderbuffer, {GL_RENDERBUFFER, name});
    if (info && info->samples > 0) {
      script.add(CommandId::glRenderbufferStorageMultisample,
                 {GL_RENDERBUFFER, info->samples, info->internal_format, info->width, info->height});
    } else if (info && info->width > 0) {
      script.add(CommandId::glRenderbufferStorage,
                 {GL_RENDERBUFFER, info->internal_format, info->width, info->height});
    }
    script.add(CommandId::glBindRenderbuffer, {GL_RENDERBUFFER, 0});
    out.write(script, Object::kRenderbuffer, name);
    write_renderbuffer_contents(out, own, *renderbuffer);
  }
}

}  // namespace glw::evidence
