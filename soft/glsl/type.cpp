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
  throw LinkError("a sampler type is not part of GLSL 3.30");
}

int round_up(int value, int multiple) { return (value + multiple - 1) / multiple * multiple; }

int std140_alignment(const Type& type) {
  const bool is_small = type.kind == Type::kScalar || (type.kind == Type::kVector && type.count == 2);
  return is_small ? 4 * type.components : std140::kVectorStride;
}

void collect_leaves(Leaf place, std::vector<Leaf>& leaves) {
  const Type& type = *place.type;
  if (type.kind == Type::kArray && !type.element->is_aggregate()) {
    place.array_size = type.count;
    place.type = type.element.get();
  }
  if (!place.type->is_aggregate()) {
    leaves.push_back(std::move(place));
    return;
  }
  for (int index = 0; index < type.parts(); ++index) {
    Leaf part = place;
    part.type = &type.part(index);
    part.component += type.part_offset(index);
    if (type.kind == Type::kStruct) {
      part.name += (part.name.empty() ? "" : ".") + type.members[index].name;
      part.byte_offset += std140::member_offset(type, index);
      part.row_major = type.members[index].qualifiers.row_major;
    } else {
      part.name += "[" + std::to_string(index) + "]";
      part.byte_offset += index * std140::array_stride(*part.type, place.row_major);
    }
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
  constexpr const char* kNames[] = {"vertex", "geometry", "fragment"};
  return kNames[static_cast<int>(stage)];
}

GLenum SamplerKind::texture_target() const { return sampler_row(*this).target; }

int Type::part_offset(int index) const {
  if (kind != kStruct) return index * element->components;
  int offset = 0;
  for (int earlier = 0; earlier < index; ++earlier) offset += members[earlier].type->components;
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

GLenum gl_type(const Type& type) {
  constexpr GLenum kVectors[4][4] = {
      {GL_FLOAT, GL_FLOAT_VEC2, GL_FLOAT_VEC3, GL_FLOAT_VEC4},
      {GL_INT, GL_INT_VEC2, GL_INT_VEC3, GL_INT_VEC4},
      {GL_UNSIGNED_INT, GL_UNSIGNED_INT_VEC2, GL_UNSIGNED_INT_VEC3, GL_UNSIGNED_INT_VEC4},
      {GL_BOOL, GL_BOOL_VEC2, GL_BOOL_VEC3, GL_BOOL_VEC4}};
  constexpr GLenum kMatrices[3][3] = {{GL_FLOAT_MAT2, GL_FLOAT_MAT2x3, GL_FLOAT_MAT2x4},
                                      {GL_FLOAT_MAT3x2, GL_FLOAT_MAT3, GL_FLOAT_MAT3x4},
                                      {GL_FLOAT_MAT4x2, GL_FLOAT_MAT4x3, GL_FLOAT_MAT4}};
  const int scalar = static_cast<int>(type.scalar);
  if (type.kind == Type::kSampler) {
    const SamplerRow& row = sampler_row(type.sampler);
    return type.sampler.shadow ? row.shadow_type : row.types[scalar];
  }
  if (type.kind == Type::kMatrix) return kMatrices[type.columns() - 2][type.rows() - 2];
  return kVectors[scalar][type.components - 1];
}

std::vector<Leaf> leaves_of(const std::string& name, const Type& type) {
  std::vector<Leaf> leaves;
  collect_leaves({name, &type, 0, 0, 0, false}, leaves);
  return leaves;
}

namespace std140 {

int size(const Type& type, bool row_major) {
  switch (type.kind) {
    case Type::kMatrix: return kVectorStride * (row_major ? type.rows() : type.columns());
    case Type::kArray: return type.count * array_stride(*type.element, row_major);
    case Type::kStruct: return round_up(member_offset(type, type.parts()), kVectorStride);
    default: return 4 * type.components;
  }
}

int array_stride(const Type& element, bool row_major) {
  return round_up(size(element, row_major), kVectorStride);
}

int member_offset(const Type& structure, int index) {
  int offset = 0;
  for (int position = 0; position < structure.parts(); ++position) {
    const Member& member = structure.members[position];
    offset = round_up(offset, std140_alignment(*member.type));
    if (position == index) break;
    offset += size(*member.type, member.qualifiers.row_major);
  }
  return offset;
}

}  // namespace std140
}  // namespace glw::soft::glsl
