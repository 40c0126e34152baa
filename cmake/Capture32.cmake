# The capture library again, for 32-bit x86 programs. CMake has one compiler for each build, so this project is
# configured a second time in i686/, with cmake/i686.cmake as its toolchain and GLWITNESS_CAPTURE_ONLY set.

include(ExternalProject)
set(preload ${PROJECT_BINARY_DIR}/lib/glwitness)
ExternalProject_Add(glw_capture_32
  SOURCE_DIR ${PROJECT_SOURCE_DIR}
  PREFIX ${PROJECT_BINARY_DIR}/i686-steps
  BINARY_DIR ${PROJECT_BINARY_DIR}/i686
  CMAKE_ARGS --toolchain ${PROJECT_SOURCE_DIR}/cmake/i686.cmake --log-level=WARNING -DGLWITNESS_CAPTURE_ONLY=ON
             -DGLWITNESS_TESTS=${GLWITNESS_TESTS} -DCMAKE_BUILD_TYPE=${CMAKE_BUILD_TYPE}
  BUILD_ALWAYS ON
  USES_TERMINAL_BUILD ON
  INSTALL_COMMAND ${CMAKE_COMMAND} -E copy_if_different lib/libglwitness.so ${preload}/i686/libglwitness.so)

# LD_PRELOAD names lib/glwitness/$PLATFORM/libglwitness.so, and the loader of each process puts its own name for the
# processor there. These are all that glibc has for x86. $LIB would not do: "lib" is 32-bit on some systems only.
file(MAKE_DIRECTORY ${preload}/i686 ${preload}/x86_64)
file(CREATE_LINK ../../libglwitness.so ${preload}/x86_64/libglwitness.so SYMBOLIC)
foreach(platform haswell xeon_phi)
  file(CREATE_LINK x86_64 ${preload}/${platform} SYMBOLIC)
endforeach()
foreach(platform i386 i486 i586)
  file(CREATE_LINK i686 ${preload}/${platform} SYMBOLIC)
endforeach()

install(DIRECTORY ${preload} DESTINATION lib)
