#include "replay/driver/survey.h"

#include "evidence/contexts.h"
#include "format/writer.h"
#include "replay/worker/worker.h"

namespace glw::replay {
namespace {

// A trace of one call, which makes a context current.
format::Trace trace_asking_for(pb::Context::Api api, std::uint32_t version) {
  format::File file = format::File::anonymous("a survey");
  format::Writer writer(file);
  writer.add_header({.tool = "glwitness"});
  std::string notes;
  encode(pb::Notes{.binding = pb::Binding{.context = 1, .first_use = pb::Context{api, version, 1}}}, notes);
  writer.add_call(writer.column("eglReleaseThread", "I", 0), 0, "\1\0\0", notes);
  writer.finish();
  return format::Trace(std::move(file));
}

std::string renderer_of(const format::Trace& trace, const DriverChoice& driver) {
  Worker worker(trace, driver, {});
  const pb::Paused paused = worker.run({.until = 1}, {});
  return worker.context() ? worker.context()->driver->renderer : "not available: " + paused.message;
}

}  // namespace

DriverSurvey survey(const DriverChoice& driver) {
  using Api = pb::Context::Api;
  DriverSurvey found{driver.name};
  for (const auto& [api, version] : {std::pair{Api::kCompatibility, 46}, {Api::kCore, 46}, {Api::kEs, 32}}) {
    const format::Trace trace = trace_asking_for(api, version);
    Worker worker(trace, driver, {});
    const pb::Paused paused = worker.run({.until = 1}, {});
    if (paused.reason != pb::Paused::Reason::kArrived || !worker.context()) {
      if (found.problem.empty()) found.problem = paused.message;
      continue;
    }
    if (!found.driver) {
      found.driver = worker.context()->driver;
      found.libraries = worker.libraries();
      // The names of Mesa's drivers choose a device themselves.
      const bool has_choice =
          worker.devices() > 1 && driver.renderer_word.empty() && driver.core_library.empty();
      for (std::uint32_t device = 0; has_choice && device < worker.devices(); ++device)
        found.devices.push_back(renderer_of(trace, on_device(driver, device)));
    }
    found.dialects.push_back(evidence::dialect_of(*worker.context()));
  }
  if (found.driver) found.problem.clear();
  return found;
}

}  // namespace glw::replay
