// Appends numbers to a byte string, and takes them from one with every bound checked.
#pragma once

#include <cstring>

#include "format/call.h"

namespace glw::format {

inline void put_varint(std::string& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7U) out.push_back(static_cast<char>(value | 0x80U));
  out.push_back(static_cast<char>(value));
}

// What comes before the bytes of a Protobuf field with a number below 16.
inline std::string field_start(int number, std::size_t size) {
  constexpr int kLengthDelimited = 2;
  std::string start(1, static_cast<char>(number * 8 + kLengthDelimited));
  put_varint(start, size);
  return start;
}

template <typename T>
Bytes bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

class ByteStream {
 public:
  explicit ByteStream(Bytes bytes = {}) : rest_(bytes) {}

  [[nodiscard]] bool empty() const { return rest_.empty(); }
  [[nodiscard]] Bytes rest() const { return rest_; }

  Bytes take(std::uint64_t count) {
    if (count > rest_.size()) overrun();
    const Bytes taken(rest_.data(), count);
    rest_.remove_prefix(count);
    return taken;
  }

  template <typename T>
  T take() {
    T value;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  std::uint64_t varint() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
      const auto byte = take<std::uint8_t>();
      value |= std::uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
    overrun();
  }

 private:
  [[noreturn]] static void overrun() { throw Error("a record runs past the end of its block"); }

  Bytes rest_;
};

}  // namespace glw::format
