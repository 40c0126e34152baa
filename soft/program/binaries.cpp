// Shaders that come as SPIR-V, and program binaries. The core's own binary is what the program was linked
// from, so loading one links it again, with all the checks that this has.
#include <set>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/glsl/compiler.h"
#include "soft/glsl/limits.h"
#include "soft/glsl/spirv.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

constexpr GLenum kOwnFormat = 0x474c5742;  // "GLWB"

class Reader {
 public:
  struct Malformed {};

  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  std::uint32_t number(std::uint32_t largest = ~0U) {
    std::uint32_t value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    if (value > largest) throw Malformed();
    return value;
  }
  std::string text() { return std::string(take(number())); }

 private:
  std::string_view take(std::size_t size) {
    if (size > rest_.size()) throw Malformed();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

void put(std::string& bytes, std::size_t number) {
  const auto word = static_cast<std::uint32_t>(number);
  bytes.append(reinterpret_cast<const char*>(&word), sizeof word);
}

void put(std::string& bytes, std::string_view text) {
  put(bytes, text.size());
  bytes += text;
}

void write_settings(std::string& bytes, const glsl::LinkSettings& settings) {
  put(bytes, settings.separable ? 1 : 0);
  put(bytes, settings.feedback_mode == GL_SEPARATE_ATTRIBS ? 1 : 0);
  put(bytes, settings.attribute_locations.size());
  for (const auto& [name, location] : settings.attribute_locations) {
    put(bytes, name);
    put(bytes, location);
  }
  put(bytes, settings.output_bindings.size());
  for (const auto& [name, binding] : settings.output_bindings) {
    put(bytes, name);
    put(bytes, binding.location);
    put(bytes, binding.index);
  }
  put(bytes, settings.feedback_varyings.size());
  for (const std::string& name : settings.feedback_varyings) put(bytes, name);
}

glsl::LinkSettings read_settings(Reader& reader) {
  glsl::LinkSettings settings;
  settings.separable = reader.number() != 0;
  settings.feedback_mode = reader.number() != 0 ? GL_SEPARATE_ATTRIBS : GL_INTERLEAVED_ATTRIBS;
  for (std::uint32_t count = reader.number(); count > 0; --count) {
    int& location = settings.attribute_locations[reader.text()];
    location = static_cast<int>(reader.number(kMaxGenericAttributes));
  }
  for (std::uint32_t count = reader.number(); count > 0; --count) {
    glsl::LinkSettings::OutputBinding& binding = settings.output_bindings[reader.text()];
    binding = {static_cast<int>(reader.number(glsl::kMaxDrawBuffers)), static_cast<int>(reader.number(1))};
  }
  for (std::uint32_t count = reader.number(); count > 0; --count)
    settings.feedback_varyings.push_back(reader.text());
  return settings;
}

std::shared_ptr<const glsl::Source> read_source(const Context& ctx, Reader& reader, glsl::Stage stage) {
  const std::string entry_point = reader.text();
  const std::string code = reader.text();
  glsl::Source source =
      entry_point.empty()
          ? glsl::adapt_source(code, stage, ctx.dialect)
          : glsl::specialize(glsl::spirv_words(std::as_bytes(std::span(code))), stage, entry_point, {})
                .source;
  if (!source.error.empty() || source.spirv.empty() != entry_point.empty()) throw Reader::Malformed();
  return std::make_shared<glsl::Source>(std::move(source));
}

void get_program_binary(Context& ctx, GLuint name, GLsizei capacity, GLsizei* length, GLenum* format,
                        void* out) {
  const Program& program = *program_named(ctx, name);
  require_value(capacity >= 0);
  if (length != nullptr) *length = 0;
  const std::string bytes = program_binary_of(program);
  require_operation(program.linked && std::ssize(bytes) <= capacity);
  if (out != nullptr) bytes.copy(static_cast<char*>(out), bytes.size());
  if (length != nullptr) *length = static_cast<GLsizei>(bytes.size());
  if (format != nullptr) *format = kOwnFormat;
}

void program_binary(Context& ctx, GLuint name, GLenum format, const void* data, GLsizei length) {
  Program& program = *program_named(ctx, name);
  require_value(length >= 0);
  require_operation(program.feedback_uses == 0);
  program.linked = false;
  if (format != kOwnFormat) {
    note_missing_feature("program binaries of another driver");
    fail(GL_INVALID_ENUM);
  }
  try {
    Reader reader({static_cast<const char*>(data), data != nullptr ? static_cast<std::size_t>(length) : 0});
    LinkInput input{.settings = read_settings(reader)};
    for (const glsl::Stage stage : glsl::kStages) {
      for (std::uint32_t count = reader.number(); count > 0; --count)
        input.sources[static_cast<int>(stage)].push_back(read_source(ctx, reader, stage));
    }
    program.settings.separable = input.settings.separable;
    link_from(ctx, program, std::move(input));
  } catch (const Reader::Malformed&) {
    program.log = "ERROR: the program binary is damaged\n";
  }
}

void shader_binary(Context& ctx, GLsizei count, const GLuint* names, GLenum format, const void* data,
                   GLsizei length) {
  require_value(count >= 0 && length >= 0 && (count == 0 || names != nullptr));
  std::set<GLenum> types;
  for (GLsizei i = 0; i < count; ++i)
    require_operation(types.insert(shader_named(ctx, names[i])->type).second);
  if (format != GL_SHADER_BINARY_FORMAT_SPIR_V || ctx.dialect.is_es()) reject_enum(format);
  const std::vector<std::uint32_t> words = glsl::spirv_words(
      {static_cast<const std::byte*>(data), data != nullptr ? static_cast<std::size_t>(length) : 0});
  require_value(!words.empty());
  for (GLsizei i = 0; i < count; ++i) {
    Shader& shader = *shader_named(ctx, names[i]);
    shader.spirv = words;
    shader.text.reset();
    shader.compiled.reset();
  }
}

void specialize_shader(Context& ctx, GLuint name, const GLchar* entry_point, GLuint count,
                       const GLuint* numbers, const GLuint* values) {
  Shader& shader = *shader_named(ctx, name);
  require_operation(!shader.spirv.empty() && !shader.compiled);
  require_value(entry_point != nullptr && (count == 0 || (numbers != nullptr && values != nullptr)));
  std::map<std::uint32_t, std::uint32_t> constants;
  for (GLuint i = 0; i < count; ++i) constants[numbers[i]] = values[i];
  glsl::Specialization result = glsl::specialize(shader.spirv, stage_of(shader.type), entry_point, constants);
  shader.log = result.log;
  require_value(result.fault != glsl::Specialization::Fault::kUnknownName);
  if (result.fault == glsl::Specialization::Fault::kNone)
    shader.compiled = std::make_shared<glsl::Source>(std::move(result.source));
}

Values shader_formats(const Context& ctx) {
  return Values(std::vector<double>(ctx.dialect.is_es() ? 0 : 1, GL_SHADER_BINARY_FORMAT_SPIR_V));
}

}  // namespace

std::string program_binary_of(const Program& program) {
  std::string bytes;
  if (!program.linked) return bytes;
  write_settings(bytes, program.linked_from.settings);
  for (const auto& sources : program.linked_from.sources) {
    put(bytes, sources.size());
    for (const std::shared_ptr<const glsl::Source>& source : sources) {
      const std::string_view words(reinterpret_cast<const char*>(source->spirv.data()),
                                   sizeof(std::uint32_t) * source->spirv.size());
      put(bytes, source->entry_point);
      put(bytes, words.empty() ? source->original : words);
    }
  }
  return bytes;
}

void register_binaries(Registry& registry) {
  constexpr Traits kTraits = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(GetProgramBinary, get_program_binary, kTraits);
  GLW_COMMAND(ProgramBinary, program_binary, kProgrammable);
  GLW_COMMAND(ShaderBinary, shader_binary, kTraits);
  GLW_COMMAND(SpecializeShader, specialize_shader, kDesktop | kKeepsDrawState);
  registry.limits({GL_NUM_PROGRAM_BINARY_FORMATS}, 1);
  registry.limits({GL_PROGRAM_BINARY_FORMATS}, kOwnFormat);
  GLW_STATE(GL_NUM_SHADER_BINARY_FORMATS, kProgrammable, shader_formats(ctx).numbers().size());
  GLW_STATE(GL_SHADER_BINARY_FORMATS, kProgrammable, shader_formats(ctx));
}

}  // namespace glw::soft
