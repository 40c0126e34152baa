glw_add_tests(gl_tests glw_pixels)
