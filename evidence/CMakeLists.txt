file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(glw_evidence STATIC ${sources})
target_link_libraries(glw_evidence PUBLIC glw_state)
