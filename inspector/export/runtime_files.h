// The files that every exported program gets as they stand. embed_runtime.py gathers them.
#pragma once

#include <span>
#include <string_view>

namespace glw::inspector {

struct RuntimeFile {
  const char* path;  // within the program's folder
  std::string_view text;
};

std::span<const RuntimeFile> runtime_files();

}  // namespace glw::inspector
