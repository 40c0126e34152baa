// Chooses and opens the file that this process writes.
#pragma once

#include "capture/options.h"
#include "format/file.h"

namespace glw::capture {

// The same for all processes that one command started, and for no others.
std::uint64_t run_id(const Options& options);

// Empty and locked. The first process of a run gets the named output, and each other one a sibling with its
// process id in the name. Throws format::Error.
format::File open_output(const Options& options, std::uint64_t run);

// The same file, under a number that the program is unlikely to close or reuse.
format::File out_of_the_way(format::File file);

// The executable's name, without its folder. Under Wine it is that of the Windows program.
std::string program_name();

}  // namespace glw::capture
