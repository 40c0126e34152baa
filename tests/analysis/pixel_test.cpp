// bisect --pixel and --frames, and which of several differences comes first.
#include "tests/bent_driver/bent_driver.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

class Pixel : public BentDriverTest {
 protected:
  Finished bisect(const std::string& bends, const Words& options = {}) {
    Words arguments{"bisect", trace, "--driver", bent(""), "--driver", bent(bends), "--json"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return glwitness(arguments);
  }
  long call_of(Draw draw, int frame) {
    return calls_matching(trace, "^glDrawArrays").at(nth(draw, frame) - 1);
  }

  std::string trace = capture(scene(6));
};

TEST_F(Pixel, IsFollowedBackThroughATextureAndACopy) {
  const Finished found = bisect(wrong(kUnseen, 2) + wrong(kIntoTexture, 4), {"--pixel", "4:80,100"});
  ASSERT_EQ(found.status, 1) << found;
  EXPECT_EQ(found.number("/first_difference/call"), call_of(kIntoTexture, 4));
  EXPECT_EQ(found.number("/chain/0/call"), call_of(kOfTexture, 4));
  EXPECT_EQ(found.json("/chain/1/function"), "glCopyTexSubImage2D");
  EXPECT_EQ(found.number("/chain/2/call"), call_of(kIntoTexture, 4));
}

TEST_F(Pixel, AWrongTextureThatIsBoundButNotReadIsNotBlamed) {
  const Finished found = bisect(wrong(kIntoTexture, 3) + wrong(kTriangle, 3), {"--pixel", "3:240,40"});
  EXPECT_EQ(found.number("/first_difference/call"), call_of(kTriangle, 3)) << found;
}

TEST_F(Pixel, TheSameIsFoundOnAnotherRenderer) {
  const Finished found = bisect("other-renderer" + wrong(kIntoTexture, 4), {"--pixel", "4:80,100"});
  EXPECT_EQ(found.number("/first_difference/call"), call_of(kIntoTexture, 4)) << found;
}

TEST_F(Pixel, OneThatAgreesIsSaidToBeAllThatWasCompared) {
  const Finished found = bisect(wrong(kTriangle, 3), {"--pixel", "3:80,100"});
  EXPECT_EQ(found.status, 0) << found;
  EXPECT_THAT(found.out, HasSubstr("Only pixel (80, 100) of frame 3 was compared"));
}

TEST_F(Pixel, OneThatDoesNotExistIsRefused) {
  for (const auto& [pixel, message] : {std::pair{"7:1,1", "there is no frame 7"},
                                       {"0:1,1", "there is no frame 0"},
                                       {"2:320,1", "has no pixel (320, 1)"},
                                       {"2,1,1", "--pixel takes FRAME:X,Y"}}) {
    const Finished refused = bisect("", {"--pixel", pixel});
    EXPECT_EQ(refused.status, 2) << refused;
    EXPECT_THAT(refused.err, HasSubstr(message));
  }
}

TEST_F(Pixel, WhatReachesTheScreenComesBeforeAnEarlierDifferenceThatDoesNot) {
  for (const std::string& early : {wrong(kUnseen, 1), std::string(" error=1")}) {
    const Finished found = bisect(early + wrong(kIntoTexture, 5));
    EXPECT_EQ(found.number("/first_difference/call"), call_of(kIntoTexture, 5)) << found;
    EXPECT_EQ(found.number("/differences/1/frame"), 1) << found;
  }
}

TEST_F(Pixel, AFirstDifferenceIsSaidToMakeTheFrameWrongOnlyIfItDoes) {
  const Finished alone = bisect(wrong(kIntoTexture, 4));
  EXPECT_EQ(alone.number("/first_difference/call"), call_of(kIntoTexture, 4)) << alone;
  EXPECT_THAT(alone.out, HasSubstr("This is what makes frame 4 wrong."));
  const Finished unseen = bisect(wrong(kUnseen, 4) + wrong(kTriangle, 4));
  EXPECT_EQ(unseen.number("/first_difference/call"), call_of(kTriangle, 4)) << unseen;
  EXPECT_THAT(unseen.out, testing::Not(HasSubstr("This is what makes")));
}

TEST_F(Pixel, FramesChooseAmongBugs) {
  const std::string bends = "error=1" + wrong(kTriangle, 2) + wrong(kUnseen, 3) + wrong(kLines, 5);
  EXPECT_EQ(bisect(bends, {"--frames", "4-6"}).number("/first_difference/call"), call_of(kLines, 5));
  EXPECT_EQ(bisect(bends, {"--frames", "3-4"}).number("/first_difference/call"), call_of(kUnseen, 3));
  const Finished between = bisect(bends, {"--frames", "4-4"});
  EXPECT_EQ(between.status, 0) << between;
}

class PixelOfABuffer : public BentDriverTest {};

TEST_F(PixelOfABuffer, IsFollowedBackToTheDrawThatFilledIt) {
  const std::string trace = capture(program("scene_through_a_buffer"));
  const Finished found = glwitness(
      {"bisect", trace, "--driver", bent(""), "--driver", bent("draw=1"), "--pixel", "1:8,8", "--json"});
  EXPECT_EQ(found.number("/first_difference/call"), calls_matching(trace, "^glDrawArrays").at(0)) << found;
  EXPECT_THAT(found.json("/chain/2/subject"), HasSubstr("buffer"));
  EXPECT_EQ(found.json("/chain/2/function"), "glReadPixels");
}

}  // namespace
}  // namespace glw::test
