// Compresses a trace again, as tightly as zstd can, for attaching it to a report.
#pragma once

#include <functional>

#include "format/trace.h"

namespace glw::format {

// `output` must be empty. `on_progress` gets the bytes of the input that are done. Throws Error at damage.
void repack(const Trace& trace, const File& output,
            const std::function<void(std::uint64_t)>& on_progress = {});

}  // namespace glw::format
