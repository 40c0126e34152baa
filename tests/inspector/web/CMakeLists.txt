# Debian's selenium belongs to the same Python as its glad.
file(GLOB modules CONFIGURE_DEPENDS *_test.py)
foreach(module ${modules})
  get_filename_component(name ${module} NAME_WE)
  add_test(NAME Web.${name} COMMAND ${GLAD_PYTHON} -B ${module} -v)
  set_tests_properties(Web.${name} PROPERTIES ENVIRONMENT GLWITNESS_BUILD=${PROJECT_BINARY_DIR} TIMEOUT 900)
endforeach()
