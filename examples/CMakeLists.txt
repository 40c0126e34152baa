find_package(OpenGL REQUIRED COMPONENTS OpenGL EGL)

add_executable(trails trails.cpp)
set_target_properties(trails PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
target_link_libraries(trails PRIVATE OpenGL::OpenGL OpenGL::EGL)
