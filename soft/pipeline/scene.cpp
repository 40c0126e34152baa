#include "soft/pipeline/scene.h"

#include "soft/pipeline/overlap.h"

namespace glw::soft::pipeline {
namespace {

// Small enough to stay in the caches, and to let the next scene be built while this one is drawn.
constexpr std::size_t kFullBytes = 2 << 20;
constexpr std::size_t kMaxRetained = 1024;
constexpr std::size_t kMaxTextures = 128;
constexpr std::size_t kBinCapacityKept = 2048;

bool any_overlap(const std::vector<Texture>& textures, std::span<const Bytes> memory) {
  for (const Texture& texture : textures) {
    for (const Bytes part : memory) {
      if (overlap(texture, part)) return true;
    }
  }
  return false;
}

}  // namespace

void Scene::begin(const RenderTarget& target, ClearedTiles& cleared) {
  open_ = true;
  target_ = target;
  const Box whole = bounds_of(target, std::nullopt);
  columns_ = tile_of(whole.right + kTileSize - 1);
  bins_.resize(
      std::max<std::size_t>(bins_.size(), std::size_t{columns_} * tile_of(whole.top + kTileSize - 1)));

  const auto note = [&](const Attachment& attachment) {
    if (!attachment) return;
    if (auto fills = cleared.follow(attachment, target)) fills_.push_back(std::move(fills));
    Image image = attachment.image;
    if (attachment.faces[0] == nullptr)
      return written_.push_back(memory_of(image, attachment.layout, target_.layers));
    for (std::byte* face : attachment.faces) {
      image.data = face;
      written_.push_back(memory_of(image, attachment.layout, 1));
    }
  };
  for (const Attachment& color : target.colors) note(color);
  written_colors_ = written_.size();
  note(target.depth);
  note(target.stencil);
  // What two attachments share in part cannot be followed by either.
  const auto overlaps_another = [this](Bytes one) {
    return std::ranges::any_of(written_, [one](Bytes other) {
      return overlap(one, other) && (one.data() != other.data() || one.size() != other.size());
    });
  };
  if (std::ranges::none_of(written_, overlaps_another)) return;
  fills_.clear();
  cleared.forget_all();
}

void Scene::reset() {
  for (const unsigned tile : used_tiles_) {
    bins_[tile].clear();
    if (bins_[tile].capacity() > kBinCapacityKept) bins_[tile].shrink_to_fit();
  }
  open_ = samples_its_target = samples_its_depth = false;
  entries_ = 0;
  used_tiles_.clear();
  textures_.clear();
  written_.clear();
  fills_.clear();
  retained_.clear();
  programs_.clear();
  arena_.reset();
}

bool Scene::is_full() const {
  return arena_.bytes_used() + entries_ * sizeof(void*) > kFullBytes || retained_.size() > kMaxRetained ||
         textures_.size() > kMaxTextures;
}

void Scene::retain(const std::shared_ptr<const ir::Program>& program) {
  if (std::find(programs_.rbegin(), programs_.rend(), program) == programs_.rend())
    programs_.push_back(program);
}

bool Scene::has_endless_program() const {
  return std::any_of(programs_.begin(), programs_.end(),
                     [](const auto& program) { return program->endless.load(); });
}

void Scene::note_reads(const std::vector<Texture>& textures) {
  for (const Texture& texture : textures) {
    const auto is_same = [&](const Texture* known) { return known->images == texture.images; };
    if (!texture.images.empty() && std::none_of(textures_.rbegin(), textures_.rend(), is_same)) {
      textures_.push_back(&texture);
    }
  }
}

bool Scene::reads(Bytes memory) const {
  return std::any_of(textures_.begin(), textures_.end(),
                     [memory](const Texture* texture) { return overlap(*texture, memory); });
}

bool Scene::writes(Bytes memory) const {
  return std::any_of(written_.begin(), written_.end(),
                     [memory](Bytes written) { return overlap(written, memory); });
}

bool Scene::writes(const std::vector<Texture>& textures) const { return any_overlap(textures, written_); }

bool Scene::writes_color(const std::vector<Texture>& textures) const {
  return any_overlap(textures, std::span(written_).first(written_colors_));
}

TileFills* Scene::fills_of(const Surface& surface) const {
  const auto found =
      std::ranges::find(fills_, surface.image, [](const auto& fills) { return fills->surface.image; });
  return found != fills_.end() ? found->get() : nullptr;
}

Box Scene::box(std::size_t tile) const {
  const auto left = static_cast<int>(used_tiles_[tile] % columns_ * kTileSize);
  const auto bottom = static_cast<int>(used_tiles_[tile] / columns_ * kTileSize);
  return {left, bottom, left + kTileSize, bottom + kTileSize};
}

}  // namespace glw::soft::pipeline
