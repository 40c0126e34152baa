#include "evidence/images.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "evidence/observations.h"
#include "format/cursor.h"
#include "format/vector.h"

namespace glw::evidence {
namespace {

using Byte = std::uint8_t;
constexpr std::uint32_t kAlpha = 0xFF000000;
constexpr std::size_t kValues = 256;
constexpr std::size_t kSmallestDerived = 1024;  // texels; for fewer, the tables cost more than they save

// One byte of each texel in a rectangle of an image.
struct Plane {
  Byte* first;
  std::size_t step;
  std::size_t row_bytes;

  [[nodiscard]] Byte* row(std::size_t y) const { return first + y * row_bytes; }
};

Plane plane_of(const pb::Image& image, std::size_t byte, std::size_t x, std::size_t y) {
  const std::size_t step = texel_bytes(image);
  auto* texels = reinterpret_cast<Byte*>(const_cast<char*>(image.texels.data()));
  return {texels + (y * image.width + x) * step + byte, step, image.width * step};
}

// Fills `table` so that it maps `from` to `to`; false if no table does.
bool find_table(Plane from, Plane to, const pb::Image& size, Byte* table) {
  std::array<std::uint16_t, kValues> seen{};  // 1 more than the value
  for (std::size_t y = 0; y < size.height; ++y) {
    const Byte* input = from.row(y);
    const Byte* output = to.row(y);
    for (std::size_t x = 0; x < size.width; ++x, input += from.step, output += to.step) {
      if (seen[*input] == *output + 1) [[likely]]
        continue;
      if (seen[*input] != 0) return false;
      seen[*input] = *output + 1;
    }
  }
  // Filling the gaps in the same way each time lets equal tables compress to nothing.
  const auto first = std::find_if(seen.begin(), seen.end(), [](std::uint16_t value) { return value != 0; });
  const bool identity = *first - 1 == first - seen.begin();
  for (std::size_t value = 0; value < kValues; ++value) {
    table[value] = seen[value] != 0 ? seen[value] - 1 : identity ? value : *first - 1;
  }
  return true;
}

std::uint32_t texel_at(const Byte* bytes) {
  std::uint32_t texel = 0;
  std::memcpy(&texel, bytes, sizeof texel);
  return texel;
}

std::string plain_tables(bool opaque) {
  std::string tables;
  for (std::size_t at = 0; at < 4 * kValues; ++at)
    tables.push_back(static_cast<char>(at >= 3 * kValues && opaque ? 0xFF : at));
  return tables;
}

// The usual copy, from RGBA8 to RGBA8 or RGB8, checked a whole texel at a time.
bool derive_plain(pb::Derivation& derivation, Plane from, Plane to, const pb::Image& size) {
  if (from.step != 4 || to.step != 4) return false;
  format::Vector any_bytes{};
  format::Vector all_bytes = ~any_bytes;
  std::uint32_t differences = 0;
  std::uint32_t always = kAlpha;
  for (std::size_t y = 0; y < size.height; ++y) {
    std::size_t at = 0;
    for (; at + format::kLanes <= std::size_t{4} * size.width; at += format::kLanes) {
      const format::Vector output = format::load_vector(to.row(y) + at);
      any_bytes |= format::load_vector(from.row(y) + at) ^ output;
      all_bytes &= output;
    }
    for (; at < std::size_t{4} * size.width; at += 4) {
      differences |= texel_at(from.row(y) + at) ^ texel_at(to.row(y) + at);
      always &= texel_at(to.row(y) + at);
    }
  }
  for (std::size_t at = 0; at < format::kLanes; at += 4) {
    differences |= texel_at(reinterpret_cast<const Byte*>(&any_bytes) + at);
    always &= texel_at(reinterpret_cast<const Byte*>(&all_bytes) + at);
  }
  if ((differences & ~kAlpha) != 0 || (differences != 0 && always != kAlpha)) return false;
  derivation.sources = {0, 1, 2, 3};
  derivation.tables = plain_tables(differences != 0);
  return true;
}

bool derive_by_tables(pb::Derivation& derivation, const pb::Image& result, const pb::Image& source) {
  constexpr std::size_t kChannels = 4;
  const std::size_t bytes = texel_bytes(result);
  if (texel_bytes(source) != kChannels || bytes < kChannels) return false;
  derivation.tables.resize(bytes * kValues);
  for (std::size_t byte = 0; byte < bytes; ++byte) {
    const Plane to = plane_of(result, byte, derivation.x, derivation.y);
    auto* table = reinterpret_cast<Byte*>(&derivation.tables[byte * kValues]);
    const std::uint32_t channel = byte * kChannels / bytes;
    if (!find_table(plane_of(source, channel, 0, 0), to, source, table)) return false;
    derivation.sources.push_back(channel);
  }
  return true;
}

bool fits(const pb::Image& result, const pb::Image& source, std::uint64_t x, std::uint64_t y) {
  return has_texels(source) && x + source.width <= result.width && y + source.height <= result.height;
}

// Calls visit(offset, size) for each run of the result's bytes that lies outside the derived rectangle.
template <typename Visit>
void for_each_kept_run(const pb::Image& result, const pb::Image& source, const pb::Derivation& derivation,
                       Visit visit) {
  const std::size_t bytes = texel_bytes(result);
  std::size_t start = 0;
  for (std::size_t y = derivation.y; y < std::size_t{derivation.y} + source.height; ++y) {
    const std::size_t gap = (y * result.width + derivation.x) * bytes;
    visit(start, gap - start);
    start = gap + source.width * bytes;
  }
  visit(start, std::size_t{result.width} * result.height * bytes - start);
}

void fill_plain(Plane from, Plane to, const pb::Image& size, bool opaque) {
  const Byte alpha = opaque ? 0xFF : 0;
  const format::Vector mask{0, 0, 0, alpha, 0, 0, 0, alpha, 0, 0, 0, alpha, 0, 0, 0, alpha};
  for (std::size_t y = 0; y < size.height; ++y) {
    std::size_t at = 0;
    for (; at + format::kLanes <= std::size_t{4} * size.width; at += format::kLanes)
      format::store_vector(to.row(y) + at, format::load_vector(from.row(y) + at) | mask);
    for (; at < std::size_t{4} * size.width; ++at) to.row(y)[at] = from.row(y)[at] | mask[at % 4];
  }
}

bool undo_derivation(pb::Image& result, const pb::Image& source) {
  const pb::Derivation derivation = *std::exchange(result.derivation, std::nullopt);
  const std::size_t bytes = texel_bytes(result);
  const std::uint64_t count = std::uint64_t{result.width} * result.height;
  if (!fits(result, source, derivation.x, derivation.y) || derivation.sources.size() != bytes ||
      derivation.tables.size() != bytes * kValues || size_when_whole(result) > kLargestObservation ||
      (count - std::uint64_t{source.width} * source.height) * bytes != result.texels.size()) {
    return false;
  }
  const std::string kept = std::exchange(result.texels, std::string(count * bytes, '\0'));
  std::size_t taken = 0;
  for_each_kept_run(result, source, derivation, [&](std::size_t offset, std::size_t size) {
    taken += kept.copy(result.texels.data() + offset, size, taken);
  });
  for (const bool opaque : {false, true}) {
    if (texel_bytes(source) != 4 || derivation.sources != std::vector<std::uint32_t>{0, 1, 2, 3} ||
        derivation.tables != plain_tables(opaque))
      continue;
    fill_plain(plane_of(source, 0, 0, 0), plane_of(result, 0, derivation.x, derivation.y), source, opaque);
    return true;
  }
  for (std::size_t byte = 0; byte < bytes; ++byte) {
    if (derivation.sources[byte] >= texel_bytes(source)) return false;
    const Plane from = plane_of(source, derivation.sources[byte], 0, 0);
    const Plane to = plane_of(result, byte, derivation.x, derivation.y);
    const char* table = &derivation.tables[byte * kValues];
    for (std::size_t y = 0; y < source.height; ++y) {
      const Byte* input = from.row(y);
      Byte* output = to.row(y);
      for (std::size_t x = 0; x < source.width; ++x) output[x * to.step] = table[input[x * from.step]];
    }
  }
  return true;
}

}  // namespace

pb::Image to_image(gl::Pixels pixels) {
  return {.width = static_cast<std::uint32_t>(pixels.width),
          .height = static_cast<std::uint32_t>(pixels.height),
          .format = pixels.format.format,
          .type = pixels.format.type,
          .texels = std::move(pixels.bytes)};
}

gl::Pixels to_pixels(pb::Image image) {
  return {static_cast<GLsizei>(image.width),
          static_cast<GLsizei>(image.height),
          {image.format, image.type},
          std::move(image.texels)};
}

format::ImageShape shape_of(const pb::Image& image) {
  if (image.format == GL_NONE || image.derivation) return {};
  const auto bytes = static_cast<std::uint32_t>(texel_bytes(image));
  return {image.width * bytes, bytes};
}

std::string derive(pb::Image& result, const pb::Image& source, std::uint32_t x, std::uint32_t y) {
  if (!has_texels(result) || !fits(result, source, x, y) ||
      std::size_t{source.width} * source.height < kSmallestDerived)
    return {};
  pb::Derivation derivation{x, y};
  const Plane to = plane_of(result, 0, x, y);
  if (!derive_plain(derivation, plane_of(source, 0, 0, 0), to, source) &&
      !derive_by_tables(derivation, result, source)) {
    return {};
  }
  std::string whole = std::exchange(result.texels, {});
  for_each_kept_run(result, source, derivation,
                    [&](std::size_t offset, std::size_t size) { result.texels.append(whole, offset, size); });
  result.derivation = std::move(derivation);
  return whole;
}

void load_texels(format::Cursor& cursor, pb::Notes& notes) {
  std::uint64_t total = 0;
  const auto load = [&](std::optional<pb::Image>& image, const pb::Image* before) {
    if (!image) image.emplace();
    image->texels.clear();
    if (image->data == 0) return;
    const format::Bytes bytes = cursor.load(std::exchange(image->data, 0));
    total += std::max<std::uint64_t>(bytes.size(), image->derivation ? size_when_whole(*image) : 0);
    const bool allowed = total <= format::kMaxDataBytes;
    if (allowed) image->texels = bytes;
    if (!allowed || (image->derivation && (before == nullptr || !undo_derivation(*image, *before))) ||
        !has_texels(*image)) {
      cursor.reject("an image does not have the size that it states");
    }
  };
  for (pb::ExternalImage& external : notes.external_images) load(external.image, nullptr);
  const pb::Image* before = nullptr;
  for (pb::Observation& observation : notes.observations) {
    load(observation.image, before);
    before = &*observation.image;
  }
}

}  // namespace glw::evidence
