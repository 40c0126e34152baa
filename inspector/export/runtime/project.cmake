# cmake -B build && cmake --build build && build/reproduce
cmake_minimum_required(VERSION 3.16)
project(reproduce CXX)

find_library(EGL_LIBRARY EGL)
if(NOT EGL_LIBRARY)
  message(FATAL_ERROR "This needs the development files of EGL and GL: on Debian, libegl-dev and libgl-dev")
endif()

# The files of runtime/glwitness are those with which glwitness replays and compares.
set(glwitness_sources @GLWITNESS_SOURCES@)
add_executable(reproduce main.cpp ${glwitness_sources} @RUNTIME_SOURCES@)
target_compile_features(reproduce PRIVATE cxx_std_20)
target_compile_options(reproduce PRIVATE -ffp-contract=off)
target_include_directories(reproduce PRIVATE runtime/glwitness)
target_link_libraries(reproduce PRIVATE ${EGL_LIBRARY})
set_source_files_properties(${glwitness_sources} PROPERTIES COMPILE_OPTIONS -O1)
set_source_files_properties(runtime/data.cpp PROPERTIES
  COMPILE_DEFINITIONS TRACE_DATA="${PROJECT_SOURCE_DIR}/data.bin" OBJECT_DEPENDS ${PROJECT_SOURCE_DIR}/data.bin)
