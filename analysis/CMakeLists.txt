file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(glw_analysis STATIC ${sources})
target_link_libraries(glw_analysis PUBLIC glw_replay PRIVATE nlohmann_json::nlohmann_json)
