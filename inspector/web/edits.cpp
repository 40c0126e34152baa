#include "inspector/web/edits.h"
#include <fmt/core.h>
#include <charconv>
#include <regex>
#include <sstream>
#include "format/hash.h"
#include "inspector/web/trace_json.h"

namespace glw::inspector {
namespace {

// Drivers write "0:12(3): error", "0(12) : error" or "ERROR: 0:12:".
Json errors_in(const std::string& log) {
  static const std::regex place(R"(^(?:ERROR: |WARNING: )?\d{1,9}[:(](\d{1,9})(?:\(\d+\)|\) ?)?: ?)");
  Json errors = Json::array();
  std::istringstream lines(log);
  for (std::string line; std::getline(lines, line);) {
    std::smatch found;
    if (std::regex_search(line, found, place)) {
      errors.push_back({{"line", std::stoi(found[1])}, {"message", found.suffix().str()}});
    } else if (!line.empty()) {
      errors.push_back({{"line", nullptr}, {"message", line}});
    }
  }
  return errors;
}

}  // namespace

std::vector<pb::ShaderEdit> Edits::all() const {
  const std::lock_guard lock(mutex_);
  return edits_;
}

Json Edits::describe(const pb::Shader& shader) const {
  const std::lock_guard lock(mutex_);
  const std::uint64_t hash = format::hash(shader.source);
  // A replay knows it by either text, depending on how its program was made.
  const auto edit = std::ranges::find_if(
      edits_, [&](const auto& each) { return each.original_hash == hash || each.source == shader.source; });
  const bool is_edited = edit != edits_.end();
  return {{"id", fmt::format("{:016x}", is_edited ? edit->original_hash : hash)},
          {"title", shader_title(shader.type)},
          {"text", is_edited ? edit->source : shader.source},
          {"edited", is_edited}};
}

Json Edits::try_edit(const format::Trace& trace, const replay::DriverChoice& driver, replay::Seconds timeout,
                     format::CallNumber call, const std::string& id, const std::optional<std::string>& text) {
  std::uint64_t hash = 0;
  if (std::from_chars(id.data(), id.data() + id.size(), hash, 16).ptr != id.data() + id.size() ||
      id.size() != 16)
    throw replay::UsageError("There is no such shader.");
  if (text && text->find('\0') != std::string::npos)
    throw replay::UsageError("A shader cannot hold a zero byte.");
  std::vector<pb::ShaderEdit> edits = all();
  std::erase_if(edits, [hash](const pb::ShaderEdit& edit) { return edit.original_hash == hash; });
  Json errors = Json::array();
  if (text && format::hash(*text) != hash) {
    edits.push_back({hash, "the shader", *text});
    replay::Worker worker(trace, driver, {.shader_edits = edits}, timeout);
    const auto gather = [&](pb::Event& event) {
      if (event.shader_fault) errors = errors_in(event.shader_fault->log);
      if (event.warning.find("does not link") != std::string::npos)
        errors.push_back({{"line", nullptr}, {"message", event.warning}});
    };
    const pb::Paused paused = worker.run({.until = call + 1}, {gather});
    if (errors.empty() && paused.reason != pb::Paused::Reason::kArrived)
      errors.push_back({{"line", nullptr}, {"message", paused.message}});
  }
  const std::lock_guard lock(mutex_);
  if (errors.empty()) edits_ = std::move(edits);
  return errors;
}

}  // namespace glw::inspector
