# Small libraries that behave as some systems do. build/tests/libmock_NAME.so is each one.
foreach(name file_systems plugin_lookup other_glx)
  add_library(mock_${name} MODULE ${name}.cpp)
  target_compile_options(mock_${name} PRIVATE -O0 -fno-sanitize=all)
  target_link_libraries(mock_${name} PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(mock_${name} PROPERTIES CXX_VISIBILITY_PRESET default)
  add_dependencies(test_support mock_${name})
endforeach()
target_link_libraries(mock_plugin_lookup PRIVATE -Wl,--no-as-needed GL)
