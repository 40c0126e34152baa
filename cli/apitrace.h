// Has the installed apitrace read and replay one of its files. Its replay, under capture, is what imports
// one.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "format/file.h"

namespace glw::cli {

struct Retraced {
  std::vector<std::string> warnings;  // each once
  std::string failure;                // why it did not reach the end; empty if it did
};

class ApitraceFile {
 public:
  // Throws replay::UsageError unless apitrace is installed and finds OpenGL calls in the file.
  explicit ApitraceFile(format::File file);

  [[nodiscard]] const std::string& name() const { return file_.path(); }
  // The name of the program that was traced, without its folder. Older files do not have it.
  [[nodiscard]] std::string program() const;
  // Replays it with no display, with the capture library loaded and these variables set.
  [[nodiscard]] Retraced retrace(std::map<std::string, std::string> variables) const;

 private:
  format::File file_;
};

}  // namespace glw::cli
