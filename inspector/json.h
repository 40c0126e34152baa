// JSON, with keys in the order that they were added.
#pragma once

#include <format/trace.proto.h>

#include <nlohmann/json.hpp>

namespace glw::inspector {

using Json = nlohmann::ordered_json;

// In ASCII, so that it is safe on a terminal too. Bytes that are not UTF-8 become U+FFFD.
std::string json_text(const Json& value, int indent = -1);

Json driver_json(const pb::Driver& driver);

}  // namespace glw::inspector
