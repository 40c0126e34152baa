// Reads the elements of a vertex attribute, never outside its buffer.
#pragma once

#include "soft/ir/program.h"
#include "soft/pipeline/codec.h"
#include "soft/pipeline/draw.h"

namespace glw::soft::pipeline {

// Floats, or the bits of integers.
using Element = std::array<float, 4>;

struct AttributeReader {
  enum class Path : std::uint8_t { kConstant, kWords, kColorBytes, kFields, kGeneral };

  Attribute attribute;
  std::array<ir::Register, 4> targets = {ir::kNoRegister, ir::kNoRegister, ir::kNoRegister, ir::kNoRegister};
  Path path = Path::kGeneral;
  std::size_t element_bytes = 0;
  Element constant{};                // for Path::kConstant
  std::array<FieldCodec, 4> fields;  // for Path::kFields: components that convert as a texel's do

  explicit AttributeReader(const Attribute& source);

  // Settles the value of an attribute that is the same for all vertices of an instance.
  void begin_instance(std::uint32_t instance, std::uint32_t base_instance);

  [[nodiscard]] Element defaults() const;
  [[nodiscard]] Element read(std::uint64_t index) const;
};

}  // namespace glw::soft::pipeline
