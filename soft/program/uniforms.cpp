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
constexpr Scalar kScalarOf = std::is_same_v<T, GLdouble>   ? Scalar::kDouble
                             : std::is_floating_point_v<T> ? Scalar::kFloat
                             : std::is_signed_v<T>         ? Scalar::kInt
                                                           : Scalar::kUint;

bool is_at(const glsl::Executable& executable, GLint location, int what) {
  return location >= 0 && location < std::ssize(executable.uniform_at_location) &&
         executable.uniform_at_location[location] == what;
}

const glsl::Resource& uniform_at(const glsl::Executable& executable, GLint location) {
  require_operation(location >= 0 && location < std::ssize(executable.uniform_at_location) &&
                    executable.uniform_at_location[location] >= 0);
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
  if (location == -1 || is_at(executable, location, glsl::kInactiveLocation)) return;
  const glsl::Resource& uniform = uniform_at(executable, location);
  const Scalar scalar = uniform.scalar;
  require_operation(uniform.rows == shape.rows && uniform.columns == shape.columns);
  require_operation(
      (scalar == shape.scalar || (scalar == Scalar::kBool && shape.scalar != Scalar::kDouble)) &&
      (count <= 1 || uniform.array_size != 0));
  if (values == nullptr) return;

  const int first_element = location - uniform.location;
  const int size = uniform.element_words();
  const int total = size * std::min(count, std::max(uniform.array_size, 1) - first_element);
  std::uint32_t* words = &executable.words[uniform.word + first_element * size];
  if (uniform.unit_count != 0) {
    for (int i = 0; i < total; ++i)
      require_value(word_at(values, i) < static_cast<std::uint32_t>(uniform.unit_count));
    if (std::memcmp(words, values, total * sizeof *words) != 0) ctx.draw.stale = true;
  }
  if (scalar == Scalar::kBool) {
    const std::uint32_t significant = shape.scalar == Scalar::kFloat ? 0x7fffffffU : ~0U;
    for (int i = 0; i < total; ++i) words[i] = (word_at(values, i) & significant) != 0 ? 1 : 0;
  } else if (shape.transposed) {
    const int width = scalar == Scalar::kDouble ? 2 : 1;
    for (int i = 0; i < total; ++i) {
      const int place = i % size / width;
      words[i] =
          word_at(values, i - i % size + (place % shape.rows * shape.columns + place / shape.rows) * width +
                              i % width);
    }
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

  template <typename T, int kColumns, int kRows>
  struct Matrices {
    static void set(Context& ctx, Name... program, GLint location, GLsizei count, GLboolean transpose,
                    const T* values) {
      set_uniform(ctx, executable_to_set(ctx, program...), location, count,
                  {kScalarOf<T>, kRows, kColumns, transpose != GL_FALSE}, values);
    }
    static std::size_t numbers(Name..., GLint, GLsizei count, GLboolean, const T*) {
      return std::size_t{kColumns} * kRows * std::max(count, 0);
    }
  };
};

double number_at(const std::uint32_t* words, Scalar scalar) {
  if (scalar == Scalar::kDouble) return std::bit_cast<double>(std::array{words[0], words[1]});
  if (scalar == Scalar::kFloat) return std::bit_cast<float>(words[0]);
  return scalar == Scalar::kUint ? static_cast<double>(words[0]) : std::bit_cast<std::int32_t>(words[0]);
}

template <typename T>
void get_sized_uniform(Context& ctx, GLuint program, GLint location, GLsizei bytes, T* out) {
  const glsl::Executable& executable = linked_executable(ctx, program);
  const glsl::Resource& uniform = uniform_at(executable, location);
  const int first = uniform.word + (location - uniform.location) * uniform.element_words();
  std::vector<double> numbers;
  for (int word = 0; word < uniform.element_words(); word += uniform.scalar == Scalar::kDouble ? 2 : 1)
    numbers.push_back(number_at(&executable.words[first + word], uniform.scalar));
  require_operation(std::cmp_less_equal(numbers.size() * sizeof(T), bytes));
  Values(std::move(numbers)).store(out);
}

template <typename T>
void get_uniform(Context& ctx, GLuint program, GLint location, T* out) {
  get_sized_uniform(ctx, program, location, INT32_MAX, out);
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
#define GLW_UNIFORM_FORMS(suffix, T)                                                             \
  GLW_SCALARS(Uniform1##suffix, T);                                                              \
  GLW_SCALARS(Uniform2##suffix, T, T);                                                           \
  GLW_SCALARS(Uniform3##suffix, T, T, T);                                                        \
  GLW_SCALARS(Uniform4##suffix, T, T, T, T);                                                     \
  GLW_ARRAYS(Uniform1##suffix##v, Vectors<T, 1>);                                                \
  GLW_ARRAYS(Uniform2##suffix##v, Vectors<T, 2>);                                                \
  GLW_ARRAYS(Uniform3##suffix##v, Vectors<T, 3>);                                                \
  GLW_ARRAYS(Uniform4##suffix##v, Vectors<T, 4>);                                                \
  GLW_COMMAND(GetnUniform##suffix##v, get_sized_uniform<T>, kProgrammable | kKeepsDrawState);    \
  GLW_COMMAND(GetnUniform##suffix##vARB, get_sized_uniform<T>, kProgrammable | kKeepsDrawState); \
  GLW_COMMAND(GetUniform##suffix##v, get_uniform<T>, kProgrammable | kKeepsDrawState)
  GLW_UNIFORM_FORMS(f, GLfloat);
  GLW_UNIFORM_FORMS(i, GLint);
  GLW_UNIFORM_FORMS(ui, GLuint);
  GLW_UNIFORM_FORMS(d, GLdouble);
#define GLW_MATRICES(shape, columns, rows)                                \
  GLW_ARRAYS(UniformMatrix##shape##fv, Matrices<GLfloat, columns, rows>); \
  GLW_ARRAYS(UniformMatrix##shape##dv, Matrices<GLdouble, columns, rows>)
  GLW_MATRICES(2, 2, 2);
  GLW_MATRICES(2x3, 2, 3);
  GLW_MATRICES(2x4, 2, 4);
  GLW_MATRICES(3x2, 3, 2);
  GLW_MATRICES(3, 3, 3);
  GLW_MATRICES(3x4, 3, 4);
  GLW_MATRICES(4x2, 4, 2);
  GLW_MATRICES(4x3, 4, 3);
  GLW_MATRICES(4, 4, 4);
}

}  // namespace glw::soft
