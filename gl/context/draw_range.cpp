#include "gl/context/draw_range.h"

#include <algorithm>
#include <cstring>
#include <limits>

#include "gl/context/buffers.h"

namespace glw::gl {
namespace {

struct Draw {
  std::int64_t count = 0;
  std::int64_t first = 0;  // a vertex, or the address or offset of the indices
  std::int64_t base_vertex = 0;
  std::int64_t instances = 1;
  std::int64_t base_instance = 0;
};

template <typename T>
T load(const void* address, std::int64_t index) {
  T value;
  std::memcpy(&value, static_cast<const char*>(address) + index * sizeof value, sizeof value);
  return value;
}

template <typename Index>
Interval scan(const char* indices, std::int64_t count, std::int64_t restart) {
  Index least = std::numeric_limits<Index>::max();
  Index most = 0;
  std::int64_t at = 0;
  if (restart < 0 || restart > std::numeric_limits<Index>::max()) {
    // A fixed number of lanes, which the compiler turns into vectors.
    constexpr std::int64_t kLanes = 16;
    std::array<Index, kLanes> lows;
    std::array<Index, kLanes> highs{};
    lows.fill(least);
    for (; at + kLanes <= count; at += kLanes) {
      for (std::int64_t lane = 0; lane < kLanes; ++lane) {
        lows[lane] = std::min(lows[lane], load<Index>(indices, at + lane));
        highs[lane] = std::max(highs[lane], load<Index>(indices, at + lane));
      }
    }
    if (at != 0) least = std::ranges::min(lows);
    if (at != 0) most = std::ranges::max(highs);
  }
  for (; at < count; ++at) {
    const auto index = load<Index>(indices, at);
    if (index == restart) continue;
    least = std::min(least, index);
    most = std::max(most, index);
  }
  return {least, std::int64_t{most} + 1};
}

class RangeFinder {
 public:
  RangeFinder(DrawSources& sources, const Arguments& call)
      : sources_(sources), indexed_(call.has(Key::kType)), index_bytes_(index_bytes(call.name(Key::kType))) {
    if (!indexed_) return;
    buffer_ = sources.bound(Binding::kElement);
    restart_ = sources.restart_index(index_bytes_);
  }

  void add(const Draw& draw) {
    if (draw.count <= 0 || draw.instances <= 0) return;
    range_.base_instances.include(draw.base_instance, 1);
    range_.instances = std::max(range_.instances, draw.instances);
    if (!indexed_) return range_.vertices.include(draw.first, draw.first < 0 ? 0 : draw.count);
    if (index_bytes_ == 0 || index_bytes_ == 3 || (buffer_ == 0 && draw.first == 0)) return;
    const char* indices = buffer_ != 0
                              ? sources_.read(Binding::kElement, draw.first, draw.count * index_bytes_)
                              : reinterpret_cast<const char*>(draw.first);
    if (indices == nullptr) {
      known_ = false;
      return;
    }
    const auto scanner = index_bytes_ == 1   ? scan<GLubyte>
                         : index_bytes_ == 2 ? scan<GLushort>
                                             : scan<GLuint>;
    const Interval used = scanner(indices, draw.count, restart_);
    range_.vertices.include(used.first + draw.base_vertex, used.end - used.first);
  }

  void add_indirect(const Arguments& call) {
    const std::int64_t size = indexed_ ? 20 : 16;
    const std::int64_t stride = call.integer(Key::kStride) > 0 ? call.integer(Key::kStride) : size;
    const std::int64_t count =
        call.has(Key::kMaxdrawcount) ? call.integer(Key::kMaxdrawcount) : call.integer(Key::kDrawcount, 1);
    const char* commands = call.pointer<const char>(Key::kIndirect);
    const GLuint buffer = sources_.bound(Binding::kIndirect);
    if (count <= 0 || (indexed_ && buffer_ == 0) || (buffer == 0 && commands == nullptr)) return;
    if (buffer != 0)
      commands = sources_.read(Binding::kIndirect, call.wide(Key::kIndirect), (count - 1) * stride + size);
    known_ = commands != nullptr;
    if (!known_) return;
    for (std::int64_t index = 0; index < count; ++index) {
      const auto field = [&](int place) {
        return std::int64_t{load<GLuint>(commands + index * stride, place)};
      };
      if (indexed_) {
        add({field(0), field(2) * index_bytes_, static_cast<GLint>(field(3)), field(1), field(4)});
      } else {
        add({field(0), field(2), 0, field(1), field(3)});
      }
    }
  }

  void add_several(const Arguments& call) {
    const auto* counts = call.pointer<const void>(Key::kCount);
    const auto* firsts = call.pointer<const void>(indexed_ ? Key::kIndices : Key::kFirst);
    const auto* bases = call.pointer<const void>(Key::kBasevertex);
    for (GLsizei index = 0; counts != nullptr && firsts != nullptr && index < call.integer(Key::kDrawcount);
         ++index) {
      add({load<GLsizei>(counts, index),
           indexed_ ? static_cast<std::int64_t>(load<std::uintptr_t>(firsts, index))
                    : load<GLint>(firsts, index),
           bases != nullptr ? load<GLint>(bases, index) : 0});
    }
  }

  [[nodiscard]] bool indexed() const { return indexed_; }
  [[nodiscard]] std::optional<DrawRange> result() const {
    return known_ ? std::optional(range_) : std::nullopt;
  }

 private:
  DrawSources& sources_;
  bool indexed_;
  std::int64_t index_bytes_;
  GLuint buffer_ = 0;
  std::int64_t restart_ = -1;
  DrawRange range_;
  bool known_ = true;
};

class DriverSources final : public DrawSources {
 public:
  explicit DriverSources(const Context& context) : context_(context) {}

  GLuint bound(Binding binding) override { return bound_buffer(context_, binding); }

  std::int64_t restart_index(std::size_t index_bytes) override {
    if (context_.has.fixed_restart_index && context_.gl.IsEnabled(GL_PRIMITIVE_RESTART_FIXED_INDEX) != 0)
      return (std::int64_t{1} << (8 * index_bytes)) - 1;
    return gl::restart_index(context_);
  }

  const char* read(Binding binding, std::uint64_t offset, std::uint64_t size) override {
    std::optional<std::string>& stored = binding == Binding::kElement ? indices_ : commands_;
    stored = read_buffer_data(context_, bound(binding), offset, size);
    return stored ? stored->data() : nullptr;
  }

 private:
  const Context& context_;
  std::optional<std::string> indices_;
  std::optional<std::string> commands_;
};

}  // namespace

void Interval::include(std::int64_t from, std::int64_t count) {
  if (count <= 0) return;
  first = std::min(first, from);
  end = std::max(end, from + count);
}

Interval DrawRange::bytes_of(const ClientArray& array) const {
  if (vertices.empty()) return {};
  Interval elements = vertices;
  if (array.divisor != 0)
    elements = {base_instances.first, base_instances.end + (instances - 1) / array.divisor};
  // Elements have 34 bits at most. No driver takes a stride of 2^28, which keeps this within 63.
  const std::int64_t step = std::min<std::int64_t>(array.step(), std::int64_t{1} << 28);
  return {elements.first * step, (elements.end - 1) * step + array.element_bytes()};
}

std::optional<DrawRange> draw_range(const Context& context, const Arguments& call) {
  DriverSources sources(context);
  return draw_range(sources, call);
}

std::optional<DrawRange> draw_range(DrawSources& sources, const Arguments& call) {
  if (call.has(Key::kId)) return std::nullopt;
  RangeFinder finder(sources, call);
  if (call.has(Key::kIndirect)) {
    finder.add_indirect(call);
  } else if (call.has(Key::kDrawcount)) {
    finder.add_several(call);
  } else {
    finder.add({call.integer(Key::kCount), call.wide(finder.indexed() ? Key::kIndices : Key::kFirst),
                call.integer(Key::kBasevertex), call.integer(Key::kInstancecount, 1),
                call.name(Key::kBaseinstance)});
  }
  return finder.result();
}

std::int64_t restart_index(const Context& context) {
  const bool core = context.has.restart_index;
  if (!core && (!context.has.legacy || !context.has_extension("GL_NV_primitive_restart"))) return -1;
  if (context.gl.IsEnabled(core ? GL_PRIMITIVE_RESTART : GL_PRIMITIVE_RESTART_NV) == 0) return -1;
  return static_cast<GLuint>(
      context.integer(core ? GL_PRIMITIVE_RESTART_INDEX : GL_PRIMITIVE_RESTART_INDEX_NV));
}

DrawRange element_range(GLint element) { return {{element, std::int64_t{element} + 1}, {0, 1}, 1}; }

}  // namespace glw::gl
