// The evidence of a call, as statements that check it.
#pragma once

#include "format/cursor.h"
#include "inspector/export/source.h"
#include "replay/compare/undefined.h"

namespace glw::inspector {

class CheckWriter {
 public:
  // Both arguments must outlive this.
  CheckWriter(const format::Trace& trace, Source& source);

  // The notes must hold their texels. Calls must come in order.
  std::vector<std::string> statements(const format::Call& call, const pb::Notes& notes);

  // Observations that the program cannot check: hashes, buffers, and readbacks in unusual formats.
  [[nodiscard]] std::uint64_t left_out() const { return left_out_; }

 private:
  std::string texels(const pb::Observation& seen, const replay::TexelMask& undefined, double slack);

  const format::Trace& trace_;
  Source& source_;
  replay::UndefinedTexels undefined_;
  std::uint64_t left_out_ = 0;
};

}  // namespace glw::inspector
