find_package(GTest REQUIRED)
include(GoogleTest)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

glw_define_header(glw_test_header <gmock/gmock.h>)
target_compile_options(glw_test_header PRIVATE -O0)
target_link_libraries(glw_test_header PRIVATE GTest::gmock)

# glw_add_tests(NAME LIBRARY...) builds every *_test.cpp of the calling folder into one program.
# Tests are compiled without optimisation, as that is most of their cost.
function(glw_add_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  add_executable(${name} ${sources})
  target_compile_options(${name} PRIVATE -O0)
  glw_use_header(glw_test_header ${name})
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)
endfunction()

add_subdirectory(faulty_driver)
add_subdirectory(strict_driver)
add_subdirectory(programs)
add_subdirectory(support)
add_subdirectory(mocks)
add_subdirectory(bent_driver)

add_subdirectory(gl)
add_subdirectory(soft)
add_subdirectory(format)
add_subdirectory(state)
add_subdirectory(capture)
add_subdirectory(cli)
add_subdirectory(analysis)
add_subdirectory(fuzz)
add_subdirectory(benchmarks)
add_subdirectory(inspector/web)
add_subdirectory(replay)

add_test(NAME Layout COMMAND ${GLAD_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/layout_test.py)
