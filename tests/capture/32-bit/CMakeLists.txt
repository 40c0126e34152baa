# Built within the 32-bit build: some of tests/programs again, and those that matter only here.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
set(programs ${PROJECT_SOURCE_DIR}/tests/programs)
add_compile_options(-O0)

add_executable(gl-programs address_sized.cpp ${programs}/program.cpp ${programs}/blind_copies.cpp ${programs}/copies.cpp
               ${programs}/memory.cpp
               ${programs}/objects.cpp ${programs}/processes.cpp)
target_link_libraries(gl-programs PRIVATE GL EGL X11 Threads::Threads ${CMAKE_DL_LIBS})

add_executable(gl-loader ${programs}/loading/loader.cpp)
target_link_libraries(gl-loader PRIVATE ${CMAKE_DL_LIBS})
add_library(gl-plugin MODULE ${programs}/loading/plugin.cpp)
target_link_libraries(gl-plugin PRIVATE GL)
set_target_properties(gl-loader PROPERTIES BUILD_RPATH $ORIGIN)
