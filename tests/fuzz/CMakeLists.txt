# scripts/fuzz builds these with clang and libFuzzer. In any other build they are only there to be linted.
foreach(name reader replay)
  if(GLWITNESS_SANITIZE MATCHES "fuzzer")
    add_executable(${name}_fuzzer ${name}_fuzzer.cpp)
    target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name}_fuzzer OBJECT EXCLUDE_FROM_ALL ${name}_fuzzer.cpp)
  endif()
endforeach()
# Tracing each comparison costs a third of the speed, and the replay fuzzer's mutator knows GL's values anyway.
if(GLWITNESS_SANITIZE MATCHES "fuzzer")
  foreach(target glw_pipeline glw_pixels glw_soft glw_gl glw_state glw_evidence glw_engine replay_fuzzer)
    target_compile_options(${target} PRIVATE -fno-sanitize-coverage=trace-cmp)
  endforeach()
endif()
# The rest of inspector/ would add minutes to a sanitized build.
target_sources(reader_fuzzer PRIVATE ../../inspector/call_text.cpp ../../inspector/text.cpp)
target_sources(replay_fuzzer PRIVATE call_mutator.cpp)
target_link_libraries(reader_fuzzer PRIVATE glw_analysis)
target_link_libraries(replay_fuzzer PRIVATE glw_engine glw_soft)

add_executable(fuzz-seeds EXCLUDE_FROM_ALL seeds.cpp)
target_link_libraries(fuzz-seeds PRIVATE glw_attachment)
