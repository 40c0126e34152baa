#include "analysis/symptom/symptom.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>

namespace glw::replay::symptom {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kVersion = 1;
constexpr std::array<std::string_view, 3> kKinds{"pixels", "error", "crash"};

template <typename Number>
Number whole_number(const Json& value) {
  if (!value.is_number_unsigned() || value.get<std::uint64_t>() > std::numeric_limits<Number>::max())
    throw std::invalid_argument(value.dump().substr(0, 40) + " stands where a whole number should");
  return value.get<Number>();
}

void read_pixels(const Json& object, Symptom& symptom) {
  symptom.site.surface = whole_number<std::uint32_t>(object.at("surface"));
  symptom.site.is_front = object.at("front");
  symptom.image = whole_number<std::uint32_t>(object.at("image"));
  symptom.width = whole_number<std::uint32_t>(object.at("width"));
  symptom.height = whole_number<std::uint32_t>(object.at("height"));
  symptom.tile_side = whole_number<std::uint32_t>(object.at("tile_side"));
  symptom.may_be_blank = object.at("may_be_blank");
  for (const Json& sample : object.at("samples")) {
    symptom.samples.push_back({.x = whole_number<std::uint32_t>(sample.at(0)),
                               .y = whole_number<std::uint32_t>(sample.at(1)),
                               .good = sample.at(2),
                               .bad = sample.at(3)});
    if (symptom.samples.back().x >= symptom.width || symptom.samples.back().y >= symptom.height)
      throw std::invalid_argument("a sample lies outside the image");
  }
  if (symptom.samples.empty()) throw std::invalid_argument("it has no samples");
}

Symptom from_json(const Json& object) {
  if (const int version = object.at("glwitness_symptom"); version != kVersion)
    throw std::invalid_argument(
        fmt::format("it is of version {}, and this glwitness reads {}", version, kVersion));
  const auto kind = std::ranges::find(kKinds, object.at("kind").get<std::string>());
  if (kind == kKinds.end()) throw std::invalid_argument("its kind is unknown");
  Symptom symptom{.trace_id = std::stoull(object.at("trace_id").get<std::string>()),
                  .trace_calls = whole_number<std::uint64_t>(object.at("trace_calls")),
                  .good = object.at("good"),
                  .bad = object.at("bad"),
                  .bad_renderer = object.at("bad_renderer"),
                  .kind = static_cast<Symptom::Kind>(kind - kKinds.begin()),
                  .site = {.place = {.call = whole_number<std::uint64_t>(object.at("call")),
                                     .frame = whole_number<std::uint64_t>(object.at("frame")),
                                     .function = object.at("function")}}};
  if (symptom.site.place.call >= symptom.trace_calls)
    throw std::invalid_argument("its call is not in its trace");
  if (symptom.kind == Symptom::Kind::kPixels) read_pixels(object, symptom);
  if (symptom.kind == Symptom::Kind::kError) {
    symptom.good_error = object.at("good_error");
    symptom.bad_error = object.at("bad_error");
  }
  return symptom;
}

}  // namespace

std::string to_text(const Symptom& symptom) {
  // The id is text, as many readers of JSON would round it.
  Json object{{"glwitness_symptom", kVersion},
              {"trace_id", std::to_string(symptom.trace_id)},
              {"trace_calls", symptom.trace_calls},
              {"good", symptom.good},
              {"bad", symptom.bad},
              {"bad_renderer", symptom.bad_renderer},
              {"kind", kKinds[static_cast<std::size_t>(symptom.kind)]},
              {"call", symptom.site.place.call},
              {"frame", symptom.site.place.frame},
              {"function", symptom.site.place.function}};
  if (symptom.kind == Symptom::Kind::kError)
    object.update({{"good_error", symptom.good_error}, {"bad_error", symptom.bad_error}});
  if (symptom.kind == Symptom::Kind::kPixels) {
    object.update({{"surface", symptom.site.surface},
                   {"front", symptom.site.is_front},
                   {"image", symptom.image},
                   {"width", symptom.width},
                   {"height", symptom.height},
                   {"tile_side", symptom.tile_side},
                   {"may_be_blank", symptom.may_be_blank}});
    for (const Sample& sample : symptom.samples)
      object["samples"].push_back({sample.x, sample.y, sample.good, sample.bad});
  }
  return object.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

Symptom load(const std::string& path) {
  std::ifstream file(path);
  if (!file) throw UsageError(fmt::format("cannot open {}: {}", path, std::strerror(errno)));
  try {
    return from_json(Json::parse(file));
  } catch (const Json::parse_error& error) {
    throw UsageError(fmt::format("{} is not a symptom, which is JSON in UTF-8: it goes wrong at byte {}",
                                 path, error.byte));
  } catch (const std::exception& error) {
    // The library's messages start with a code in square brackets.
    std::string_view cause = error.what();
    if (cause.starts_with('[')) cause.remove_prefix(std::min(cause.find("] ") + 2, cause.size()));
    throw UsageError(fmt::format("{} is not a symptom: {}", path, cause));
  }
}

}  // namespace glw::replay::symptom
