// The primitives that wait to be drawn to one render target, sorted into tiles. Each tile is drawn by one
// thread, in the order of the calls, so the number of threads cannot change the result.
#pragma once

#include "soft/pipeline/cleared_tiles.h"
#include "soft/pipeline/primitive.h"

namespace glw::soft::pipeline {

class Scene {
 public:
  using Bin = std::vector<const Primitive*>;

  void begin(const RenderTarget& target, ClearedTiles& cleared);
  void reset();

  [[nodiscard]] bool is_open() const { return open_; }
  [[nodiscard]] const RenderTarget& target() const { return target_; }
  [[nodiscard]] bool is_full() const;
  Arena& arena() { return arena_; }

  void add(const Primitive* primitive) {
    const Box& box = primitive->box;
    for (unsigned y = tile_of(box.bottom); y <= tile_of(box.top - 1); ++y) {
      for (unsigned x = tile_of(box.left); x <= tile_of(box.right - 1); ++x) {
        Bin& bin = bins_[y * columns_ + x];
        if (bin.empty()) used_tiles_.push_back(y * columns_ + x);
        bin.push_back(primitive);
        ++entries_;
      }
    }
  }

  // Keeps an object alive until the scene has been drawn.
  void retain(std::shared_ptr<const void> object) { retained_.push_back(std::move(object)); }
  void retain(const std::shared_ptr<const ir::Program>& program);
  [[nodiscard]] bool has_endless_program() const;

  void note_reads(const std::vector<Texture>& textures);
  [[nodiscard]] bool reads(Bytes memory) const;
  [[nodiscard]] bool writes(Bytes memory) const;
  [[nodiscard]] bool writes(const std::vector<Texture>& textures) const;
  [[nodiscard]] bool writes_color(const std::vector<Texture>& textures) const;

  // Tiles with work are numbered from 0.
  [[nodiscard]] std::size_t tile_count() const { return used_tiles_.size(); }
  [[nodiscard]] const Bin& bin(std::size_t tile) const { return bins_[used_tiles_[tile]]; }
  [[nodiscard]] Box box(std::size_t tile) const;

  // Null if the surface is not followed.
  [[nodiscard]] TileFills* fills_of(const Surface& surface) const;
  [[nodiscard]] std::span<const std::shared_ptr<TileFills>> fills() const { return fills_; }

  // A scene that samples its own target is drawn by one thread, which makes even that repeatable.
  bool samples_its_target = false;
  // As the lights of a deferred renderer do. Nothing in such a scene writes depth or stencil, so threads
  // share it.
  bool samples_its_depth = false;

 private:
  static unsigned tile_of(int pixel) { return static_cast<unsigned>(pixel) / kTileSize; }

  bool open_ = false;
  RenderTarget target_;
  Arena arena_;
  unsigned columns_ = 0;
  std::vector<Bin> bins_;
  std::vector<unsigned> used_tiles_;
  std::size_t entries_ = 0;
  std::vector<std::shared_ptr<const void>> retained_;
  std::vector<std::shared_ptr<const ir::Program>> programs_;
  std::vector<const Texture*> textures_;
  std::vector<std::shared_ptr<TileFills>> fills_;
  std::vector<Bytes> written_;  // the colour buffers first
  std::size_t written_colors_ = 0;
};

}  // namespace glw::soft::pipeline
