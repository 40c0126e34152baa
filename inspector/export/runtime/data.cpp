// The data is part of the executable, which can therefore be moved on its own. It is writable,
// because Mesa writes to the array that glViewportArrayv is given.
#include "runtime.h"

asm(".section .data\n.balign 16\ntrace_data:\n.incbin \"" TRACE_DATA "\"\n.previous");
extern "C" const char trace_data[];

const void* data(std::size_t offset) { return trace_data + offset; }
