add_subdirectory(pipeline)

find_library(ASTCENC_LIBRARY astcenc REQUIRED)

set(tables ${GLWITNESS_GENERATED}/soft_tables.h)
add_custom_command(
  OUTPUT ${tables}
  COMMAND ${GLAD_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/context/generate_tables.py
          ${CMAKE_CURRENT_SOURCE_DIR}/context/extensions.txt ${tables}
  DEPENDS context/generate_tables.py context/extensions.txt
  COMMENT "Generating the software core's tables from gl.xml"
  VERBATIM)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/soft/(ir/|pipeline/|egl/vendor.cpp)")
add_library(glw_soft STATIC ${sources} ${tables})
target_link_libraries(glw_soft PUBLIC glw_pipeline Threads::Threads
                      PRIVATE glslang::SPIRV glslang::glslang glslang::glslang-default-resource-limits
                              SPIRV-Tools-opt ${ASTCENC_LIBRARY})
target_compile_definitions(glw_soft PUBLIC EGL_NO_X11 PRIVATE GLWITNESS_VERSION="${PROJECT_VERSION}")
# The shared library has C names, which its header declares only if it is told so.
set_source_files_properties(texture/codec_astc.cpp PROPERTIES COMPILE_DEFINITIONS ASTCENC_DYNAMIC_LIBRARY SKIP_PRECOMPILE_HEADERS ON)
# g++ 12 crashes when it vectorises the conversions of glVertexAttribI4usv.
set_source_files_properties(vertex/generic_attributes.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)

# Debian's glslang has no run-time type information, which this check needs.
if(GLWITNESS_SANITIZE MATCHES "undefined")
  set_source_files_properties(glsl/compiler.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=vptr)
endif()

# The core as a vendor of libglvnd's libEGL, which reads a relative path from the JSON file's own folder.
add_library(glwitness_soft SHARED egl/vendor.cpp)
target_link_libraries(glwitness_soft PRIVATE glw_soft)
target_link_options(glwitness_soft PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/egl/exports.map
                    -Wl,-z,nodelete)
if(NOT GLWITNESS_SANITIZE)
  target_link_options(glwitness_soft PRIVATE -Wl,-z,defs)
endif()
configure_file(egl/soft_vendor.json ${PROJECT_BINARY_DIR}/share/glwitness/soft_vendor.json COPYONLY)
install(TARGETS glwitness_soft LIBRARY DESTINATION lib)
install(FILES egl/soft_vendor.json DESTINATION share/glwitness)
