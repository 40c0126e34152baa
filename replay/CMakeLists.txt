# What both sides of the socket need.
add_library(glw_channel STATIC worker/channel.cpp worker/freedom.cpp compare/kinship.cpp)
glw_add_messages(glw_channel replay/worker/worker.proto)
target_link_libraries(glw_channel PUBLIC glw_evidence fmt::fmt)

# The side that runs a driver.
file(GLOB engine_sources CONFIGURE_DEPENDS engine/*.cpp)
add_library(glw_engine STATIC ${engine_sources})
target_link_libraries(glw_engine PUBLIC glw_channel ${CMAKE_DL_LIBS})
add_executable(glw_worker worker/main.cpp)
set_target_properties(glw_worker PROPERTIES
  OUTPUT_NAME glwitness-worker RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec)
target_link_libraries(glw_worker PRIVATE glw_engine)

# The side that starts workers and judges what they report.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/replay/(engine/|worker/(main|channel|freedom)\\.cpp|compare/kinship\\.cpp)")
add_library(glw_replay STATIC ${sources})
target_link_libraries(glw_replay PUBLIC glw_channel glw_attachment PRIVATE nlohmann_json::nlohmann_json)
add_dependencies(glw_replay glw_worker)
