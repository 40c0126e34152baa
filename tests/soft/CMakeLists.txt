add_subdirectory(pipeline)

find_package(OpenGL REQUIRED COMPONENTS EGL)
add_library(soft_test_context STATIC core_context.cpp)
target_compile_options(soft_test_context PRIVATE -O0)
target_link_libraries(soft_test_context PUBLIC glw_soft GTest::gtest PRIVATE OpenGL::EGL)

glw_add_tests(soft_tests soft_test_context)
target_compile_definitions(soft_tests PRIVATE SOFT_VENDOR_LIBRARY="$<TARGET_FILE:glwitness_soft>")
add_dependencies(soft_tests glwitness_soft)
