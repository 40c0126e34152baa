#include "soft/pipeline/attribute.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>

#include "gl/pixels/convert.h"

namespace glw::soft::pipeline {
namespace {

bool is_packed(GLenum type) {
  return type == GL_INT_2_10_10_10_REV || type == GL_UNSIGNED_INT_2_10_10_10_REV ||
         type == GL_UNSIGNED_INT_10F_11F_11F_REV;
}

std::size_t component_bytes(GLenum type) {
  switch (type) {
    case GL_BYTE:
    case GL_UNSIGNED_BYTE: return 1;
    case GL_SHORT:
    case GL_UNSIGNED_SHORT:
    case GL_HALF_FLOAT:
    case GL_HALF_FLOAT_OES: return 2;
    case GL_DOUBLE: return 8;
    default: return 4;
  }
}

template <typename T>
T load(const std::byte* memory) {
  T value;
  std::memcpy(&value, memory, sizeof value);
  return value;
}

// Signed values follow OpenGL 4.2 and ES 3.0, under which 0 stays 0.
float from_integer(const Attribute& attribute, std::int64_t value, std::int64_t largest) {
  if (attribute.integer) return std::bit_cast<float>(static_cast<std::uint32_t>(value));
  if (!attribute.normalized) return static_cast<float>(value);
  return std::max(static_cast<float>(value) / static_cast<float>(largest), -1.0F);
}

template <typename T>
float integer_component(const Attribute& attribute, const std::byte* memory) {
  return from_integer(attribute, load<T>(memory), std::numeric_limits<T>::max());
}

float small_float(std::uint32_t raw, std::uint8_t bits) {
  return static_cast<float>(gl::decode_field({0, bits, gl::Encoding::kFloat}, raw & ((1U << bits) - 1)));
}

float packed_component(const Attribute& attribute, std::uint32_t word, int i) {
  if (attribute.type == GL_UNSIGNED_INT_10F_11F_11F_REV)
    return i < 3 ? small_float(word >> (11 * i), i < 2 ? 11 : 10) : 1;
  const int bits = i < 3 ? 10 : 2;
  const std::uint32_t topmost = word << (32 - 10 * i - bits);
  if (attribute.type == GL_INT_2_10_10_10_REV) {
    return from_integer(attribute, static_cast<std::int32_t>(topmost) >> (32 - bits), (1 << (bits - 1)) - 1);
  }
  return from_integer(attribute, topmost >> (32 - bits), (1 << bits) - 1);
}

float component(const Attribute& attribute, const std::byte* element, int i) {
  if (is_packed(attribute.type)) return packed_component(attribute, load<std::uint32_t>(element), i);
  const std::byte* memory = element + i * component_bytes(attribute.type);
  switch (attribute.type) {
    case GL_BYTE: return integer_component<std::int8_t>(attribute, memory);
    case GL_UNSIGNED_BYTE: return integer_component<std::uint8_t>(attribute, memory);
    case GL_SHORT: return integer_component<std::int16_t>(attribute, memory);
    case GL_UNSIGNED_SHORT: return integer_component<std::uint16_t>(attribute, memory);
    case GL_INT: return integer_component<std::int32_t>(attribute, memory);
    case GL_UNSIGNED_INT: return integer_component<std::uint32_t>(attribute, memory);
    case GL_HALF_FLOAT:
    case GL_HALF_FLOAT_OES: return small_float(load<std::uint16_t>(memory), 16);
    case GL_FIXED: return static_cast<float>(load<std::int32_t>(memory)) / 65536;
    case GL_DOUBLE: return static_cast<float>(load<double>(memory));
    default: return load<float>(memory);
  }
}

// Of the components of up to 16 bits, if they are not scaled to floats as they are.
std::optional<gl::Encoding> encoding_of(const Attribute& attribute) {
  if (attribute.bgra || (!attribute.integer && !attribute.normalized && attribute.type != GL_HALF_FLOAT))
    return std::nullopt;
  switch (attribute.type) {
    case GL_HALF_FLOAT: return gl::Encoding::kFloat;
    case GL_BYTE:
    case GL_SHORT:
    case GL_INT_2_10_10_10_REV: return attribute.integer ? gl::Encoding::kInt : gl::Encoding::kSnorm;
    case GL_UNSIGNED_BYTE:
    case GL_UNSIGNED_SHORT:
    case GL_UNSIGNED_INT_2_10_10_10_REV:
      return attribute.integer ? gl::Encoding::kUint : gl::Encoding::kUnorm;
    default: return std::nullopt;
  }
}

}  // namespace

AttributeReader::AttributeReader(const Attribute& source) : attribute(source) {
  attribute.size = attribute.bgra ? 4 : std::min<std::uint8_t>(attribute.size, 4);
  element_bytes = is_packed(attribute.type) ? 4 : attribute.size * component_bytes(attribute.type);
  const bool is_word = attribute.type == GL_FLOAT ||
                       (attribute.integer && (attribute.type == GL_INT || attribute.type == GL_UNSIGNED_INT));
  if (attribute.stride == 0 || attribute.divisor != 0) {
    path = Path::kConstant;
  } else if (is_word && !attribute.bgra) {
    path = Path::kWords;
  } else if (attribute.type == GL_UNSIGNED_BYTE && attribute.normalized && !attribute.integer &&
             attribute.size == 4) {
    path = Path::kColorBytes;
  } else if (const auto encoding = encoding_of(attribute)) {
    path = Path::kFields;
    const auto width = static_cast<int>(is_packed(attribute.type) ? 10 : 8 * component_bytes(attribute.type));
    for (int i = 0; i < attribute.size; ++i) {
      fields[i] = {static_cast<std::uint8_t>(i * width / 32), static_cast<std::uint8_t>(i * width % 32),
                   static_cast<std::uint8_t>(std::min(width, 32 - i * width % 32)), *encoding};
    }
  }
}

void AttributeReader::begin_instance(std::uint32_t instance, std::uint32_t base_instance) {
  if (path != Path::kConstant) return;
  constant = read(attribute.divisor == 0 ? 0 : std::uint64_t{base_instance} + instance / attribute.divisor);
}

Element AttributeReader::defaults() const {
  return {0, 0, 0, attribute.integer ? std::bit_cast<float>(1) : 1.0F};
}

Element AttributeReader::read(std::uint64_t index) const {
  Element element = defaults();
  const std::uint64_t offset = index * attribute.stride;
  if (attribute.data.size() < element_bytes || offset > attribute.data.size() - element_bytes) {
    std::fill_n(element.begin(), attribute.size, std::bit_cast<float>(attribute.beyond));
    return element;
  }
  const std::byte* memory = attribute.data.data() + offset;
  if (attribute.type == GL_FLOAT && attribute.size == 4) return load<Element>(memory);
  for (int i = 0; i < attribute.size; ++i) element[i] = component(attribute, memory, i);
  if (attribute.bgra) std::swap(element[0], element[2]);
  return element;
}

}  // namespace glw::soft::pipeline
