file(GLOB runtime CONFIGURE_DEPENDS runtime/*)
set(out ${GLWITNESS_GENERATED}/export)
add_custom_command(
  OUTPUT ${out}/runtime.inc ${out}/glad/gl.h
  COMMAND ${GLAD_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/embed_runtime.py ${GLWITNESS_GENERATED}
  DEPENDS embed_runtime.py ${runtime} glw_format
  DEPFILE ${out}/runtime.d
  COMMENT "Gathering the runtime of exported programs"
  VERBATIM)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(glw_export STATIC ${sources} ${out}/runtime.inc)
target_link_libraries(glw_export PUBLIC glw_inspector)

# For the tests, which would otherwise compile it for each export, and for editors and the linter.
list(FILTER runtime INCLUDE REGEX "\\.cpp$")
add_library(glw_export_runtime OBJECT EXCLUDE_FROM_ALL ${runtime})
target_include_directories(glw_export_runtime BEFORE PRIVATE ${out})
target_compile_definitions(glw_export_runtime PRIVATE TRACE_DATA="${CMAKE_CURRENT_LIST_FILE}")
target_compile_options(glw_export_runtime PRIVATE -O0)
set_target_properties(glw_export_runtime PROPERTIES CXX_VISIBILITY_PRESET default)
add_dependencies(glw_export_runtime glw_export)
