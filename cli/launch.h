// Starts a program with the capture library in it.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace glw::cli {

// Why the library cannot be loaded into this program; empty if nothing is known against it.
std::string obstacle_to_capture(const std::string& program);

// Gives the status from waitpid. Signals that ask us to end go to the program. Throws replay::UsageError if
// it cannot be started. If `is_done` comes true and the program goes on, it is ended, and the status is 0.
int run_under_capture(std::vector<std::string> command, std::map<std::string, std::string> variables,
                      const std::function<bool()>& is_done = {});

// Exits with the same code, or dies of the same signal.
[[noreturn]] void end_as(int status);

}  // namespace glw::cli
