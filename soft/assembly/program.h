// A parsed program of ARB_vertex_program or ARB_fragment_program, the assembly languages that came before
// GLSL.
#pragma once

#include <optional>
#include <string>

#include "soft/shader/stage.h"
#include "soft/vertex/state.h"

namespace glw::soft::assembly {

inline constexpr int kMaxInstructions = 16384;
inline constexpr int kMaxTemporaries = 256;
inline constexpr int kMaxParameters = 4096;  // In a program, and also of its local ones.
inline constexpr int kMaxEnvironmentParameters = 256;

// One vector that the program reads and that is the same for a whole draw.
struct Parameter {
  enum class Kind : std::uint8_t { kConstant, kEnvironment, kLocal, kState, kProgramMatrix };
  static constexpr int kNoOffset = -1;

  Kind kind = Kind::kConstant;
  Vec4 constant{};
  int index = 0;
  // Of state: where each component is in shader::StateUniforms. One with kNoOffset comes from `constant`.
  std::array<int, 4> offsets = {kNoOffset, kNoOffset, kNoOffset, kNoOffset};
  // Of a program matrix: as in shader::MatrixForms, and the row.
  int form = 0;
  int row = 0;
};

// Inputs that are not a slot or an attribute.
inline constexpr int kFragmentPosition = -1;

struct Register {
  enum class File : std::uint8_t { kTemporary, kInput, kParameter, kOutput, kAddress };

  File file = File::kTemporary;
  int index = 0;       // Of an input: its attribute or first slot. Of an output: its first slot or result.
  int array_size = 0;  // Of an array of parameters, which starts at `index`.
};

struct Source {
  static constexpr std::uint8_t kZero = 4;
  static constexpr std::uint8_t kOne = 5;

  Register from;
  std::optional<int> relative;  // What is added to the address register, to index the array.
  std::array<std::uint8_t, 4> swizzle = {0, 1, 2, 3};
  std::array<bool, 4> negated{};
};

// clang-format off
enum class Opcode : std::uint8_t {
  kAbs, kAdd, kArl, kCmp, kCos, kDp3, kDp4, kDph, kDst, kEx2, kExp, kFlr, kFrc, kKil, kLg2, kLit, kLog, kLrp, kMad, kMax, kMin,
  kMov, kMul, kPow, kRcp, kRsq, kScs, kSge, kSin, kSlt, kSub, kSwz, kTex, kTxb, kTxp, kXpd,
};
// clang-format on

struct Instruction {
  Opcode opcode = Opcode::kMov;
  bool saturates = false;
  Register destination;
  unsigned write_mask = 0b1111;
  std::vector<Source> sources;
  int texture = 0;  // The place in Program::textures.
};

struct TextureUse {
  int unit = 0;
  GLenum target = GL_NONE;
  bool shadow = false;

  bool operator==(const TextureUse&) const = default;
};

struct Program {
  ir::Stage stage = ir::Stage::kVertex;
  std::vector<Instruction> instructions;
  std::vector<Parameter> parameters;
  std::vector<TextureUse> textures;
  int temporaries = 0;
  int address_registers = 0;

  // Its options.
  bool position_invariant = false;
  bool names_draw_buffers = false;
  bool origin_upper_left = false;
  bool pixel_center_integer = false;
  GLenum fog = GL_NONE;
};

struct SyntaxError {
  std::size_t position = 0;
  std::string reason;
};

// Throws SyntaxError.
Program parse(std::string_view text, ir::Stage stage);

// What the code of a program depends on besides the program.
struct VariantKey {
  shader::InputKey input;
  shader::OutputKey output;
  int first_texture = 0;

  bool operator==(const VariantKey&) const = default;
};

// Its parameters, one after the other, are what it reads from shader::kProgramBuffer.
shader::CompiledStage lower(const Program& program, const VariantKey& key);

}  // namespace glw::soft::assembly
