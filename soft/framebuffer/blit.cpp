// glBlitFramebuffer, which also resolves samples (OpenGL 4.6, section 18.3.1).
#include <algorithm>
#include <cmath>

#include "soft/context/registry.h"
#include "soft/draw/hooks.h"
#include "soft/pipeline/overlap.h"
#include "soft/pipeline/renderer.h"
#include "soft/pixels/client_image.h"
#include "soft/pixels/filter.h"
#include "soft/pixels/reader.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

// The bounds of the two rectangles along x or y. Either pair may be reversed.
struct Span {
  GLint source_from;
  GLint source_to;
  GLint from;
  GLint to;

  [[nodiscard]] double source_length() const { return static_cast<double>(source_to) - source_from; }
  [[nodiscard]] double length() const { return static_cast<double>(to) - from; }
  [[nodiscard]] bool scales() const { return std::abs(source_length()) != std::abs(length()); }
};

// The pixels that are written along one axis, and where each samples the source.
struct Axis {
  int first = 0;
  std::vector<Tap> taps;

  [[nodiscard]] int count() const { return static_cast<int>(taps.size()); }
  [[nodiscard]] bool is_run() const {
    return std::adjacent_find(taps.begin(), taps.end(), [](Tap a, Tap b) { return b.low != a.low + 1; }) ==
           taps.end();
  }
};

// A pixel is written if it is drawable, and its centre maps into the source framebuffer.
Axis map_axis(const Span& span, int drawable_first, int drawable_count, int source_size, bool linear) {
  Axis axis;
  if (span.source_length() == 0) return axis;
  const int end = std::min(std::max(span.from, span.to), drawable_first + drawable_count);
  for (int pixel = std::max(std::min(span.from, span.to), drawable_first); pixel < end; ++pixel) {
    const double position =
        span.source_from + (pixel + 0.5 - span.from) * span.source_length() / span.length();
    if (position < 0 || position >= source_size) continue;
    if (axis.taps.empty()) axis.first = pixel;
    axis.taps.push_back(linear_tap(linear ? position : std::floor(position) + 0.5, source_size));
  }
  return axis;
}

struct Blit {
  Plane source;
  Plane destination;
  Axis columns;
  Axis rows;
  bool linear;
  unsigned components;  // those to write
  bool converts_srgb;
};

void copy_bytes(const Blit& blit) {
  const std::size_t bytes = blit.source.format().storage.bytes;
  const bool run = blit.columns.is_run();
  for (int sample = 0; sample < blit.destination.view.samples; ++sample) {
    for (int row = 0; row < blit.rows.count(); ++row) {
      const std::byte* in =
          blit.source.pixel(0, blit.rows.taps[row].low, blit.source.view.samples > 1 ? sample : 0);
      std::byte* out = blit.destination.pixel(blit.columns.first, blit.rows.first + row, sample);
      if (run) {
        std::memmove(out, in + blit.columns.taps.front().low * bytes, blit.columns.count() * bytes);
      } else {
        for (int column = 0; column < blit.columns.count(); ++column)
          std::memmove(out + column * bytes, in + blit.columns.taps[column].low * bytes, bytes);
      }
    }
  }
}

// The bits to copy, if the two formats keep each written component in the same place of 4 or 8 bytes. That is
// so for the depth beside a stencil value, and from RGBA to RGB.
std::optional<std::uint64_t> common_bits(const Blit& blit) {
  const gl::Layout& from = blit.source.format().storage;
  const gl::Layout& to = blit.destination.format().storage;
  if (from.bytes != to.bytes || (to.bytes != 4 && to.bytes != 8) || from.shared_exponent) return std::nullopt;
  std::uint64_t bits = 0;
  for (int i = 0; i < 4; ++i) {
    if ((blit.components >> i & 1) == 0 || to.fields[i].bits == 0) continue;
    if (from.fields[i] != to.fields[i]) return std::nullopt;
    bits |= ((std::uint64_t{1} << to.fields[i].bits) - 1) << to.fields[i].offset;
  }
  return bits;
}

// The columns are a run.
template <typename Texel>
void copy_bits(const Blit& blit, Texel bits) {
  for (int row = 0; row < blit.rows.count(); ++row) {
    const auto* in = reinterpret_cast<const Texel*>(
        blit.source.pixel(blit.columns.taps.front().low, blit.rows.taps[row].low));
    auto* out = reinterpret_cast<Texel*>(blit.destination.pixel(blit.columns.first, blit.rows.first + row));
    for (int column = 0, count = blit.columns.count(); column < count; ++column)
      out[column] = (in[column] & bits) | (out[column] & ~bits);
  }
}

template <int kSamples>
void average(const std::uint8_t* samples, std::size_t stride, std::span<std::uint8_t> means) {
  for (std::size_t i = 0; i < means.size(); ++i) {
    int sum = kSamples / 2;
    for (int sample = 0; sample < kSamples; ++sample) sum += samples[i + sample * stride];
    means[i] = static_cast<std::uint8_t>(sum / kSamples);
  }
}

// Unscaled colours from or to 8 bits. Only the former may have samples, which are resolved.
void convert_rows(const Blit& blit) {
  const gl::Layout& layout = blit.source.format().storage;
  const std::size_t stride = blit.source.view.sample_stride;
  std::vector<std::uint8_t> mean(std::size_t{layout.bytes} * blit.columns.count());
  for (int row = 0; row < blit.rows.count(); ++row) {
    const auto* in = reinterpret_cast<const std::uint8_t*>(
        blit.source.pixel(blit.columns.taps.front().low, blit.rows.taps[row].low));
    const std::uint8_t* resolved = in;
    if (blit.source.view.samples > 1) {
      (blit.source.view.samples == 4 ? average<4> : average<pipeline::kMaxSamples>)(in, stride, mean);
      resolved = mean.data();
    }
    gl::convert_row(layout, resolved, blit.destination.format().storage,
                    blit.destination.pixel(blit.columns.first, blit.rows.first + row), blit.columns.count());
  }
}

// Scaled 8-bit colours, with the weights and the rounding of a lookup in such a texture.
void filter_bytes(const Blit& blit) {
  const gl::Layout& layout = blit.source.format().storage;
  const std::size_t step = layout.bytes;
  const auto mix = [](int a, int b, int weight) { return a + (((b - a) * weight + 128) >> 8); };
  const auto weight_of = [](const Tap& tap) { return static_cast<int>(std::lrint(tap.weight * 256)); };
  std::vector<int> weights;
  std::ranges::transform(blit.columns.taps, std::back_inserter(weights), weight_of);
  std::vector<std::uint8_t> line(step * blit.columns.count());
  for (int row = 0; row < blit.rows.count(); ++row) {
    const Tap between = blit.rows.taps[row];
    const auto* lower = reinterpret_cast<const std::uint8_t*>(blit.source.pixel(0, between.low));
    const auto* upper = reinterpret_cast<const std::uint8_t*>(blit.source.pixel(0, between.high));
    const int upper_weight = weight_of(between);
    for (int column = 0; column < blit.columns.count(); ++column) {
      const std::size_t left = blit.columns.taps[column].low * step;
      const std::size_t right = blit.columns.taps[column].high * step;
      for (std::size_t i = 0; i < step; ++i) {
        line[column * step + i] = mix(mix(lower[left + i], lower[right + i], weights[column]),
                                      mix(upper[left + i], upper[right + i], weights[column]), upper_weight);
      }
    }
    gl::convert_row(layout, line.data(), blit.destination.format().storage,
                    blit.destination.pixel(blit.columns.first, blit.rows.first + row), blit.columns.count());
  }
}

// `sample` is the one to copy, or -1 to resolve the source and write all the destination's.
void convert_texels(const Blit& blit, int sample) {
  Plane source = blit.source;
  Plane destination = blit.destination;
  for (Plane* plane : {&source, &destination}) {
    if (sample < 0) break;
    plane->view.data += sample * plane->view.sample_stride;
    plane->view.samples = 1;
  }
  const int left = std::min(blit.columns.taps.front().low, blit.columns.taps.back().low);
  const int right = std::max(blit.columns.taps.front().high, blit.columns.taps.back().high);
  std::vector<gl::Texel> line(right + 1);
  std::vector<gl::Texel> result(blit.columns.count());
  int row_in_line = -1;
  const auto add_row = [&](int row, double weight) {
    if (weight == 0) return;
    if (std::exchange(row_in_line, row) != row) {
      read_resolved(source, source.format().storage, left, row, blit.converts_srgb && source.format().srgb,
                    std::span(line).subspan(left));
    }
    add_filtered(line, blit.columns.taps, weight, result);
  };
  for (int row = 0; row < blit.rows.count(); ++row) {
    const Tap tap = blit.rows.taps[row];
    if (!blit.linear && blit.columns.is_run()) {
      read_resolved(source, source.format().storage, left, tap.low,
                    blit.converts_srgb && source.format().srgb, result);
    } else {
      std::fill(result.begin(), result.end(), gl::Texel{});
      add_row(tap.low, 1 - tap.weight);
      add_row(tap.high, tap.weight);
    }
    if (blit.converts_srgb && destination.format().srgb) encode_srgb(result);
    write_samples(destination, blit.columns.first, blit.rows.first + row, result, blit.components);
  }
}

void run_rows(const Blit& blit) {
  const gl::Format& from = blit.source.format();
  const gl::Format& to = blit.destination.format();
  const bool resolves = blit.source.view.samples > blit.destination.view.samples;
  const bool exact = !blit.linear && (gl::components_of(to.base) & ~blit.components) == 0;
  const bool recodes = blit.converts_srgb && (from.srgb != to.srgb || (from.srgb && resolves));
  if (exact && !recodes && !resolves && from.storage == to.storage) return copy_bytes(blit);
  const std::optional<std::uint64_t> bits = common_bits(blit);
  if (bits && !blit.linear && !recodes && blit.source.view.samples == 1 &&
      blit.destination.view.samples == 1 && blit.source.image != blit.destination.image &&
      blit.columns.is_run())
    return to.storage.bytes == 4 ? copy_bits(blit, static_cast<std::uint32_t>(*bits))
                                 : copy_bits(blit, *bits);
  if (exact && !recodes && blit.destination.view.samples == 1 &&
      blit.source.image != blit.destination.image && blit.columns.is_run() &&
      (gl::is_unorm8(from.storage) || (!resolves && !from.is_integer() && gl::is_unorm8(to.storage)))) {
    return convert_rows(blit);
  }
  if (blit.linear && !(blit.converts_srgb && (from.srgb || to.srgb)) && gl::is_unorm8(from.storage) &&
      gl::is_unorm8(to.storage) && blit.source.view.samples == 1 && blit.destination.view.samples == 1)
    return filter_bytes(blit);
  if (blit.source.view.samples != blit.destination.view.samples) return convert_texels(blit, -1);
  for (int sample = 0; sample < blit.source.view.samples; ++sample) convert_texels(blit, sample);
}

void run(pipeline::Renderer& renderer, const Blit& blit) {
  if (blit.columns.taps.empty() || blit.rows.taps.empty()) return;
  check::note_copy(blit.source.texels(),
                   blit.destination.texels().part(blit.columns.first, blit.rows.first, blit.columns.count(),
                                                  blit.rows.count()),
                   blit.components, [&blit](int axis, int place) {
                     return (axis == 0 ? blit.columns : blit.rows).taps[place].low;
                   });
  const bool overlaps =
      pipeline::overlap(blit.source.image->memory.settled(), blit.destination.image->memory.settled());
  if (overlaps || blit.columns.count() * blit.rows.count() < kTexelsWorthSharing) return run_rows(blit);
  renderer.share_out(blit.rows.count(), [&blit](int first, int end) {
    Blit part = blit;
    part.rows = {blit.rows.first + first, {blit.rows.taps.begin() + first, blit.rows.taps.begin() + end}};
    run_rows(part);
  });
}

// Fixed and floating point go together; signed and unsigned integers do not.
gl::Encoding kind_of(const gl::Format& format) {
  return format.is_integer() ? format.encoding : gl::Encoding::kFloat;
}

void check_colors(const Context& ctx, const Plane& source, const Plane& destination, GLenum filter) {
  const gl::Format& from = source.format();
  require_operation(kind_of(from) == kind_of(destination.format()) &&
                    (filter == GL_NEAREST || !from.is_integer()));
  if (!ctx.dialect.is_es()) return;
  require_operation(source.view.data != destination.view.data);
  require_operation(source.view.samples == 1 || from.storage == destination.format().storage);
}

// Where both formats have depth, or both have stencil, those must be alike, whichever is being copied.
void check_depth_stencil(const Context& ctx, const Plane& source, const Plane& destination) {
  const gl::Field from = source.format().storage.fields[gl::kDepth];
  const gl::Field to = destination.format().storage.fields[gl::kDepth];
  require_operation(from.bits == 0 || to.bits == 0 || (from.bits == to.bits && from.encoding == to.encoding));
  require_operation(ctx.dialect.is_desktop() || source.view.data != destination.view.data);
}

void check_samples(const Context& ctx, int source_samples, int samples, const Span& x, const Span& y,
                   GLenum filter) {
  if (filter != GL_NEAREST && filter != GL_LINEAR)
    return require_operation(source_samples > 0 && samples == 0);
  if (ctx.dialect.is_es()) {
    const auto is_same = [](const Span& span) {
      return span.source_from == span.from && span.source_to == span.to;
    };
    return require_operation(samples == 0 && (source_samples == 0 || (is_same(x) && is_same(y))));
  }
  require_operation(source_samples == 0 || samples == 0 || source_samples == samples);
  require_operation((source_samples == 0 && samples == 0) || (!x.scales() && !y.scales()));
}

void blit_between(Context& ctx, const Framebuffer& read, const Framebuffer& draw, const Span& x,
                  const Span& y, GLbitfield mask, GLenum filter) {
  const FramebufferShape source_shape = require_complete(ctx, read);
  const FramebufferShape shape = require_complete(ctx, draw);
  require_enum(filter, {GL_NEAREST, GL_LINEAR, GL_SCALED_RESOLVE_FASTEST_EXT, GL_SCALED_RESOLVE_NICEST_EXT});
  require_value((mask & ~(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)) == 0);
  require_operation(filter == GL_NEAREST || (mask & ~GL_COLOR_BUFFER_BIT) == 0);
  check_samples(ctx, source_shape.samples, shape.samples, x, y, filter);

  const bool linear = filter != GL_NEAREST && (x.scales() || y.scales());
  const Rect area = drawable_area(ctx, shape.size);
  std::vector<Blit> blits;
  const auto add = [&](GLbitfield bit, const Plane& source, const Plane& destination, unsigned components) {
    if ((mask & bit) == 0 || !source || !destination) return;
    bit == GL_COLOR_BUFFER_BIT ? check_colors(ctx, source, destination, filter)
                               : check_depth_stencil(ctx, source, destination);
    if (bit == GL_STENCIL_BUFFER_BIT && !blits.empty() && blits.back().source.view == source.view &&
        blits.back().destination.view == destination.view) {
      blits.back().components |= components;
      return;
    }
    blits.push_back({source, destination, map_axis(x, area.x, area.width, source_shape.size.width, linear),
                     map_axis(y, area.y, area.height, source_shape.size.height, linear), linear, components,
                     ctx.enabled(GL_FRAMEBUFFER_SRGB)});
  };
  for (int buffer = 0; buffer < kMaxColorBuffers; ++buffer)
    add(GL_COLOR_BUFFER_BIT, read_plane(read), draw_plane(draw, buffer), 0b1111);
  add(GL_DEPTH_BUFFER_BIT, plane_of(read.depth), plane_of(draw.depth), 1U << gl::kDepth);
  add(GL_STENCIL_BUFFER_BIT, plane_of(read.stencil), plane_of(draw.stencil), 1U << gl::kStencil);
  if (!rendering_allowed(ctx)) return;
  for (const Blit& blit : blits) run(ctx.renderer(), blit);
}

void blit_bound(Context& ctx, GLint source_x0, GLint source_y0, GLint source_x1, GLint source_y1, GLint x0,
                GLint y0, GLint x1, GLint y1, GLbitfield mask, GLenum filter) {
  blit_between(ctx, *ctx.framebuffer.read, *ctx.framebuffer.draw, {source_x0, source_x1, x0, x1},
               {source_y0, source_y1, y0, y1}, mask, filter);
}

void blit_named(Context& ctx, GLuint read, GLuint draw, GLint source_x0, GLint source_y0, GLint source_x1,
                GLint source_y1, GLint x0, GLint y0, GLint x1, GLint y1, GLbitfield mask, GLenum filter) {
  blit_between(ctx, read == 0 ? *ctx.framebuffer.window_read : named_framebuffer(ctx, read),
               named_framebuffer(ctx, draw), {source_x0, source_x1, x0, x1}, {source_y0, source_y1, y0, y1},
               mask, filter);
}

}  // namespace

void register_blits(Registry& registry) {
  GLW_COMMAND(BlitFramebuffer, blit_bound, kProgrammable | kListed | kKeepsDrawState);
  GLW_COMMAND(BlitNamedFramebuffer, blit_named, kDesktop | kKeepsDrawState);
}

}  // namespace glw::soft
