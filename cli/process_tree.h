// Ends a program that we have started, and the processes that it has started in turn.
#pragma once

namespace glw::cli {

// Asks them to end, and after a few seconds kills those that have not. The caller still has to reap `root`.
void end_process_tree(int root);

}  // namespace glw::cli
