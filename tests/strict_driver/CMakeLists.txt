# build/tests/strict.json is its vendor file.
set(table ${GLWITNESS_GENERATED}/strict_enums.inc)
add_custom_command(
  OUTPUT ${table}
  COMMAND ${GLAD_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/generate_enums.py ${table}
  DEPENDS generate_enums.py
  VERBATIM)

find_package(X11 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(strict_driver MODULE ${sources} ${table})
target_compile_options(strict_driver PRIVATE -O0 -fno-sanitize=all)
target_link_libraries(strict_driver PRIVATE X11::X11 ${CMAKE_DL_LIBS})
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/tests/strict.json CONTENT
     "{\"file_format_version\": \"1.0.0\", \"ICD\": {\"library_path\": \"$<TARGET_FILE:strict_driver>\"}}\n")
