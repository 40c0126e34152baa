// The life of a program object: attaching, binding names, linking, use and deletion.
#include <algorithm>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/draw/transform_feedback.h"
#include "soft/glsl/limits.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

GLuint create_program(Context& ctx) {
  SharedPrograms& objects = ctx.shared->programs;
  const auto program = std::make_shared<Program>();
  program->name = objects.next_name++;
  objects.programs[program->name] = program;
  return program->name;
}

void delete_program(Context& ctx, GLuint name) {
  if (name == 0) return;
  std::shared_ptr<Program> program = program_named(ctx, name);
  program->delete_pending = true;
  release_program(ctx, program);
}

GLboolean is_program(Context& ctx, GLuint name) {
  return ctx.shared->programs.programs.contains(name) ? GL_TRUE : GL_FALSE;
}

void attach_shader(Context& ctx, GLuint program, GLuint name) {
  auto& attached = program_named(ctx, program)->shaders;
  const std::shared_ptr<Shader>& shader = shader_named(ctx, name);
  for (const std::shared_ptr<Shader>& other : attached) {
    require_operation(other != shader && (ctx.dialect.is_desktop() || other->type != shader->type));
  }
  attached.push_back(shader);
}

void detach_shader(Context& ctx, GLuint program, GLuint name) {
  auto& attached = program_named(ctx, program)->shaders;
  const auto found = std::ranges::find(attached, shader_named(ctx, name));
  require_operation(found != attached.end());
  release_shader(ctx, *found);
  attached.erase(found);
}

void get_attached_shaders(Context& ctx, GLuint program, GLsizei capacity, GLsizei* count, GLuint* names) {
  require_value(capacity >= 0);
  const auto& attached = program_named(ctx, program)->shaders;
  const GLsizei returned = std::min<GLsizei>(capacity, std::ssize(attached));
  for (GLsizei i = 0; i < returned && names != nullptr; ++i) names[i] = attached[i]->name;
  if (count != nullptr) *count = returned;
}

std::string bindable_name(const GLchar* name) {
  require_value(name != nullptr);
  require_operation(!std::string_view(name).starts_with("gl_"));
  return name;
}

void bind_attrib_location(Context& ctx, GLuint program, GLuint location, const GLchar* name) {
  glsl::LinkSettings& settings = program_named(ctx, program)->settings;
  require_value(location < kMaxGenericAttributes);
  settings.attribute_locations[bindable_name(name)] = static_cast<int>(location);
}

void bind_output_indexed(Context& ctx, GLuint program, GLuint location, GLuint index, const GLchar* name) {
  glsl::LinkSettings& settings = program_named(ctx, program)->settings;
  require_value(index <= 1 &&
                location < (index == 0 ? GLuint{glsl::kMaxDrawBuffers} : glsl::kMaxDualSourceDrawBuffers));
  settings.output_bindings[bindable_name(name)] = {static_cast<int>(location), static_cast<int>(index)};
}

void bind_output(Context& ctx, GLuint program, GLuint location, const GLchar* name) {
  bind_output_indexed(ctx, program, location, 0, name);
}

void transform_feedback_varyings(Context& ctx, GLuint program, GLsizei count, const GLchar* const* names,
                                 GLenum mode) {
  require_enum(mode, {GL_INTERLEAVED_ATTRIBS, GL_SEPARATE_ATTRIBS});
  require_value(count >= 0 && (mode == GL_INTERLEAVED_ATTRIBS || count <= kMaxFeedbackBuffers));
  glsl::LinkSettings& settings = program_named(ctx, program)->settings;
  require_value(count == 0 || (names != nullptr && std::count(names, names + count, nullptr) == 0));
  const auto is_marker = [](std::string_view name) {
    return name == "gl_NextBuffer" || name.starts_with("gl_SkipComponents");
  };
  require_operation(mode == GL_INTERLEAVED_ATTRIBS
                        ? std::count(names, names + count, std::string_view("gl_NextBuffer")) <
                              kMaxFeedbackBuffers
                        : std::none_of(names, names + count, is_marker));
  settings.feedback_varyings.assign(names, names + count);
  settings.feedback_mode = mode;
}

void link_program(Context& ctx, GLuint name) {
  Program& program = *program_named(ctx, name);
  require_operation(program.feedback_uses == 0);
  LinkInput input{.settings = program.settings};
  for (const std::shared_ptr<Shader>& shader : program.shaders)
    input.sources[static_cast<int>(stage_of(shader->type))].push_back(shader->compiled);
  link_from(ctx, program, std::move(input));
}

void use_program(Context& ctx, GLuint name) {
  require_operation(!ctx.draw.transform_feedback->bound->is_recording());
  refer_to_program(ctx, ctx.program.current, name);
  if (name != 0) glsl::reset_subroutines(*ctx.program.current->executable);
}

GLuint create_shader_program(Context& ctx, GLenum type, GLsizei count, const GLchar* const* strings) {
  require_value(count >= 0);
  const GLuint shader = create_shader(ctx, type);
  shader_source(ctx, shader, count, strings, nullptr);
  compile_shader(ctx, shader);
  const GLuint name = create_program(ctx);
  Program& program = *program_named(ctx, name);
  program.settings.separable = true;
  attach_shader(ctx, name, shader);
  link_program(ctx, name);
  program.log += shader_named(ctx, shader)->log;
  detach_shader(ctx, name, shader);
  delete_shader(ctx, shader);
  return name;
}

void validate_program(Context& ctx, GLuint name) {
  Program& program = *program_named(ctx, name);
  program.validated = program.linked && !has_sampler_conflict({program.executable.get()});
  if (program.linked)
    program.log = program.validated ? "" : "ERROR: samplers of different types use one texture unit\n";
}

void get_program_info_log(Context& ctx, GLuint name, GLsizei capacity, GLsizei* length, GLchar* out) {
  return_string(program_named(ctx, name)->log, capacity, length, out);
}

void program_parameter(Context& ctx, GLuint id, GLenum name, GLint value) {
  Program& program = *program_named(ctx, id);
  require_enum(name, {GL_PROGRAM_BINARY_RETRIEVABLE_HINT, GL_PROGRAM_SEPARABLE});
  require_value(value == GL_FALSE || value == GL_TRUE);
  (name == GL_PROGRAM_SEPARABLE ? program.settings.separable : program.binary_hint) = value == GL_TRUE;
}

void delete_object(Context& ctx, GLhandleARB name) {
  (is_program(ctx, name) ? delete_program : delete_shader)(ctx, name);
}

void get_object_info_log(Context& ctx, GLhandleARB name, GLsizei capacity, GLsizei* length, GLchar* out) {
  return_string(is_program(ctx, name) ? program_named(ctx, name)->log : shader_named(ctx, name)->log,
                capacity, length, out);
}

template <typename T>
void get_object_parameter(Context& ctx, GLhandleARB id, GLenum name, T* out) {
  GLint value = is_program(ctx, id) ? GL_PROGRAM_OBJECT_ARB : GL_SHADER_OBJECT_ARB;
  if (name != GL_OBJECT_TYPE_ARB) (is_program(ctx, id) ? get_program : get_shader)(ctx, id, name, &value);
  Values(value).store(out);
}

GLhandleARB get_handle(Context& ctx, GLenum name) {
  require_enum(name, {GL_PROGRAM_OBJECT_ARB});
  return name_of(ctx.program.current.get());
}

}  // namespace

void link_from(Context& ctx, Program& program, LinkInput input) {
  program.linked = program.validated = false;
  program.log.clear();
  try {
    glsl::StageSources sources;
    for (int stage = 0; stage < glsl::kStageCount; ++stage) {
      for (const std::shared_ptr<const glsl::Source>& source : input.sources[stage]) {
        if (!source)
          throw glsl::LinkError(std::string("a ") + glsl::stage_name(glsl::kStages[stage]) +
                                " shader is not compiled");
        sources[stage].push_back(source.get());
      }
    }
    program.executable = glsl::link(sources, input.settings, ctx.dialect);
    program.linked_from = std::move(input);
    program.linked = true;
  } catch (const glsl::LinkError& error) {
    const std::string_view reason = error.what();
    program.log = reason.ends_with('\n') ? std::string(reason) : "ERROR: " + std::string(reason) + "\n";
    if (error.is_our_limit) note_missing_feature(reason);
  }
}

void register_programs(Registry& registry) {
  constexpr Traits kTraits = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(CreateProgram, create_program, kTraits);
  GLW_COMMAND(CreateShaderProgramv, create_shader_program, kTraits);
  GLW_COMMAND(DeleteProgram, delete_program, kTraits);
  GLW_COMMAND(IsProgram, is_program, kTraits);
  GLW_COMMAND(AttachShader, attach_shader, kTraits);
  GLW_COMMAND(DetachShader, detach_shader, kTraits);
  GLW_COMMAND(GetAttachedShaders, get_attached_shaders, kTraits);
  GLW_COMMAND(BindAttribLocation, bind_attrib_location, kTraits);
  GLW_COMMAND(BindFragDataLocation, bind_output, kTraits);
  GLW_COMMAND(BindFragDataLocationIndexed, bind_output_indexed, kTraits);
  GLW_COMMAND(TransformFeedbackVaryings, transform_feedback_varyings, kTraits);
  GLW_COMMAND(LinkProgram, link_program, kProgrammable);
  GLW_COMMAND(UseProgram, use_program, kProgrammable | kListed);
  GLW_COMMAND(ValidateProgram, validate_program, kTraits);
  GLW_COMMAND(GetProgramInfoLog, get_program_info_log, kTraits);
  GLW_COMMAND(ProgramParameteri, program_parameter, kTraits);
  GLW_COMMAND(DeleteObjectARB, delete_object, kTraits);
  GLW_COMMAND(GetAttachedObjectsARB, get_attached_shaders, kTraits);
  GLW_COMMAND(GetInfoLogARB, get_object_info_log, kTraits);
  GLW_COMMAND(GetObjectParameterivARB, get_object_parameter<GLint>, kTraits);
  GLW_COMMAND(GetObjectParameterfvARB, get_object_parameter<GLfloat>, kTraits);
  GLW_COMMAND(GetHandleARB, get_handle, kTraits);
  GLW_STATE(GL_CURRENT_PROGRAM, kProgrammable, name_of(ctx.program.current.get()));
}

}  // namespace glw::soft
