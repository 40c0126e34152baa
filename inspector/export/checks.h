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

  // Observations that the program cannot check: those of which the trace has only a hash.
  [[nodiscard]] std::uint64_t left_out() const { return left_out_; }

 private:
  // Empty if the program cannot check it.
  std::string statement(const format::Call& call, const pb::Notes& notes, const pb::Observation& seen,
                        const replay::TexelMask& undefined);
  std::string of_texture(const format::Call& call, const pb::Observation& seen, const std::string& expected);
  std::string of_copy(const format::Call& call, const pb::Notes& notes, const pb::Observation& result,
                      const replay::TexelMask& undefined);
  std::string of_readback(const format::Call& call, const pb::Observation& seen,
                          const replay::TexelMask& undefined);
  std::string texture_image(const pb::Observation& seen);
  std::string texels(const pb::Observation& seen, const replay::TexelMask& undefined, double slack = 0);

  const format::Trace& trace_;
  Source& source_;
  replay::UndefinedTexels undefined_;
  std::uint64_t left_out_ = 0;
};

}  // namespace glw::inspector
