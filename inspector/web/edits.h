// The shaders that the user has edited in the page. They last as long as the server.
#pragma once

#include <mutex>
#include "inspector/json.h"
#include "replay/replay.h"

namespace glw::inspector {

// Any thread may use it.
class Edits {
 public:
  [[nodiscard]] std::vector<pb::ShaderEdit> all() const;
  // A shader that a replay has in use, with its `id`, its present `text`, and whether it is `edited`.
  [[nodiscard]] Json describe(const pb::Shader& shader) const;

  // Keeps the edit if the trace then runs as far as `call`, with all its programs linked as before. If not,
  // it gives the errors, each with its `line` or null, and its `message`. With no `text`, the shader is as it
  // was captured again.
  Json try_edit(const format::Trace& trace, const replay::DriverChoice& driver, replay::Seconds timeout,
                format::CallNumber call, const std::string& id, const std::optional<std::string>& text);

 private:
  mutable std::mutex mutex_;
  std::vector<pb::ShaderEdit> edits_;
};

}  // namespace glw::inspector
