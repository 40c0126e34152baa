add_executable(small-calls EXCLUDE_FROM_ALL small_calls.cpp)
target_link_libraries(small-calls PRIVATE GL glfw Threads::Threads)
add_library(probe MODULE EXCLUDE_FROM_ALL probe.cpp)
target_link_libraries(probe PRIVATE ${CMAKE_DL_LIBS})
