#include "capture/buffers/mirror.h"

#include <cstring>
#include <utility>

#include "gl/invariant.h"

namespace glw::capture {
namespace {

// A buffer that has had to be read whole this often is written by the GPU, and is not worth copying.
constexpr int kMostWholeReads = 3;
// One of this size is most likely filled once and for all, so its copy is kept only if it is mapped again.
constexpr std::uint64_t kLargeBuffer = std::uint64_t{1} << 20U;

}  // namespace

bool Mirror::make_room(const state::Buffer& buffer) {
  if (buffer.size > pages_.size()) pages_ = Pages(buffer.size);
  if (buffer.size > pages_.size() || buffer.size == 0) return false;
  if (contents_ == Contents::kUndefined) contents_ = Contents::kCopied;
  return true;
}

void Mirror::follow_allocation(const state::Buffer& buffer, const char* data) {
  drivers_mapping_ = nullptr;
  const bool is_wanted = pages_.size() != 0;
  if (buffer.size < pages_.size() / 4) pages_ = {};
  contents_ = data == nullptr ? Contents::kUndefined : Contents::kUnknown;
  if (!is_wanted || !make_room(buffer) || data == nullptr) return;
  std::memcpy(pages_.data(), data, buffer.size);
  contents_ = Contents::kCopied;
}

void Mirror::follow_write(const state::Buffer& buffer, std::uint64_t offset, format::Bytes bytes) {
  const bool is_refused = buffer.is_immutable && (buffer.storage_flags & GL_DYNAMIC_STORAGE_BIT) == 0;
  if (is_refused || !ByteRange{offset, bytes.size()}.lies_within({0, buffer.size})) return;
  // Drivers differ on whether a buffer that is partly mapped can be written.
  if (contents_ != Contents::kCopied || buffer.mapping || buffer.size > pages_.size()) return forget();
  bytes.copy(pages_.data() + offset, bytes.size());
}

const char* Mirror::read(const gl::Context& context, const state::Buffer& buffer, ByteRange range,
                         bool must_know) {
  if (drivers_mapping_ != nullptr || !range.lies_within({0, buffer.size})) return nullptr;
  if (is_complete(buffer)) return pages_.data();
  const bool is_worth_keeping = !is_volatile(buffer) && whole_reads_ < kMostWholeReads;
  if ((!is_worth_keeping && !must_know) || !make_room(buffer)) return nullptr;
  if (is_complete(buffer)) return pages_.data();
  if (is_worth_keeping) range = {0, buffer.size};
  if (context.history->binds_deleted_buffer(GL_ARRAY_BUFFER)) return nullptr;
  const std::optional<std::string> bytes =
      gl::read_buffer_data(context, buffer.name, range.offset, range.size);
  if (!bytes) return nullptr;
  bytes->copy(pages_.data() + range.offset, bytes->size());
  if (is_worth_keeping) {
    contents_ = Contents::kCopied;
    ++whole_reads_;
  }
  return pages_.data();
}

bool Mirror::prepare_to_lend(const gl::Context& context, const state::Buffer& buffer,
                             const gl::Mapping& wanted) {
  const ByteRange range{wanted.offset, wanted.length};
  // Even what the program gives up is kept where that is cheap, as many drivers keep it and programs rely on
  // that.
  const bool gives_up_contents = wanted.has(GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT);
  if (read(context, buffer, range, !gives_up_contents) != nullptr) return true;
  return gives_up_contents && range.lies_within({0, buffer.size}) && make_room(buffer);
}

char* Mirror::lend(state::Buffer& buffer) {
  gl::Mapping& mapping = *buffer.mapping;
  // Only if the follower has the size wrong, and the driver has mapped more than that.
  if (!ByteRange{mapping.offset, mapping.length}.lies_within({0, pages_.size()})) return mapping.pointer;
  drivers_mapping_ = mapping.pointer;
  return mapping.pointer = pages_.data() + mapping.offset;
}

format::Bytes Mirror::publish(const state::Buffer& buffer, ByteRange range) {
  if (range.size == 0) return {};
  const gl::Mapping& mapping = *buffer.mapping;
  GLW_ASSERT(range.lies_within({mapping.offset, mapping.length}));
  const format::Bytes bytes(mapping.pointer + (range.offset - mapping.offset), range.size);
  if (drivers_mapping_ != nullptr)
    bytes.copy(drivers_mapping_ + (range.offset - mapping.offset), bytes.size());
  return bytes;
}

void Mirror::take_back(const state::Buffer& buffer) {
  if (std::exchange(drivers_mapping_, nullptr) == nullptr) {
    if (buffer.mapping->has(GL_MAP_WRITE_BIT)) forget();
  } else if (!std::exchange(has_been_lent_, true) && buffer.size >= kLargeBuffer) {
    pages_ = {};
    forget();
  }
}

ByteRange published_range(const gl::Mapping& mapping, const gl::Arguments& call) {
  // Writes that were never flushed take effect on many drivers, and in a small mapping they are cheap to
  // keep.
  constexpr std::uint64_t kSmallMapping = 4096;
  const bool is_explicit = mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT);
  if (!mapping.has(GL_MAP_WRITE_BIT)) return {};
  if (call.command().hook == gl::Hook::kUnmapBuffer)
    return is_explicit && mapping.length > kSmallMapping ? ByteRange{}
                                                         : ByteRange{mapping.offset, mapping.length};
  const ByteRange flushed{call.words()[1], call.words()[2]};
  if (!is_explicit || !flushed.lies_within({0, mapping.length})) return {};
  return {mapping.offset + flushed.offset, flushed.size};
}

}  // namespace glw::capture
