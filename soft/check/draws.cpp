#include "soft/check/draws.h"
#include <cmath>
#include "soft/check/fragment_doubts.h"
#include "soft/check/texture_doubts.h"
#include "soft/pipeline/accesses.h"
#include "soft/pipeline/overlap.h"
#include "soft/pipeline/renderer.h"

namespace glw::soft::check {
namespace {

static_assert(kMaxImageUnits <= ir::kFirstCauseImage);

using pipeline::Reach;
using pipeline::Rect;

// Lends the shaders of one command the causes of their images, and then notes what they have loaded and
// stored.
class MemoryDoubts {
 public:
  void add(pipeline::Shader& shader) {
    if (!shader.program) return;
    for (const pipeline::Bytes block : shader.uniforms) note_use(block, GL_UNIFORM_BARRIER_BIT);
    if (shader.memory == nullptr) return;
    Lent& lent = lent_.emplace_back(*shader.memory);
    const std::size_t count = lent.memory.images.size();
    lent.memory.images.resize(count != 0 ? ir::kFirstCauseImage + count : 0);
    for (std::size_t unit = 0; unit < count; ++unit)
      lent.memory.images[ir::kFirstCauseImage + unit] = causes_of(lent.memory.images[unit]);
    lent.memory.accesses = &lent.accesses;
    shader.memory = &lent.memory;
  }

  void conclude() {
    for (const bool stores : {false, true}) {
      for (const Lent& lent : lent_) conclude(lent, stores);
    }
  }

 private:
  struct Lent {
    explicit Lent(const pipeline::ShaderMemory& own) : memory(own), accesses(own) {}

    pipeline::ShaderMemory memory;
    pipeline::Accesses accesses;
  };

  static pipeline::StorageImage causes_of(const pipeline::StorageImage& unit) {
    Shadow* shadow = examiner().shadows.find(unit.image.data);
    // The image of a buffer has no rows.
    if (shadow == nullptr || unit.image.row_stride == 0) return {};
    pipeline::StorageImage causes = {causes_image(*shadow, unit.image, unit.layout), causes_layout(),
                                     unit.cube};
    for (std::size_t face = 0; face < unit.faces.size() && unit.faces[face] != nullptr; ++face) {
      Shadow* of_face = examiner().shadows.find(unit.faces[face]);
      if (of_face == nullptr) return {};
      causes.faces[face] = reinterpret_cast<std::byte*>(of_face->at(unit.faces[face], unit.layout.bytes));
    }
    return causes;
  }

  static void add_pending(pipeline::Bytes memory) {
    std::vector<PendingStores>& pending = examiner().pending_stores;
    std::erase_if(pending, [memory](const PendingStores& old) {
      return old.memory.data() == memory.data() && old.memory.size() <= memory.size();
    });
    constexpr std::size_t kMostPending = 256;
    if (pending.size() == kMostPending) pending.erase(pending.begin());
    pending.push_back({.memory = memory, .call = examiner().examination.call});
  }

  static void conclude(const pipeline::StorageImage& unit, const Reach& reach, bool stores) {
    const pipeline::Image& image = unit.image;
    const auto last = [&](int axis, int size) { return std::min<std::size_t>(reach.high[axis], size - 1); };
    for (std::size_t layer = reach.low[2]; image.data != nullptr && layer <= last(2, image.depth); ++layer) {
      const std::byte* plane =
          unit.faces[0] != nullptr ? unit.faces[layer] : image.data + layer * image.layer_stride;
      const std::size_t first =
          reach.low[1] * image.row_stride + std::size_t{reach.low[0]} * unit.layout.bytes;
      const std::size_t end =
          last(1, image.height) * image.row_stride + (last(0, image.width) + 1) * unit.layout.bytes;
      if (first >= end) continue;
      const pipeline::Bytes memory(plane + first, end - first);
      stores ? add_pending(memory) : note_use(memory, GL_SHADER_IMAGE_ACCESS_BARRIER_BIT);
      Shadow* shadow = stores && image.row_stride != 0 ? examiner().shadows.find(plane) : nullptr;
      if (shadow == nullptr) continue;
      const unsigned components = components_in(unit.layout);
      for (TexelCauses& texel :
           std::span(shadow->at(memory.data(), unit.layout.bytes), memory.size() / unit.layout.bytes)) {
        assign(texel, {}, ~components);
        for (CauseNumber& cause : texel)
          cause = cause != 0 ? examiner().causes.at_call(cause, examiner().examination.call) : 0;
      }
      shadow->note_writes(components);
    }
  }

  static void conclude(const Lent& lent, bool stores) {
    const std::vector<Reach>& reaches = stores ? lent.accesses.written : lent.accesses.loaded;
    const std::size_t buffers = lent.memory.buffers.size();
    for (std::size_t index = 0; index < reaches.size(); ++index) {
      const Reach& reach = reaches[index];
      if (reach.empty()) continue;
      if (index >= buffers) {
        conclude(lent.memory.images[index - buffers], reach, stores);
        continue;
      }
      std::span<std::byte> bytes = lent.memory.buffers[index];
      bytes = bytes.first(std::min<std::size_t>(bytes.size(), std::size_t{reach.high[0]} + 1));
      bytes = bytes.subspan(std::min<std::size_t>(bytes.size(), reach.low[0]));
      if (!stores) note_use(bytes, GL_SHADER_STORAGE_BARRIER_BIT | GL_ATOMIC_COUNTER_BARRIER_BIT);
      if (!stores || bytes.empty()) continue;
      note_stores(bytes);
      add_pending(bytes);
    }
  }

  std::list<Lent> lent_;
};

// Gathers a box of pixels round each primitive.
class Boxes : public pipeline::PrimitiveSink {
 public:
  explicit Boxes(const pipeline::RenderState& state)
      : bounds_(pipeline::bounds_of(state.target, state.raster.scissor)) {}

  void primitive(std::span<const pipeline::WindowVertex> vertices,
                 const pipeline::WindowVertex& /*provoking*/, bool /*front*/,
                 bool /*stipple_reset*/) override {
    pipeline::Box box = {INT32_MAX, INT32_MAX, 0, 0};
    for (const pipeline::WindowVertex& vertex : vertices) {
      const auto nearest = [&](int axis) {
        return static_cast<int>(
            std::lround(std::fmin(std::fmax(vertex.position[axis], 0), pipeline::kMaxImageSize)));
      };
      box = {std::min(box.left, nearest(0)), std::min(box.bottom, nearest(1)),
             std::max(box.right, nearest(0)), std::max(box.top, nearest(1))};
    }
    box = box & bounds_;
    if (!box.empty()) found.push_back({box.left, box.bottom, box.right - box.left, box.top - box.bottom});
  }

  std::vector<Rect> found;

 private:
  pipeline::Box bounds_;
};

std::vector<const pipeline::Attachment*> written_attachments(const pipeline::RenderState& state) {
  std::vector<const pipeline::Attachment*> written;
  for (std::size_t buffer = 0; buffer < state.target.colors.size(); ++buffer) {
    if (state.target.colors[buffer] && state.fragment.color_masks[buffer] != 0)
      written.push_back(&state.target.colors[buffer]);
  }
  if (state.target.depth && state.fragment.depth_test && state.fragment.depth_write)
    written.push_back(&state.target.depth);
  return state.raster.discard ? decltype(written)() : written;
}

// After glTextureBarrier, each fragment may read its own texel, and we take it that no more is done.
void find_feedback_loops(Context& ctx, const pipeline::Draw& draw, SampledDoubts& sampled) {
  const bool has_barrier = std::exchange(examiner().has_texture_barrier, false);
  std::optional<Boxes> boxes;
  for (const pipeline::Attachment* attachment : written_attachments(*draw.state)) {
    const pipeline::Bytes memory = pipeline::memory_of(attachment->image, attachment->layout, 1);
    note_use(memory, GL_FRAMEBUFFER_BARRIER_BIT);
    const auto is_it = [memory](const pipeline::Texture& texture) {
      return pipeline::overlap(texture, memory);
    };
    if (has_barrier || draw.sink != nullptr || std::ranges::none_of(draw.state->textures, is_it)) continue;
    if (!boxes) {
      pipeline::Draw trial = draw;
      trial.feedback = {};
      trial.sink = &boxes.emplace(*draw.state);
      ctx.renderer().draw(trial);
    }
    sampled.note_drawn(*attachment, boxes->found);
  }
}

std::shared_ptr<const pipeline::RenderState> examined_state(const Context& ctx, pipeline::RenderState state,
                                                            SampledDoubts& sampled,
                                                            FragmentDoubts& fragments) {
  sampled.add_to(state.textures, ctx, glsl::kDrawStages);
  state.observer = &fragments;
  return std::make_shared<pipeline::RenderState>(std::move(state));
}

}  // namespace

pipeline::DrawResult run_examined(Context& ctx, pipeline::Draw draw) {
  SampledDoubts sampled;
  find_feedback_loops(ctx, draw, sampled);
  FragmentDoubts fragments(*draw.state);
  draw.state = examined_state(ctx, *draw.state, sampled, fragments);
  std::vector<std::shared_ptr<const pipeline::RenderState>> viewport_states;
  for (const auto& state : draw.viewport_states) {
    auto copy = std::make_shared<pipeline::RenderState>(*draw.state);
    copy->raster = state->raster;
    viewport_states.push_back(std::move(copy));
  }
  draw.viewport_states = viewport_states;

  std::vector<pipeline::Attribute> attributes(draw.attributes.begin(), draw.attributes.end());
  const CauseNumber beyond =
      examiner().causes.number_of({gl::Rule::kIndexOutOfRange, "a vertex lies beyond the end of its buffer"});
  for (pipeline::Attribute& attribute : attributes) {
    attribute.beyond = ir::mark_of(beyond);
    note_use(attribute.data, GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
  }
  draw.attributes = attributes;
  note_use(draw.indices, GL_ELEMENT_ARRAY_BARRIER_BIT);

  MemoryDoubts memory;
  for (pipeline::Shader* shader :
       {&draw.vertex, &draw.control, &draw.evaluation, &draw.geometry, &draw.fragment})
    memory.add(*shader);
  const pipeline::DrawResult result = ctx.renderer().draw(draw);
  ctx.renderer().finish();
  memory.conclude();
  return result;
}

void run_examined(Context& ctx, pipeline::PixelRectangle rectangle) {
  SampledDoubts sampled;
  FragmentDoubts fragments(*rectangle.state);
  rectangle.state = examined_state(ctx, *rectangle.state, sampled, fragments);
  ctx.renderer().draw(rectangle);
  ctx.renderer().finish();
}

void run_examined(Context& ctx, pipeline::Dispatch dispatch) {
  SampledDoubts sampled;
  std::vector<pipeline::Texture> textures(dispatch.textures.begin(), dispatch.textures.end());
  sampled.add_to(textures, ctx, std::array{glsl::Stage::kCompute});
  dispatch.textures = textures;
  MemoryDoubts memory;
  memory.add(dispatch.compute);
  ctx.renderer().dispatch(dispatch);
  memory.conclude();
}

}  // namespace glw::soft::check
