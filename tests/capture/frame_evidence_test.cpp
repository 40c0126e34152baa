// Every frame has evidence, and the last ones have their pixels, however the program ends.
#include <csignal>
#include <random>

#include "tests/bent_driver/bent_driver.h"

namespace glw::test {
namespace {

constexpr int kFrames = 130;
constexpr int kWidth = 320;
constexpr int kHeight = 200;

class FrameEvidence : public BentDriverTest {
 protected:
  struct Patch {
    int x;
    int y;
  };

  // A hundred frames of the first kFrames, each with a place for a patch.
  static std::map<int, Patch> seeded_patches(int side) {
    std::mt19937 random(side);
    std::map<int, Patch> patches;
    while (patches.size() < 100) {
      const int frame = 1 + static_cast<int>(random() % kFrames);
      patches[frame] = {static_cast<int>(random() % (kWidth - side)),
                        static_cast<int>(random() % (kHeight - side))};
    }
    return patches;
  }

  // The reporter's driver paints the patches, and the program is killed.
  void expect_all_found(int side, const std::string& replaying_driver, const Variables& options = {}) {
    const std::map<int, Patch> patches = seeded_patches(side);
    std::string bends;
    for (const auto& [frame, patch] : patches) {
      bends += " patch=" + std::to_string(frame);
      for (const int number : {patch.x, patch.y, side}) bends += "," + std::to_string(number);
    }
    Variables extra = options;
    extra.merge(on_bent(bends));
    extra.merge(preloaded(path("t.glw")));
    ASSERT_EQ(run(scene(kFrames + 4, "kill"), extra).status, 128 + SIGKILL);

    const Finished replayed = replay_on(replaying_driver, "t.glw");
    ASSERT_EQ(replayed.number("/difference_count"), 100) << replayed;
    int index = 0;
    for (const auto& [frame, patch] : patches) {
      const auto found = [&, at = "/differences/" + std::to_string(index++)](const char* key) {
        return replayed.number(at + key);
      };
      EXPECT_EQ(found("/frame"), frame);
      EXPECT_NEAR(found("/rectangle/x") + found("/rectangle/width") / 2.0, patch.x + side / 2.0, side)
          << frame;
      EXPECT_NEAR(found("/rectangle/y") + found("/rectangle/height") / 2.0, patch.y + side / 2.0, side)
          << frame;
    }
  }

  // Whether the trace has the pixels of a frame, and not only its summary.
  bool has_pixels_of(const std::string& trace, int frame) {
    const Finished replayed = replay_on("patch=" + std::to_string(frame) + ",101,51,1", trace);
    EXPECT_EQ(replayed.json("/first_difference/frame"), std::to_string(frame)) << replayed;
    return replayed.number("/first_difference/texels") == 1;
  }
};

TEST_F(FrameEvidence, SmallGlitchesAreFoundOnTheSameRenderer) { expect_all_found(16, ""); }

TEST_F(FrameEvidence, LargerOnesAreFoundOnAnother) { expect_all_found(48, "other-renderer"); }

TEST_F(FrameEvidence, SoTheyAreIfFramesAreReadWithoutWaiting) {
  expect_all_found(16, "", {{"GLWITNESS_READBACK", "async"}});
}

TEST_F(FrameEvidence, TheLastFramesHaveTheirPixels) {
  for (const char* word : {"", "es"}) {
    const std::string trace = capture(scene(13, word));
    EXPECT_TRUE(has_pixels_of(trace, 13)) << word;
    EXPECT_TRUE(has_pixels_of(trace, 11)) << word;
    EXPECT_FALSE(has_pixels_of(trace, 10)) << word;
  }
  EXPECT_TRUE(has_pixels_of(capture(scene(30), {"--frames", "21"}), 21));
  ASSERT_EQ(run(scene(13, "kill"), preloaded(path("killed.glw"))).status, 128 + SIGKILL);
  EXPECT_TRUE(has_pixels_of("killed.glw", 13));
}

TEST_F(FrameEvidence, AProgramThatNeverSwapsHasACheckpointAtItsEnd) {
  const std::string trace = capture(program("scene_without_a_swap"));
  EXPECT_EQ(replay_on("", trace).status, 0);
  const Finished replayed = replay_on("draw=1", trace);
  EXPECT_EQ(replayed.status, 1) << replayed;
}

TEST_F(FrameEvidence, ASummaryTakesAtMostFourKilobytesAtFullHd) {
  const auto size_of = [&](int frames) {
    return std::filesystem::file_size(capture(scene(frames, "es", 1920, 1080), {"--checkpoint", "1000"}));
  };
  EXPECT_LE(size_of(54), size_of(4) + 50UL * 4096);
}

}  // namespace
}  // namespace glw::test
