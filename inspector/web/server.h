// Serves the inspector's page, and answers its questions, on the loopback interface alone.
#pragma once

#include "replay/worker/worker.h"

namespace glw::inspector {

struct ServerOptions {
  std::vector<replay::DriverChoice> drivers;  // the page chooses among these by number, and can name no other
  replay::Seconds timeout = replay::kDefaultTimeout;
  std::uint16_t port = 0;  // 0 for any that is free
};

// Gives `on_listening` the address, then serves until the process ends.
// Throws replay::UsageError if the port cannot be had.
void serve(const format::Trace& trace, const ServerOptions& options,
           const std::function<void(const std::string&)>& on_listening);

}  // namespace glw::inspector
