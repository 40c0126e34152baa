#include "soft/pipeline/renderer.h"

#include <sched.h>

#include <cstdlib>

#include "soft/pipeline/clear.h"
#include "soft/pipeline/compute_stage.h"
#include "soft/pipeline/float_mode.h"
#include "soft/pipeline/pixel_rectangle.h"
#include "soft/pipeline/vertex_stage.h"

namespace glw::soft::pipeline {
namespace {

constexpr int kMaxThreads = 64;

long option_or_variable(int option, const char* variable) {
  const char* text = std::getenv(variable);
  return option != 0 || text == nullptr ? option : std::strtol(text, nullptr, 10);
}

int choose_threads(const RendererOptions& options) {
  long threads = option_or_variable(options.threads, "GLWITNESS_SOFT_THREADS");
  cpu_set_t usable;
  if (threads <= 0 && sched_getaffinity(0, sizeof usable, &usable) == 0) threads = CPU_COUNT(&usable);
  return static_cast<int>(std::clamp<long>(threads, 1, kMaxThreads));
}

// The widest that are no wider than asked for.
const Kernels& choose_kernels(const RendererOptions& options) {
  const long lanes = option_or_variable(options.simd_lanes, "GLWITNESS_SOFT_LANES");
  for (const Kernels& kernels : available_kernels()) {
    if (lanes <= 0 || kernels.lanes <= lanes) return kernels;
  }
  return available_kernels().back();
}

}  // namespace

std::vector<int> simd_widths() {
  std::vector<int> widths;
  for (const Kernels& kernels : available_kernels()) widths.push_back(kernels.lanes);
  return widths;
}

class Renderer::Implementation {
 public:
  explicit Implementation(const RendererOptions& options)
      : kernels(choose_kernels(options)),
        queue(kernels, choose_threads(options)),
        vertex_stage(kernels, queue) {}

  const Kernels& kernels;
  SceneQueue queue;
  VertexStage vertex_stage;
  BoundShader pixel_shader;
  RegisterFile registers;
};

Renderer::Renderer(const RendererOptions& options)
    : implementation_(std::make_unique<Implementation>(options)) {}

Renderer::~Renderer() = default;

DrawResult Renderer::draw(const Draw& draw) {
  [[maybe_unused]] const DefaultFloatMode float_mode;
  return implementation_->vertex_stage.run(draw);
}

void Renderer::draw(const PixelRectangle& rectangle) {
  [[maybe_unused]] const DefaultFloatMode float_mode;
  Implementation& self = *implementation_;
  self.pixel_shader.bind(rectangle.fragment, self.kernels, self.registers);
  const bool uses_memory = rectangle.fragment.program && rectangle.fragment.program->uses_memory;
  if (uses_memory) self.queue.finish();
  self.queue.runs_in_order = uses_memory;
  add_pixel_rectangle(self.queue, rectangle, self.pixel_shader);
  if (uses_memory) self.queue.finish();
  if (uses_memory) self.queue.cleared.forget_all();
  self.queue.runs_in_order = false;
}

void Renderer::dispatch(const Dispatch& dispatch) {
  [[maybe_unused]] const DefaultFloatMode float_mode;
  Implementation& self = *implementation_;
  if (!dispatch.textures.empty()) self.queue.finish();
  self.queue.cleared.forget_all();
  self.queue.hung |= !run_dispatch(self.kernels, self.queue, dispatch);
}

void Renderer::clear(const RenderTarget& target, const Clear& clear) {
  [[maybe_unused]] const DefaultFloatMode float_mode;
  add_clear(implementation_->queue.open(target), clear);
}

void Renderer::share_out(int count, const std::function<void(int first, int end)>& work) {
  Workers& workers = implementation_->queue.idle_workers();
  const std::int64_t parts = std::min(count, 2 * workers.threads());
  std::mutex mutex;
  std::exception_ptr failure;
  const auto run = [&](std::size_t part, RegisterFile& /*registers*/) {
    const auto start_of = [&](std::size_t index) { return static_cast<int>(count * index / parts); };
    try {
      work(start_of(part), start_of(part + 1));
    } catch (...) {
      const std::lock_guard lock(mutex);
      failure = std::current_exception();
    }
  };
  workers.start({static_cast<std::size_t>(parts), run});
  workers.wait();
  if (failure) std::rethrow_exception(failure);
}

void Renderer::flush() { implementation_->queue.flush(); }
void Renderer::finish() { implementation_->queue.finish(); }
void Renderer::settle(Bytes memory) { implementation_->queue.settle(memory); }
bool Renderer::hung() const { return implementation_->queue.hung; }

}  // namespace glw::soft::pipeline
