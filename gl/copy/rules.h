// The errors of glCopyTexImage*, glCopyTexSubImage* and glCopyTextureSubImage*, dialect by dialect.
#pragma once

#include <string_view>
#include <vector>

#include "gl/copy/description.h"
#include "gl/dialect.h"

namespace glw::gl {

struct CopyRule {
  std::string_view name;  // such as "level-range"
  GLenum error;           // GL_NO_ERROR for a warning
  std::string_view sentence;
};

// The rules that `copy` breaks. A driver may raise the error of any one; the software core raises the first.
// Rules that only make sense once an earlier one holds are left out.
std::vector<CopyRule> broken_copy_rules(Dialect dialect, const Copy& copy);

// For a copy that breaks no rule: what is undefined about it, and where a reference page is stricter than the
// specification. `pixel_store_in_use` says whether any pack or unpack mode differs from its initial value.
std::vector<CopyRule> copy_warnings(Dialect dialect, const Copy& copy, bool pixel_store_in_use = false);

// Every rule and warning.
std::vector<CopyRule> all_copy_rules();

}  // namespace glw::gl
