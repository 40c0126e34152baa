glw_add_tests(capture_tests test_support)

# Like gl-programs, for those that need a Wayland compositor.
find_package(OpenGL REQUIRED COMPONENTS OpenGL EGL)
pkg_check_modules(wayland REQUIRED IMPORTED_TARGET wayland-client wayland-egl)
pkg_get_variable(wayland_protocols wayland-protocols pkgdatadir)
set(protocol ${wayland_protocols}/stable/xdg-shell/xdg-shell.xml)
set(shell ${GLWITNESS_GENERATED}/xdg-shell)
add_custom_command(OUTPUT ${shell}.h ${shell}.c
                   COMMAND wayland-scanner client-header ${protocol} ${shell}.h
                   COMMAND wayland-scanner private-code ${protocol} ${shell}.c VERBATIM)
add_executable(wayland-programs wayland_programs.cpp ../programs/program.cpp ${shell}.h ${shell}.c)
target_compile_options(wayland-programs PRIVATE -O0)
target_link_libraries(wayland-programs PRIVATE OpenGL::OpenGL OpenGL::EGL PkgConfig::wayland)
add_dependencies(capture_tests wayland-programs)

add_library(counting_driver MODULE counting_driver.cpp)
target_compile_options(counting_driver PRIVATE -O0)
target_link_libraries(counting_driver PRIVATE ${CMAKE_DL_LIBS})
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/tests/counting.json
     CONTENT "{\"file_format_version\": \"1.0.0\", \"ICD\": {\"library_path\": \"$<TARGET_FILE:counting_driver>\"}}\n")
add_dependencies(capture_tests counting_driver)

if(GLWITNESS_32_BIT)
  target_sources(capture_tests PRIVATE 32-bit/capture_test.cpp)
  add_dependencies(capture_tests glw_capture_32)
endif()
