glw_add_tests(gl_tests glw_pixels)
add_test(NAME Generator COMMAND ${GLAD_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/generator_test.py)
