#include "soft/glsl/type.h"

#include <algorithm>

namespace glw::soft::glsl {
namespace {

struct SamplerRow {
  SamplerKind kind;
  GLenum target;
  GLenum types[3];  // By Scalar.
  GLenum shadow_type;
};

// The enums of image types follow each other in this order, for floats, then integers, then unsigned ones.
constexpr GLenum kImageTargets[] = {GL_TEXTURE_1D,
                                    GL_TEXTURE_2D,
                                    GL_TEXTURE_3D,
                                    GL_TEXTURE_RECTANGLE,
                                    GL_TEXTURE_CUBE_MAP,
                                    GL_TEXTURE_BUFFER,
                                    GL_TEXTURE_1D_ARRAY,
                                    GL_TEXTURE_2D_ARRAY,
                                    GL_TEXTURE_CUBE_MAP_ARRAY,
                                    GL_TEXTURE_2D_MULTISAMPLE,
                                    GL_TEXTURE_2D_MULTISAMPLE_ARRAY};

constexpr int kVectorBytes = 16;
constexpr std::int64_t kLargestSize = 1 << 30;
constexpr std::size_t kMaxLeaves = 1 << 16;

using enum Dimension;
constexpr SamplerRow kSamplers[] = {
    {{k1D},
     GL_TEXTURE_1D,
     {GL_SAMPLER_1D, GL_INT_SAMPLER_1D, GL_UNSIGNED_INT_SAMPLER_1D},
     GL_SAMPLER_1D_SHADOW},
    {{k2D},
     GL_TEXTURE_2D,
     {GL_SAMPLER_2D, GL_INT_SAMPLER_2D, GL_UNSIGNED_INT_SAMPLER_2D},
     GL_SAMPLER_2D_SHADOW},
    {{k3D}, GL_TEXTURE_3D, {GL_SAMPLER_3D, GL_INT_SAMPLER_3D, GL_UNSIGNED_INT_SAMPLER_3D}},
    {{kCube},
     GL_TEXTURE_CUBE_MAP,
     {GL_SAMPLER_CUBE, GL_INT_SAMPLER_CUBE, GL_UNSIGNED_INT_SAMPLER_CUBE},
     GL_SAMPLER_CUBE_SHADOW},
    {{kRectangle},
     GL_TEXTURE_RECTANGLE,
     {GL_SAMPLER_2D_RECT, GL_INT_SAMPLER_2D_RECT, GL_UNSIGNED_INT_SAMPLER_2D_RECT},
     GL_SAMPLER_2D_RECT_SHADOW},
    {{kBuffer},
     GL_TEXTURE_BUFFER,
     {GL_SAMPLER_BUFFER, GL_INT_SAMPLER_BUFFER, GL_UNSIGNED_INT_SAMPLER_BUFFER}},
    {{k1D, true},
     GL_TEXTURE_1D_ARRAY,
     {GL_SAMPLER_1D_ARRAY, GL_INT_SAMPLER_1D_ARRAY, GL_UNSIGNED_INT_SAMPLER_1D_ARRAY},
     GL_SAMPLER_1D_ARRAY_SHADOW},
    {{k2D, true},
     GL_TEXTURE_2D_ARRAY,
     {GL_SAMPLER_2D_ARRAY, GL_INT_SAMPLER_2D_ARRAY, GL_UNSIGNED_INT_SAMPLER_2D_ARRAY},
     GL_SAMPLER_2D_ARRAY_SHADOW},
    {{kCube, true},
     GL_TEXTURE_CUBE_MAP_ARRAY,
     {GL_SAMPLER_CUBE_MAP_ARRAY, GL_INT_SAMPLER_CUBE_MAP_ARRAY, GL_UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY},
     GL_SAMPLER_CUBE_MAP_ARRAY_SHADOW},
    {{k2D, false, true},
     GL_TEXTURE_2D_MULTISAMPLE,
     {GL_SAMPLER_2D_MULTISAMPLE, GL_INT_SAMPLER_2D_MULTISAMPLE, GL_UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE}},
    {{k2D, true, true},
     GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
     {GL_SAMPLER_2D_MULTISAMPLE_ARRAY, GL_INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
      GL_UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY}},
};

const SamplerRow& sampler_row(SamplerKind kind) {
  kind.shadow = false;
  for (const SamplerRow& row : kSamplers) {
    if (row.kind == kind) return row;
  }
  throw LinkError("a sampler type is not part of GLSL");
}

std::int64_t round_up(std::int64_t value, int multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

int vector_alignment(const Type& type, int length) {
  return 4 * type.scalar_words() * (length == 3 ? 4 : length);
}

int std140_alignment(const Type& type, const Qualifiers& qualifiers) {
  int alignment = kVectorBytes;
  if (type.kind == Type::kMatrix) return layout::matrix_stride(type, qualifiers);
  if (type.kind == Type::kArray) return std::max(alignment, std140_alignment(*type.element, qualifiers));
  if (type.kind != Type::kStruct) return vector_alignment(type, type.rows());
  for (const Member& member : type.members)
    alignment = std::max(alignment, std140_alignment(*member.type, member.qualifiers));
  return alignment;
}

void collect_leaves(Leaf place, std::vector<Leaf>& leaves);

void collect_members(const Leaf& place, std::vector<Leaf>& leaves) {
  const Type& type = *place.type;
  for (int index = 0; index < type.parts(); ++index) {
    const Member& member = type.members[index];
    Leaf part = place;
    part.type = member.type.get();
    part.component += type.part_offset(index);
    part.name += (part.name.empty() ? "" : ".") + member.name;
    part.byte_offset += layout::member_offset(type, index);
    part.qualifiers = member.qualifiers;
    if (type.is_block) part.member = index;
    if (type.is_buffer_block && part.type->kind == Type::kArray && part.type->element->is_aggregate()) {
      part.top_level_size = part.type->count;
      part.top_level_stride = layout::array_stride(*part.type, part.qualifiers);
      part.name += "[0]";
      part.type = part.type->element.get();
    }
    collect_leaves(std::move(part), leaves);
  }
}

void collect_leaves(Leaf place, std::vector<Leaf>& leaves) {
  if (leaves.size() == kMaxLeaves)
    lack("a variable of more than " + std::to_string(kMaxLeaves) + " named parts");
  const Type& type = *place.type;
  if (type.kind == Type::kStruct) return collect_members(place, leaves);
  if (type.kind != Type::kArray) return leaves.push_back(std::move(place));
  const int stride = layout::array_stride(type, place.qualifiers);
  place.type = type.element.get();
  if (!type.element->is_aggregate()) {
    place.array_size = type.count;
    place.array_stride = stride;
    return leaves.push_back(std::move(place));
  }
  for (int index = 0; index < type.count; ++index) {
    Leaf part = place;
    part.component += type.part_offset(index);
    part.name += "[" + std::to_string(index) + "]";
    part.byte_offset += std::int64_t{index} * stride;
    collect_leaves(std::move(part), leaves);
  }
}

}  // namespace

void lack(const std::string& feature) {
  LinkError error(feature + " is beyond the software core");
  error.is_our_limit = true;
  throw error;
}

const char* stage_name(Stage stage) {
  constexpr const char* kNames[] = {
      "vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment", "compute"};
  return kNames[static_cast<int>(stage)];
}

GLenum SamplerKind::texture_target() const { return sampler_row(*this).target; }

int Type::part_offset(int index) const {
  if (kind != kStruct)
    return static_cast<int>(
        std::min<std::int64_t>(std::int64_t{index} * element->components, kMaxComponents));
  int offset = 0;
  for (int earlier = 0; earlier < index; ++earlier)
    offset = std::min(offset + members[earlier].type->components, kMaxComponents);
  return offset;
}

bool same_type(const Type& left, const Type& right) {
  if (left.kind != right.kind || left.scalar != right.scalar || left.count != right.count ||
      left.sampler != right.sampler || left.name != right.name) {
    return false;
  }
  if (left.element) return same_type(*left.element, *right.element);
  return std::ranges::equal(left.members, right.members, [](const Member& one, const Member& other) {
    return one.name == other.name && one.qualifiers.row_major == other.qualifiers.row_major &&
           same_type(*one.type, *other.type);
  });
}

bool same_layout(const Type& left, const Type& right) {
  if (left.element) return left.stride == right.stride && same_layout(*left.element, *right.element);
  return std::ranges::equal(left.members, right.members, [](const Member& one, const Member& other) {
    return one.qualifiers.offset == other.qualifiers.offset && same_layout(*one.type, *other.type);
  });
}

GLenum gl_type(const Type& type) {
  constexpr GLenum kDoubleMatrices[3][3] = {{GL_DOUBLE_MAT2, GL_DOUBLE_MAT2x3, GL_DOUBLE_MAT2x4},
                                            {GL_DOUBLE_MAT3x2, GL_DOUBLE_MAT3, GL_DOUBLE_MAT3x4},
                                            {GL_DOUBLE_MAT4x2, GL_DOUBLE_MAT4x3, GL_DOUBLE_MAT4}};
  constexpr GLenum kVectors[5][4] = {
      {GL_FLOAT, GL_FLOAT_VEC2, GL_FLOAT_VEC3, GL_FLOAT_VEC4},
      {GL_INT, GL_INT_VEC2, GL_INT_VEC3, GL_INT_VEC4},
      {GL_UNSIGNED_INT, GL_UNSIGNED_INT_VEC2, GL_UNSIGNED_INT_VEC3, GL_UNSIGNED_INT_VEC4},
      {GL_BOOL, GL_BOOL_VEC2, GL_BOOL_VEC3, GL_BOOL_VEC4},
      {GL_DOUBLE, GL_DOUBLE_VEC2, GL_DOUBLE_VEC3, GL_DOUBLE_VEC4}};
  constexpr GLenum kMatrices[3][3] = {{GL_FLOAT_MAT2, GL_FLOAT_MAT2x3, GL_FLOAT_MAT2x4},
                                      {GL_FLOAT_MAT3x2, GL_FLOAT_MAT3, GL_FLOAT_MAT3x4},
                                      {GL_FLOAT_MAT4x2, GL_FLOAT_MAT4x3, GL_FLOAT_MAT4}};
  const int scalar = static_cast<int>(type.scalar);
  if (type.kind == Type::kSampler) {
    const SamplerRow& row = sampler_row(type.sampler);
    return type.sampler.shadow ? row.shadow_type : row.types[scalar];
  }
  if (type.kind == Type::kImage) {
    const auto place =
        std::ranges::find(kImageTargets, type.sampler.texture_target()) - std::begin(kImageTargets);
    return GL_IMAGE_1D + scalar * std::size(kImageTargets) + place;
  }
  if (type.kind == Type::kMatrix)
    return (type.scalar == Scalar::kDouble ? kDoubleMatrices
                                           : kMatrices)[type.columns() - 2][type.rows() - 2];
  return kVectors[scalar][type.rows() - 1];
}

std::vector<Leaf> leaves_of(const std::string& name, const Type& type) {
  std::vector<Leaf> leaves;
  collect_leaves({.name = name, .type = &type}, leaves);
  return leaves;
}

namespace layout {

std::int64_t size(const Type& type, const Qualifiers& qualifiers) {
  switch (type.kind) {
    case Type::kMatrix:
      return std::int64_t{matrix_stride(type, qualifiers)} *
             (qualifiers.row_major ? type.rows() : type.columns());
    case Type::kArray:
      return std::min(std::int64_t{std::max(type.count, 1)} * array_stride(type, qualifiers), kLargestSize);
    case Type::kStruct:
      return std::min(round_up(member_offset(type, type.parts()),
                               type.is_block ? kVectorBytes : std140_alignment(type, qualifiers)),
                      kLargestSize);
    default: return std::int64_t{4} * type.components;
  }
}

int array_stride(const Type& array, const Qualifiers& qualifiers) {
  if (array.stride != 0) return array.stride;
  return static_cast<int>(round_up(size(*array.element, qualifiers), std140_alignment(array, qualifiers)));
}

int matrix_stride(const Type& matrix, const Qualifiers& qualifiers) {
  if (qualifiers.matrix_stride != 0) return qualifiers.matrix_stride;
  return std::max(kVectorBytes,
                  vector_alignment(matrix, qualifiers.row_major ? matrix.columns() : matrix.rows()));
}

std::int64_t member_offset(const Type& structure, int index) {
  if (index < structure.parts() && structure.members[index].qualifiers.offset >= 0)
    return structure.members[index].qualifiers.offset;
  std::int64_t end = 0;
  for (int position = 0; position < structure.parts(); ++position) {
    const auto& [name, type, qualifiers] = structure.members[position];
    const std::int64_t start =
        qualifiers.offset >= 0 ? qualifiers.offset : round_up(end, std140_alignment(*type, qualifiers));
    if (position == index) return start;
    end = std::max(end, start + size(*type, qualifiers));
  }
  return end;
}

}  // namespace layout
}  // namespace glw::soft::glsl
