#include "format/mentions.h"

#include "format/byte_stream.h"

namespace glw::format {
namespace {

using Object = pb::Part::Object;
using gl::ObjectKind;

std::uint64_t key_of(Object object, std::uint64_t name) {
  return static_cast<std::uint64_t>(object) << 32U | static_cast<std::uint32_t>(name);
}

Object object_of(ObjectKind kind) {
  switch (kind) {
    case ObjectKind::kTexture: return Object::kTexture;
    case ObjectKind::kBuffer: return Object::kBuffer;
    case ObjectKind::kRenderbuffer: return Object::kRenderbuffer;
    case ObjectKind::kSampler: return Object::kSampler;
    case ObjectKind::kProgram: return Object::kProgram;
    case ObjectKind::kFramebuffer: return Object::kFramebuffer;
    case ObjectKind::kVertexArray: return Object::kVertexArray;
    default: return Object::kNone;
  }
}

}  // namespace

void Mentions::add(Object object, std::uint64_t name) { named_.insert(key_of(object, name)); }

bool Mentions::has(const pb::Part& part) const {
  return part.object == Object::kNone || (part.object == Object::kList && keeps_all_lists_) ||
         named_.contains(key_of(part.object, part.name));
}

void Mentions::add(const gl::Arguments& call, const std::function<Bytes(std::uint32_t)>& array_in) {
  const gl::Command& command = call.command();
  for (std::uint32_t index = 0; index < command.param_count; ++index) {
    const gl::Param& param = command.params()[index];
    const Object object = object_of(param.object);
    if (param.object == ObjectKind::kByType) {
      for (auto any = Object::kTexture; any != Object::kList;
           any = static_cast<Object>(static_cast<int>(any) + 1))
        add(any, call.words()[index]);
    } else if (object != Object::kNone && !param.is_pointer()) {
      add(object, call.words()[index]);
    } else if (object != Object::kNone && param.role == gl::Role::kInput &&
               !command.has(gl::trait::kDeletes)) {
      // Deleting an array of names that stand for nothing is no error.
      for (ByteStream names(array_in(index)); names.rest().size() >= sizeof(std::uint32_t);)
        add(object, names.take<std::uint32_t>());
    }
  }
}

void Mentions::add(Cursor& cursor, const Call& call) {
  if (call.function->command != nullptr)
    add(call.arguments(), [&](std::uint32_t slot) { return cursor.load(slot); });
  if (call.notes.empty()) return;
  const pb::Notes notes = cursor.notes();
  for (const pb::Observation& seen : notes.observations) add(Object::kTexture, seen.texture);
  for (const pb::BufferWrite& write : notes.buffer_writes) add(Object::kBuffer, write.buffer);
  for (const pb::ExternalImage& image : notes.external_images) {
    add(Object::kTexture, image.texture);
    add(Object::kRenderbuffer, image.texture);
  }
}

void Mentions::prune(std::vector<pb::Part>& parts,
                     const std::function<std::string(const pb::Part&)>& script_of) {
  const auto add_line = [&](const Line& line) {
    add(line.arguments(), [&](std::uint32_t slot) {
      const auto found = std::ranges::find(line.data, slot, &Line::Datum::slot);
      return found != line.data.end() ? found->bytes : Bytes{};
    });
  };
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
    // Those of buffers are large, and name nothing else.
    if (has(*part) && part->object != Object::kBuffer) for_each_line(script_of(*part), add_line);
  }
  std::erase_if(parts, [&](const pb::Part& part) { return !has(part); });
}

}  // namespace glw::format
