// GLSL's types and qualifiers, and how they are laid out in a uniform block.
#pragma once

#include <glad/gl.h>

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace glw::soft::glsl {

// Why a program does not link; the text goes to its log.
struct LinkError : std::runtime_error {
  using std::runtime_error::runtime_error;

  // The program may well be valid, and the text names what the core cannot do.
  bool is_our_limit = false;
};
[[noreturn]] void lack(const std::string& feature);

enum class Stage : std::uint8_t { kVertex, kGeometry, kFragment };
inline constexpr int kStageCount = 3;
inline constexpr Stage kStages[] = {Stage::kVertex, Stage::kGeometry, Stage::kFragment};
const char* stage_name(Stage stage);

enum class Scalar : std::uint8_t { kFloat, kInt, kUint, kBool };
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
  int index = 0;  // The colour's place in dual-source blending.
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

// Outside uniform blocks, a value is its scalars one after the other: `components` of them.
struct Type {
  enum Kind : std::uint8_t { kVoid, kScalar, kVector, kMatrix, kArray, kStruct, kSampler };

  Kind kind = kVoid;
  Scalar scalar = Scalar::kFloat;  // Of a sampler: what it returns.
  int count = 0;                   // Of `element`: a vector's scalars, a matrix's columns, an array's length.
  TypeRef element;
  std::vector<Member> members;
  std::string name;
  bool is_block = false;
  SamplerKind sampler;
  int components = 0;

  [[nodiscard]] int rows() const { return kind == kMatrix ? element->count : components; }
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
// GL_FLOAT_VEC3 and the like, for anything but an aggregate.
GLenum gl_type(const Type& type);

// A part of a variable that has a name of its own in the API: anything but an aggregate, or an array of such.
struct Leaf {
  std::string name;  // Without a final subscript.
  const Type* type;  // Of one element.
  int array_size;    // Zero if it is not an array.
  int component;     // Its first scalar in the variable.
  int byte_offset;   // Its place under the std140 rules.
  bool row_major;

  [[nodiscard]] int elements() const { return array_size == 0 ? 1 : array_size; }
};
std::vector<Leaf> leaves_of(const std::string& name, const Type& type);

// OpenGL 3.3 section 2.11.4, "Standard Uniform Block Layout". Shared and packed blocks use it too.
namespace std140 {
inline constexpr int kVectorStride = 16;
int size(const Type& type, bool row_major);
int array_stride(const Type& element, bool row_major);
int member_offset(const Type& structure, int index);
}  // namespace std140

}  // namespace glw::soft::glsl
