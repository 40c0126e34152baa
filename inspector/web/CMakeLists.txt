file(GLOB_RECURSE page_files CONFIGURE_DEPENDS page/*.js page/*.css)
add_custom_command(
  OUTPUT ${GLWITNESS_GENERATED}/pages.cpp
  COMMAND ${GLAD_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/bundle_page.py ${GLWITNESS_GENERATED}/pages.cpp
  DEPENDS bundle_page.py ${page_files}
  VERBATIM)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(glw_web STATIC ${sources} ${GLWITNESS_GENERATED}/pages.cpp)
target_link_libraries(glw_web PUBLIC glw_inspector PRIVATE PkgConfig::httplib ZLIB::ZLIB)
