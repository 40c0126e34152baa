// Runs statements that lie in the data. Each is the index of its shape, how many numbers it has, and for each
// of those a letter for its type and its bytes.
#include <cstring>
#include <vector>

#include "runtime.h"

namespace {

template <typename T>
T take(const char*& bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  bytes += sizeof value;
  return value;
}

Number take_number(const char*& bytes) {
  switch (take<char>(bytes)) {
    case 'f': return {.real = take<float>(bytes), .is_real = true};
    case 'd': return {.real = take<double>(bytes), .is_real = true};
    case 'q': return {.whole = take<std::int64_t>(bytes)};
    default: return {.whole = take<std::int32_t>(bytes)};
  }
}

}  // namespace

void run_packed(const Shape* shapes, const void* statements, std::size_t count) {
  const char* bytes = static_cast<const char*>(statements);
  std::vector<Number> numbers;
  for (; count > 0; --count) {
    const auto shape = take<std::uint32_t>(bytes);
    numbers.resize(take<std::uint32_t>(bytes));
    for (Number& number : numbers) number = take_number(bytes);
    shapes[shape](numbers.data());
  }
}
