#include "replay/driver/elf.h"

#include <elf.h>

#include <fstream>

namespace glw::replay {
namespace {

// The magic number, word size, byte order and machine, which lie alike in the headers of both word sizes.
std::string identity_of(const std::string& path) {
  std::string header(offsetof(Elf64_Ehdr, e_version), '\0');
  std::ifstream(path, std::ios::binary).read(header.data(), std::ssize(header));
  return header.substr(0, EI_VERSION) + header.substr(offsetof(Elf64_Ehdr, e_machine));
}

}  // namespace

bool is_of_our_architecture(const std::string& path) {
  static const std::string ours = identity_of("/proc/self/exe");
  return identity_of(path) == ours;
}

}  // namespace glw::replay
