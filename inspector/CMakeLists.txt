file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(glw_inspector STATIC ${sources})
target_link_libraries(glw_inspector PUBLIC glw_analysis nlohmann_json::nlohmann_json PRIVATE PNG::PNG glfw)

add_subdirectory(export)
add_subdirectory(web)
