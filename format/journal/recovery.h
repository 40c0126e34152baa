// Completes the trace of a program that did not exit cleanly, from the journal that it left.
#pragma once

#include "format/file.h"

namespace glw::format {

// Opens a trace for reading. If a dead process left a journal beside it, the journal is folded in and removed
// first; where the trace cannot be written, or no lock tells whether the process is dead, that happens in a
// copy in memory. The trace of a process that is still running is left alone.
File open_with_journal(const std::string& path);

// Folds a journal into a private, writable copy of a trace. False if it is the journal of another trace.
bool fold_into_copy(const File& journal, const File& copy);

// A running program holds its trace's lock.
bool is_being_written(const std::string& path);

}  // namespace glw::format
