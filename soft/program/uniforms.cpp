// glUniform and glGetUniform: the values in a program's default uniform block.
#include <algorithm>
#include <bit>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

using glsl::Scalar;

// What the name of a glUniform command says of its values.
struct Shape {
  Scalar scalar;
  int rows;
  int columns = 1;
  bool transposed = false;
};

template <typename T>
constexpr Scalar kScalarOf = std::is_floating_point_v<T> ? Scalar::kFloat
                             : std::is_signed_v<T>       ? Scalar::kInt
                                                         : Scalar::kUint;

const glsl::Uniform& uniform_at(const glsl::Executable& executable, GLint location) {
  require_operation(location >= 0 && location < std::ssize(executable.uniform_at_location));
  return executable.uniforms[executable.uniform_at_location[location]];
}

std::uint32_t word_at(const void* values, int index) {
  std::uint32_t word = 0;
  std::memcpy(&word, static_cast<const char*>(values) + index * sizeof word, sizeof word);
  return word;
}

// glUniform sets the uniforms of the active program, and glProgramUniform those of the one that it names.
glsl::Executable& executable_to_set(Context& ctx) {
  const ProgramState& state = ctx.program;
  const Program* program =
      state.current || !state.pipeline ? state.current.get() : state.pipeline->active.get();
  require_operation(program != nullptr);
  return *program->executable;
}
glsl::Executable& executable_to_set(Context& ctx, GLuint program) { return linked_executable(ctx, program); }

void set_uniform(Context& ctx, glsl::Executable& executable, GLint location, GLsizei count, Shape shape,
                 const void* values) {
  require_value(count >= 0);
  if (location == -1) return;
  const glsl::Uniform& uniform = uniform_at(executable, location);
  const Scalar scalar = uniform.is_sampler ? Scalar::kInt : uniform.scalar;
  require_operation(uniform.rows == shape.rows && uniform.columns == shape.columns);
  require_operation((scalar == shape.scalar || scalar == Scalar::kBool) &&
                    (count <= 1 || uniform.array_size != 0));
  if (values == nullptr) return;

  const int first_element = location - uniform.location;
  const int size = shape.rows * shape.columns;
  const int total = size * std::min(count, std::max(uniform.array_size, 1) - first_element);
  std::uint32_t* words = &executable.words[uniform.word + first_element * size];
  if (uniform.is_sampler) {
    for (int i = 0; i < total; ++i) require_value(word_at(values, i) < kMaxTextureUnits);
    if (std::memcmp(words, values, total * sizeof *words) != 0) ctx.draw.stale = true;
  }
  if (scalar == Scalar::kBool) {
    const std::uint32_t significant = shape.scalar == Scalar::kFloat ? 0x7fffffffU : ~0U;
    for (int i = 0; i < total; ++i) words[i] = (word_at(values, i) & significant) != 0 ? 1 : 0;
  } else if (shape.transposed) {
    for (int i = 0; i < total; ++i)
      words[i] = word_at(values, i - i % size + i % shape.rows * shape.columns + i % size / shape.rows);
  } else {
    std::memcpy(words, values, total * sizeof *words);
  }
}

// `Name` is nothing for glUniform, and GLuint for glProgramUniform.
template <typename... Name>
struct Forms {
  template <typename T, typename... Rest>
  struct Scalars {
    static void set(Context& ctx, Name... program, GLint location, T first, Rest... rest) {
      const T values[] = {first, rest...};
      set_uniform(ctx, executable_to_set(ctx, program...), location, 1, {kScalarOf<T>, 1 + sizeof...(Rest)},
                  values);
    }
  };

  template <typename T, int kRows>
  struct Vectors {
    static void set(Context& ctx, Name... program, GLint location, GLsizei count, const T* values) {
      set_uniform(ctx, executable_to_set(ctx, program...), location, count, {kScalarOf<T>, kRows}, values);
    }
    static std::size_t numbers(Name..., GLint, GLsizei count, const T*) {
      return std::size_t{kRows} * std::max(count, 0);
    }
  };

  template <int kColumns, int kRows>
  struct Matrices {
    static void set(Context& ctx, Name... program, GLint location, GLsizei count, GLboolean transpose,
                    const GLfloat* values) {
      set_uniform(ctx, executable_to_set(ctx, program...), location, count,
                  {Scalar::kFloat, kRows, kColumns, transpose != GL_FALSE}, values);
    }
    static std::size_t numbers(Name..., GLint, GLsizei count, GLboolean, const GLfloat*) {
      return std::size_t{kColumns} * kRows * std::max(count, 0);
    }
  };
};

template <typename T>
void get_uniform(Context& ctx, GLuint program, GLint location, T* out) {
  const glsl::Executable& executable = linked_executable(ctx, program);
  const glsl::Uniform& uniform = uniform_at(executable, location);
  const int size = uniform.rows * uniform.columns;
  std::vector<double> numbers;
  for (const std::uint32_t word :
       std::span(executable.words).subspan(uniform.word + (location - uniform.location) * size, size)) {
    if (uniform.is_sampler || uniform.scalar == Scalar::kUint) {
      numbers.push_back(word);
    } else {
      numbers.push_back(uniform.scalar == Scalar::kFloat ? double{std::bit_cast<float>(word)}
                                                         : std::bit_cast<std::int32_t>(word));
    }
  }
  Values(std::move(numbers)).store(out);
}

}  // namespace

void register_uniforms(Registry& registry) {
  constexpr Traits kSet = kProgrammable | kListed | kKeepsDrawState;
#define GLW_SCALARS(name, ...)                                 \
  GLW_COMMAND(name, Forms<>::Scalars<__VA_ARGS__>::set, kSet); \
  GLW_COMMAND(Program##name, Forms<GLuint>::Scalars<__VA_ARGS__>::set, kSet)
#define GLW_ARRAYS(name, ...)                                                        \
  GLW_COMMAND(name, Forms<>::__VA_ARGS__::set, kSet, Forms<>::__VA_ARGS__::numbers); \
  GLW_COMMAND(Program##name, Forms<GLuint>::__VA_ARGS__::set, kSet, Forms<GLuint>::__VA_ARGS__::numbers)
#define GLW_UNIFORM_FORMS(suffix, T)              \
  GLW_SCALARS(Uniform1##suffix, T);               \
  GLW_SCALARS(Uniform2##suffix, T, T);            \
  GLW_SCALARS(Uniform3##suffix, T, T, T);         \
  GLW_SCALARS(Uniform4##suffix, T, T, T, T);      \
  GLW_ARRAYS(Uniform1##suffix##v, Vectors<T, 1>); \
  GLW_ARRAYS(Uniform2##suffix##v, Vectors<T, 2>); \
  GLW_ARRAYS(Uniform3##suffix##v, Vectors<T, 3>); \
  GLW_ARRAYS(Uniform4##suffix##v, Vectors<T, 4>); \
  GLW_COMMAND(GetUniform##suffix##v, get_uniform<T>, kProgrammable | kKeepsDrawState)
  GLW_UNIFORM_FORMS(f, GLfloat);
  GLW_UNIFORM_FORMS(i, GLint);
  GLW_UNIFORM_FORMS(ui, GLuint);
  GLW_ARRAYS(UniformMatrix2fv, Matrices<2, 2>);
  GLW_ARRAYS(UniformMatrix2x3fv, Matrices<2, 3>);
  GLW_ARRAYS(UniformMatrix2x4fv, Matrices<2, 4>);
  GLW_ARRAYS(UniformMatrix3x2fv, Matrices<3, 2>);
  GLW_ARRAYS(UniformMatrix3fv, Matrices<3, 3>);
  GLW_ARRAYS(UniformMatrix3x4fv, Matrices<3, 4>);
  GLW_ARRAYS(UniformMatrix4x2fv, Matrices<4, 2>);
  GLW_ARRAYS(UniformMatrix4x3fv, Matrices<4, 3>);
  GLW_ARRAYS(UniformMatrix4fv, Matrices<4, 4>);
}

}  // namespace glw::soft
