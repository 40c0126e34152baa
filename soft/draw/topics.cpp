#include "soft/draw/topics.h"

#include "soft/draw/cache.h"
#include "soft/draw/hooks.h"
#include "soft/draw/queries.h"
#include "soft/draw/transform_feedback.h"

namespace glw::soft {

void register_geometry(Registry& registry) {
  for (const auto register_topic : {register_transform,          register_lighting,
                                    register_fog_and_points,     register_texture_stages,
                                    register_current_attributes, register_generic_attributes,
                                    register_immediate_mode,     register_arrays,
                                    register_array_objects,      register_evaluators,
                                    register_raster_position,    register_draw_calls,
                                    register_render_modes,       register_queries,
                                    register_transform_feedback, register_shaders,
                                    register_programs,           register_pipelines,
                                    register_reflection,         register_uniforms,
                                    register_indirect_draws,     register_compute,
                                    register_program_limits,     register_resources,
                                    register_subroutines,        register_binaries,
                                    register_includes,           register_assembly_programs,
                                    register_half_attributes}) {
    register_topic(registry);
  }
}

void initialize_geometry(Context& ctx) {
  ctx.draw.cache = std::make_shared<DrawCache>();
  ctx.draw.queries = std::make_shared<QueryState>();
  ctx.draw.transform_feedback = std::make_shared<TransformFeedbackState>();
}

}  // namespace glw::soft
