#include "soft/framebuffer/framebuffer.h"
#include "soft/inspect/parts.h"
#include "soft/pipeline/fragment_observer.h"
#include "soft/pipeline/renderer.h"
#include "soft/program/objects.h"

namespace glw::soft::inspect {
namespace {

using glsl::Stage;

// Finds the pixels that pass all tests.
class Outline : public pipeline::FragmentObserver {
 public:
  explicit Outline(const pipeline::RenderTarget& target)
      : width_(target.width), pixels_(std::size_t{1} * target.width * target.height) {}

  [[nodiscard]] bool wants_tests() const override { return true; }
  void tested(const pipeline::PreparedState& /*state*/, const pipeline::TestedPixels& pixels) override {
    for (unsigned rest = pixels.passed; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      pixels_[std::size_t{1} * (pixels.place.y + lane / pipeline::kBlockSize) * width_ + pixels.place.x +
              lane % pipeline::kBlockSize] = 1;
    }
  }
  void shaded(const pipeline::ShadedBlocks& /*blocks*/) override {}

  // Adds the start and the length of each stretch of them, row after row from the bottom.
  void add_runs(Json& runs) const {
    for (auto start = pixels_.begin(); (start = std::find(start, pixels_.end(), 1)) != pixels_.end();) {
      const auto end = std::find(start, pixels_.end(), 0);
      runs.push_back(start - pixels_.begin());
      runs.push_back(end - start);
      start = end;
    }
  }

 private:
  int width_;
  std::vector<std::uint8_t> pixels_;
};

// Draws as the call would, but changes none of the target.
void try_draw(Context& ctx, pipeline::Draw draw, const std::function<void(pipeline::RenderState&)>& change) {
  std::vector<std::shared_ptr<const pipeline::RenderState>> states(draw.viewport_states.begin(),
                                                                   draw.viewport_states.end());
  states.push_back(draw.state);
  for (auto& state : states) {
    auto copy = std::make_shared<pipeline::RenderState>(*state);
    copy->fragment.color_masks = {};
    copy->fragment.depth_write = false;
    for (pipeline::StencilFace& face : copy->fragment.stencil) face.write_mask = 0;
    change(*copy);
    state = std::move(copy);
  }
  draw.state = states.back();
  draw.viewport_states = std::span(states).first(states.size() - 1);
  draw.feedback = {};
  draw.sink = nullptr;
  ctx.renderer().draw(draw);
  ctx.renderer().finish();
}

Json step_through_draw(Context& ctx, const pipeline::Draw& draw, const gl::DrawQuestion& question) {
  const bool is_fragment = question.stage == GL_FRAGMENT_SHADER;
  return step_through(ctx, is_fragment ? Stage::kFragment : Stage::kVertex,
                      is_fragment ? draw.fragment : draw.vertex, [&](const pipeline::Shader& traced) {
                        pipeline::Draw changed = draw;
                        (is_fragment ? changed.fragment : changed.vertex) = traced;
                        try_draw(ctx, changed, [&](pipeline::RenderState& state) {
                          const auto place = [&](int axis) {
                            return static_cast<int>(
                                std::min<std::uint32_t>(question.invocation[axis], pipeline::kMaxImageSize));
                          };
                          state.raster.scissor = {place(0), place(1), 1, 1};
                          state.raster.discard |= !is_fragment;
                          state.fragment.depth_test = state.fragment.stencil_test = false;
                        });
                      });
}

// The numbers of the colour attachments that are draw buffers. A window's counts as 0.
Json drawn_attachments(const Framebuffer& framebuffer) {
  Json numbers = Json::array();
  for (const GLenum buffer : framebuffer.draw_buffers) {
    if (buffer != GL_NONE) numbers.push_back(framebuffer.name != 0 ? buffer - GL_COLOR_ATTACHMENT0 : 0);
  }
  return numbers;
}

// Names in a shader need not be UTF-8.
void give(gl::DrawQuestion& question, const Json& answer) {
  if (!answer.is_null()) question.answer = answer.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

void answer(Context& ctx, const pipeline::Draw& draw) {
  gl::DrawQuestion& question = *ctx.draw.question;
  if (question.stage != 0) {
    if (question.answer.empty() && question.stage != GL_COMPUTE_SHADER)
      give(question, step_through_draw(ctx, draw, question));
    return;
  }
  // A display list may hold a great many.
  constexpr int kMostOutlined = 64;
  if (++question.draws > kMostOutlined) return;
  const pipeline::RenderTarget& target = draw.state->target;
  Json described =
      question.answer.empty() ? describe_resources(ctx, glsl::kDrawStages) : Json::parse(question.answer);
  if (question.answer.empty()) {
    for (Json& buffer : describe_arrays(ctx, draw)) described["buffers"].push_back(std::move(buffer));
    described["vertices"] = describe_vertices(ctx, draw);
    described["primitives"] = describe_primitives(ctx, draw);
    described["attachments"] = drawn_attachments(*ctx.framebuffer.draw);
    described["viewport"] = {draw.state->raster.viewport.width, draw.state->raster.viewport.height};
    described["pixels"] = {{"width", target.width}, {"height", target.height}, {"runs", Json::array()}};
  }
  if (described["pixels"]["width"] == target.width && described["pixels"]["height"] == target.height) {
    Outline outline(target);
    try_draw(ctx, draw, [&](pipeline::RenderState& state) { state.observer = &outline; });
    outline.add_runs(described["pixels"]["runs"]);
  }
  give(question, described);
}

void answer(Context& ctx, const pipeline::Dispatch& dispatch) {
  gl::DrawQuestion& question = *ctx.draw.question;
  if (!question.answer.empty()) return;
  if (question.stage == GL_COMPUTE_SHADER) {
    return give(question,
                step_through(ctx, Stage::kCompute, dispatch.compute, [&](const pipeline::Shader& traced) {
                  pipeline::Dispatch changed = dispatch;
                  changed.compute = traced;
                  ctx.renderer().dispatch(changed);
                }));
  }
  if (question.stage != 0) return;
  Json described = describe_resources(ctx, std::array{Stage::kCompute});
  described["groups"] = dispatch.groups;
  described["group_size"] = stage_executable(ctx, Stage::kCompute)->modes(Stage::kCompute).workgroup_size;
  give(question, described);
}

}  // namespace glw::soft::inspect
