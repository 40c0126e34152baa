// Which calls take the short path, and what little they need. See wrapper.h.
#pragma once

namespace glw::capture {

// Fills `shortcuts`. Call it before any pen has a context.
void choose_shortcuts(bool keeps_ledger, bool records_stacks);

}  // namespace glw::capture
