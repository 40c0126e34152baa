#include "soft/vertex/raster_position.h"

#include "soft/draw/render_modes.h"
#include "soft/draw/submit.h"
#include "soft/draw/topics.h"
#include "soft/fixed/transform.h"
#include "soft/raster/render_state.h"
#include "soft/shader/stage.h"
#include "soft/vertex/attribute_forms.h"

namespace glw::soft {
namespace {

namespace slot = shader::slot;

constexpr Traits kTraits = kCompat | kListed | kKeepsDrawState;

// Calls `visit` with each slot that the raster position keeps, and the place where it keeps it.
template <typename Raster, typename Visit>
void for_each_kept_slot(Raster& raster, Visit visit) {
  visit(slot::kFog, raster.distance);
  for (int component = 0; component < 4; ++component) {
    visit(slot::kColor + component, raster.color[component]);
    visit(slot::kSecondaryColor + component, raster.secondary_color[component]);
    for (int unit = 0; unit < kFixedTextureUnits; ++unit)
      visit(slot::kTexCoord + 4 * unit + component, raster.tex_coords[unit][component]);
  }
}

class RasterPositionSink : public pipeline::PrimitiveSink {
 public:
  explicit RasterPositionSink(RasterPosition& raster) : raster_(raster) {}

  void primitive(std::span<const pipeline::WindowVertex> vertices, const pipeline::WindowVertex&, bool,
                 bool) override {
    const pipeline::WindowVertex& vertex = vertices[0];
    raster_.valid = true;
    raster_.window = vertex.position;
    for_each_kept_slot(raster_, [&](int index, float& value) { value = vertex.slots[index]; });
  }

 private:
  RasterPosition& raster_;
};

void finish_raster_position(Context& ctx) {
  RasterPosition& raster = ctx.vertex.raster;
  if (!raster.valid) return;
  raster.index = ctx.vertex.current[attribute::kColorIndex][0];
  if (ctx.draw.render.mode == GL_SELECT) record_hit(ctx.draw.render, raster.window[2]);
}

void raster_pos(Context& ctx, const Vec4& position) {
  ctx.vertex.raster.valid = false;
  RasterPositionSink sink(ctx.vertex.raster);
  process_point(ctx, position, sink);
  finish_raster_position(ctx);
}

void window_pos(Context& ctx, const Vec4& position) {
  const CurrentAttributes& current = ctx.vertex.current;
  const auto [near, far] = ctx.raster.viewports[0].depth_range;
  RasterPosition& raster = ctx.vertex.raster;
  raster.valid = true;
  raster.window = {position[0], position[1], near + std::clamp(position[2], 0.0F, 1.0F) * (far - near), 1};
  raster.distance = ctx.fixed.fog.source == GL_FOG_COORD ? current[attribute::kFogCoordinate][0] : 0;
  raster.color = current[attribute::kColor];
  raster.secondary_color = current[attribute::kSecondaryColor];
  if (clamps_vertex_color(ctx)) {
    for (Vec4* color : {&raster.color, &raster.secondary_color}) {
      for (float& channel : *color) channel = std::clamp(channel, 0.0F, 1.0F);
    }
  }
  std::copy_n(&current[attribute::kTexCoord], kFixedTextureUnits, raster.tex_coords.begin());
  finish_raster_position(ctx);
}

}  // namespace

pipeline::WindowVertex raster_vertex(const RasterPosition& raster) {
  pipeline::WindowVertex vertex{raster.window};
  for_each_kept_slot(raster, [&](int index, float value) { vertex.slots[index] = value; });
  return vertex;
}

void register_raster_position(Registry& registry) {
  GLW_SIFD_FORMS(RasterPos, AttributeForms<raster_pos>, kPlain, 2);
  GLW_SIFD_FORMS(RasterPos, AttributeForms<raster_pos>, kPlain, 3);
  GLW_SIFD_FORMS(RasterPos, AttributeForms<raster_pos>, kPlain, 4);
  GLW_SIFD_FORMS(WindowPos, AttributeForms<window_pos>, kPlain, 2);
  GLW_SIFD_FORMS(WindowPos, AttributeForms<window_pos>, kPlain, 3);
  GLW_STATE(GL_CURRENT_RASTER_POSITION, kCompat, ctx.vertex.raster.window);
  GLW_STATE(GL_CURRENT_RASTER_POSITION_VALID, kCompat, ctx.vertex.raster.valid);
  GLW_STATE(GL_CURRENT_RASTER_DISTANCE, kCompat, ctx.vertex.raster.distance);
  GLW_STATE(GL_CURRENT_RASTER_INDEX, kCompat, ctx.vertex.raster.index);
  GLW_STATE(GL_CURRENT_RASTER_COLOR, kCompat, normalized(Values(ctx.vertex.raster.color)));
  GLW_STATE(GL_CURRENT_RASTER_SECONDARY_COLOR, kCompat,
            normalized(Values(ctx.vertex.raster.secondary_color)));
  GLW_STATE(GL_CURRENT_RASTER_TEXTURE_COORDS, kCompat, ctx.vertex.raster.tex_coords[active_fixed_unit(ctx)]);
  GLW_SAVED(GL_CURRENT_BIT, ctx.vertex.raster);
}

}  // namespace glw::soft
