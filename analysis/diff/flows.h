// Which calls may write an image, and what each may read, worked out from the trace alone.
#pragma once

#include <replay/worker/worker.proto.h>

#include "format/trace.h"

namespace glw::replay {

// A call that may write an image. A primitive starts at its glBegin, and counts as its glEnd.
struct Write {
  format::CallNumber start = 0;
  format::CallNumber call = 0;
  format::FrameNumber frame = 0;
};

// Those before `until`, in order.
std::vector<Write> writes_to(const format::Trace& trace, const pb::ImageName& image,
                             format::CallNumber until);

struct Input {
  enum class Use : std::uint8_t {
    kAnywhere,  // any texel of any image of the object may have been read
    kCopied,    // the texel was read, or its neighbours
    kTested,    // the texel decides whether a fragment passes
  };
  pb::TexelName texel;
  Use use = Use::kAnywhere;
};

// What may have gone into one texel that the call wrote, but for that texel itself.
std::vector<Input> inputs_of(const format::Trace& trace, format::CallNumber call,
                             const pb::TexelName& written);

}  // namespace glw::replay
