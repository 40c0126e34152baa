// The topics of the geometry side. Each registers its commands and state from the file of its name.
#pragma once

namespace glw::soft {

class Registry;

void register_transform(Registry& registry);
void register_lighting(Registry& registry);
void register_fog_and_points(Registry& registry);
void register_texture_stages(Registry& registry);
void register_current_attributes(Registry& registry);
void register_generic_attributes(Registry& registry);
void register_immediate_mode(Registry& registry);
void register_arrays(Registry& registry);
void register_array_objects(Registry& registry);
void register_evaluators(Registry& registry);
void register_raster_position(Registry& registry);
void register_draw_calls(Registry& registry);
void register_render_modes(Registry& registry);
void register_queries(Registry& registry);
void register_transform_feedback(Registry& registry);
void register_shaders(Registry& registry);
void register_programs(Registry& registry);
void register_pipelines(Registry& registry);
void register_reflection(Registry& registry);
void register_uniforms(Registry& registry);
void register_indirect_draws(Registry& registry);
void register_compute(Registry& registry);
void register_program_limits(Registry& registry);
void register_resources(Registry& registry);
void register_subroutines(Registry& registry);
void register_binaries(Registry& registry);
void register_includes(Registry& registry);
void register_assembly_programs(Registry& registry);
void register_half_attributes(Registry& registry);

}  // namespace glw::soft
