// Vertex arrays, and the rest of the client state. The follower knows nearly all of it.
#include "evidence/snapshot/topics.h"
#include "gl/api/words.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::ObjectKind;
using Slot = state::VertexArray::Slot;

// In the order of ArrayKind.
struct FixedArray {
  GLenum capability;
  CommandId pointer;
};
constexpr std::array<FixedArray, 9> kFixedArrays{
    {{GL_VERTEX_ARRAY, CommandId::glVertexPointer},
     {GL_NORMAL_ARRAY, CommandId::glNormalPointer},
     {GL_COLOR_ARRAY, CommandId::glColorPointer},
     {GL_SECONDARY_COLOR_ARRAY, CommandId::glSecondaryColorPointer},
     {GL_INDEX_ARRAY, CommandId::glIndexPointer},
     {GL_EDGE_FLAG_ARRAY, CommandId::glEdgeFlagPointer},
     {GL_FOG_COORD_ARRAY, CommandId::glFogCoordPointer},
     {GL_POINT_SIZE_ARRAY_OES, CommandId::glPointSizePointerOES},
     {GL_TEXTURE_COORD_ARRAY, CommandId::glTexCoordPointer}}};

constexpr std::array<GLenum, 20> kStoreModes{GL_PACK_ALIGNMENT,
                                             GL_PACK_ROW_LENGTH,
                                             GL_PACK_SKIP_PIXELS,
                                             GL_PACK_SKIP_ROWS,
                                             GL_PACK_IMAGE_HEIGHT,
                                             GL_PACK_SKIP_IMAGES,
                                             GL_PACK_COMPRESSED_BLOCK_WIDTH,
                                             GL_PACK_COMPRESSED_BLOCK_HEIGHT,
                                             GL_PACK_COMPRESSED_BLOCK_DEPTH,
                                             GL_PACK_COMPRESSED_BLOCK_SIZE,
                                             GL_UNPACK_ALIGNMENT,
                                             GL_UNPACK_ROW_LENGTH,
                                             GL_UNPACK_SKIP_PIXELS,
                                             GL_UNPACK_SKIP_ROWS,
                                             GL_UNPACK_IMAGE_HEIGHT,
                                             GL_UNPACK_SKIP_IMAGES,
                                             GL_UNPACK_COMPRESSED_BLOCK_WIDTH,
                                             GL_UNPACK_COMPRESSED_BLOCK_HEIGHT,
                                             GL_UNPACK_COMPRESSED_BLOCK_DEPTH,
                                             GL_UNPACK_COMPRESSED_BLOCK_SIZE};

// 0 for one that has been deleted.
gl::Word name_of(const Ledger& ledger, state::Ref<state::Buffer> buffer) {
  return ledger.state.buffers.find(buffer) != nullptr ? ledger.name(ObjectKind::kBuffer, buffer.name) : 0;
}

auto facts_of(const Slot& slot) {
  const gl::ClientArray& array = slot.array;
  return std::tie(array.size, array.type, array.stride, array.normalized, array.integer, array.doubles,
                  slot.binding, slot.relative_offset, slot.source.buffer, slot.source.offset,
                  slot.source.stride);
}

// Adds a command of vertex arrays, which takes from the slot whichever of these it has.
void add_for_slot(format::Script& script, CommandId id, const Slot& slot) {
  const gl::ClientArray& array = slot.array;
  std::vector<format::Argument> arguments;
  for (const gl::Param& param : gl::command(id).params()) {
    switch (param.key) {
      case gl::Key::kSize: arguments.emplace_back(array.size); break;
      case gl::Key::kType: arguments.emplace_back(array.type); break;
      case gl::Key::kNormalized: arguments.emplace_back(array.normalized); break;
      case gl::Key::kStride: arguments.emplace_back(array.stride); break;
      case gl::Key::kRelativeoffset: arguments.emplace_back(slot.relative_offset); break;
      case gl::Key::kPointer: arguments.emplace_back(slot.source.offset); break;
      default: arguments.emplace_back(array.number - gl::kFirstGenericArray);
    }
  }
  script.add(format::make_line(id, arguments));
}

const FixedArray& fixed_array(gl::ArrayNumber number) {
  return kFixedArrays[std::min(number, gl::kFirstTextureArray)];
}

void set_source(format::Script& script, const Ledger& ledger, const Slot& slot) {
  const gl::ClientArray& array = slot.array;
  const bool is_generic = array.number >= gl::kFirstGenericArray;
  const gl::Word buffer = name_of(ledger, slot.source.buffer);
  const bool is_as_pointed =
      slot.binding == array.number && slot.relative_offset == 0 && slot.source.stride == array.step();
  // A core profile takes no pointer without a buffer.
  const bool can_point = buffer != 0 || ledger.context.dialect.api != gl::Api::kCore;
  if (!is_generic || (is_as_pointed && can_point)) {
    if (ledger.context.has.buffers) script.add(CommandId::glBindBuffer, {GL_ARRAY_BUFFER, buffer});
    Slot pointed = slot;
    if (slot.source.buffer && buffer == 0) pointed.source.offset = 0;
    return add_for_slot(script,
                        !is_generic     ? fixed_array(array.number).pointer
                        : array.doubles ? CommandId::glVertexAttribLPointer
                        : array.integer ? CommandId::glVertexAttribIPointer
                                        : CommandId::glVertexAttribPointer,
                        pointed);
  }
  if (!ledger.offers(CommandId::glBindVertexBuffer)) return;
  const GLuint index = array.number - gl::kFirstGenericArray;
  add_for_slot(script,
               array.doubles   ? CommandId::glVertexAttribLFormat
               : array.integer ? CommandId::glVertexAttribIFormat
                               : CommandId::glVertexAttribFormat,
               slot);
  script.add(CommandId::glBindVertexBuffer, {index, buffer, slot.source.offset, slot.source.stride});
  script.add(CommandId::glVertexAttribBinding, {index, slot.binding - gl::kFirstGenericArray});
}

bool uses_deleted_buffer(const Ledger& ledger, const state::VertexArray& arrays) {
  const auto is_deleted = [&](state::Ref<state::Buffer> buffer) {
    return buffer && ledger.state.buffers.find(buffer) == nullptr;
  };
  return is_deleted(arrays.elements) || std::ranges::any_of(arrays.slots(), [&](const Slot& slot) {
           return (arrays.enabled >> slot.array.number & 1U) != 0 &&
                  is_deleted(arrays.used_slot(slot.binding).source.buffer);
         });
}

// Leads from one level of the client attribute stack to the next.
class ClientState {
 public:
  ClientState(format::Script& script, const Ledger& ledger) : script_(script), ledger_(ledger) {}

  void set_stores(const state::ClientAttributes& client) {
    set_pixel_store(script_, gl::Direction::kPack, client.pack, std::exchange(pack_, client.pack));
    set_pixel_store(script_, gl::Direction::kUnpack, client.unpack, std::exchange(unpack_, client.unpack));
  }

  // `arrays` may be a saved copy of the object of that name.
  void set_arrays(const state::VertexArray& arrays) {
    const auto object = ledger_.state.own_vertex_arrays().find(arrays.name);
    if (arrays.name != 0 && !object) return;
    if (std::exchange(bound_, arrays.name) != arrays.name)
      script_.add(CommandId::glBindVertexArray, {ledger_.name(ObjectKind::kVertexArray, arrays.name)});
    const state::VertexArray*& before = states_[arrays.name];
    if (before == nullptr) before = object ? object.get() : &ledger_.state.default_vertex_array();
    if (before != &arrays) set_vertex_arrays(script_, ledger_, arrays, *before);
    before = &arrays;
  }

  void bind(std::span<const state::Ref<state::Buffer>> buffers, std::initializer_list<GLenum> targets) {
    for (const GLenum target : targets) {
      if (target == GL_ARRAY_BUFFER ? ledger_.context.has.buffers : ledger_.context.has.pixel_buffers)
        script_.add(CommandId::glBindBuffer,
                    {target, name_of(ledger_, buffers[state::place_in(state::kBufferTargets, target)])});
    }
  }

  void set_unit(GLuint unit) {
    if (ledger_.context.has.fixed_arrays && ledger_.context.dialect.at_least(13, 10))
      script_.add(CommandId::glClientActiveTexture, {GL_TEXTURE0 + unit});
  }

  // The objects that were changed on the way get their own state again.
  void settle() {
    for (const auto& [name, arrays] : std::map(states_)) {
      const auto object = ledger_.state.own_vertex_arrays().find(name);
      set_arrays(object ? *object : ledger_.state.default_vertex_array());
    }
  }

 private:
  format::Script& script_;
  const Ledger& ledger_;
  gl::PixelStore pack_;
  gl::PixelStore unpack_;
  GLuint bound_ = 0;
  std::map<GLuint, const state::VertexArray*> states_;
};

}  // namespace

void set_pixel_store(format::Script& script, gl::Direction direction, const gl::PixelStore& store,
                     const gl::PixelStore& before) {
  for (const GLenum mode : kStoreModes) {
    const gl::StoreField field = *gl::find_store_field(mode);
    if (field.direction == direction && store.*field.member != before.*field.member)
      script.add(CommandId::glPixelStorei, {mode, store.*field.member});
  }
}

void set_vertex_arrays(format::Script& script, const Ledger& ledger, const state::VertexArray& arrays,
                       const state::VertexArray& before, gl::ArraySet wanted) {
  state::VertexArray now;
  state::VertexArray was;
  now.copy_state(arrays);
  was.copy_state(before);
  for (gl::ArrayNumber number = 0; number < gl::kArrayCount; ++number) {
    if ((wanted >> number & 1U) == 0) continue;
    const Slot slot = now.slot(number);
    const Slot old = was.slot(number);
    const bool is_enabled = (now.enabled >> number & 1U) != 0;
    const bool switches = is_enabled != ((was.enabled >> number & 1U) != 0);
    const bool moves = facts_of(slot) != facts_of(old);
    const bool is_generic = number >= gl::kFirstGenericArray;
    const GLuint index = number - (is_generic ? gl::kFirstGenericArray : gl::kFirstTextureArray);
    const bool has_unit = !is_generic && number >= gl::kFirstTextureArray && (moves || switches) &&
                          ledger.context.dialect.at_least(13, 10);
    if (has_unit) script.add(CommandId::glClientActiveTexture, {GL_TEXTURE0 + index});
    if (moves) set_source(script, ledger, slot);
    if (slot.source.divisor != old.source.divisor)
      script.add(
          slot.binding == number ? CommandId::glVertexAttribDivisor : CommandId::glVertexBindingDivisor,
          {index, slot.source.divisor});
    if (switches && is_generic)
      script.add(is_enabled ? CommandId::glEnableVertexAttribArray : CommandId::glDisableVertexAttribArray,
                 {index});
    if (switches && !is_generic)
      script.add(is_enabled ? CommandId::glEnableClientState : CommandId::glDisableClientState,
                 {fixed_array(number).capability});
    if (has_unit) script.add(CommandId::glClientActiveTexture, {GL_TEXTURE0});
  }
  if (arrays.elements != before.elements)
    script.add(CommandId::glBindBuffer, {GL_ELEMENT_ARRAY_BUFFER, name_of(ledger, arrays.elements)});
}

void write_vertex_arrays(const Output& out) {
  const Ledger& ledger = out.ledger;
  const auto write = [&](const state::VertexArray& arrays) {
    const gl::Word name = ledger.name(ObjectKind::kVertexArray, arrays.name);
    const auto object = name != 0 ? pb::Part::Object::kVertexArray : pb::Part::Object::kNone;
    format::Script script;
    if (name != 0) script.generate(CommandId::glGenVertexArrays, name);
    if (name != 0 && !arrays.has_been_bound) return out.write(script, object, name);
    if (name != 0) script.add(CommandId::glBindVertexArray, {name});
    set_vertex_arrays(script, ledger, arrays, {});
    if (name != 0) script.add(CommandId::glBindVertexArray, {0});
    out.write(script, object, name);
    if (uses_deleted_buffer(ledger, arrays))
      out.gap("a deleted buffer that a vertex array still uses", object, name);
  };
  write(ledger.state.default_vertex_array());
  for (const auto& arrays : ledger.state.own_vertex_arrays().all()) write(*arrays);
}

void write_client_state(const Output& out) {
  const state::Context& state = out.ledger.state;
  format::Script script;
  ClientState client(script, out.ledger);
  for (const state::SavedClientAttributes& saved : state.saved_client_attributes()) {
    if ((saved.mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) client.set_stores(saved.client);
    if (saved.vertex_array) client.set_arrays(*saved.vertex_array);
    client.set_unit(saved.client.active_unit);
    client.bind(saved.bound_buffers, {GL_ARRAY_BUFFER, GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER});
    script.add(CommandId::glPushClientAttrib, {saved.mask});
  }
  client.settle();
  client.set_stores(state.client);
  client.set_arrays(*state.vertex_array);
  client.set_unit(state.client.active_unit);
  client.bind(state.bound_buffers, {GL_ARRAY_BUFFER, GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER});
  // The follower has only the modes that decide how many bytes a transfer takes.
  const gl::Context& context = out.ledger.context;
  const auto set_switch = [&](bool exists, GLenum mode) {
    if (exists && context.integer(mode) != 0) script.add(CommandId::glPixelStorei, {mode, GL_TRUE});
  };
  for (const GLenum mode : {GL_PACK_SWAP_BYTES, GL_UNPACK_SWAP_BYTES, GL_PACK_LSB_FIRST, GL_UNPACK_LSB_FIRST})
    set_switch(context.dialect.is_desktop(), mode);
  set_switch(context.has.pack_invert, GL_PACK_INVERT_MESA);
  set_switch(context.has_extension("GL_ANGLE_pack_reverse_row_order"), GL_PACK_REVERSE_ROW_ORDER_ANGLE);
  if (state.client.restarts && !context.has.restart_index)
    script.add(CommandId::glEnableClientState, {GL_PRIMITIVE_RESTART_NV});
  if (state.client.restart_index != 0)
    script.add(
        context.has.restart_index ? CommandId::glPrimitiveRestartIndex : CommandId::glPrimitiveRestartIndexNV,
        {state.client.restart_index});
  out.write(script);
}

}  // namespace glw::evidence
