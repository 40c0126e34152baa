# cmake --install, and the Debian package: cpack --config build/CPackConfig.cmake

set(references man share/man/man1/glwitness.1 bash share/bash-completion/completions/glwitness
               zsh share/zsh/vendor-completions/_glwitness)
while(references)
  list(POP_FRONT references form path)
  get_filename_component(folder ${path} DIRECTORY)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  set(path ${PROJECT_BINARY_DIR}/${path})
  add_custom_command(OUTPUT ${path} COMMAND glwitness --print ${form} > ${path} DEPENDS glwitness)
  list(APPEND generated_references ${path})
  install(FILES ${path} DESTINATION ${folder})
endwhile()
add_custom_target(references ALL DEPENDS ${generated_references} SOURCES ${generated_references})

# The command finds the others relative to itself, so these folders are fixed, and the prefix may move.
install(TARGETS glwitness RUNTIME DESTINATION bin)
install(TARGETS glw_worker RUNTIME DESTINATION libexec)
install(TARGETS glw_capture LIBRARY DESTINATION lib)
install(FILES format/trace.proto DESTINATION share/glwitness)
install(FILES README.md DESTINATION share/doc/glwitness)
install(FILES LICENSE DESTINATION share/doc/glwitness RENAME copyright)
install(DIRECTORY docs DESTINATION share/doc/glwitness)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The glwitness authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These are opened at run time, where dpkg-shlibdeps cannot see them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libegl1, libx11-xcb1")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libdw1, libegl-mesa0, libgl1-mesa-dri")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "apitrace, mesa-vulkan-drivers")
include(CPack)
