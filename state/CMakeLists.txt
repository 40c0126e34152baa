file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(glw_state STATIC ${sources})
target_link_libraries(glw_state PUBLIC glw_format)
