#include "format/filters.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace glw::format {
namespace {

using Byte = std::uint8_t;

// A constant stride lets the compiler vectorise; short runs keep both sides in the first-level cache.
template <bool kToColumns, std::size_t kStride>
void transpose(const char* __restrict from, char* __restrict to, std::size_t any_stride, std::size_t count) {
  const std::size_t stride = kStride != 0 ? kStride : any_stride;
  const auto move = [&](std::size_t row, std::size_t column) {
    if constexpr (kToColumns) {
      to[column * count + row] = from[row * stride + column];
    } else {
      to[row * stride + column] = from[column * count + row];
    }
  };
  if constexpr (kStride != 0) {
    for (std::size_t row = 0; row < count; ++row) {
      for (std::size_t column = 0; column < kStride; ++column) move(row, column);
    }
  } else {
    constexpr std::size_t kRun = 256;
    for (std::size_t first = 0; first < count; first += kRun) {
      const std::size_t end = std::min(first + kRun, count);
      for (std::size_t column = 0; column < stride; ++column) {
        for (std::size_t row = first; row < end; ++row) move(row, column);
      }
    }
  }
}

template <bool kToColumns>
void transpose(Bytes from, std::size_t stride, char* to) {
  const std::size_t count = stride > 1 ? from.size() / stride : 0;
  switch (count == 0 ? 0 : stride) {
    case 0: break;
    case 4: transpose<kToColumns, 4>(from.data(), to, stride, count); break;
    case 8: transpose<kToColumns, 8>(from.data(), to, stride, count); break;
    case 16: transpose<kToColumns, 16>(from.data(), to, stride, count); break;
    default: transpose<kToColumns, 0>(from.data(), to, stride, count);
  }
  std::copy(from.begin() + count * stride, from.end(), to + count * stride);
}

void subtract_earlier(Byte* column, std::size_t count, std::size_t distance) {
  for (std::size_t index = count; index > distance; --index)
    column[index - 1] -= column[index - 1 - distance];
}

void add_earlier(Byte* column, std::size_t count, std::size_t distance) {
  for (std::size_t index = distance; index < count; ++index) column[index] += column[index - distance];
}

void add_green(Byte* columns, std::size_t count, int sign) {
  for (std::size_t index = 0; index < count; ++index) {
    const auto green = static_cast<Byte>(sign * columns[count + index]);
    columns[index] += green;
    columns[2 * count + index] += green;
  }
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
  for (const std::uint32_t stride : {2, 3, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 64}) {
    std::size_t equal = 0;
    for (std::size_t at = kLongest; at < sample.size(); ++at)
      equal += sample[at] == sample[at - stride] ? 1 : 0;
    if (equal * 16 > best_score * 17) {
      best = stride;
      best_score = equal;
    }
  }
  return best;
}

}  // namespace

void to_columns(Bytes rows, std::size_t stride, char* columns) { transpose<true>(rows, stride, columns); }
void from_columns(Bytes columns, std::size_t stride, char* rows) { transpose<false>(columns, stride, rows); }

Filter choose_filter(Bytes bytes, ImageShape shape) {
  constexpr std::size_t kSampleBytes = 2048;
  const std::size_t unit = shape.row_bytes != 0 ? shape.row_bytes : 48;
  const Bytes sample =
      bytes.substr((bytes.size() - std::min(bytes.size(), kSampleBytes)) / 2 / unit * unit, kSampleBytes);
  std::array<Filter, 2> candidates;
  if (shape.row_bytes != 0) {
    const bool color = shape.texel_bytes == 3 || shape.texel_bytes == 4;
    candidates = {Filter{shape.texel_bytes, color ? Predictor::kColorGradient : Predictor::kGradient,
                         shape.row_bytes / shape.texel_bytes},
                  Filter{shape.texel_bytes, Predictor::kLeft}};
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

void apply_filter(const Filter& filter, Bytes bytes, char* filtered) {
  to_columns(bytes, filter.stride, filtered);
  if (filter.predictor == Predictor::kNone) return;
  auto* columns = reinterpret_cast<Byte*>(filtered);
  const std::size_t count = bytes.size() / filter.stride;
  if (filter.predictor == Predictor::kColorGradient) add_green(columns, count, -1);
  for (std::size_t column = 0; column < filter.stride; ++column) {
    subtract_earlier(columns + column * count, count, 1);
    if (filter.predictor != Predictor::kLeft)
      subtract_earlier(columns + column * count, count, filter.row_elements);
  }
}

void undo_filter(const Filter& filter, std::span<char> filtered, char* bytes) {
  const bool gradient = filter.predictor >= Predictor::kGradient;
  if (filter.stride == 0 || filter.stride > kMaxRowBytes || filter.predictor > Predictor::kColorGradient ||
      (gradient && filter.row_elements == 0) ||
      (filter.predictor == Predictor::kColorGradient && filter.stride < 3)) {
    throw Error("a pack of blobs names a malformed filter");
  }
  auto* columns = reinterpret_cast<Byte*>(filtered.data());
  const std::size_t count = filtered.size() / filter.stride;
  for (std::size_t column = 0; filter.predictor != Predictor::kNone && column < filter.stride; ++column) {
    if (gradient) add_earlier(columns + column * count, count, filter.row_elements);
    add_earlier(columns + column * count, count, 1);
  }
  if (filter.predictor == Predictor::kColorGradient) add_green(columns, count, 1);
  from_columns({filtered.data(), filtered.size()}, filter.stride, bytes);
}

}  // namespace glw::format
