file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
set(wrappers ${GLWITNESS_GENERATED}/api/wrappers.cpp)
set_source_files_properties(${wrappers} PROPERTIES GENERATED TRUE)
add_library(glw_capture SHARED ${sources} ${wrappers})
set_target_properties(glw_capture PROPERTIES OUTPUT_NAME glwitness LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_libraries(glw_capture PRIVATE glw_evidence ${CMAKE_DL_LIBS})

# The library lives in other people's programs: it exports what it interposes, and needs libc alone.
target_link_options(glw_capture PRIVATE
  -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map -Wl,-Bsymbolic -Wl,--as-needed -Wl,-z,now
  -Wl,-z,nodelete)
if(NOT GLWITNESS_SANITIZE)
  target_link_options(glw_capture PRIVATE -static-libstdc++ -static-libgcc -Wl,--no-undefined)
endif()

# dlsym and dlopen judge by their caller's address, so ours must jump to the real ones, not call them.
# A sanitizer calls dlsym before it is ready for instrumented code.
set_source_files_properties(loader/interposers.cpp loader/real_functions.cpp PROPERTIES
  COMPILE_OPTIONS "-O2;-foptimize-sibling-calls;-fno-sanitize=all;-fno-stack-protector" SKIP_PRECOMPILE_HEADERS ON)
