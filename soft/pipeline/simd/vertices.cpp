// Moves vertices into registers, and shaded vertices out of them.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/vertices.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

void store_components(const AttributeReader& reader, const Color& element, float* registers) {
  for (int i = 0; i < 4; ++i) {
    if (reader.targets[i] != ir::kNoRegister) store(element[i], registers + reader.targets[i]);
  }
}

// Elements below this index can be read as `bytes` bytes, whatever their own size.
std::size_t readable_elements(const Attribute& attribute, std::size_t bytes) {
  return attribute.data.size() < bytes ? 0 : (attribute.data.size() - bytes) / attribute.stride + 1;
}

// Copying whole elements and then transposing them is faster than gathering each component.
void fetch_elements(const AttributeReader& reader, const std::uint32_t* ids, int count, float* registers) {
  const Attribute& attribute = reader.attribute;
  const std::byte* const data = attribute.data.data();
  const std::size_t stride = attribute.stride;
  const std::size_t direct =
      reader.path == AttributeReader::Path::kWords ? readable_elements(attribute, sizeof(Element)) : 0;
  alignas(64) Element elements[kLanes];
  for (int lane = 0; lane < count; ++lane) {
    if (HWY_LIKELY(ids[lane] < direct)) {
      std::memcpy(&elements[lane], data + ids[lane] * stride, sizeof(Element));
    } else {
      elements[lane] = lane > 0 && ids[lane] == ids[lane - 1] ? elements[lane - 1] : reader.read(ids[lane]);
    }
  }
  const Element defaults = reader.defaults();
  for (int lane = 0; lane < count; lane += kWidth) {
    Color element;
    hn::LoadInterleaved4(FloatTag(), elements[lane].data(), element[0], element[1], element[2], element[3]);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      if (reader.targets[i] == ir::kNoRegister) continue;
      store(i < attribute.size ? element[i] : floats(defaults[i]), registers + reader.targets[i] + lane);
    }
  }
}

void fetch_color_bytes(const AttributeReader& reader, const std::uint32_t* ids, int count, float* registers) {
  const Attribute& attribute = reader.attribute;
  const std::size_t readable = readable_elements(attribute, sizeof(std::uint32_t));
  alignas(64) std::uint32_t words[kLanes] = {};
  for (int lane = 0; lane < count; ++lane) {
    if (ids[lane] >= readable) continue;
    std::memcpy(&words[lane], &attribute.data[std::size_t{ids[lane]} * attribute.stride], sizeof words[lane]);
  }
  const int red = attribute.bgra ? 16 : 0;
  for (int lane = 0; lane < count; lane += kWidth) {
    const Ints word = load_ints(words + lane);
    const Color color = {{byte_to_float(word, red), byte_to_float(word, 8), byte_to_float(word, 16 - red),
                          byte_to_float(word, 24)}};
    store_components(reader, color, registers + lane);
  }
}

void fetch_fields(const AttributeReader& reader, const std::uint32_t* ids, int count, float* registers) {
  const Attribute& attribute = reader.attribute;
  const std::size_t direct = readable_elements(attribute, sizeof(std::uint64_t));
  const std::size_t readable = readable_elements(attribute, reader.element_bytes);
  alignas(64) std::uint64_t elements[kLanes];
  for (int lane = 0; lane < count; ++lane) {
    const std::size_t offset = std::size_t{ids[lane]} * attribute.stride;
    elements[lane] = 0;
    if (HWY_LIKELY(ids[lane] < direct)) {
      std::memcpy(&elements[lane], &attribute.data[offset], sizeof elements[lane]);
    } else if (ids[lane] < readable) {
      std::memcpy(&elements[lane], &attribute.data[offset], reader.element_bytes);
    }
  }
  const Element defaults = reader.defaults();
  for (int lane = 0; lane < count; lane += kWidth) {
    Words words;
    hn::LoadInterleaved2(IntTag(), reinterpret_cast<const std::int32_t*>(elements + lane), words[0],
                         words[1]);
    Color element;
    for (int i = 0; i < 4; ++i) {
      const FieldCodec& field = reader.fields[i];
      element[i] = field.bits != 0 ? decode_field(field, words[field.word]) : floats(defaults[i]);
    }
    store_components(reader, element, registers + lane);
  }
}

HWY_INLINE Ints flag(Mask mask, unsigned bit) { return hn::IfThenElseZero(mask, ints(bit)); }

// Fills the rows before the outputs. `vertices` has the outputs already.
HWY_INLINE void project_vector(const Projection& projection, const ir::Program& program, float* vertices) {
  const auto row_at = [vertices](int row) {
    return vertices + static_cast<std::ptrdiff_t>(row) * kGroupSize;
  };
  const Floats w = load(row_at(row::kFirstOutput + 3));
  const Floats inverse_w = 1 / w;
  store(inverse_w, row_at(row::kInverseW));
  Ints flags = flag(less(w, kSmallestW), 1U << outside::kEyePlane);
  Mask in_band = less(w, kInfinity);
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) {
    const Floats clip = load(row_at(row::kFirstOutput + axis));
    if (axis < 2 || projection.clips_depth) {
      const Floats lowest = axis == 2 && projection.depth_zero_to_one ? floats(0) : hn::Neg(w);
      flags = flags | flag(less(clip, lowest), 1U << (2 * axis)) | flag(less(w, clip), 2U << (2 * axis));
    }
    const Floats offset = clip * inverse_w * projection.scale[axis];
    const Floats window = offset + projection.centre[axis];
    store(window, row_at(row::kWindowX + axis));
    if (axis == 2) continue;
    in_band = in_band & less(hn::Abs(offset), kGuardBandPixels);
    store(round_large(select(in_band, window, floats(0)) * kSubpixels), row_at(row::kFixedX + axis));
  }
  for (unsigned planes = projection.clip_distances; planes != 0; planes &= planes - 1) {
    const int plane = std::countr_zero(planes);
    const int row = row_of(program, ir::slot::kClipDistance + plane);
    if (row < 0) continue;
    flags = flags | flag(~less_equal(floats(0), load(row_at(row))), 1U << (outside::kFirstUserPlane + plane));
  }
  store(flags | flag(~in_band, outside::kGuardBand), row_at(row::kOutside));
}

}  // namespace

void fetch(const AttributeReader& reader, const std::uint32_t* ids, int count, float* registers) {
  if (reader.path == AttributeReader::Path::kColorBytes)
    return fetch_color_bytes(reader, ids, count, registers);
  if (reader.path == AttributeReader::Path::kFields) return fetch_fields(reader, ids, count, registers);
  if (reader.path != AttributeReader::Path::kConstant) return fetch_elements(reader, ids, count, registers);
  const Element& value = reader.constant;
  const Color element = {{floats(value[0]), floats(value[1]), floats(value[2]), floats(value[3])}};
  for (int lane = 0; lane < count; lane += kWidth) store_components(reader, element, registers + lane);
}

void project(const Projection& projection, const ir::Program& program, const float* registers, int count,
             float* groups) {
  const VertexGroups vertices = {groups, static_cast<unsigned>(row_count(program))};
  const std::span<const ir::Output> outputs = program.outputs;
  for (int lane = 0; lane < count; lane += kWidth) {
    float* const first = vertices.address(lane);
    float* row = first + std::ptrdiff_t{row::kFirstOutput} * kGroupSize;
    for (const ir::Output& output : outputs) {
      store(load(registers + output.source + lane), row);
      row += kGroupSize;
    }
    project_vector(projection, program, first);
  }
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
