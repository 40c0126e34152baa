#include "soft/pipeline/speculation.h"
#include "soft/pipeline/overlap.h"

namespace glw::soft::pipeline {

Speculation::Speculation(const Dispatch& dispatch)
    : dispatch_(dispatch),
      resources_(dispatch.compute.memory->buffers.size() + dispatch.compute.memory->images.size()) {
  auto resource = resources_.begin();
  for (const std::span<std::byte> buffer : dispatch.compute.memory->buffers) resource++->pieces = {buffer};
  for (const StorageImage& unit : dispatch.compute.memory->images) {
    Image image = unit.image;
    if (image.data != nullptr && unit.faces[0] == nullptr)
      resource->pieces = {memory_of(image, unit.layout, image.depth)};
    for (std::byte* face : unit.faces) {
      image.data = face;
      if (face != nullptr) resource->pieces.push_back(memory_of(image, unit.layout, 1));
    }
    ++resource;
  }
}

Accesses Speculation::new_part() {
  return Accesses(*dispatch_.compute.memory, [this](std::size_t index) { save(index); });
}

std::size_t Speculation::bytes() const {
  std::size_t sum = 0;
  for (const Resource& resource : resources_) {
    for (const Bytes piece : resource.pieces) sum += piece.size();
  }
  return sum;
}

void Speculation::save(std::size_t index) {
  Resource& resource = resources_[index];
  std::call_once(resource.saving, [&] {
    for (const Bytes piece : resource.pieces)
      resource.saved.insert(resource.saved.end(), piece.begin(), piece.end());
  });
}

bool Speculation::is_possible() const {
  std::vector<Bytes> seen;
  for (const Resource& resource : resources_) {
    for (const Bytes piece : resource.pieces) {
      if (std::ranges::any_of(seen, [piece](Bytes other) { return overlap(piece, other); })) return false;
      seen.push_back(piece);
    }
  }
  return true;
}

// Lookups and uniforms are not followed.
bool Speculation::is_read_unseen(const Resource& resource) const {
  return std::ranges::any_of(resource.pieces, [&](Bytes piece) {
    const auto shares = [piece](const auto& other) { return overlap(other, piece); };
    return std::ranges::any_of(dispatch_.textures, shares) ||
           std::ranges::any_of(dispatch_.compute.uniforms, shares);
  });
}

bool Speculation::has_conflict(std::span<const Accesses> parts) const {
  for (std::size_t index = 0; index < resources_.size(); ++index) {
    if (resources_[index].saved.empty()) continue;
    if (is_read_unseen(resources_[index])) return true;
    for (const Accesses& writer : parts) {
      for (const Accesses& other : parts) {
        const Reach& written = writer.written[index];
        if (&other != &writer && (written.meets(other.loaded[index]) || written.meets(other.written[index])))
          return true;
      }
    }
  }
  return false;
}

void Speculation::roll_back() {
  for (const Resource& resource : resources_) {
    if (resource.saved.empty()) continue;
    const std::byte* next = resource.saved.data();
    for (const std::span<std::byte> piece : resource.pieces) {
      std::copy_n(next, piece.size(), piece.begin());
      next += piece.size();
    }
  }
}

}  // namespace glw::soft::pipeline
