#include <fmt/format.h>

#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "inspector/json.h"
#include "inspector/text.h"
#include "replay/driver/survey.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::vector<std::string> drivers;
  bool json = false;
};

int drivers(const Arguments& given) {
  inspector::Json list = inspector::Json::array();
  for (const std::string& name : given.drivers.empty() ? replay::driver_names() : given.drivers) {
    const replay::DriverSurvey found = replay::survey(replay::choose_driver(name));
    std::vector<std::string> dialects;
    for (const gl::Dialect dialect : found.dialects) dialects.push_back(dialect.name());
    list.push_back({{"name", name},
                    {"available", found.driver.has_value()},
                    {"dialects", dialects},
                    {"libraries", found.libraries},
                    {"devices", found.devices},
                    {"problem", found.problem}});
    if (found.driver) list.back().update(inspector::driver_json(*found.driver));
    const std::string offer = found.driver
                                  ? fmt::format("{}: {}", found.driver->renderer, fmt::join(dialects, ", "))
                                  : "not available: " + found.problem;
    if (!given.json) print(inspector::printable(fmt::format("{:<9} {}", name, offer)) + "\n");
    for (std::size_t index = 0; !given.json && index < found.devices.size(); ++index)
      print(inspector::printable(fmt::format("  --device {}  {}", index, found.devices[index])) + "\n");
  }
  if (given.json) print(inspector::json_text(list, 2) + "\n");
  return 0;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.list("--driver", "D", given->drivers, "Only this one, which may also be a path");
  options.flag("--json", given->json, "Print a JSON array");
  return [given] { return drivers(*given); };
}

}  // namespace

const Subcommand kDrivers{"drivers", "List the drivers that can replay a trace on this machine",
                          "glwitness drivers", declare};

}  // namespace glw::cli
