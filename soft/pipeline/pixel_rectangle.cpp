#include "soft/pipeline/pixel_rectangle.h"

#include <cmath>

namespace glw::soft::pipeline {
namespace {

// A large rectangle is copied band by band, so that it never takes much memory.
constexpr int kBandPixels = 1 << 14;

// The pixels, along one axis, whose centres lie between source pixels `first` and `end`.
std::pair<int, int> span_of(float origin, float zoom, int first, int end) {
  const auto pixel_at = [&](int source) {
    const double pixel = std::ceil(origin + static_cast<double>(zoom) * source - 0.5);
    return pixel > 0 ? static_cast<int>(std::min<double>(pixel, kMaxImageSize)) : 0;
  };
  return std::minmax({pixel_at(first), pixel_at(end)});
}

// The one vertex that gives all fragments their varyings.
Vertex make_vertex(const PixelRectangle& rectangle, Arena& arena) {
  const ir::Program* program = rectangle.fragment.program.get();
  const std::span<const ir::Input> inputs =
      program != nullptr ? std::span(program->inputs) : std::span<ir::Input>();
  const std::size_t rows = row::kFirstOutput + (inputs.empty() ? 0 : inputs.back().slot + 1);
  auto* vertex = arena.allocate<float>(rows * kGroupSize);
  const auto set = [vertex](std::size_t row, float value) { vertex[row * kGroupSize] = value; };
  set(row::kWindowX, 0);
  set(row::kWindowY, 0);
  set(row::kWindowZ, rectangle.z);
  set(row::kInverseW, 1);
  for (const ir::Input& input : inputs) {
    set(row::kFirstOutput + input.slot,
        input.slot < rectangle.slots.size() ? rectangle.slots[input.slot] : 0);
  }
  return Vertex(vertex);
}

const PixelSource* copy_band(const PixelRectangle& rectangle, int first_row, int rows, Arena& arena) {
  const auto band = [&](auto values) -> decltype(values) {
    const auto width = static_cast<std::size_t>(rectangle.width);
    if (values.size() < width * rectangle.height) return {};
    return arena.copy(values.subspan(width * first_row, width * rows));
  };
  return arena.make(PixelSource{.origin = {rectangle.x, rectangle.y},
                                .zoom = {rectangle.zoom_x, rectangle.zoom_y},
                                .width = rectangle.width,
                                .first_row = first_row,
                                .rows = rows,
                                .color_slot = rectangle.color_slot,
                                .colors = band(rectangle.colors),
                                .depths = band(rectangle.depths),
                                .coverage = band(rectangle.coverage)});
}

}  // namespace

void add_pixel_rectangle(SceneQueue& queue, const PixelRectangle& rectangle, BoundShader& fragment) {
  if (rectangle.width <= 0 || rectangle.state->raster.discard) return;
  const Box bounds = bounds_of(rectangle.state->target, rectangle.state->raster.scissor);
  const auto [left, right] = span_of(rectangle.x, rectangle.zoom_x, 0, rectangle.width);
  for (int first_row = 0, rows = 0; first_row < rectangle.height; first_row += rows) {
    rows = std::clamp(kBandPixels / rectangle.width, 1, rectangle.height - first_row);
    const auto [bottom, top] = span_of(rectangle.y, rectangle.zoom_y, first_row, first_row + rows);
    const Box box = bounds & Box{left, bottom, right, top};
    if (box.empty()) continue;

    queue.open(rectangle.state);
    Arena& arena = queue.scene().arena();
    const Vertex vertex = make_vertex(rectangle, arena);
    Primitive* primitive =
        arena.make(Primitive{.job = &queue.job(fragment, nullptr, rectangle.samples_passed),
                             .box = box,
                             .shape = Shape::kPixels,
                             .front = true,
                             .vertices = {vertex, vertex, vertex},
                             .provoking = vertex});
    primitive->pixels = copy_band(rectangle, first_row, rows, arena);
    queue.scene().add(primitive);
  }
}

}  // namespace glw::soft::pipeline
