# The shader compiler's back end and the renderer, which know no OpenGL context.
find_package(hwy REQUIRED)

file(GLOB_RECURSE pipeline_sources CONFIGURE_DEPENDS *.cpp ../ir/*.cpp)
add_library(glw_pipeline STATIC ${pipeline_sources})
target_link_libraries(glw_pipeline PUBLIC glw_pixels PRIVATE hwy::hwy Threads::Threads)
# Registers and texels are untyped words. Vectors must have a size that is known when compiling, and SSSE3
# would cost build time for processors that hardly exist any more.
target_compile_options(glw_pipeline PRIVATE -fno-math-errno -fno-strict-aliasing)
target_compile_definitions(glw_pipeline PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# GCC would otherwise sort interleaved steps back into chains that wait for each other.
target_compile_options(glw_pipeline PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
# Highway's NEON is declared with the crypto extension, and GCC will not inline it into the constructors that it
# writes itself unless all the code is. None of those instructions is used, so processors without them are fine.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  target_compile_options(glw_pipeline PRIVATE -march=armv8-a+crypto)
endif()
# Under the fuzzer's sanitizers each SIMD width takes minutes to compile, so it gets this processor's alone.
if(GLWITNESS_SANITIZE MATCHES "fuzzer")
  target_compile_definitions(glw_pipeline PRIVATE HWY_COMPILE_ONLY_STATIC)
  target_compile_options(glw_pipeline PRIVATE -march=native)
endif()
