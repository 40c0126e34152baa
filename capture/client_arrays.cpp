// Vertex arrays in the program's memory. How much of one matters is known only when it is drawn.
#include <algorithm>

#include "capture/topics.h"
#include "gl/context/draw_range.h"

namespace glw::capture {
namespace {

struct Piece {
  std::uint32_t array;
  std::uintptr_t pointer;
  std::uintptr_t begin;
  std::uintptr_t end;
};

// Interleaved arrays overlap, and are recorded once.
void record_pieces(Call& call, std::vector<Piece>& pieces) {
  std::sort(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) { return a.begin < b.begin; });
  for (auto first = pieces.begin(); first != pieces.end();) {
    std::uintptr_t end = first->end;
    auto past = first;
    for (; past != pieces.end() && past->begin < end; ++past) end = std::max(end, past->end);
    const std::uintptr_t begin = first->begin;
    const std::uint32_t slot = call.add_data({reinterpret_cast<const char*>(begin), end - begin});
    for (; first != past; ++first) {
      call.notes().client_arrays.push_back(
          {first->array, slot, static_cast<std::int64_t>(first->pointer - begin)});
    }
  }
}

}  // namespace

void note_array_pointer(Call& call) {
  const gl::Context& context = *call.context->gl;
  const auto params = call.command.params();
  if (params.empty() || params.back().role != gl::Role::kArray) return;
  if (context.has.buffers && context.integer(GL_ARRAY_BUFFER_BINDING) != 0) return;
  call.context->client_pointers |= gl::arrays_named_by(context, call.arguments);
}

void before_primitive(Call& call) {
  Context& context = *call.context;
  if (context.gl->lists.executing_primitive()) return;
  context.primitive_arrays = gl::query_client_arrays(*context.gl, context.client_pointers);
}

void record_client_arrays(Call& call) {
  Context& context = *call.context;
  const bool one_element = call.command.hook == gl::Hook::kArrayElement;
  if (context.client_pointers == 0 || !call.memory_is_whole || (call.askable() == nullptr && !one_element))
    return;
  before_primitive(call);
  if (context.primitive_arrays.empty()) return;
  const std::optional<gl::DrawRange> range = one_element
                                                 ? gl::element_range(call.arguments.integer(gl::Key::kI))
                                                 : gl::draw_range(*context.gl, call.arguments);
  if (!range) return;

  std::vector<Piece> pieces;
  for (const gl::ClientArray& array : context.primitive_arrays) {
    const gl::Interval bytes = range->bytes_of(array);
    if (bytes.empty() || static_cast<std::uint64_t>(bytes.end - bytes.first) > format::kMaxDataBytes)
      continue;
    const auto pointer = reinterpret_cast<std::uintptr_t>(array.pointer);
    const Piece piece{array.number, pointer, pointer + bytes.first, pointer + bytes.end};
    // An array that the shader does not use may point anywhere.
    const std::size_t size = piece.end - piece.begin;
    if (call.thread.memory.prefix(reinterpret_cast<const void*>(piece.begin), size).size() == size)
      pieces.push_back(piece);
  }
  record_pieces(call, pieces);
}

}  // namespace glw::capture
