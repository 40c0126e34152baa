#include "inspector/export/runtime_files.h"

namespace glw::inspector {

std::span<const RuntimeFile> runtime_files() {
  static constexpr RuntimeFile kFiles[] = {
#include <export/runtime.inc>
  };
  return kFiles;
}

}  // namespace glw::inspector
