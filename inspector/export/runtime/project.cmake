# cmake -B build && cmake --build build && build/reproduce
cmake_minimum_required(VERSION 3.16)
project(reproduce CXX)

find_package(OpenGL REQUIRED COMPONENTS OpenGL EGL)

add_executable(reproduce main.cpp runtime.cpp checks.cpp)
target_compile_features(reproduce PRIVATE cxx_std_17)
target_compile_definitions(reproduce PRIVATE TRACE_DATA="${PROJECT_SOURCE_DIR}/data.bin")
set_source_files_properties(runtime.cpp PROPERTIES OBJECT_DEPENDS ${PROJECT_SOURCE_DIR}/data.bin)
target_link_libraries(reproduce PRIVATE OpenGL::OpenGL OpenGL::EGL)
