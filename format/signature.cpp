#include "format/call.h"

namespace glw::format {
namespace {

constexpr std::string_view kCodes = "bBhHiIqQfdp";
constexpr std::size_t kLargestArray = 128;

char machine_code(const gl::Param& param) { return param.is_pointer() ? 'p' : param.code; }

}  // namespace

Signature Signature::parse(std::string_view text) {
  const auto require = [](bool sound) {
    if (!sound) throw Error("a function has a malformed signature");
  };
  require(!text.empty() && (text[0] == 'v' || kCodes.find(text[0]) != std::string_view::npos));
  Signature signature;
  std::size_t elements = 0;
  for (const char code : text.substr(1)) {
    if (code >= '0' && code <= '9') {
      elements = elements * 10 + (code - '0');
      require(elements > 0 && elements <= kLargestArray);
      continue;
    }
    require(kCodes.find(code) != std::string_view::npos && signature.params.size() < gl::kMaxParams);
    const std::size_t array_bytes = elements * gl::size_of_code(code);
    signature.params.push_back(
        {code, static_cast<std::uint16_t>(signature.row_bytes), static_cast<std::uint16_t>(array_bytes)});
    signature.row_bytes += array_bytes != 0 ? array_bytes : gl::size_of_code(code);
    elements = 0;
  }
  signature.result = {text[0], static_cast<std::uint16_t>(signature.row_bytes), 0};
  if (text[0] != 'v') signature.row_bytes += gl::size_of_code(text[0]);
  require(elements == 0 && signature.row_bytes <= kMaxRowBytes);
  return signature;
}

std::string signature_text(const gl::Command& command, bool inline_arrays) {
  std::string text(1, machine_code(command.result()));
  for (const gl::Param& param : command.params()) {
    if (inline_arrays && param.is_pointer()) {
      text += std::to_string(param.factor) + param.code;
    } else {
      text += machine_code(param);
    }
  }
  return text;
}

}  // namespace glw::format
