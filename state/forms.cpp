#include "state/forms.h"

#include <utility>

namespace glw::state {

void Forms::add(Form form) {
  // Past this, new forms stay in doubt, which is slower and no less right.
  constexpr std::size_t kMostForms = std::size_t{1} << 16U;
  if (contains(form) || count_ == kMostForms) return;
  if (4 * ++count_ > slots_.size()) {
    --shift_;
    for (const Form known : std::exchange(slots_, std::vector<Form>(2 * slots_.size()))) {
      if (known != 0) slots_[place_for(known)] = known;
    }
  }
  slots_[place_for(form)] = form;
}

}  // namespace glw::state
