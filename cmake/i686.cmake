# A toolchain file for the 32-bit capture library: Debian's cross compiler, or else the system's own with -m32.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR i686)

find_program(CROSS_COMPILER_32 i686-linux-gnu-g++)
if(CROSS_COMPILER_32)
  set(CMAKE_C_COMPILER i686-linux-gnu-gcc)
  set(CMAKE_CXX_COMPILER i686-linux-gnu-g++)
endif()

# The x87 would change the bits of a signalling NaN on its way through. Wine and older programs call with a stack
# that is aligned to only 4 bytes. A trace may be larger than 2 GB.
# Sizes are kept in 64 bits, but those of things in memory fit in a size_t.
set(CMAKE_C_FLAGS_INIT "-m32 -msse2 -mfpmath=sse -mstackrealign -D_FILE_OFFSET_BITS=64 -Wno-narrowing")
set(CMAKE_CXX_FLAGS_INIT ${CMAKE_C_FLAGS_INIT})
