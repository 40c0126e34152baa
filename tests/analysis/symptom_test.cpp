// symptom and replay --symptom: one bug is followed past rounding, other bugs and crashes.
#include "tests/bent_driver/bent_driver.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

class Symptoms : public BentDriverTest {
 protected:
  Finished make(const std::string& good, const std::string& bad, const Words& options = {}) {
    Words arguments{"symptom", trace, "--good", good, "--bad", bad, "-o", "bug.symptom"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return glwitness(arguments);
  }

  int status_on(const std::string& bends) {
    return replay_on(bends, trace, {"--symptom", "bug.symptom"}).status;
  }

  std::string trace;
};

TEST_F(Symptoms, TheReportersOwnTraceTellsGoodFromBad) {
  const std::string bug = wrong(kTriangle, 4);
  trace = capture(scene(6), {}, on_bent("other-renderer" + bug));
  const Finished made = make("llvmpipe", "capture");
  ASSERT_EQ(made.status, 0) << made;
  EXPECT_THAT(made.out, HasSubstr("frame 4)"));
  for (const std::string noise : {"", "gain=0.97", "error=1 patch=2,200,40,30 patch=4,10,10,60", "crash=5"}) {
    EXPECT_EQ(status_on(noise), 0) << noise;
    EXPECT_EQ(status_on(noise + bug), 1) << noise;
  }
  for (const std::string neither : {"crash=3", "patch=4,160,0,160", "no-draws"})
    EXPECT_EQ(status_on(neither), 125) << neither;
}

TEST_F(Symptoms, FramesAndARegionChooseAmongBugs) {
  trace = capture(scene(6), {"--evidence", "off"});
  const std::string small = " patch=5,10,10,12";
  const std::string large = " patch=2,100,100,90" + wrong(kTriangle, 5);
  ASSERT_EQ(make("llvmpipe", bent(small + large), {"--frames", "3-", "--region", "0,0,50,50"}).status, 0);
  EXPECT_EQ(status_on(small), 1);
  EXPECT_EQ(status_on(large), 0);
}

TEST_F(Symptoms, ACrashAnErrorAndAnUnseenTextureAreSymptomsToo) {
  trace = capture(scene(4));
  for (const auto& [bug, other, status] :
       {std::tuple<std::string, std::string, int>{"crash=3", "crash=2", 125},
        {"error=3", "error=4", 0},
        {wrong(kUnseen, 4), wrong(kTriangle, 4), 0}}) {
    const Finished made = make("capture", bent(bug));
    ASSERT_EQ(made.status, 0) << made;
    EXPECT_EQ(status_on(bug), 1) << bug;
    EXPECT_EQ(status_on(""), 0) << bug;
    EXPECT_EQ(status_on(other), status) << bug;
  }
}

TEST_F(Symptoms, UndefinedTexelsAreNoSymptom) {
  trace = capture(program("undefined_contents"));
  const Finished made = make("llvmpipe", faulty("garbage"));
  EXPECT_EQ(made.status, 1);
  EXPECT_THAT(made.err, HasSubstr("do not differ"));
  EXPECT_FALSE(std::filesystem::exists(path("bug.symptom")));
}

TEST_F(Symptoms, NoMistakeOfTheUsersMakesACommitBad) {
  trace = capture(scene(2));
  ASSERT_EQ(make("capture", bent("patch=2,0,0,20")).status, 0);
  const std::string text = read_file(path("bug.symptom"));
  const auto complaint = [&](const std::string& of_trace, const std::string& symptom,
                             const std::string& driver = "native") {
    write_file(path("other.symptom"), symptom);
    const Finished replayed =
        glwitness({"replay", of_trace, "--symptom", "other.symptom", "--driver", driver});
    EXPECT_EQ(replayed.status, 125) << replayed;
    return replayed.err;
  };
  EXPECT_THAT(complaint(capture(scene(2)), text), HasSubstr("made from another trace"));
  EXPECT_THAT(complaint(trace, text.substr(0, 200)), HasSubstr("is not a symptom"));
  EXPECT_THAT(complaint(trace, "{}"), HasSubstr("glwitness_symptom"));
  std::string outside = text;
  outside.insert(outside.find("[[") + 2, "9000");
  EXPECT_THAT(complaint(trace, outside), HasSubstr("outside the image"));
  EXPECT_THAT(complaint("absent.glw", text), HasSubstr("absent.glw"));
  EXPECT_THAT(complaint(trace, text, "absent"), HasSubstr("there is no driver"));
  EXPECT_THAT(make("capture", "llvmpipe", {"--region", "1,2,3"}).err, HasSubstr("X,Y,W,H"));
}

}  // namespace
}  // namespace glw::test
