# glw_add_messages(TARGET folder/name.proto) adds plain structs for the messages, as <folder/name.proto.h>.
function(glw_add_messages target proto)
  set(generator ${PROJECT_SOURCE_DIR}/format/generator/generate_messages.py)
  set(out ${GLWITNESS_GENERATED}/${proto})
  get_filename_component(folder ${out} DIRECTORY)
  file(MAKE_DIRECTORY ${folder})
  add_custom_command(
    OUTPUT ${out}.h ${out}.cpp
    COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --descriptor_set_out=${out}.set
            ${PROJECT_SOURCE_DIR}/${proto}
    COMMAND ${GLAD_PYTHON} ${generator} ${out}.set ${GLWITNESS_GENERATED}
    DEPENDS ${PROJECT_SOURCE_DIR}/${proto} ${generator}
    VERBATIM)
  target_sources(${target} PRIVATE ${out}.cpp)
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/format/attachment/")
add_library(glw_format STATIC ${sources})
glw_add_messages(glw_format format/trace.proto)
target_compile_definitions(glw_format PUBLIC GLWITNESS_VERSION="${PROJECT_VERSION}")
target_link_libraries(glw_format PUBLIC glw_gl Threads::Threads PRIVATE glw_zstd)

# Opening a trace by its path, in whatever it was sent. The capture library and the worker never do that.
if(NOT GLWITNESS_CAPTURE_ONLY)
  file(GLOB sources CONFIGURE_DEPENDS attachment/*.cpp)
  add_library(glw_attachment STATIC ${sources})
  target_link_libraries(glw_attachment PUBLIC glw_format PRIVATE LibArchive::LibArchive PkgConfig::brotli)
endif()
