// GLSL's types and qualifiers, and how they are laid out in a uniform block.
#pragma once

#include <glad/gl.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "soft/ir/code.h"

namespace glw::soft::glsl {

// Why a program does not link; the text goes to its log.
struct LinkError : std::runtime_error {
  using std::runtime_error::runtime_error;

  // The program may well be valid, and the text names what the core cannot do.
  bool is_our_limit = false;
};
[[noreturn]] void lack(const std::string& feature);

using ir::Stage;
inline constexpr int kStageCount = 6;
inline constexpr Stage kStages[] = {Stage::kVertex,   Stage::kTessControl, Stage::kTessEvaluation,
                                    Stage::kGeometry, Stage::kFragment,    Stage::kCompute};
// Those of a draw, in their order.
inline constexpr std::span<const Stage> kDrawStages(kStages, kStageCount - 1);
constexpr unsigned stage_bit(Stage stage) { return 1U << static_cast<int>(stage); }
const char* stage_name(Stage stage);

enum class Scalar : std::uint8_t { kFloat, kInt, kUint, kBool, kDouble };
enum class Dimension : std::uint8_t { k1D, k2D, k3D, kCube, kRectangle, kBuffer };

struct SamplerKind {
  Dimension dimension = Dimension::k2D;
  bool arrayed = false;
  bool multisampled = false;
  bool shadow = false;

  [[nodiscard]] GLenum texture_target() const;
  bool operator==(const SamplerKind&) const = default;
};

struct Qualifiers {
  int location = -1;
  int component = 0;
  int binding = -1;
  int offset = -1;  // In bytes: in a block, an atomic counter buffer or a transform feedback buffer.
  int matrix_stride = 0;
  int feedback_buffer = -1;
  int feedback_stride = 0;
  int stream = 0;
  bool per_patch = false;
  bool per_sample = false;
  bool is_boolean = false;  // A member that GLSL declares as such, and SPIR-V stores as unsigned.
  int index = 0;            // The colour's place in dual-source blending.
  bool flat = false;
  bool noperspective = false;
  bool centroid = false;
  bool row_major = false;
  bool relaxed_precision = false;
};

struct Type;
using TypeRef = std::shared_ptr<const Type>;

struct Member {
  std::string name;
  TypeRef type;
  Qualifiers qualifiers;
};

// Only a variable in a buffer may be larger. It keeps every offset far inside an int.
inline constexpr int kMaxComponents = 1 << 18;

// Outside blocks, a value is its 32-bit words one after the other: `components` of them. A double has two.
struct Type {
  enum Kind : std::uint8_t { kVoid, kScalar, kVector, kMatrix, kArray, kStruct, kSampler, kImage };

  Kind kind = kVoid;
  Scalar scalar = Scalar::kFloat;  // Of a sampler: what it returns.
  int count = 0;                   // Of `element`: a vector's scalars, a matrix's columns, an array's length.
  int stride = 0;                  // Of an array in a block, if the SPIR-V gives it.
  TypeRef element;
  std::vector<Member> members;
  std::string name;
  bool is_block = false;
  bool is_buffer_block = false;
  SamplerKind sampler;
  int components = 0;
  int depth = 0;  // Of the types that are nested in it.

  [[nodiscard]] int scalar_words() const { return scalar == Scalar::kDouble && !is_opaque() ? 2 : 1; }
  [[nodiscard]] bool is_opaque() const { return kind == kSampler || kind == kImage; }
  [[nodiscard]] int rows() const { return kind == kMatrix ? element->count : kind == kVector ? count : 1; }
  // Of all its dimensions together; 1 if it is not an array.
  [[nodiscard]] std::int64_t array_elements() const {
    return kind == kArray ? std::min<std::int64_t>(count * element->array_elements(), kMaxComponents) : 1;
  }
  [[nodiscard]] int columns() const { return kind == kMatrix ? count : 1; }
  [[nodiscard]] bool is_aggregate() const { return kind == kArray || kind == kStruct; }
  [[nodiscard]] int parts() const { return kind == kStruct ? static_cast<int>(members.size()) : count; }
  [[nodiscard]] const Type& part(int index) const {
    return kind == kStruct ? *members[index].type : *element;
  }
  // The first scalar of part(index).
  [[nodiscard]] int part_offset(int index) const;
  [[nodiscard]] const Type& without_arrays() const {
    return kind == kArray ? element->without_arrays() : *this;
  }
};

// Structural, as the linker compares declarations from different stages.
bool same_type(const Type& left, const Type& right);
// For two blocks of the same type.
bool same_layout(const Type& left, const Type& right);
// GL_FLOAT_VEC3 and the like, for anything but an aggregate.
GLenum gl_type(const Type& type);

// A part of a variable that has a name of its own in the API: anything but an aggregate, or an array of such.
struct Leaf {
  std::string name;    // Without a final subscript.
  const Type* type;    // Of one element.
  int array_size = 0;  // Zero if it is not an array, or has no size.
  int component = 0;   // Its first word in the variable.

  // In a block:
  std::int64_t byte_offset = 0;
  int array_stride = 0;
  Qualifiers qualifiers;
  int member = 0;  // Of the block.
  int top_level_size = 1;
  int top_level_stride = 0;

  [[nodiscard]] int elements() const { return array_size == 0 ? 1 : array_size; }
};
// Of an array of aggregates that is a member of a buffer block, only the first element is listed.
std::vector<Leaf> leaves_of(const std::string& name, const Type& type);

// Where the parts of a block lie. SPIR-V says so for std140 and std430. For shared and packed blocks it does
// not, and the std140 rules stand in (OpenGL 4.6, section 7.6.2.2). `qualifiers` are the enclosing member's.
namespace layout {
// An array with no size counts as one element.
std::int64_t size(const Type& type, const Qualifiers& qualifiers);
int array_stride(const Type& array, const Qualifiers& qualifiers);
int matrix_stride(const Type& matrix, const Qualifiers& qualifiers);
std::int64_t member_offset(const Type& structure, int index);
}  // namespace layout

}  // namespace glw::soft::glsl
