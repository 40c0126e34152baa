#include "capture/buffers/uses.h"

#include <bit>

#include "gl/api/effects.h"
#include "gl/context/memory.h"
#include "state/writes.h"

namespace glw::capture {
namespace {

using gl::Binding;
using gl::Key;
using gl::Work;

constexpr std::uint64_t kToTheEnd = state::BufferRange::kToTheEnd;

WatchedMemory* watch_of(state::Buffer* buffer) {
  return buffer != nullptr && buffer->annex ? record_of(*buffer).watch.get() : nullptr;
}

ByteRange range_of(const gl::Arguments& call, Key offset, Key size) {
  return {static_cast<std::uint64_t>(call.wide(offset)), static_cast<std::uint64_t>(call.wide(size, -1))};
}

class UseFinder final : public FollowedSources {
 public:
  UseFinder(Call& call, std::vector<Use>& uses)
      : FollowedSources(call, false), state_(call.state()), uses_(uses) {}

  void run() {
    const gl::Command& command = call_.command;
    const gl::Arguments& arguments = call_.arguments;
    if (command.hook == gl::Hook::kDrawArrays || command.hook == gl::Hook::kArrayElement) add_vertices();
    if (gl::runs_shaders(command) && command.hook != gl::Hook::kEnd && state_.lists.executing())
      add_shader_buffers();
    if (command.transfers(Binding::kUnpack)) add_upload();
    if (command.is(gl::CommandId::glDispatchComputeIndirect))
      add(state_.bound_buffer(GL_DISPATCH_INDIRECT_BUFFER), {call_.words[0], 3 * sizeof(GLuint)});
    if (command.hook == gl::Hook::kGetBufferData)
      add(state_.addressed_buffer(arguments), range_of(arguments, Key::kOffset, Key::kSize));
    if (command.work == Work::kCopyBuffer)
      add(state::copied_buffer(state_, arguments), range_of(arguments, Key::kReadOffset, Key::kSize));
    const BufferPart written = written_part(call_);
    add(written.buffer, written.range, Use::Kind::kWrite);
  }

  const char* read(Binding binding, std::uint64_t offset, std::uint64_t size) override {
    add(state_.bound_buffer(binding), {offset, size});
    const char* bytes = binding == Binding::kIndirect || needs_vertices_
                            ? FollowedSources::read(binding, offset, size)
                            : nullptr;
    lacks_commands_ |= binding == Binding::kIndirect && bytes == nullptr;
    return bytes;
  }

 private:
  void add(state::Buffer* buffer, ByteRange range, Use::Kind kind = Use::Kind::kRead) {
    WatchedMemory* memory = watch_of(buffer);
    if (memory == nullptr) return;
    range = range.clipped_to(memory->whole);
    if (range.size != 0) uses_.push_back({.memory = memory, .range = range, .kind = kind});
  }
  void add(state::Ref<state::Buffer> buffer, ByteRange range, Use::Kind kind = Use::Kind::kRead) {
    add(state_.buffers.find(buffer), range, kind);
  }
  [[nodiscard]] bool is_watched(state::Ref<state::Buffer> buffer) const {
    return watch_of(state_.buffers.find(buffer)) != nullptr;
  }

  void add_vertices() {
    const state::VertexArray& arrays = *state_.vertex_array;
    const auto source_of = [&](gl::ArrayNumber number) -> const auto& {
      return arrays.used_slot(arrays.used_slot(number).binding).source;
    };
    gl::ArraySet watched = 0;
    for (gl::ArraySet rest = arrays.enabled & arrays.buffered; rest != 0; rest &= rest - 1) {
      if (is_watched(source_of(std::countr_zero(rest)).buffer)) watched |= rest & -rest;
    }
    needs_vertices_ = watched != 0;
    const std::optional<gl::DrawRange> range = find_range();
    for (; watched != 0; watched &= watched - 1) {
      const gl::ArrayNumber number = std::countr_zero(watched);
      const auto& source = source_of(number);
      gl::ClientArray array = arrays.client_array(number);
      array.stride = source.stride;
      const gl::Interval bytes = range ? range->bytes_of(array) : gl::Interval{0, INT64_MAX};
      if (bytes.empty()) continue;
      // A negative base vertex may lead to before the binding's offset.
      const std::uint64_t start = source.offset + arrays.used_slot(number).relative_offset;
      const std::uint64_t first = source.stride == 0 ? start : start + bytes.first;
      add(source.buffer, first <= INT64_MAX
                             ? ByteRange{first, static_cast<std::uint64_t>(bytes.end - bytes.first)}
                             : ByteRange{0, kToTheEnd});
    }
  }

  // This also adds the indices and the commands that it goes through.
  std::optional<gl::DrawRange> find_range() {
    const gl::Arguments& arguments = call_.arguments;
    if (call_.command.hook == gl::Hook::kArrayElement) return gl::element_range(arguments.integer(Key::kI));
    if (arguments.has(Key::kMaxdrawcount))
      add(state_.bound_buffer(GL_PARAMETER_BUFFER),
          {static_cast<std::uint64_t>(arguments.wide(Key::kDrawcount)), sizeof(GLuint)});
    const bool has_watched_indices = arguments.has(Key::kType) && is_watched(state_.vertex_array->elements);
    const bool has_watched_commands =
        arguments.has(Key::kIndirect) && is_watched(state_.bound_buffer(Binding::kIndirect));
    if (!call_.memory_is_whole || !(needs_vertices_ || has_watched_indices || has_watched_commands))
      return std::nullopt;
    std::optional<gl::DrawRange> range = gl::draw_range(*this, arguments);
    if (lacks_commands_ && has_watched_indices) add(state_.vertex_array->elements, {0, kToTheEnd});
    return range;
  }

  void add_shader_buffers() {
    const auto add_all = [&](const std::vector<state::BufferRange>& bindings, Use::Kind kind) {
      for (const state::BufferRange& bound : bindings) add(bound.buffer, {bound.offset, bound.size}, kind);
    };
    const state::Program* program = state_.programs.find(state_.program);
    const bool stores =
        program != nullptr ? program->may_store : state_.program || state_.habits.has_other_shaders;
    add_all(state_.uniform_buffers, Use::Kind::kRead);
    add_all(state_.storage_buffers, stores ? Use::Kind::kShaderWrite : Use::Kind::kRead);
    add_all(state_.counter_buffers, stores ? Use::Kind::kShaderWrite : Use::Kind::kRead);
    if (state_.feedback->is_running()) add_all(state_.feedback->buffers, Use::Kind::kShaderWrite);
    for (const std::shared_ptr<WatchedMemory>& memory : call_.context->group->watches.all) {
      state::Buffer* buffer = state_.buffers.find(memory->buffer);
      if (buffer == nullptr || !buffer->backs_texture) continue;
      const bool is_image = stores && buffer->is_shader_output && state_.habits.stores_to_images;
      add(buffer, {0, kToTheEnd}, is_image ? Use::Kind::kShaderWrite : Use::Kind::kRead);
    }
  }

  void add_upload() {
    const state::Ref<state::Buffer> buffer = state_.bound_buffer(Binding::kUnpack);
    if (!is_watched(buffer)) return;
    const std::uint64_t size =
        gl::measure_under(state_.client.unpack, call_.arguments, call_.command.params().back()).bytes;
    add(buffer, {call_.words[call_.command.param_count - 1], size});
  }

  const state::Context& state_;
  std::vector<Use>& uses_;
  bool needs_vertices_ = false;
  bool lacks_commands_ = false;
};

// Interleaved arrays overlap, and are looked at once.
void merge(std::vector<Use>& uses) {
  std::ranges::sort(
      uses, {}, [](const Use& use) { return std::tuple(use.memory->buffer, use.kind, use.range.offset); });
  std::size_t kept = 0;
  for (const Use& use : uses) {
    Use* last = kept != 0 ? &uses[kept - 1] : nullptr;
    if (last != nullptr && last->memory == use.memory && last->kind == use.kind &&
        use.range.offset <= last->range.end()) {
      last->range.size = std::max(last->range.end(), use.range.end()) - last->range.offset;
    } else {
      uses[kept++] = use;
    }
  }
  uses.resize(kept);
}

}  // namespace

const char* FollowedSources::read(Binding binding, std::uint64_t offset, std::uint64_t size) {
  const state::Context& state = call_.state();
  state::Buffer* buffer = state.buffers.find(state.bound_buffer(binding));
  if (buffer == nullptr || call_.askable() == nullptr) return nullptr;
  const ByteRange range{offset, size};
  const WatchedMemory* memory = watch_of(buffer);
  if (memory != nullptr && !must_know_) {
    const bool is_settled =
        !buffer->is_shader_output && !memory->is_programs_own && !memory->awaits_gpu(range);
    return is_settled && range.lies_within(memory->whole) ? memory->at(offset) : nullptr;
  }
  const char* copy = record_of(*buffer).mirror.read(*call_.askable(), *buffer, range, must_know_);
  return copy != nullptr ? copy + offset : nullptr;
}

BufferPart written_part(Call& call) {
  const state::Context& state = call.state();
  const gl::Command& command = call.command;
  const gl::Arguments& arguments = call.arguments;
  state::Buffer* buffer = state::written_buffer(state, arguments);
  if (buffer == nullptr) return {};
  if (command.work == Work::kWriteBuffer || command.work == Work::kClearBuffer)
    return {buffer, range_of(arguments, Key::kOffset, Key::kSize)};
  if (command.work == Work::kCopyBuffer) return {buffer, range_of(arguments, Key::kWriteOffset, Key::kSize)};
  const gl::Word offset = call.words[command.param_count - 1];
  if (gl::gets_query_result(command))
    return {buffer, {offset, command.work == Work::kGetWideQueryResult ? sizeof(GLuint64) : sizeof(GLuint)}};
  if (watch_of(buffer) == nullptr || call.askable() == nullptr) return {buffer, {offset, kToTheEnd}};
  const gl::Param& pixels = command.params().back();
  const gl::MemorySpan span = pixels.rule == gl::SizeRule::kLevel
                                  ? gl::measure(call.askable(), arguments, pixels)
                                  : gl::measure_under(state.client.pack, arguments, pixels);
  return {buffer, {offset, span.bytes}};
}

void find_watched_uses(Call& call, std::vector<Use>& uses) {
  uses.clear();
  UseFinder(call, uses).run();
  merge(uses);
}

}  // namespace glw::capture
