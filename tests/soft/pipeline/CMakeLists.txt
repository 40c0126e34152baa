glw_add_tests(pipeline_tests glw_pipeline)
target_sources(pipeline_tests PRIVATE canvas.cpp)
