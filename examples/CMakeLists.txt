find_package(OpenGL REQUIRED COMPONENTS OpenGL EGL)

add_library(example_surface STATIC surface.cpp)
target_link_libraries(example_surface PUBLIC OpenGL::OpenGL OpenGL::EGL)

foreach(name minimap trails)
  add_executable(${name} ${name}.cpp)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
  target_link_libraries(${name} PRIVATE example_surface)
endforeach()
