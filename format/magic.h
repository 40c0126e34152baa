// The first bytes of a trace. zstd skips the frame that they open.
#pragma once

#include <cstdint>
#include <string_view>

namespace glw::format {

inline constexpr std::uint32_t kSignatureMagic = 0x184D2A57;
inline constexpr std::string_view kSignatureName{"glwitness\0\0\0", 12};

}  // namespace glw::format
