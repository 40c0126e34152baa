#include "evidence/snapshot/snapshot.h"
#include "evidence/contexts.h"
#include "evidence/snapshot/painter.h"
#include "evidence/snapshot/topics.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using Object = pb::Part::Object;
using Owner = pb::Part::Owner;

Output for_group(const Subject& subject, Sink& sink) {
  return {subject, sink, Owner::kGroup, subject.binding.first_use->group};
}
Output for_context(const Subject& subject, Sink& sink) {
  return {subject, sink, Owner::kContext, subject.binding.context};
}

void write_lists(const Output& out) {
  for (const auto& [name, list] : out.ledger.group->lists) {
    const pb::Part part = out.part(Object::kList, name);
    if (!out.sink.repeat(part, list.serial)) out.sink.write(part, list.calls, list.serial);
    const bool has_its_sources = std::ranges::all_of(list.sources, [&](const auto& source) {
      const state::Buffer* buffer = out.ledger.state.buffers.find(source.first);
      return buffer != nullptr && buffer->writes == source.second;
    });
    if (!has_its_sources)
      out.gap("what a display list took from a buffer that has changed since", Object::kList, name);
  }
}

// Work that is done by a call, and cannot be asked about.
void write_kept_calls(const Output& out, const gl::Context& own) {
  const GroupLedger& group = *out.ledger.group;
  format::Script script;
  for (const gl::Word sync : group.syncs)
    script.add(CommandId::glFenceSync, {GL_SYNC_GPU_COMMANDS_COMPLETE, 0},
               out.ledger.name(gl::ObjectKind::kSync, sync));
  for (const auto& [handle, call] : group.handles) {
    format::for_each_line(call.bytes(), [&](const format::Line& line) {
      if (own.gl.IsTexture(static_cast<GLuint>(line.words[0])) != 0) script.add(line);
    });
  }
  out.write(script);
  for (const std::string& gap : group.gaps) out.gap(gap);
}

}  // namespace

std::uint64_t version_of(const state::Container& container) {
  if (container.changes_unseen || container.is_shader_output) return 0;
  return std::uint64_t{container.identity} << kWriteBitsOfVersion |
         (container.writes & ((std::uint64_t{1} << kWriteBitsOfVersion) - 1));
}

pb::Part Output::contents(Object object, gl::Word name, const state::Container* container) const {
  pb::Part described = part(object, name);
  described.is_rendered = container != nullptr && (container->is_rendered || container->is_shader_output);
  return described;
}

void snapshot_binding(const Subject& subject, Sink& sink) {
  format::Script script;
  script.note({.binding = subject.binding});
  for_context(subject, sink).write(script);
}

void snapshot_group(const Subject& subject, Sink& sink) {
  const Output out = for_group(subject, sink);
  Ledger& ledger = subject.ledger;
  const gl::TextureAccess access(ledger.context, true);
  if (access.context() == nullptr)
    return out.gap("textures, buffers and programs, as the driver makes no second context to read them in");
  gl::Context& own = *access.context();
  const std::lock_guard lock(ledger.group->mutex);
  for (const auto& buffer : ledger.state.group->buffers.all()) write_buffer(out, own, *buffer);
  write_textures(out, own);
  write_renderbuffers(out, own);
  write_samplers(out, own);
  write_programs(out, own);
  write_assembly_programs(out, own);
  write_lists(out);
  write_kept_calls(out, own);
  write_mappings(out);
  own.take_error();
}

bool save_contents(const Subject& subject, Sink& sink, std::chrono::steady_clock::time_point deadline) {
  const Output out = for_group(subject, sink);
  const Ledger& ledger = subject.ledger;
  std::optional<gl::TextureAccess> access;
  // Gives false once the time is up.
  const auto save_all = [&](const auto& objects, Object object, gl::ObjectKind kind, const auto& save) {
    return std::ranges::all_of(objects, [&](const auto& each) {
      if (each->writes == 0 || version_of(*each) == 0 ||
          sink.has_kept(out.part(object, ledger.name(kind, each->name)), each->identity))
        return true;
      if (!access) access.emplace(ledger.context, true);
      if (access->context() != nullptr) save(*access->context(), *each);
      // One that cannot be kept must not hold up the rest for ever.
      return std::chrono::steady_clock::now() < deadline ||
             !sink.has_kept(out.part(object, ledger.name(kind, each->name)), each->identity);
    });
  };
  return save_all(ledger.state.group->textures.all(), Object::kTexture, gl::ObjectKind::kTexture,
                  [&](gl::Context& own, const state::Image& texture) {
                    if (version_of(ledger.state, texture) != 0) write_texture_contents(out, own, texture);
                  }) &&
         save_all(ledger.state.group->renderbuffers.all(), Object::kRenderbuffer,
                  gl::ObjectKind::kRenderbuffer,
                  [&](const gl::Context& own, const state::Image& renderbuffer) {
                    if (version_of(ledger.state, renderbuffer) != 0)
                      write_renderbuffer_contents(out, own, renderbuffer);
                  }) &&
         save_all(ledger.state.group->buffers.all(), Object::kBuffer, gl::ObjectKind::kBuffer,
                  [&](const gl::Context& own, state::Buffer& buffer) { write_buffer(out, own, buffer); });
}

void snapshot_context(const Subject& subject, Sink& sink) {
  const Output out = for_context(subject, sink);
  write_queries(out);
  write_default_textures(out);
  write_vertex_arrays(out);
  write_framebuffers(out);
  write_attributes(out);
  write_matrices(out);
  write_client_state(out);
  write_program_bindings(out);
  write_bindings(out);
  write_activities(out);
  format::Script end;
  end.note({.ends_snapshot = true});
  out.write(end);
  // A driver may refuse a question that its version promises an answer to.
  subject.ledger.context.take_error();
}

void snapshot_surface(const Subject& subject, const pb::Surface& surface, bool with_front,
                      const WindowReader& read, Sink& sink) {
  const Output out{subject, sink, Owner::kSurface, surface.id};
  const gl::Drawable window = drawable_of(surface);
  const gl::Format* color = gl::find_format(window.color_format);
  const Need need = out.need_of(Object::kNone, surface.id);
  if (color == nullptr || window.width <= 0 || window.height <= 0 || !need.is_needed)
    return sink.write(out.part(), {}, 0);
  // What is not shown is as good as never relied on after a swap.
  const auto lacks = [&](const char* what) {
    if (!subject.is_between_frames) out.gap(what);
  };
  if (window.samples > 1) lacks("the single samples of the window");
  if (subject.ledger.has_accumulated) out.gap("the accumulation buffer");

  Painter painter(subject, &surface);
  const auto paint = [&](const gl::Format& format, bool front) {
    const std::optional<gl::Pixels> pixels = read(front, plane_format(format));
    if (pixels) painter.paint({*pixels, format.srgb});
    return pixels.has_value();
  };
  if (!paint(*color, false)) out.gap("the colours of the window");
  if (window.depth_format != GL_NONE && !paint(*gl::find_format(window.depth_format), false))
    lacks("the window's depth buffer");
  if (window.stencil_format != GL_NONE && !paint(*gl::find_format(window.stencil_format), false))
    lacks("the window's stencil buffer");
  if (with_front && surface.config->double_buffered) {
    painter.select_front(true);
    paint(*color, true);
    painter.select_front(false);
  }
  pb::Part part = out.part();
  part.is_rendered = true;
  part.may_be_dead = need.is_written_first;
  sink.write(part, painter.finish(), 0);
  out.write(after_painting(subject));
}

bool is_untouched_by_snapshot(const Ledger& ledger) {
  const auto is_open = [](const std::shared_ptr<state::Buffer>& buffer) {
    return buffer->mapping && !buffer->mapping->has(GL_MAP_PERSISTENT_BIT);
  };
  return ledger.state.attribute_depth() == 0 && !has_pushed_matrices(ledger) &&
         std::ranges::none_of(ledger.state.group->buffers.all(), is_open);
}

}  // namespace glw::evidence
