#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <thread>

#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "inspector/web/server.h"
#include "replay/driver/installation.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::vector<std::string> drivers;
  std::optional<std::uint64_t> port;
  std::optional<double> timeout;
  bool no_browser = false;
};

bool is_set(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr && *value != '\0';
}

// With no display, xdg-open would start a browser for terminals, in which the page cannot work.
void open_browser(const std::string& address) {
  if (!is_set("BROWSER") && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY")) return;
  const char* browser = is_set("BROWSER") ? "${BROWSER%%:*} \"$0\"" : "xdg-open \"$0\"";
  std::vector<std::string> command{"sh", "-c", browser + std::string(" </dev/null >/dev/null 2>&1"), address};
  // In a session of its own, the browser outlives the Ctrl-C that ends the server.
  posix_spawnattr_t attributes;
  ::posix_spawnattr_init(&attributes);
  ::posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  pid_t process = 0;
  const int error =
      ::posix_spawnp(&process, "sh", nullptr, &attributes, replay::as_argv(command).data(), environ);
  ::posix_spawnattr_destroy(&attributes);
  std::thread([error, process] {
    int status = 0;
    if (error != 0 || (::waitpid(process, &status, 0) == process && status != 0))
      warn("no browser could be started; open the address in one");
  }).detach();
}

// Those that were named, and after them all that need no path.
std::vector<replay::DriverChoice> drivers_of(std::vector<std::string> names) {
  for (const std::string& name : replay::driver_names()) {
    if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
  }
  std::vector<replay::DriverChoice> drivers(names.size());
  std::transform(names.begin(), names.end(), drivers.begin(), replay::choose_driver);
  return drivers;
}

int inspect(const Arguments& given) {
  if (given.port > UINT16_MAX) throw replay::UsageError("--port takes a number up to 65535");
  const inspector::ServerOptions options{drivers_of(given.drivers), timeout_of(given.timeout),
                                         static_cast<std::uint16_t>(given.port.value_or(0))};
  const format::Trace trace = format::Trace::open(given.trace);
  if (trace.calls() == 0) throw format::Error(given.trace + " has no calls to show");
  if (trace.ending() != format::Ending::kWhole) warn(trace.ending_text());
  inspector::serve(trace, options, [&](const std::string& address) {
    print("The inspector is at " + address + " until you press Ctrl-C.\n");
    std::fflush(stdout);
    if (!given.no_browser) open_browser(address);
  });
  return 0;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.list("--driver", "D", given->drivers, kDriverHelp + std::string("; may be repeated"));
  options.count("--port", "N", given->port, "Listen on this port of 127.0.0.1, and not on any free one");
  declare_timeout(options, given->timeout);
  options.flag("--no-browser", given->no_browser, "Only print the address");
  return [given] { return inspect(*given); };
}

}  // namespace

const Subcommand kInspect{"inspect",
                          "Look through a trace in a browser: calls, frames, textures and differences",
                          "glwitness inspect bug.glw --driver zink", declare};

}  // namespace glw::cli
