// The data is part of the executable, which can therefore be moved on its own.
#include "runtime.h"

asm(".section .rodata\n.balign 16\ntrace_data:\n.incbin \"" TRACE_DATA "\"\n.previous");
extern "C" const char trace_data[];

const void* data(std::size_t offset) { return trace_data + offset; }
