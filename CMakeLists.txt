cmake_minimum_required(VERSION 3.25)
project(glwitness VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Captures and replays OpenGL programs, and names the call that went wrong")

option(GLWITNESS_TESTS "Build the tests" ON)
option(GLWITNESS_32_BIT "Also build the capture library for 32-bit x86 programs" OFF)
option(GLWITNESS_CAPTURE_ONLY "Build the capture library and nothing else" OFF)

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/PrecompiledHeaders.cmake)

add_subdirectory(gl)
add_subdirectory(format)
add_subdirectory(state)
add_subdirectory(evidence)
add_subdirectory(capture)
glw_use_header(glw_header glw_gl glw_format glw_state glw_evidence glw_capture)

if(GLWITNESS_CAPTURE_ONLY)
  if(GLWITNESS_TESTS)
    add_subdirectory(tests/capture/32-bit)
  endif()
  return()
endif()
if(GLWITNESS_32_BIT)
  include(cmake/Capture32.cmake)
endif()

add_subdirectory(soft)
add_subdirectory(replay)
add_subdirectory(analysis)
add_subdirectory(inspector)
add_subdirectory(cli)
add_subdirectory(examples)

glw_use_header(glw_header glw_attachment glw_channel glw_engine glw_worker glw_replay glw_analysis glw_inspector
               glw_web glwitness glw_soft)

include(cmake/Packaging.cmake)

if(GLWITNESS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
