add_custom_command(
  OUTPUT ${GLWITNESS_GENERATED}/glad/gl.h
  COMMAND ${GLAD_PYTHON} -m glad --reproducible --quiet --merge --out-path ${PROJECT_BINARY_DIR}/glad
          --api gl:compatibility=4.6,gles1=1.0,gles2=3.2 c --mx
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${PROJECT_BINARY_DIR}/glad/include ${GLWITNESS_GENERATED}
  COMMENT "Generating the OpenGL declarations with glad"
  VERBATIM)
add_custom_target(glw_glad DEPENDS ${GLWITNESS_GENERATED}/glad/gl.h)

# Pixel formats, their conversion and the copy rules: all that the software core needs from gl/.
file(GLOB_RECURSE pixel_sources CONFIGURE_DEPENDS pixels/*.cpp copy/*.cpp)
add_library(glw_pixels STATIC dialect.cpp indices.cpp ${pixel_sources})
add_dependencies(glw_pixels glw_glad)

execute_process(COMMAND ${GLAD_PYTHON} -c "import glad; print(glad.__path__[0] + '/files', end='')"
                OUTPUT_VARIABLE GLWITNESS_REGISTRIES)
file(GLOB generator CONFIGURE_DEPENDS generator/*.py)
set(api ${GLWITNESS_GENERATED}/api)
add_custom_command(
  OUTPUT ${api}/names.h ${api}/commands.cpp ${api}/enums.cpp ${api}/wrappers.cpp ${api}/counts.md
  COMMAND ${GLAD_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/generator/generate_api.py ${GLWITNESS_REGISTRIES}
          ${CMAKE_CURRENT_SOURCE_DIR}/api/annotations.toml ${api}
  DEPENDS ${generator} api/annotations.toml
  COMMENT "Generating the API table"
  VERBATIM)

# The API table, and all that asks a live context about itself.
file(GLOB api_sources CONFIGURE_DEPENDS api/*.cpp context/*.cpp)
add_library(glw_gl STATIC ${api_sources} ${api}/commands.cpp ${api}/enums.cpp)
target_link_libraries(glw_gl PUBLIC glw_pixels)
