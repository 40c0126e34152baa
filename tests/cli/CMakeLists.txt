glw_add_tests(cli_tests test_support PNG::PNG)
add_dependencies(cli_tests references)
