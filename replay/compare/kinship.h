// How closely two drivers are related, which decides how closely their pixels must agree.
//
// Equal renderer strings tell little. radeonsi's has the kernel's version in it, which changes no pixel, and
// iris's has no version at all. So the strings are taken apart, into the device and the build that drives it.
#pragma once

#include <format/trace.proto.h>

namespace glw::replay {

enum class Kinship : std::uint8_t {
  kSameBuild,
  kSameDriver,  // for the same device, in another version or with another compiler
  kOtherRenderer,
};

Kinship kinship_of(const pb::Driver& one, const pb::Driver& other);

// zink on lavapipe is "zink (llvmpipe ...)", and counts as a GPU's driver.
bool is_software(std::string_view renderer);

// "same-build", "same-driver" or "other-renderer".
const char* name_of(Kinship kinship);

}  // namespace glw::replay
