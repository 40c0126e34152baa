cmake_minimum_required(VERSION 3.25)
project(glwitness VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Captures and replays OpenGL programs, and names the call that went wrong")

option(GLWITNESS_TESTS "Build the tests" ON)

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(gl)
add_subdirectory(soft)
add_subdirectory(format)
add_subdirectory(state)
add_subdirectory(evidence)
add_subdirectory(capture)
add_subdirectory(replay)
add_subdirectory(analysis)
add_subdirectory(inspector)
add_subdirectory(cli)
add_subdirectory(examples)

include(cmake/PrecompiledHeaders.cmake)
glw_use_header(glw_header glw_gl glw_format glw_attachment glw_state glw_evidence glw_capture glw_channel glw_engine
               glw_worker glw_replay glw_analysis glw_inspector glw_web glwitness glw_soft)

include(cmake/Packaging.cmake)

if(GLWITNESS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
