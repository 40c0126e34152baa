#include "soft/glsl/extensions.h"

namespace glw::soft::glsl {
namespace {

constexpr std::string_view kOwn = Extension::kOwnName;

constexpr std::string_view kArrayMacros = R"(
#define texture1DArray texture
#define texture1DArrayLod textureLod
#define texture2DArray texture
#define texture2DArrayLod textureLod
)";

constexpr std::string_view kCounterMacros = R"(
#define atomicCounterAddARB atomicCounterAdd
#define atomicCounterSubtractARB atomicCounterSubtract
#define atomicCounterMinARB atomicCounterMin
#define atomicCounterMaxARB atomicCounterMax
#define atomicCounterAndARB atomicCounterAnd
#define atomicCounterOrARB atomicCounterOr
#define atomicCounterXorARB atomicCounterXor
#define atomicCounterExchangeARB atomicCounterExchange
#define atomicCounterCompSwapARB atomicCounterCompSwap
)";

constexpr std::string_view kDrawMacros = R"(
#define gl_BaseVertexARB gl_BaseVertex
#define gl_BaseInstanceARB gl_BaseInstance
#define gl_DrawIDARB gl_DrawID
)";

constexpr std::string_view kVoteMacros = R"(
#define anyInvocationARB anyInvocation
#define allInvocationsARB allInvocations
#define allInvocationsEqualARB allInvocationsEqual
)";

constexpr std::string_view kLayerExtension = "GL_ARB_shader_viewport_layer_array";

constexpr Extension kDesktop[] = {
    {"GL_AMD_conservative_depth", 420},
    {"GL_AMD_shader_trinary_minmax", 450, kOwn},
    {"GL_AMD_vertex_shader_layer", 410, kLayerExtension},
    {"GL_AMD_vertex_shader_viewport_index", 410, kLayerExtension},
    {"GL_ARB_ES3_1_compatibility", 450},
    {"GL_ARB_arrays_of_arrays", 430},
    {"GL_ARB_compatibility", 150},
    {"GL_ARB_compute_shader", 430},
    {"GL_ARB_conservative_depth", 420},
    {"GL_ARB_cull_distance", 450},
    {"GL_ARB_derivative_control", 450},
    {"GL_ARB_draw_buffers"},
    {"GL_ARB_draw_instanced", 150, "", "#define gl_InstanceIDARB gl_InstanceID\n"},
    {"GL_ARB_enhanced_layouts", 440},
    {"GL_ARB_explicit_attrib_location", 150, kOwn},
    {"GL_ARB_explicit_uniform_location", 430},
    {"GL_ARB_fragment_coord_conventions", 150, kOwn},
    {"GL_ARB_fragment_layer_viewport", 430},
    {"GL_ARB_gpu_shader5", 420},
    {"GL_ARB_gpu_shader_fp64", 400},
    {"GL_ARB_post_depth_coverage", 420, kOwn},
    {"GL_ARB_sample_shading", 400},
    {"GL_ARB_separate_shader_objects", 150, kOwn},
    {"GL_ARB_shader_atomic_counter_ops", 460, "", kCounterMacros},
    {"GL_ARB_shader_atomic_counters", 420},
    {"GL_ARB_shader_bit_encoding", 150, kOwn},
    {"GL_ARB_shader_draw_parameters", 460, "", kDrawMacros},
    {"GL_ARB_shader_group_vote", 460, "", kVoteMacros},
    {"GL_ARB_shader_image_load_store", 420},
    {"GL_ARB_shader_image_size", 430},
    {"GL_ARB_shader_precision", 410},
    {"GL_ARB_shader_storage_buffer_object", 430},
    {"GL_ARB_shader_subroutine", 400},
    {"GL_ARB_shader_texture_image_samples", 450},
    {"GL_ARB_shader_texture_lod", 0, kOwn},
    {kLayerExtension, 410, kOwn},
    {"GL_ARB_shading_language_420pack", 420},
    {"GL_ARB_shading_language_include"},
    {"GL_ARB_shading_language_packing", 420},
    {"GL_ARB_tessellation_shader", 400},
    {"GL_ARB_texture_cube_map_array", 150, kOwn},
    {"GL_ARB_texture_gather", 400},
    {"GL_ARB_texture_multisample", 150, kOwn},
    {"GL_ARB_texture_query_levels", 430},
    {"GL_ARB_texture_query_lod", 400, "", "#define textureQueryLOD textureQueryLod\n"},
    {"GL_ARB_texture_rectangle", 0, kOwn},
    {"GL_ARB_uniform_buffer_object", 150, kOwn},
    {"GL_ARB_vertex_attrib_64bit", 410},
    {"GL_ARB_viewport_array", 410},
    {"GL_EXT_gpu_shader4", 150, "", kArrayMacros},
    {"GL_EXT_shader_integer_mix", 450},
    {"GL_EXT_texture_array", 150, "", kArrayMacros},
    {"GL_KHR_blend_equation_advanced", 150, kOwn},
    {"GL_MESA_shader_integer_functions", 400},
    {"GL_NV_shader_atomic_float", 450, "GL_EXT_shader_atomic_float"},
};

// The few that have a version are unknown to glslang's GLSL ES.
constexpr Extension kEs[] = {
    {"GL_ANDROID_extension_pack_es31a", 0, kOwn},
    {"GL_EXT_blend_func_extended", 0, kOwn},
    {"GL_EXT_clip_cull_distance", 460},
    {"GL_EXT_draw_buffers"},
    {"GL_EXT_frag_depth", 0, kOwn},
    {"GL_EXT_geometry_point_size", 0, kOwn},
    {"GL_EXT_geometry_shader", 0, kOwn},
    {"GL_EXT_gpu_shader5", 0, kOwn},
    {"GL_EXT_primitive_bounding_box", 0, kOwn},
    {"GL_EXT_shader_implicit_conversions", 0, kOwn},
    {"GL_EXT_shader_integer_mix", 0, kOwn},
    {"GL_EXT_shader_io_blocks", 0, kOwn},
    {"GL_EXT_shader_texture_lod", 0, kOwn},
    {"GL_EXT_tessellation_point_size", 0, kOwn},
    {"GL_EXT_tessellation_shader", 0, kOwn},
    {"GL_EXT_texture_buffer", 0, kOwn},
    {"GL_EXT_texture_cube_map_array", 0, kOwn},
    {"GL_KHR_blend_equation_advanced", 0, kOwn},
    {"GL_NV_image_formats", 460},
    {"GL_NV_shader_noperspective_interpolation", 0, kOwn},
    {"GL_OES_EGL_image_external", 0, kOwn},
    {"GL_OES_EGL_image_external_essl3", 0, kOwn},
    {"GL_OES_geometry_point_size", 0, kOwn},
    {"GL_OES_geometry_shader", 0, kOwn},
    {"GL_OES_gpu_shader5", 0, kOwn},
    {"GL_OES_primitive_bounding_box", 0, kOwn},
    {"GL_OES_sample_variables", 0, kOwn},
    {"GL_OES_shader_image_atomic", 0, kOwn},
    {"GL_OES_shader_io_blocks", 0, kOwn},
    {"GL_OES_shader_multisample_interpolation", 0, kOwn},
    {"GL_OES_standard_derivatives", 0, kOwn},
    {"GL_OES_tessellation_point_size", 0, kOwn},
    {"GL_OES_tessellation_shader", 0, kOwn},
    {"GL_OES_texture_3D", 0, kOwn},
    {"GL_OES_texture_buffer", 0, kOwn},
    {"GL_OES_texture_cube_map_array", 0, kOwn},
    {"GL_OES_texture_storage_multisample_2d_array", 0, kOwn},
    {"GL_OES_viewport_array", 460},
};

}  // namespace

std::span<const Extension> extensions_of(bool is_es) {
  return is_es ? std::span<const Extension>(kEs) : kDesktop;
}

}  // namespace glw::soft::glsl
