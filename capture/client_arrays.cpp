// Vertex arrays in the program's memory. How much of one matters is known only when it is drawn.
#include <algorithm>
#include <bit>

#include "capture/buffers/uses.h"
#include "capture/topics.h"

namespace glw::capture {
namespace {

struct Piece {
  std::uint32_t array;
  std::uintptr_t pointer;
  std::uintptr_t begin;
  std::uintptr_t end;
};

// Interleaved arrays overlap, and are recorded once.
void record_pieces(Call& call, std::span<Piece> pieces) {
  std::sort(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) { return a.begin < b.begin; });
  for (auto first = pieces.begin(); first != pieces.end();) {
    std::uintptr_t end = first->end;
    auto past = first;
    for (; past != pieces.end() && past->begin < end; ++past) end = std::max(end, past->end);
    const std::uintptr_t begin = first->begin;
    const std::uint32_t slot = call.add_data({reinterpret_cast<const char*>(begin), end - begin});
    for (; first != past; ++first) {
      call.notes().client_arrays.push_back(
          {first->array, slot, static_cast<std::int64_t>(std::uint64_t{first->pointer} - begin)});
    }
  }
}

}  // namespace

void record_client_arrays(Call& call) {
  const state::VertexArray& arrays = *call.state().vertex_array;
  const bool one_element = call.command.hook == gl::Hook::kArrayElement;
  if (arrays.in_client_memory() == 0 || !call.memory_is_whole || (call.askable() == nullptr && !one_element))
    return;
  if (call.context->gl->dialect.api == gl::Api::kCore || !call.recording.is_running()) return;
  FollowedSources sources(call, true);
  const std::optional<gl::DrawRange> range = one_element
                                                 ? gl::element_range(call.arguments.integer(gl::Key::kI))
                                                 : gl::draw_range(sources, call.arguments);
  if (!range) return;

  std::array<Piece, gl::kArrayCount> pieces;
  std::size_t count = 0;
  for (gl::ArraySet rest = arrays.in_client_memory(); rest != 0; rest &= rest - 1) {
    const gl::ClientArray array = arrays.client_array(std::countr_zero(rest));
    const gl::Interval bytes = range->bytes_of(array);
    if (bytes.empty() || static_cast<std::uint64_t>(bytes.end - bytes.first) > format::kMaxDataBytes)
      continue;
    const auto pointer = reinterpret_cast<std::uintptr_t>(array.pointer);
    const Piece piece{array.number, pointer, pointer + bytes.first, pointer + bytes.end};
    // An array that the shader does not use may point anywhere.
    const std::size_t size = piece.end - piece.begin;
    if (call.thread.memory.prefix(reinterpret_cast<const void*>(piece.begin), size).size() == size)
      pieces[count++] = piece;
  }
  record_pieces(call, std::span(pieces).first(count));
}

}  // namespace glw::capture
