#include "replay/compare/freedoms.h"

#include <algorithm>

#include "format/cursor.h"
#include "replay/compare/patterns.h"
#include "replay/worker/freedom.h"

namespace glw::replay {
namespace {

using pb::Freedom;

void add_freedoms_of(const std::optional<pb::Surface>& surface, std::set<Freedom>& used) {
  for (const Freedom freedom : {Freedom::kSamples, Freedom::kDepth}) {
    if (surface && surface->config && has_freedom(*surface->config, freedom)) used.insert(freedom);
  }
}

std::set<Freedom> freedoms_used_by(const format::Trace& trace) {
  std::set<Freedom> used;
  try {
    format::Cursor cursor(trace);
    while (const format::Call* call = cursor.next()) {
      if (const Freedom freedom = freedom_of(*call); freedom != Freedom::kNone) used.insert(freedom);
      const gl::Command* command = call->function->command;
      if (call->notes.empty() || (command != nullptr && command->family == gl::Family::kGl)) continue;
      if (const pb::Notes notes = cursor.notes(); notes.binding) add_freedoms_of(notes.binding->draw, used);
    }
  } catch (const format::Error&) {
    // The replay meets the damage too, and reports it.
  }
  return used;
}

void add_to(TexelMask& mask, const TexelMask& more) {
  mask.resize(std::max(mask.size(), more.size()));
  for (std::size_t index = 0; index < more.size(); ++index) mask[index] |= more[index];
}

}  // namespace

std::vector<std::vector<FreeTexels>> Freedoms::masks(const UndefinedTexels::Fetch& fetch) {
  const std::vector<pb::Observation>& baseline = twins_.baseline();
  std::vector<std::vector<FreeTexels>> found(baseline.size());
  if (baseline.empty()) return found;
  if (!used_) used_ = freedoms_used_by(trace_);
  if (std::exchange(renderer_, twins_.renderer()) != twins_.renderer()) workers_.clear();
  for (const Freedom freedom : *used_) {
    std::optional<Worker>& worker = workers_[freedom];
    if (!worker) twins_.start_varied(worker, freedom);
    const std::optional<std::vector<pb::Observation>> varied = fetch(*worker);
    if (!varied || varied->size() != baseline.size()) continue;
    for (std::size_t index = 0; index < baseline.size(); ++index) {
      // Depth values themselves change with the precision everywhere, and by far less than any tolerance.
      if (!are_comparable(baseline[index], (*varied)[index]) || !layout_of(*baseline[index].image).is_color())
        continue;
      const TexelMask changed = compare_images(baseline[index], (*varied)[index], {}).differing;
      if (!changed.empty()) found[index].push_back({freedom, widened(changed, baseline[index].image->width)});
    }
  }
  return found;
}

std::set<Freedom> explain_by_freedoms(const pb::Observation& expected, const pb::Observation& actual,
                                      const TexelMask& undefined, const std::vector<FreeTexels>& free,
                                      const CompareWithout& compare) {
  // A line may be smoothed in any way, but it must be there.
  const TexelMask missing =
      are_comparable(expected, actual) ? one_sided_texels(expected, actual) : TexelMask{};
  const std::size_t size = std::size_t{expected.image->width} * expected.image->height;
  const auto explains = [&](const std::set<Freedom>& chosen) {
    TexelMask excused = undefined;
    for (FreeTexels texels : free) {
      if (!chosen.contains(texels.freedom) || texels.mask.size() != size) continue;
      if (texels.freedom != Freedom::kDepth && !missing.empty()) {
        for (std::size_t index = 0; index < missing.size(); ++index)
          texels.mask[index] &= missing[index] ^ 1U;
      }
      add_to(excused, texels.mask);
    }
    return compare(excused).texels == 0;
  };
  std::set<Freedom> needed;
  for (const FreeTexels& texels : free) needed.insert(texels.freedom);
  if (needed.empty() || !explains(needed)) return {};
  for (const FreeTexels& texels : free) {
    needed.erase(texels.freedom);
    if (needed.empty() || !explains(needed)) needed.insert(texels.freedom);
  }
  return needed;
}

}  // namespace glw::replay
