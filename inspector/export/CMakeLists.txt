# Every exported program gets the files of runtime/ as they stand, so glwitness holds their text.
set(rows "")
foreach(name runtime.h runtime.cpp checks.cpp project.cmake)
  file(READ runtime/${name} text)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS runtime/${name})
  string(REPLACE project.cmake CMakeLists.txt name ${name})
  string(APPEND rows "{\"${name}\", R\"text(${text})text\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${GLWITNESS_GENERATED}/export_runtime.inc CONTENT "@rows@" @ONLY)

add_library(glw_export STATIC arguments.cpp checks.cpp program.cpp source.cpp)
target_link_libraries(glw_export PUBLIC glw_inspector)

# Never built: it only tells editors and the linter how those files are compiled.
add_library(glw_export_runtime OBJECT EXCLUDE_FROM_ALL runtime/runtime.cpp runtime/checks.cpp)
target_compile_definitions(glw_export_runtime PRIVATE TRACE_DATA="/dev/null")
