// Buffer objects, and their mappings.
#include "gl/context/buffers.h"
#include "evidence/snapshot/topics.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using Object = pb::Part::Object;

bool is_open(const state::Buffer& buffer) {
  return buffer.mapping && !buffer.mapping->has(GL_MAP_PERSISTENT_BIT);
}

// The buffer is bound to GL_ARRAY_BUFFER.
std::optional<std::string> contents_of(const Output& out, const gl::Context& own, state::Buffer& buffer) {
  if (is_open(buffer) && out.subject.is_expendable) {
    own.gl.UnmapBuffer(GL_ARRAY_BUFFER);
  } else if (const char* copy =
                 is_open(buffer) && out.subject.copy_of ? out.subject.copy_of(buffer) : nullptr) {
    return std::string(copy, buffer.size);
  } else if (is_open(buffer) && !buffer.mapping->has(GL_MAP_READ_BIT)) {
    return std::nullopt;
  }
  return gl::read_buffer_data(own, buffer.name, 0, buffer.size);
}

// Zeros take no room in a trace.
std::string only_ranges(const std::string& contents, std::span<const std::uint64_t> ranges) {
  std::string kept(contents.size(), '\0');
  for (std::size_t at = 0; at + 1 < ranges.size(); at += 2) {
    if (ranges[at] < contents.size())
      contents.copy(&kept[ranges[at]], ranges[at + 1] - ranges[at], ranges[at]);
  }
  return kept;
}

}  // namespace

void write_buffer(const Output& out, const gl::Context& own, state::Buffer& buffer) {
  const gl::Word name = out.ledger.name(gl::ObjectKind::kBuffer, buffer.name);
  const pb::Part part = out.contents(Object::kBuffer, name, &buffer);
  const std::uint64_t version = buffer.mapping ? 0 : version_of(buffer);
  if (version != 0 && out.sink.repeat(part, version)) return;
  format::Script script;
  script.generate(CommandId::glGenBuffers, name);
  if (own.gl.IsBuffer(buffer.name) == 0) return out.write(script, Object::kBuffer, name);

  const gl::ArrayBufferBinding binding(own, buffer.name);
  const Need need = out.need_of(Object::kBuffer, name);
  std::optional<std::string> contents = need.is_needed ? contents_of(out, own, buffer) : std::nullopt;
  if (need.is_needed && !contents)
    out.gap("the contents of a buffer that is mapped, or that the driver will not read", Object::kBuffer,
            name);
  if (contents && !need.ranges.empty()) contents = only_ranges(*contents, need.ranges);
  const format::Argument data =
      contents && !contents->empty() ? format::Argument(format::Bytes(*contents)) : format::Argument(0);
  GLint usage = GL_STATIC_DRAW;
  own.gl.GetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_USAGE, &usage);
  script.add(CommandId::glBindBuffer, {GL_ARRAY_BUFFER, name});
  if (buffer.is_immutable) {
    script.add(CommandId::glBufferStorage, {GL_ARRAY_BUFFER, buffer.size, data, buffer.storage_flags});
  } else {
    script.add(CommandId::glBufferData, {GL_ARRAY_BUFFER, buffer.size, data, usage});
  }
  script.add(CommandId::glBindBuffer, {GL_ARRAY_BUFFER, 0});
  out.sink.write(part, script, version);
}

void write_mappings(const Output& out) {
  constexpr GLbitfield kInvalidating = GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT;
  for (const auto& buffer : out.ledger.state.group->buffers.all()) {
    if (!buffer->mapping) continue;
    const gl::Mapping& mapping = *buffer->mapping;
    const gl::Word name = out.ledger.name(gl::ObjectKind::kBuffer, buffer->name);
    format::Script script;
    script.add(CommandId::glBindBuffer, {GL_ARRAY_BUFFER, name});
    if (out.ledger.context.has.map_range) {
      script.add(CommandId::glMapBufferRange,
                 {GL_ARRAY_BUFFER, mapping.offset, mapping.length, mapping.access & ~kInvalidating}, 1);
    } else {
      const GLenum access = !mapping.has(GL_MAP_READ_BIT)   ? GL_WRITE_ONLY
                            : mapping.has(GL_MAP_WRITE_BIT) ? GL_READ_WRITE
                                                            : GL_READ_ONLY;
      script.add(CommandId::glMapBuffer, {GL_ARRAY_BUFFER, access}, 1);
    }
    script.add(CommandId::glBindBuffer, {GL_ARRAY_BUFFER, 0});
    out.write(script, Object::kBuffer, name);
  }
}

}  // namespace glw::evidence
