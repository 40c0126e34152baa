# One library, under a name for each fault. build/tests/faulty/FAULT.json is its vendor file.
add_library(faulty_driver MODULE faulty_driver.cpp)
target_link_libraries(faulty_driver PRIVATE ${CMAKE_DL_LIBS})

set(folder ${PROJECT_BINARY_DIR}/tests/faulty)
foreach(fault none offset face layer outside draw missing-draw crash hang error garbage names
              parameter unflushed flaky primitive inverted-reads)
  file(WRITE ${folder}/${fault}.json
       "{\"file_format_version\": \"1.0.0\", \"ICD\": {\"library_path\": \"${folder}/${fault}.so\"}}\n")
  file(CREATE_LINK ../libfaulty_driver.so ${folder}/${fault}.so SYMBOLIC)
endforeach()
