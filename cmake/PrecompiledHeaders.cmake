# Parsing the standard library, glad and GoogleTest is about half the cost of compiling a file, so each is done once.

function(glw_define_header name)
  file(CONFIGURE OUTPUT ${GLWITNESS_GENERATED}/${name}.cpp CONTENT "")
  add_library(${name} OBJECT ${GLWITNESS_GENERATED}/${name}.cpp)
  set(standard algorithm array atomic chrono cmath condition_variable cstring deque functional list map memory
      mutex optional set span string thread unordered_map utility vector)
  list(TRANSFORM standard REPLACE ".+" "<\\0>")
  target_precompile_headers(${name} PRIVATE ${standard} ${ARGN})
endfunction()

glw_define_header(glw_header <glad/gl.h>)
add_dependencies(glw_header glw_glad)

function(glw_use_header header)
  foreach(target ${ARGN})
    target_precompile_headers(${target} REUSE_FROM ${header})
    # GCC 12 sees overlaps in std::string that are not there.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess -Wno-restrict>)
  endforeach()
endfunction()
