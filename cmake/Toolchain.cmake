# Compiler settings and output folders shared by every target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_COMPILE_OPTIONS_PIE -fPIC)  # so that programs and libraries can share a precompiled header
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# The build folder has the same shape as an installation, so the command finds its parts in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(GLWITNESS_GENERATED ${PROJECT_BINARY_DIR}/generated)

set(GLWITNESS_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
if(GLWITNESS_SANITIZE)
  add_compile_options(-fsanitize=${GLWITNESS_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${GLWITNESS_SANITIZE})
endif()

if(NOT GLWITNESS_TESTS)
  add_compile_definitions(GLWITNESS_NO_ASSERTIONS)
endif()

# Contraction would make pixels depend on whether the processor has FMA.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off)
include_directories(${PROJECT_SOURCE_DIR})
include_directories(SYSTEM ${GLWITNESS_GENERATED})

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_C_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_C_COMPILER_LAUNCHER})
endif()
