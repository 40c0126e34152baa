// Encodes and decodes the generated message structs in the Protobuf wire format. Only generated code
// includes this. Signed fields are all sint32 or sint64, so a member's C++ type tells its encoding.
#pragma once

#include <optional>
#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>
#include <string>
#include <type_traits>
#include <vector>

namespace glw::format::wire {

template <typename T>
concept Number = std::is_arithmetic_v<T> || std::is_enum_v<T>;

template <Number T>
void append_number(std::string& out, T value) {
  if constexpr (std::is_floating_point_v<T>) {
    out.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (std::is_signed_v<T>) {
    protozero::add_varint_to_buffer(&out, protozero::encode_zigzag64(value));
  } else {
    protozero::add_varint_to_buffer(&out, static_cast<std::uint64_t>(value));
  }
}

template <Number T>
constexpr protozero::pbf_wire_type kWireType = std::is_same_v<T, float>    ? protozero::pbf_wire_type::fixed32
                                               : std::is_same_v<T, double> ? protozero::pbf_wire_type::fixed64
                                                                           : protozero::pbf_wire_type::varint;

inline void append_bytes(std::string& out, std::uint32_t tag, const std::string& bytes) {
  protozero::pbf_writer(out).add_bytes(tag, bytes);
}

template <typename Message>
void encode(const Message& message, std::string& out);

template <typename T>
void append_element(std::string& out, std::uint32_t tag, const T& value) {
  if constexpr (std::is_same_v<T, std::string>) {
    append_bytes(out, tag, value);
  } else {
    append_number(out, protozero::tag_and_type(tag, protozero::pbf_wire_type::length_delimited));
    const std::size_t start = out.size();
    wire::encode(value, out);
    std::string length;
    append_number(length, out.size() - start);
    out.insert(start, length);
  }
}

template <Number T>
void append_field(std::string& out, std::uint32_t tag, T value) {
  if (value == T{}) return;
  append_number(out, protozero::tag_and_type(tag, kWireType<T>));
  append_number(out, value);
}

inline void append_field(std::string& out, std::uint32_t tag, const std::string& value) {
  if (!value.empty()) append_bytes(out, tag, value);
}

template <typename T>
void append_field(std::string& out, std::uint32_t tag, const std::optional<T>& value) {
  if (value) append_element(out, tag, *value);
}

template <typename T>
void append_field(std::string& out, std::uint32_t tag, const std::vector<T>& values) {
  if (values.empty()) return;
  if constexpr (Number<T>) {
    std::string packed;
    for (const T value : values) append_number(packed, value);
    append_bytes(out, tag, packed);
  } else {
    for (const T& value : values) append_element(out, tag, value);
  }
}

// Appends to `out`.
template <typename Message>
void encode(const Message& message, std::string& out) {
  Message::fields(message, [&](std::uint32_t tag, const auto& value) { append_field(out, tag, value); });
}

class Decoder {
 public:
  template <typename Message>
  void merge(protozero::data_view bytes, Message& message) {
    protozero::pbf_reader reader(bytes);
    while (reader.next()) {
      bool known = false;
      Message::fields(message, [&](std::uint32_t tag, auto& value) {
        if (known || tag != reader.tag()) return;
        known = true;
        this->read(reader, value);
      });
      if (!known) reader.skip();
    }
  }

 private:
  static protozero::data_view read_view(protozero::pbf_reader& reader) {
    if (reader.wire_type() != protozero::pbf_wire_type::length_delimited) throw protozero::exception();
    return reader.get_view();
  }

  template <Number T>
  static T from_varint(std::uint64_t raw) {
    if constexpr (std::is_signed_v<T>) return static_cast<T>(protozero::decode_zigzag64(raw));
    return static_cast<T>(raw);
  }

  template <Number T>
  void read(protozero::pbf_reader& reader, T& value) {
    if (reader.wire_type() != kWireType<T>) throw protozero::exception();
    if constexpr (std::is_same_v<T, float>) {
      value = reader.get_float();
    } else if constexpr (std::is_same_v<T, double>) {
      value = reader.get_double();
    } else {
      value = from_varint<T>(reader.get_uint64());
    }
  }

  void read(protozero::pbf_reader& reader, std::string& value) { value = read_view(reader).to_string(); }

  template <typename Message>
  requires requires(Message& message) { Message::fields(message, 0); }
  void read(protozero::pbf_reader& reader, Message& message) { merge(read_view(reader), message); }

  template <typename T>
  void read(protozero::pbf_reader& reader, std::optional<T>& value) {
    if (!value) value.emplace();
    read(reader, *value);
  }

  template <typename T>
  void read(protozero::pbf_reader& reader, std::vector<T>& values) {
    if constexpr (Number<T>) {
      if (reader.wire_type() == protozero::pbf_wire_type::length_delimited) {
        unpack(reader.get_view(), values);
        return;
      }
    }
    read(reader, grow(values));
  }

  template <Number T>
  void unpack(protozero::data_view packed, std::vector<T>& values) {
    const char* end = packed.data() + packed.size();
    for (const char* next = packed.data(); next != end;) {
      if constexpr (std::is_floating_point_v<T>) {
        if (static_cast<std::size_t>(end - next) < sizeof(T)) throw protozero::exception();
        std::memcpy(&grow(values), next, sizeof(T));
        next += sizeof(T);
      } else {
        grow(values) = from_varint<T>(protozero::decode_varint(&next, end));
      }
    }
  }

  // Two bytes can stand for an empty struct of hundreds, so the memory of one message is bounded.
  template <typename T>
  T& grow(std::vector<T>& values) {
    if (budget_ < sizeof(T)) throw protozero::exception();
    budget_ -= sizeof(T);
    return values.emplace_back();
  }

  std::size_t budget_ = std::size_t{128} << 20U;
};

// Merges into `message`, as Protobuf does. False if the bytes are malformed.
template <typename Message>
bool decode(std::string_view bytes, Message& message) {
  try {
    Decoder().merge({bytes.data(), bytes.size()}, message);
    return true;
  } catch (const protozero::exception&) {
    return false;
  }
}

}  // namespace glw::format::wire
