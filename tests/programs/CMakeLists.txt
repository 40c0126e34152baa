find_package(OpenGL REQUIRED COMPONENTS OpenGL EGL GLX)
find_package(X11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(gl-programs ${sources})
target_compile_options(gl-programs PRIVATE -O0)
# For the test of capture --stacks.
set_source_files_properties(undefined.cpp PROPERTIES COMPILE_OPTIONS -g SKIP_PRECOMPILE_HEADERS ON)
target_link_libraries(gl-programs PRIVATE GL OpenGL::EGL X11::X11 glfw Threads::Threads ${CMAKE_DL_LIBS}
                      SPIRV-Tools-opt)

# These must not be linked to GL in the usual way.
add_executable(gl-loader loading/loader.cpp)
target_link_libraries(gl-loader PRIVATE ${CMAKE_DL_LIBS})
add_library(gl-plugin MODULE loading/plugin.cpp)
target_link_libraries(gl-plugin PRIVATE GL)
pkg_check_modules(toolkits REQUIRED IMPORTED_TARGET sdl2 epoxy)
add_executable(gl-toolkits loading/toolkits.cpp)
target_link_libraries(gl-toolkits PRIVATE PkgConfig::toolkits)
add_dependencies(gl-programs gl-loader gl-plugin gl-toolkits)
