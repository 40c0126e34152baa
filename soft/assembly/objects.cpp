#include "soft/assembly/objects.h"

#include <set>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

using assembly::Parameter;

AssemblyProgram& bound_program(Context& ctx, GLenum target) {
  std::shared_ptr<AssemblyProgram>& bound = assembly_target(ctx, target).bound;
  if (!bound) bound = assembly_program_to_bind(ctx, target, 0);
  return *bound;
}

void gen_programs(Context& ctx, GLsizei count, GLuint* names) {
  ctx.shared->programs.assemblies.generate(count, names);
}
GLboolean is_program(Context& ctx, GLuint name) {
  return ctx.shared->programs.assemblies.find(name) ? GL_TRUE : GL_FALSE;
}
void bind_program(Context& ctx, GLenum target, GLuint name) {
  assembly_target(ctx, target).bound = assembly_program_to_bind(ctx, target, name);
}

void delete_programs(Context& ctx, GLsizei count, const GLuint* names) {
  ctx.shared->programs.assemblies.remove(count, names,
                                         [&ctx](const std::shared_ptr<AssemblyProgram>& program) {
                                           if (assembly_target(ctx, program->target).bound == program)
                                             bind_program(ctx, program->target, 0);
                                         });
}

std::size_t text_bytes(GLenum /*target*/, GLenum /*format*/, GLsizei length, const void* /*text*/) {
  return std::max(length, 0);
}

void program_string(Context& ctx, GLenum target, GLenum format, GLsizei length, const void* text) {
  AssemblyProgram& program = bound_program(ctx, target);
  require_enum(format, {GL_PROGRAM_FORMAT_ASCII_ARB});
  require_value(length >= 0 && (text != nullptr || length == 0));
  const std::string_view source(static_cast<const char*>(text), length);
  try {
    program.code =
        assembly::parse(source, target == GL_VERTEX_PROGRAM_ARB ? ir::Stage::kVertex : ir::Stage::kFragment);
  } catch (const assembly::SyntaxError& error) {
    ctx.program.error_position = static_cast<GLint>(error.position);
    ctx.program.error_string = error.reason;
    if (source.starts_with("!!NV") || source.find("OPTION NV_") != std::string_view::npos)
      note_missing_feature("NVIDIA's extensions of assembly programs");
    fail(GL_INVALID_OPERATION);
  }
  program.text = source;
  program.variants.clear();
  ctx.program.error_position = -1;
  ctx.program.error_string.clear();
}

void get_program_string(Context& ctx, GLenum target, GLenum name, void* out) {
  const std::string& text = bound_program(ctx, target).text;
  require_enum(name, {GL_PROGRAM_STRING_ARB});
  if (out != nullptr) text.copy(static_cast<char*>(out), text.size());
}

template <bool kLocal>
struct Parameters {
  static std::span<Vec4> range(Context& ctx, GLenum target, GLuint first, GLsizei count) {
    std::vector<Vec4>& all =
        kLocal ? bound_program(ctx, target).locals : assembly_target(ctx, target).environment;
    require_value(count >= 0 &&
                  std::uint64_t{first} + count <=
                      (kLocal ? assembly::kMaxParameters : assembly::kMaxEnvironmentParameters));
    all.resize(std::max<std::size_t>(all.size(), first + count));
    return std::span(all).subspan(first, count);
  }

  template <typename T>
  static void set_many(Context& ctx, GLenum target, GLuint first, GLsizei count, const T* numbers) {
    for (Vec4& parameter : range(ctx, target, first, numbers != nullptr ? count : 0)) {
      for (float& component : parameter) component = static_cast<float>(*numbers++);
    }
  }
  template <typename T>
  static void set_vector(Context& ctx, GLenum target, GLuint index, const T* numbers) {
    set_many(ctx, target, index, 1, numbers);
  }
  template <typename T>
  static void set(Context& ctx, GLenum target, GLuint index, T x, T y, T z, T w) {
    set_vector(ctx, target, index, std::array{x, y, z, w}.data());
  }
  template <typename T>
  static void get(Context& ctx, GLenum target, GLuint index, T* out) {
    Values(range(ctx, target, index, 1)[0]).store(out);
  }
};

std::size_t parameter_numbers(GLenum /*target*/, GLuint /*first*/, GLsizei count,
                              const GLfloat* /*numbers*/) {
  return count > 0 && count <= assembly::kMaxParameters ? 4 * count : 0;
}

// Something that a program uses, with the names that ask how much: in use, at most, and both again in
// hardware.
struct Measure {
  std::array<GLenum, 4> names;
  std::size_t used;
  int limit;
};

#define GLW_NAMES(what)                                                                   \
  {                                                                                       \
    GL_PROGRAM_##what##_ARB, GL_PROGRAM_NATIVE_##what##_ARB, GL_MAX_PROGRAM_##what##_ARB, \
        GL_MAX_PROGRAM_NATIVE_##what##_ARB                                                \
  }

std::vector<Measure> measures_of(const assembly::Program& code, bool is_vertex) {
  std::set<int> inputs;
  std::size_t lookups = 0;
  for (const assembly::Instruction& instruction : code.instructions) {
    using enum assembly::Opcode;
    lookups +=
        instruction.opcode == kKil || (instruction.opcode >= kTex && instruction.opcode <= kTxp) ? 1 : 0;
    for (const assembly::Source& source : instruction.sources) {
      if (source.from.file == assembly::Register::File::kInput) inputs.insert(source.from.index);
    }
  }
  std::vector<Measure> measures = {
      {GLW_NAMES(INSTRUCTIONS), code.instructions.size(), assembly::kMaxInstructions},
      {GLW_NAMES(TEMPORARIES), static_cast<std::size_t>(code.temporaries), assembly::kMaxTemporaries},
      {GLW_NAMES(PARAMETERS), code.parameters.size(), assembly::kMaxParameters},
      {GLW_NAMES(ATTRIBS), inputs.size(), kMaxGenericAttributes},
      {GLW_NAMES(ADDRESS_REGISTERS), static_cast<std::size_t>(code.address_registers), is_vertex ? 1 : 0}};
  if (is_vertex) return measures;
  // A lookup may depend on any other at no cost, so all are of one round.
  measures.insert(
      measures.end(),
      {{GLW_NAMES(ALU_INSTRUCTIONS), code.instructions.size() - lookups, assembly::kMaxInstructions},
       {GLW_NAMES(TEX_INSTRUCTIONS), lookups, assembly::kMaxInstructions},
       {GLW_NAMES(TEX_INDIRECTIONS), code.instructions.empty() ? 0U : 1U, assembly::kMaxInstructions}});
  return measures;
}

Values program_parameter(const AssemblyProgram& program, GLenum name) {
  switch (name) {
    case GL_PROGRAM_LENGTH_ARB: return program.text.size();
    case GL_PROGRAM_FORMAT_ARB: return GL_PROGRAM_FORMAT_ASCII_ARB;
    case GL_PROGRAM_BINDING_ARB: return program.name;
    case GL_PROGRAM_UNDER_NATIVE_LIMITS_ARB: return program.code.has_value();
    case GL_MAX_PROGRAM_LOCAL_PARAMETERS_ARB: return assembly::kMaxParameters;
    case GL_MAX_PROGRAM_ENV_PARAMETERS_ARB: return assembly::kMaxEnvironmentParameters;
    default: break;
  }
  for (const Measure& measure :
       measures_of(program.code.value_or(assembly::Program()), program.target == GL_VERTEX_PROGRAM_ARB)) {
    if (name == measure.names[0] || name == measure.names[1]) return measure.used;
    if (name == measure.names[2] || name == measure.names[3]) return measure.limit;
  }
  fail(GL_INVALID_ENUM);
}

void get_parameter(Context& ctx, GLenum target, GLenum name, GLint* out) {
  program_parameter(bound_program(ctx, target), name).store(out);
}

Vec4 program_matrix_row(const Context& ctx, const Parameter& parameter) {
  Matrix matrix = ctx.fixed.matrices.program[parameter.index].back();
  if ((parameter.form & 1) != 0) matrix = inverted(matrix);
  if ((parameter.form & 2) != 0) matrix = transposed(matrix);
  return {matrix.at(parameter.row, 0), matrix.at(parameter.row, 1), matrix.at(parameter.row, 2),
          matrix.at(parameter.row, 3)};
}

}  // namespace

const shader::CompiledStage& AssemblyProgram::variant(const assembly::VariantKey& key) {
  for (const auto& [known, compiled] : variants) {
    if (known == key) return compiled;
  }
  return variants.emplace_back(key, assembly::lower(*code, key)).second;
}

AssemblyTarget& assembly_target(Context& ctx, GLenum target) {
  return ctx.program.assemblies[require_enum(target, {GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB}) ==
                                        GL_VERTEX_PROGRAM_ARB
                                    ? 0
                                    : 1];
}

const std::shared_ptr<AssemblyProgram>& assembly_program_to_bind(Context& ctx, GLenum target, GLuint name) {
  std::shared_ptr<AssemblyProgram>& initial = assembly_target(ctx, target).initial;
  if (!initial) initial = std::make_shared<AssemblyProgram>();
  const std::shared_ptr<AssemblyProgram>& program =
      name == 0 ? initial : ctx.shared->programs.assemblies.create(name);
  if (program->target == GL_NONE) program->target = target;
  require_operation(program->target == target);
  return program;
}

AssemblyProgram* assembly_program(const Context& ctx, ir::Stage stage) {
  const bool is_vertex = stage == ir::Stage::kVertex;
  if (!ctx.enabled(is_vertex ? GL_VERTEX_PROGRAM_ARB : GL_FRAGMENT_PROGRAM_ARB) || uses_shader(ctx, stage))
    return nullptr;
  AssemblyProgram* program = ctx.program.assemblies[is_vertex ? 0 : 1].bound.get();
  require_operation(program != nullptr && program->code.has_value());
  return program;
}

void evaluate_parameters(const Context& ctx, const AssemblyProgram& program,
                         const shader::StateUniforms& state, std::vector<Vec4>& values) {
  const std::vector<Vec4>& environment =
      ctx.program.assemblies[program.target == GL_VERTEX_PROGRAM_ARB ? 0 : 1].environment;
  const auto element = [](const std::vector<Vec4>& all, int index) {
    return index < std::ssize(all) ? all[index] : Vec4{};
  };
  values.clear();
  for (const Parameter& parameter : program.code->parameters) {
    Vec4& value = values.emplace_back(parameter.constant);
    if (parameter.kind == Parameter::Kind::kEnvironment) value = element(environment, parameter.index);
    if (parameter.kind == Parameter::Kind::kLocal) value = element(program.locals, parameter.index);
    if (parameter.kind == Parameter::Kind::kProgramMatrix) value = program_matrix_row(ctx, parameter);
    for (int i = 0; i < 4 && parameter.kind == Parameter::Kind::kState; ++i) {
      if (parameter.offsets[i] != Parameter::kNoOffset)
        std::memcpy(&value[i], reinterpret_cast<const char*>(&state) + parameter.offsets[i], sizeof(float));
    }
  }
}

void register_assembly_programs(Registry& registry) {
  constexpr Traits kLooks = kCompat | kKeepsDrawState;
  GLW_COMMAND(GenProgramsARB, gen_programs, kLooks);
  GLW_COMMAND(DeleteProgramsARB, delete_programs, kCompat);
  GLW_COMMAND(IsProgramARB, is_program, kLooks);
  GLW_COMMAND(BindProgramARB, bind_program, kCompat | kListed);
  GLW_COMMAND(ProgramStringARB, program_string, kCompat | kListed, text_bytes);
  GLW_COMMAND(GetProgramStringARB, get_program_string, kLooks);
  GLW_COMMAND(GetProgramivARB, get_parameter, kLooks);
#define GLW_PARAMETER_FORMS(kind, local, suffix, T)                                                        \
  GLW_COMMAND(Program##kind##Parameter4##suffix##ARB, Parameters<local>::set<T>, kLooks | kListed);        \
  GLW_COMMAND(Program##kind##Parameter4##suffix##vARB, Parameters<local>::set_vector<T>, kLooks | kListed, \
              4);                                                                                          \
  GLW_COMMAND(GetProgram##kind##Parameter##suffix##vARB, Parameters<local>::get<T>, kLooks)
  GLW_PARAMETER_FORMS(Env, false, f, GLfloat);
  GLW_PARAMETER_FORMS(Env, false, d, GLdouble);
  GLW_PARAMETER_FORMS(Local, true, f, GLfloat);
  GLW_PARAMETER_FORMS(Local, true, d, GLdouble);
  GLW_COMMAND(ProgramEnvParameters4fvEXT, Parameters<false>::set_many<GLfloat>, kLooks | kListed,
              parameter_numbers);
  GLW_COMMAND(ProgramLocalParameters4fvEXT, Parameters<true>::set_many<GLfloat>, kLooks | kListed,
              parameter_numbers);
  GLW_STATE(GL_PROGRAM_ERROR_POSITION_ARB, kCompat, ctx.program.error_position);
}

}  // namespace glw::soft
