#include "soft/pipeline/scene_queue.h"

#include <cstring>

#include "soft/pipeline/fragment_job.h"

namespace glw::soft::pipeline {
namespace {

bool leaves_depth_and_stencil(const FragmentState& fragment) {
  const auto keeps = [](const StencilFace& face) {
    return face.write_mask == 0 ||
           (face.fail == GL_KEEP && face.depth_fail == GL_KEEP && face.pass == GL_KEEP);
  };
  return !(fragment.depth_test && fragment.depth_write) &&
         (!fragment.stencil_test || std::ranges::all_of(fragment.stencil, keeps));
}

}  // namespace

void BoundShader::bind(const Shader& source, const Kernels& kernels, RegisterFile& registers) {
  shader = &source;
  if (!source.program) return scalars.clear();
  const ir::Program& program = *source.program;
  scalars.resize(program.scalar_count);
  float* scalar = scalars.data();
  for (const std::uint32_t constant : program.constants) *scalar++ = std::bit_cast<float>(constant);
  for (const ir::UniformLoad& load : program.loads) {
    const Bytes buffer = load.buffer < source.uniforms.size() ? source.uniforms[load.buffer] : Bytes();
    float value = 0;
    if (load.byte_offset + sizeof value <= buffer.size())
      std::memcpy(&value, &buffer[load.byte_offset], sizeof value);
    *scalar++ = value;
  }
  if (program.prologue.empty()) return;
  kernels.execute({&program, registers.reserve(program), scalars.data(), source.uniforms},
                  program.prologue.data());
}

Invocation BoundShader::invocation(std::span<const TextureUnit> textures, RegisterFile& registers) {
  const ir::Program& program = *shader->program;
  return {.program = &program,
          .registers = registers.reserve(program),
          .scalars = scalars.data(),
          .buffers = shader->uniforms,
          .textures = textures,
          .memory = shader->memory,
          .accesses = shader->memory != nullptr ? shader->memory->accesses : nullptr};
}

Scene& SceneQueue::open(const RenderTarget& target) {
  if (building_->is_open() && (building_->is_full() || building_->samples_its_target ||
                               building_->samples_its_depth || building_->target() != target)) {
    flush();
  }
  if (!building_->is_open()) building_->begin(target, cleared);
  return *building_;
}

const PreparedState& SceneQueue::open(const std::shared_ptr<const RenderState>& state) {
  if (state_ != nullptr && state_->source == state.get() && !building_->is_full() &&
      !building_->samples_its_target) {
    return *state_;
  }
  const auto only_reads_depth = [&] {
    return leaves_depth_and_stencil(state->fragment) && !building_->writes_color(state->textures);
  };
  const bool goes_on = building_->samples_its_depth && !building_->is_full() &&
                       building_->target() == state->target && only_reads_depth();
  if (!goes_on && open(state->target).writes(state->textures)) {
    flush();
    Scene& scene = open(state->target);
    (only_reads_depth() ? scene.samples_its_depth : scene.samples_its_target) = true;
  }
  building_->retain(state);
  building_->note_reads(state->textures);
  job_ = nullptr;
  state_ = prepare(*state, building_->arena());
  return *state_;
}

bool SceneQueue::job_suits(const BoundShader& fragment, const ir::Program* producer,
                           const SampleCounter* samples_passed) const {
  const ir::Program* program = fragment.shader->program.get();
  if (job_ == nullptr || job_program_ != program || job_producer_ != producer ||
      job_->samples_passed != samples_passed) {
    return false;
  }
  if (job_->invocation.program == nullptr) return true;
  return program->indexed_buffers == 0 &&
         (fragment.scalars.empty() || std::memcmp(fragment.scalars.data(), job_->invocation.scalars,
                                                  fragment.scalars.size() * sizeof(float)) == 0);
}

const FragmentJob& SceneQueue::job(BoundShader& fragment, const std::shared_ptr<const ir::Program>& producer,
                                   const std::shared_ptr<SampleCounter>& samples_passed,
                                   const std::shared_ptr<SampleCounter>& fragments_shaded) {
  if (job_suits(fragment, producer.get(), samples_passed.get()) &&
      job_->fragments_shaded == fragments_shaded.get())
    return *job_;
  if (fragment.shader->program) building_->retain(fragment.shader->program);
  if (producer) building_->retain(producer);
  if (samples_passed) building_->retain(samples_passed);
  if (fragments_shaded) building_->retain(fragments_shaded);
  job_program_ = fragment.shader->program.get();
  job_producer_ = producer.get();
  FragmentJob job =
      make_fragment_job(*state_, *fragment.shader, fragment.scalars, job_producer_, building_->arena());
  job.samples_passed = samples_passed.get();
  job.fragments_shaded = fragments_shaded.get();
  job_ = building_->arena().make(job);
  return *job_;
}

void SceneQueue::retire() {
  workers_.wait();
  hung |= drawing_->has_endless_program();
  drawing_->reset();
}

void SceneQueue::flush() {
  state_ = nullptr;
  job_ = nullptr;
  if (building_->tile_count() == 0) return building_->reset();
  retire();
  std::swap(building_, drawing_);
  const auto draw_tile = [this, scene = drawing_](std::size_t tile, RegisterFile& registers) {
    kernels_.draw_tile(*scene, tile, registers);
  };
  workers_.start({drawing_->tile_count(), draw_tile}, runs_in_order || drawing_->samples_its_target);
  if (runs_in_order) retire();
}

void SceneQueue::finish() {
  flush();
  retire();
}

Workers& SceneQueue::idle_workers() {
  finish();
  return workers_;
}

void SceneQueue::settle(Bytes memory) {
  cleared.forget(memory);
  if (building_->writes(memory) || building_->reads(memory)) return finish();
  if (drawing_->writes(memory) || drawing_->reads(memory)) retire();
}

void SceneQueue::settle_writes(const std::vector<Texture>& textures) {
  if (building_->writes(textures)) return finish();
  if (drawing_->writes(textures)) retire();
}

}  // namespace glw::soft::pipeline
