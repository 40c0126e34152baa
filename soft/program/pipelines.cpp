// Program pipeline objects (ARB_separate_shader_objects): each stage from a program of its own.
#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/draw/transform_feedback.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

using glsl::Stage;

constexpr std::array<GLbitfield, glsl::kStageCount> kStageBits = {
    GL_VERTEX_SHADER_BIT,   GL_TESS_CONTROL_SHADER_BIT, GL_TESS_EVALUATION_SHADER_BIT,
    GL_GEOMETRY_SHADER_BIT, GL_FRAGMENT_SHADER_BIT,     GL_COMPUTE_SHADER_BIT};

void reset_subroutines(const ProgramPipeline& pipeline) {
  for (const std::shared_ptr<Program>& program : pipeline.stages) {
    if (program) glsl::reset_subroutines(*program->executable);
  }
}

const std::shared_ptr<ProgramPipeline>& pipeline_named(Context& ctx, GLuint name) {
  require_operation(ctx.program.pipelines.is_reserved(name));
  return ctx.program.pipelines.create(name);
}

void gen_pipelines(Context& ctx, GLsizei count, GLuint* names) {
  ctx.program.pipelines.generate(count, names);
}

void create_pipelines(Context& ctx, GLsizei count, GLuint* names) {
  ctx.program.pipelines.generate_and_create(count, names);
}

GLboolean is_pipeline(Context& ctx, GLuint name) {
  return ctx.program.pipelines.find(name) ? GL_TRUE : GL_FALSE;
}

void delete_pipelines(Context& ctx, GLsizei count, const GLuint* names) {
  ctx.program.pipelines.remove(count, names, [&](const std::shared_ptr<ProgramPipeline>& pipeline) {
    if (ctx.program.pipeline == pipeline) ctx.program.pipeline.reset();
    for (std::shared_ptr<Program>& program : pipeline->stages) release_program(ctx, program);
    release_program(ctx, pipeline->active);
  });
}

void bind_pipeline(Context& ctx, GLuint name) {
  require_operation(!ctx.draw.transform_feedback->bound->is_recording());
  ctx.program.pipeline = name == 0 ? nullptr : pipeline_named(ctx, name);
  if (name != 0 && !ctx.program.current) reset_subroutines(*ctx.program.pipeline);
}

void use_program_stages(Context& ctx, GLuint id, GLbitfield stages, GLuint name) {
  const std::shared_ptr<ProgramPipeline>& pipeline = pipeline_named(ctx, id);
  require_value(stages == GL_ALL_SHADER_BITS || stages < GL_COMPUTE_SHADER_BIT << 1);
  require_operation(pipeline != ctx.program.pipeline || !ctx.draw.transform_feedback->bound->is_recording());
  const glsl::Executable* executable = name == 0 ? nullptr : &linked_executable(ctx, name);
  require_operation(executable == nullptr || executable->is_separable);
  for (int stage = 0; stage < glsl::kStageCount; ++stage) {
    if ((stages & kStageBits[stage]) == 0) continue;
    refer_to_program(ctx, pipeline->stages[stage],
                     executable != nullptr && executable->has(static_cast<Stage>(stage)) ? name : 0);
  }
  if (pipeline == ctx.program.pipeline && !ctx.program.current) reset_subroutines(*pipeline);
}

void active_shader_program(Context& ctx, GLuint id, GLuint name) {
  refer_to_program(ctx, pipeline_named(ctx, id)->active, name);
}

void validate_pipeline(Context& ctx, GLuint name) {
  ProgramPipeline& pipeline = *pipeline_named(ctx, name);
  const std::string_view fault = pipeline_fault(pipeline);
  pipeline.validated = fault.empty();
  pipeline.log = pipeline.validated ? "" : "ERROR: " + std::string(fault) + "\n";
}

void get_pipeline(Context& ctx, GLuint id, GLenum name, GLint* out) {
  const ProgramPipeline& pipeline = *pipeline_named(ctx, id);
  switch (name) {
    case GL_ACTIVE_PROGRAM: return Values(name_of(pipeline.active.get())).store(out);
    case GL_VALIDATE_STATUS: return Values(pipeline.validated).store(out);
    case GL_INFO_LOG_LENGTH: return Values(reported_length(pipeline.log)).store(out);
    default: Values(name_of(pipeline.stages[static_cast<int>(stage_of(name))].get())).store(out);
  }
}

void get_pipeline_info_log(Context& ctx, GLuint name, GLsizei capacity, GLsizei* length, GLchar* out) {
  require_value(ctx.program.pipelines.is_reserved(name));
  return_string(pipeline_named(ctx, name)->log, capacity, length, out);
}

}  // namespace

std::string_view pipeline_fault(const ProgramPipeline& pipeline) {
  const auto& [vertex, control, evaluation, geometry, fragment, compute] = pipeline.stages;
  if (!vertex && (control || evaluation || geometry))
    return "tessellation and geometry shaders need a vertex shader";
  if (!vertex && !fragment && !compute) return "the pipeline has no program";
  std::vector<const Program*> order;
  for (const std::shared_ptr<Program>& program : pipeline.stages) {
    if (!program || (!order.empty() && order.back() == program.get())) continue;
    if (std::ranges::count(order, program.get()) != 0)
      return "a stage stands between two stages of another program";
    order.push_back(program.get());
  }
  std::vector<const glsl::Executable*> executables;
  for (const std::shared_ptr<Program>& program : pipeline.stages) {
    if (!program) continue;
    if (!program->executable->is_separable) return "a program is no longer separable";
    for (int stage = 0; stage < glsl::kStageCount; ++stage) {
      if (program->executable->has(static_cast<Stage>(stage)) && pipeline.stages[stage] != program)
        return "only some stages of a program are in use";
    }
    executables.push_back(program->executable.get());
  }
  return has_sampler_conflict(executables) ? "samplers of different types use one texture unit" : "";
}

void register_pipelines(Registry& registry) {
  constexpr Traits kTraits = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(GenProgramPipelines, gen_pipelines, kTraits);
  GLW_COMMAND(CreateProgramPipelines, create_pipelines, kTraits);
  GLW_COMMAND(IsProgramPipeline, is_pipeline, kTraits);
  GLW_COMMAND(DeleteProgramPipelines, delete_pipelines, kProgrammable);
  GLW_COMMAND(BindProgramPipeline, bind_pipeline, kProgrammable);
  GLW_COMMAND(UseProgramStages, use_program_stages, kProgrammable | kListed);
  GLW_COMMAND(ActiveShaderProgram, active_shader_program, kTraits);
  GLW_COMMAND(ValidateProgramPipeline, validate_pipeline, kTraits);
  GLW_COMMAND(GetProgramPipelineiv, get_pipeline, kTraits);
  GLW_COMMAND(GetProgramPipelineInfoLog, get_pipeline_info_log, kTraits);
  GLW_STATE(GL_PROGRAM_PIPELINE_BINDING, kProgrammable, name_of(ctx.program.pipeline.get()));
}

}  // namespace glw::soft
