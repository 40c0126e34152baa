# Everything that comes from the system. scripts/packages.txt names the Debian packages.

find_package(Threads REQUIRED)

# The static zstd is better, since the capture library then brings no other library into the traced program.
# Many systems have only the shared one, or lack zstd's CMake files.
find_path(ZSTD_INCLUDE_DIR zstd.h REQUIRED)
find_library(ZSTD_LIBRARY NAMES libzstd.a zstd REQUIRED)
add_library(glw_zstd UNKNOWN IMPORTED)
set_target_properties(glw_zstd PROPERTIES IMPORTED_LOCATION ${ZSTD_LIBRARY}
                      INTERFACE_INCLUDE_DIRECTORIES ${ZSTD_INCLUDE_DIR})

# The first python3 on PATH may be a private one that cannot see the system's glad.
function(python_has_glad result candidate)
  execute_process(COMMAND ${candidate} -c "import glad" RESULT_VARIABLE status ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(GLAD_PYTHON python3 VALIDATOR python_has_glad REQUIRED)

# The capture library needs no more than that, protoc, and some headers that are the same for every processor.
if(GLWITNESS_CAPTURE_ONLY)
  find_program(PROTOC protoc REQUIRED)
  add_executable(protobuf::protoc IMPORTED)
  set_target_properties(protobuf::protoc PROPERTIES IMPORTED_LOCATION ${PROTOC})
  return()
endif()

find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
find_package(PNG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(glfw3 REQUIRED)
find_package(LibArchive REQUIRED)
find_package(ZLIB REQUIRED)
find_package(SPIRV-Tools-opt REQUIRED)
find_package(SPIRV-Tools-link REQUIRED)
find_package(glslang REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(brotli REQUIRED IMPORTED_TARGET libbrotlidec)

# Code in httplib.h calls OpenSSL if the library was built with it, but the .pc file calls that need private.
if(httplib_CFLAGS MATCHES CPPHTTPLIB_OPENSSL_SUPPORT)
  find_package(OpenSSL REQUIRED)
  target_link_libraries(PkgConfig::httplib INTERFACE OpenSSL::SSL OpenSSL::Crypto)
endif()
