#include "format/filters.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "format/columns.h"
#include "format/vector.h"

namespace glw::format {
namespace {

using Byte = std::uint8_t;

// From the end, so that each byte is used before it changes.
void subtract_earlier(Byte* column, std::size_t count, std::size_t distance) {
  std::size_t end = count;
  for (; end >= distance + kLanes; end -= kLanes) {
    Byte* part = column + end - kLanes;
    store_vector(part, load_vector(part) - load_vector(part - distance));
  }
  for (; end > distance; --end) column[end - 1] -= column[end - 1 - distance];
}

void add_earlier(Byte* column, std::size_t count, std::size_t distance) {
  std::size_t index = distance;
  for (; distance >= kLanes && index + kLanes <= count; index += kLanes)
    store_vector(column + index, load_vector(column + index) + load_vector(column + index - distance));
  for (; index < count; ++index) column[index] += column[index - distance];
}

template <std::size_t kBy, std::size_t... kIndices>
Vector shifted_up(Vector vector, std::index_sequence<kIndices...> /*lanes*/) {
  return __builtin_shufflevector(Vector{}, vector, (kLanes + kIndices - kBy)...);
}

// The same as add_earlier at a distance of 1.
void accumulate(Byte* column, std::size_t count) {
  constexpr std::make_index_sequence<kLanes> kAll;
  Byte total = 0;
  std::size_t index = 0;
  for (; index + kLanes <= count; index += kLanes) {
    Vector sums = load_vector(column + index);
    sums += shifted_up<1>(sums, kAll);
    sums += shifted_up<2>(sums, kAll);
    sums += shifted_up<4>(sums, kAll);
    sums += shifted_up<8>(sums, kAll);
    store_vector(column + index, sums + total);
    total += sums[kLanes - 1];
  }
  for (; index < count; ++index) column[index] = total += column[index];
}

void add_green(Byte* columns, std::size_t count, bool negated) {
  const Byte* green = columns + count;
  for (Byte* other : {columns, columns + 2 * count}) {
    std::size_t index = 0;
    for (; index + kLanes <= count; index += kLanes) {
      const Vector part = load_vector(green + index);
      store_vector(other + index, load_vector(other + index) + (negated ? -part : part));
    }
    for (; index < count; ++index) other[index] += negated ? -green[index] : green[index];
  }
}

std::size_t count_equal(const char* first, const char* second, std::size_t vectors) {
  Vector counts{};
  for (std::size_t at = 0; at < vectors * kLanes; at += kLanes)
    counts -= reinterpret_cast<Vector>(load_vector(first + at) == load_vector(second + at));
  std::size_t total = 0;
  for (std::size_t lane = 0; lane < kLanes; ++lane) total += counts[lane];
  return total;
}

// Roughly the bits that zstd would spend: runs and repeats are nearly free, and the rest costs its entropy.
double estimated_bits(Bytes bytes) {
  constexpr std::size_t kShortestMatch = 6;
  std::array<std::uint16_t, 1024> seen{};
  std::array<std::uint32_t, 256> literals{};
  double bits = 0;
  std::size_t literal_count = 0;
  for (std::size_t at = 0; at + 8 <= bytes.size();) {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes.data() + at, sizeof word);
    std::uint16_t& earlier = seen[((word << 16U) * 0x9E3779B185EBCA87U) >> 54U];
    std::size_t length = 0;
    while (earlier < at && at + length < bytes.size() && bytes[earlier + length] == bytes[at + length])
      ++length;
    earlier = static_cast<std::uint16_t>(at);
    if (length >= kShortestMatch) {
      bits += 18;
      at += length;
    } else {
      ++literals[static_cast<Byte>(bytes[at++])];
      ++literal_count;
    }
  }
  for (const std::uint32_t count : literals) {
    if (count == 0) continue;
    bits += count * std::max(1.0F, std::log2(static_cast<float>(literal_count) / static_cast<float>(count)));
  }
  return bits;
}

// The distance at which bytes most often repeat: the size of a vertex, a texel or an index.
std::uint32_t likely_stride(Bytes sample) {
  constexpr std::size_t kLongest = 64;
  std::uint32_t best = 4;
  std::size_t best_score = 0;
  if (sample.size() < kLongest) return best;
  for (const std::uint32_t stride : {2, 3, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 64}) {
    const char* start = sample.data() + kLongest;
    const std::size_t equal = count_equal(start, start - stride, (sample.size() - kLongest) / kLanes);
    if (equal * 16 > best_score * 17) {
      best = stride;
      best_score = equal;
    }
  }
  return best;
}

// Whether many texels equal the one below, and in runs: so in most rendered images, and in few photographs.
bool is_flat(Bytes bytes, ImageShape shape) {
  constexpr std::size_t kRowsApart = 4;
  std::size_t looked = 0;
  std::size_t equal = 0;
  std::size_t changes = 0;
  bool was_equal = true;
  for (std::size_t row = shape.row_bytes; row + shape.row_bytes <= bytes.size();
       row += kRowsApart * shape.row_bytes) {
    for (std::size_t at = row; at + 4 <= row + shape.row_bytes; at += 4, ++looked) {
      const bool is_equal = std::memcmp(&bytes[at], &bytes[at - shape.row_bytes], 4) == 0;
      equal += is_equal ? 1 : 0;
      changes += std::exchange(was_equal, is_equal) != is_equal ? 1 : 0;
    }
  }
  return 3 * equal > looked && 4 * changes < looked;
}

Filter best_for_sample(Bytes bytes, ImageShape shape) {
  constexpr std::size_t kSampleBytes = 2048;
  const std::size_t unit = shape.row_bytes != 0 ? shape.row_bytes : 48;
  const Bytes sample =
      bytes.substr((bytes.size() - std::min(bytes.size(), kSampleBytes)) / 2 / unit * unit, kSampleBytes);
  std::vector<Filter> candidates;
  if (shape.row_bytes != 0) {
    const bool color = shape.texel_bytes == 3 || shape.texel_bytes == 4;
    candidates = {Filter{shape.texel_bytes, color ? Predictor::kColorGradient : Predictor::kGradient,
                         shape.row_bytes / shape.texel_bytes}};
    if (!color) candidates.push_back({shape.texel_bytes, Predictor::kLeft});
  } else {
    const std::uint32_t stride = likely_stride(sample);
    candidates = {Filter{stride}, Filter{stride, Predictor::kLeft}};
  }
  Filter best;
  double best_bits = estimated_bits(sample);
  for (const Filter& candidate : candidates) {
    std::array<char, kSampleBytes> filtered;
    apply_filter(candidate, sample, filtered.data());
    const double bits = estimated_bits({filtered.data(), sample.size()});
    if (bits < best_bits) {
      best = candidate;
      best_bits = bits;
    }
  }
  return best;
}

}  // namespace

Filter FilterChooser::choose(Bytes piece, ImageShape shape) {
  constexpr int kPiecesAlike = 8;
  const std::uint32_t row_elements = shape.row_bytes != 0 ? shape.row_bytes / shape.texel_bytes : 0;
  if (row_elements != 0 && shape.texel_bytes <= 4 && is_flat(piece, shape))
    return {shape.texel_bytes, Predictor::kBelow, row_elements};
  if (uses_++ % kPiecesAlike == 0) last_ = best_for_sample(piece, shape);
  if (last_.predictor < Predictor::kGradient) return last_;
  return row_elements != 0 ? Filter{last_.stride, last_.predictor, row_elements} : Filter{};
}

void apply_filter(const Filter& filter, Bytes bytes, char* filtered) {
  auto* columns = reinterpret_cast<Byte*>(filtered);
  if (filter.predictor == Predictor::kBelow) {
    const std::size_t row_bytes = std::size_t{filter.stride} * filter.row_elements;
    bytes.copy(filtered, bytes.size());
    subtract_earlier(columns, bytes.size(), row_bytes);
    return subtract_earlier(columns, std::min(bytes.size(), row_bytes), filter.stride);
  }
  to_columns(bytes, filter.stride, filtered);
  if (filter.predictor == Predictor::kNone) return;
  const std::size_t count = bytes.size() / filter.stride;
  if (filter.predictor == Predictor::kColorGradient) add_green(columns, count, true);
  for (std::size_t column = 0; column < filter.stride; ++column) {
    subtract_earlier(columns + column * count, count, 1);
    if (filter.predictor != Predictor::kLeft)
      subtract_earlier(columns + column * count, count, filter.row_elements);
  }
}

void undo_filter(const Filter& filter, std::span<char> filtered, char* bytes) {
  const bool gradient = filter.predictor >= Predictor::kGradient;
  if (filter.stride == 0 || filter.stride > kMaxRowBytes || filter.predictor > Predictor::kBelow ||
      (gradient && filter.row_elements == 0) ||
      (filter.predictor == Predictor::kColorGradient && filter.stride < 3)) {
    throw Error("a pack of blobs names a malformed filter");
  }
  auto* columns = reinterpret_cast<Byte*>(filtered.data());
  if (filter.predictor == Predictor::kBelow) {
    const std::size_t row_bytes = std::size_t{filter.stride} * filter.row_elements;
    add_earlier(columns, std::min(filtered.size(), row_bytes), filter.stride);
    add_earlier(columns, filtered.size(), row_bytes);
    std::copy(filtered.begin(), filtered.end(), bytes);
    return;
  }
  const std::size_t count = filtered.size() / filter.stride;
  for (std::size_t column = 0; filter.predictor != Predictor::kNone && column < filter.stride; ++column) {
    if (gradient) add_earlier(columns + column * count, count, filter.row_elements);
    accumulate(columns + column * count, count);
  }
  if (filter.predictor == Predictor::kColorGradient) add_green(columns, count, false);
  from_columns({filtered.data(), filtered.size()}, filter.stride, bytes);
}

}  // namespace glw::format
