#include "format/columns.h"

#include <algorithm>
#include <bit>

#include "format/vector.h"

namespace glw::format {
namespace {

// Each round interleaves the first half of the bytes with the second, which rotates the bits of every byte's
// index to the left by one. So log2(rows) rounds turn rows into columns.
template <std::size_t kCount>
[[gnu::always_inline]] inline void interleave(std::array<Vector, kCount>& vectors, int rounds) {
#pragma GCC unroll 4
  for (int round = 0; round < rounds; ++round) {
    const std::array<Vector, kCount> before = vectors;
#pragma GCC unroll 8
    for (std::size_t index = 0; index < kCount / 2; ++index) {
      const Vector low = before[index];
      const Vector high = before[index + kCount / 2];
      vectors[2 * index] =
          __builtin_shufflevector(low, high, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      vectors[2 * index + 1] =
          __builtin_shufflevector(low, high, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    }
  }
}

// `count` rows, of columns that lie `pitch` bytes apart.
struct Table {
  std::size_t stride;
  std::size_t count;
  std::size_t pitch;
};

// Moves 16 rows of `width` columns, which fill `kCount` vectors that lie `step` bytes apart in the rows.
template <bool kToColumns, std::size_t kCount>
[[gnu::always_inline]] inline void move_square(const char* from, char* to, std::size_t step,
                                               std::size_t pitch, std::size_t width) {
  std::array<Vector, kCount> vectors;
#pragma GCC unroll 16
  for (std::size_t index = 0; index < kCount; ++index)
    vectors[index] = load_vector(from + (kToColumns ? index * step : std::min(index, width - 1) * pitch));
  interleave(vectors, std::countr_zero(kToColumns ? kLanes : kCount));
#pragma GCC unroll 16
  for (std::size_t index = 0; index < kCount; ++index) {
    if (!kToColumns || index < width) store_vector(to + index * (kToColumns ? pitch : step), vectors[index]);
  }
}

// For a stride that divides a vector. Both give the number of rows that they have moved.
template <bool kToColumns, std::size_t kStride>
std::size_t move_packed(const char* from, char* to, Table table) {
  std::size_t row = 0;
  for (; row + kLanes <= table.count; row += kLanes) {
    move_square<kToColumns, kStride>(from + (kToColumns ? row * kStride : row),
                                     to + (kToColumns ? row : row * kStride), kLanes, table.pitch, kStride);
  }
  return row;
}

// A short row's vector reaches into the next rows, so some rows are always left to the caller.
template <bool kToColumns>
std::size_t move_any(const char* from, char* to, Table table) {
  const std::size_t width = std::min(table.stride, kLanes);
  const std::size_t margin = (kLanes - 1) / table.stride;
  std::size_t row = 0;
  for (; row + kLanes + margin <= table.count; row += kLanes) {
    for (std::size_t next = 0; next < table.stride; next += kLanes) {
      const std::size_t column = std::min(next, table.stride - width);
      const std::size_t in_rows = row * table.stride + column;
      const std::size_t in_columns = column * table.pitch + row;
      move_square<kToColumns, kLanes>(from + (kToColumns ? in_rows : in_columns),
                                      to + (kToColumns ? in_columns : in_rows), table.stride, table.pitch,
                                      width);
    }
  }
  return row;
}

template <bool kToColumns>
void move_table(const char* from, char* to, Table table) {
  std::size_t row = table.stride == 2   ? move_packed<kToColumns, 2>(from, to, table)
                    : table.stride == 4 ? move_packed<kToColumns, 4>(from, to, table)
                    : table.stride == 8 ? move_packed<kToColumns, 8>(from, to, table)
                                        : move_any<kToColumns>(from, to, table);
  for (; row < table.count; ++row) {
    for (std::size_t column = 0; column < table.stride; ++column) {
      const std::size_t in_rows = row * table.stride + column;
      const std::size_t in_columns = column * table.pitch + row;
      to[kToColumns ? in_columns : in_rows] = from[kToColumns ? in_rows : in_columns];
    }
  }
}

template <bool kToColumns>
void move_all(Bytes from, std::size_t stride, char* to) {
  const std::size_t count = stride > 1 ? from.size() / stride : 0;
  if (count != 0) move_table<kToColumns>(from.data(), to, {stride, count, count});
  std::copy(from.begin() + count * stride, from.end(), to + count * stride);
}

}  // namespace

void to_columns(Bytes rows, std::size_t stride, char* columns) { move_all<true>(rows, stride, columns); }
void from_columns(Bytes columns, std::size_t stride, char* rows) { move_all<false>(columns, stride, rows); }

void to_columns(std::span<const Bytes> stretches, std::size_t stride, char* columns) {
  if (stride == 0) return;
  std::size_t count = 0;
  for (const Bytes rows : stretches) count += rows.size() / stride;
  for (const Bytes rows : stretches) {
    move_table<true>(rows.data(), columns, {stride, rows.size() / stride, count});
    columns += rows.size() / stride;
  }
}

RowReader::RowReader(Bytes columns, std::size_t stride)
    : columns_(columns.data()), stride_(stride), count_(stride != 0 ? columns.size() / stride : SIZE_MAX) {}

void RowReader::refill() {
  constexpr std::size_t kWindowRows = 16 * kLanes + 2;
  if (first_ >= count_) return;
  left_ = std::min(count_ - first_, kWindowRows);
  window_.resize(left_ * stride_ + sizeof(std::uint64_t));
  if (stride_ != 0) move_table<false>(columns_ + first_, window_.data(), {stride_, left_, count_});
  at_ = window_.data();
  first_ += left_;
}

}  // namespace glw::format
