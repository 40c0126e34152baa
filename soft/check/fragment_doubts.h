// Carries doubts through the operations on a fragment: the tests, blending and the write masks.
#pragma once

#include "soft/check/examiner.h"
#include "soft/pipeline/fragment_observer.h"

namespace glw::soft::check {

// Lasts for one draw.
class FragmentDoubts : public pipeline::FragmentObserver {
 public:
  explicit FragmentDoubts(const pipeline::RenderState& state);

  [[nodiscard]] bool wants_tests() const override { return wants_tests_; }
  void tested(const pipeline::PreparedState& state, const pipeline::TestedPixels& pixels) override;
  void shaded(const pipeline::ShadedBlocks& blocks) override;

 private:
  // The shadows of an attachment: one, or one for each face of a layered cube.
  class Target {
   public:
    Target() = default;
    explicit Target(const pipeline::Attachment& attachment);

    [[nodiscard]] unsigned components() const { return components_; }
    [[nodiscard]] unsigned suspect() const;
    [[nodiscard]] TexelCauses get(const pipeline::Surface& surface, const pipeline::BlockPlace& pixel,
                                  int sample) const;
    void set(const pipeline::Surface& surface, const pipeline::BlockPlace& pixel, int sample,
             const TexelCauses& causes, unsigned components) const;

   private:
    [[nodiscard]] Shadow* shadow_at(int layer) const { return shadows_[has_faces_ ? layer : 0]; }

    std::array<Shadow*, 6> shadows_{};
    bool has_faces_ = false;
    unsigned components_ = 0;
  };

  class Shaded;

  // Of the stored depth and stencil, as far as the tests depend on them.
  [[nodiscard]] CauseNumber doubt_of_tests(const pipeline::PreparedState& state,
                                           const pipeline::BlockPlace& pixel, int sample, float depth) const;
  [[nodiscard]] CauseNumber dated(CauseNumber number) const;

  std::array<Target, pipeline::kMaxColorBuffers> colors_;
  std::array<CauseNumber, pipeline::kMaxColorBuffers> unset_outputs_{};
  Target depth_;
  Target stencil_;
  bool wants_tests_ = false;
  bool depth_matters_ = false;
  bool stencil_matters_ = false;
  std::uint64_t serial_;
};

}  // namespace glw::soft::check
