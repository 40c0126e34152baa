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
add_library(glw_pixels STATIC dialect.cpp ${pixel_sources})
add_dependencies(glw_pixels glw_glad)
