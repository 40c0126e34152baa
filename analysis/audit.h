// Checks the recorded copies of a trace against the copy rules, with no driver at all.
#pragma once

#include <functional>

#include "format/trace.h"
#include "gl/dialect.h"
#include "replay/compare/verdict.h"

namespace glw::replay {

// Something about a copy that is no fault of the driver's. Equal remarks on many copies are counted as one.
struct Remark {
  pb::Place first;
  std::uint64_t copies = 0;
  std::string rule;
  GLenum error = GL_NO_ERROR;  // for a rejection
  std::string sentence;
  std::vector<format::CallNumber> calls;  // the first thousand
};

struct Audit {
  Verdict verdict;                 // where the driver broke a rule
  std::vector<Remark> undefined;   // copies that read undefined pixels
  std::vector<Remark> rejections;  // copies that the other dialect would reject
  std::vector<Remark> cautions;    // where that dialect's reference page is stricter than its specification
  std::uint64_t unchecked = 0;     // copies whose texels the rules cannot judge

  // A rejection counts as a broken rule.
  [[nodiscard]] int exit_code() const {
    return verdict.exit_code() == 0 && !rejections.empty() ? 1 : verdict.exit_code();
  }
};

Audit audit(const format::Trace& trace, std::optional<gl::Dialect> against,
            const std::function<void(format::CallNumber)>& on_progress = {});

}  // namespace glw::replay
