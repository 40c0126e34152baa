#include "soft/pipeline/fragment_job.h"

namespace glw::soft::pipeline {
namespace {

constexpr std::size_t kMaxIndexedBytes = 1 << 20;

void sort_inputs(FragmentJob& job, const ir::Program& program, const ir::Program* producer, Arena& arena) {
  const std::size_t most = program.inputs.size();
  const std::array lists = {&job.smooth, &job.special, &job.flat};
  auto* const storage = arena.allocate<Interpolant>(lists.size() * most);
  std::array<std::size_t, 3> counts{};
  for (const ir::Input& input : program.inputs) {
    const auto mode = static_cast<ir::Interpolation>(input.detail);
    const Interpolant interpolant = {
        .target = input.target,
        .row = producer != nullptr ? row_of(*producer, input.slot) : row::kFirstOutput + input.slot,
        .slot = input.slot,
        .perspective = mode != ir::Interpolation::kNoPerspective,
        .centroid = input.centroid && job.state->multisample && !job.shades_samples};
    const bool flat = producer == nullptr || interpolant.row < 0 || mode == ir::Interpolation::kFlat ||
                      (mode == ir::Interpolation::kShadeModel && job.state->source->raster.flat_shading);
    const std::size_t list = flat                                                                      ? 2
                             : interpolant.perspective && !interpolant.centroid && !job.shades_samples ? 0
                                                                                                       : 1;
    storage[list * most + counts[list]++] = interpolant;
  }
  for (std::size_t list = 0; list < lists.size(); ++list)
    *lists[list] = {storage + list * most, counts[list]};
}

std::span<const Bytes> copy_indexed_buffers(const Shader& shader, Arena& arena) {
  if (shader.program->indexed_buffers == 0) return {};
  const std::span<Bytes> buffers = arena.copy(shader.uniforms);
  for (std::size_t i = 0; i < buffers.size(); ++i) {
    const bool needed = i < ir::kMaxUniformBuffers && (shader.program->indexed_buffers >> i & 1);
    buffers[i] = arena.copy(buffers[i].first(needed ? std::min(buffers[i].size(), kMaxIndexedBytes) : 0));
  }
  return buffers;
}

}  // namespace

FragmentJob make_fragment_job(const PreparedState& state, const Shader& shader,
                              std::span<const float> scalars, const ir::Program* producer, Arena& arena) {
  FragmentJob job{.state = &state};
  if (!shader.program) return job;
  const ir::Program& program = *shader.program;
  const bool writes_depth = program.output_register(ir::result::kDepth) != ir::kNoRegister;
  const FragmentState& fragment = state.source->fragment;
  const bool removes_samples =
      program.discarded != ir::kNoRegister || !state.alpha_test.always() || state.alpha_to_coverage ||
      (state.multisample && program.output_register(ir::result::kSampleMask) != ir::kNoRegister);
  job.tests_early = fragment.early_tests || (!writes_depth && !removes_samples && !program.has_effects);
  job.masks_late = fragment.early_tests && removes_samples;
  job.shades_samples = state.multisample && fragment.sample_shading * static_cast<float>(state.samples) > 1;
  // Fragments that wait in a batch can only make such a test harder to pass.
  const Comparison& comparison = state.depth.comparison;
  job.rejects_early = !job.tests_early && !writes_depth && !program.has_effects && state.depth.enabled &&
                      !state.stencil.enabled && comparison.less != comparison.greater;
  if (job.tests_early && state.colors.empty() && !program.has_effects && state.source->observer == nullptr)
    return job;

  job.invocation = {.program = &program,
                    .scalars = arena.copy(scalars).data(),
                    .buffers = copy_indexed_buffers(shader, arena),
                    .textures = state.textures,
                    .memory = shader.memory,
                    .accesses = shader.memory != nullptr ? shader.memory->accesses : nullptr};
  for (int i = 0; i < ir::kFragmentSystemCount; ++i)
    job.system_values |= program.system[i] != ir::kNoRegister ? 1U << i : 0;
  sort_inputs(job, program, producer, arena);
  return job;
}

}  // namespace glw::soft::pipeline
