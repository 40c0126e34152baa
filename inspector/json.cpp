#include "inspector/json.h"

namespace glw::inspector {

std::string json_text(const Json& value, int indent) {
  return value.dump(indent, ' ', true, Json::error_handler_t::replace);
}

Json driver_json(const pb::Driver& driver) {
  return {{"vendor", driver.vendor}, {"renderer", driver.renderer}, {"version", driver.version}};
}

}  // namespace glw::inspector
