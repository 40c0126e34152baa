glw_add_tests(state_tests glw_state)
