// A pixel's history, edited shaders and profiles.
#include <filesystem>
#include <nlohmann/json.hpp>
#include <random>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

using nlohmann::json;
using testing::ElementsAre;
using testing::HasSubstr;

class History : public CommandTest {
 protected:
  json history(const std::string& trace, const std::string& pixel, const Words& more = {}) {
    Words arguments = {"history", trace, "--pixel", pixel, "--json"};
    arguments.insert(arguments.end(), more.begin(), more.end());
    const Finished finished = glwitness(arguments);
    EXPECT_EQ(finished.status, 0) << finished;
    return json::parse(finished.out);
  }

  static Words outcomes(const json& found) {
    Words names;
    for (const json& event : found["events"]) names.push_back(event["outcome"]);
    return names;
  }

  const Words every_fate = {"written", "written",   "depth-test", "stencil-test", "alpha-test", "scissored",
                            "culled",  "discarded", "masked",     "written",      "written"};
};

TEST_F(History, NamesTheFateOfEachFragment) {
  const std::string trace = capture(program("every_fate"));
  const json found = history(trace, "1:5,7");
  ASSERT_EQ(outcomes(found), every_fate);
  const json& events = found["events"];
  EXPECT_EQ(events[0]["function"], "glClear");
  EXPECT_EQ(events[1]["after"], json({1, 0, 0, 1}));
  EXPECT_EQ(events[2]["depth"], 0.75);
  EXPECT_NEAR(events[2]["stored_depth"], 0.5, 1e-6);
  EXPECT_EQ(events[9]["call"], calls_matching(trace, "glDrawArrays").at(0));
  EXPECT_EQ(events[9]["primitive"], 1);
  EXPECT_EQ(events[9]["after"], json({1, 0, 0.2, 1}));
  EXPECT_EQ(events[10]["primitive"], 2);
  EXPECT_NEAR(events[10]["shader_color"][2], 0.2, 1e-6);
  EXPECT_EQ(found["value"], json({1, 0, 0.4, 1}));
  // The scissor box and the shader let this one through.
  EXPECT_EQ(outcomes(history(trace, "1:40,40")).at(5), "written");
  EXPECT_THAT(glwitness({"history", trace, "--pixel", "1:5,7"}).out,
              HasSubstr("failed the depth test, with 0.75 against 0.5"));
}

TEST_F(History, FollowsTexturesRenderbuffersAndDepth) {
  const std::string trace = capture(program("every_fate"));
  Words with_upload = every_fate;
  with_upload.insert(with_upload.begin(), "written");
  EXPECT_EQ(outcomes(history(trace, "2:5,7", {"--texture", "1"})), with_upload);
  EXPECT_THAT(outcomes(history(trace, "2:7,7")), ElementsAre("written", "written", "written"));
  EXPECT_THAT(outcomes(history(trace, "2:8,7")), ElementsAre("written"));
  for (const json& depth :
       {history(trace, "2:5,7", {"--renderbuffer", "1"}), history(trace, "1:5,7", {"--buffer", "depth"})}) {
    EXPECT_EQ(outcomes(depth).back(), "masked");
    EXPECT_NEAR(depth["events"].back()["after"][0], 0.5, 1e-6);
  }
}

TEST_F(History, EachEventStartsWhereTheLastEndedAndTheLastIsThePixel) {
  const std::string trace = capture(program("scene", {"4", "128", "96"}));
  std::mt19937 random(1);
  for (int round = 0; round < 12; ++round) {
    const std::string pixel = "3:" + std::to_string(random() % 128) + "," + std::to_string(random() % 96);
    const json found = history(trace, pixel);
    const json& events = found["events"];
    ASSERT_FALSE(events.empty()) << pixel;
    for (std::size_t index = 1; index < events.size(); ++index)
      EXPECT_EQ(events[index]["before"], events[index - 1]["after"]) << pixel;
    EXPECT_EQ(events.back()["after"], found["value"]) << pixel;
  }
}

TEST_F(History, WhatIsNotThereIsNamed) {
  const std::string trace = capture(program("every_fate"));
  for (const auto& [arguments, cause] : {std::pair<Words, std::string>{{"1:64,0"}, "is 64x64"},
                                         {{"9:0,0"}, "frame"},
                                         {{"1,2"}, "FRAME:X,Y"},
                                         {{"1:0,0", "--texture", "7"}, "no such image"}}) {
    Words command = {"history", trace, "--pixel"};
    command.insert(command.end(), arguments.begin(), arguments.end());
    const Finished finished = glwitness(command);
    EXPECT_EQ(finished.status, 2) << finished;
    EXPECT_THAT(finished.err, HasSubstr(cause));
  }
}

class EditedShaders : public CommandTest {
 protected:
  void SetUp() override {
    trace = capture(program("one_shader"));
    EXPECT_THAT(glwitness({"shaders", trace, "-o", "shaders"}).out, HasSubstr("Wrote 2 shaders"));
    for (const auto& entry : std::filesystem::directory_iterator(path("shaders"))) {
      if (entry.path().extension() == ".frag") fragment = entry.path();
    }
  }

  void edit(const std::string& color) {
    std::string text = read_file(fragment);
    write_file(fragment, text.replace(text.find("1, 0, 0"), 7, color));
  }

  Finished replay(const std::string& driver) {
    return glwitness({"replay", trace, "--shaders", "shaders", "--driver", driver});
  }

  std::string trace;
  std::string fragment;
};

TEST_F(EditedShaders, ChangeTheFrameOnlyIfTheyDoSomethingElse) {
  EXPECT_THAT(replay("llvmpipe").err, HasSubstr("has been changed"));
  edit("1, 0, 0 + 0");
  EXPECT_EQ(replay("llvmpipe").status, 0);
  edit("0, 1, 0");
  for (const char* driver : {"llvmpipe", "soft"}) {
    const Finished replayed = replay(driver);
    EXPECT_EQ(replayed.status, 1) << replayed;
    EXPECT_THAT(replayed.out, HasSubstr(".frag took the place of the recorded shader"));
  }
  EXPECT_EQ(glwitness({"replay", trace}).status, 0);
  glwitness({"shaders", trace, "-o", "shaders"});
  EXPECT_THAT(read_file(fragment), HasSubstr("0, 1, 0"));
}

TEST_F(EditedShaders, AnErrorNamesTheFileAndTheLine) {
  edit("unknown, 0, 0");
  for (const char* driver : {"llvmpipe", "soft"}) {
    const Finished replayed = replay(driver);
    EXPECT_EQ(replayed.status, 125) << replayed;
    EXPECT_THAT(replayed.out, HasSubstr(".frag:3"));
  }
}

TEST_F(EditedShaders, OfAnotherTraceAreRefused) {
  const Finished replayed = glwitness({"replay", capture(program("every_fate")), "--shaders", "shaders"});
  EXPECT_EQ(replayed.status, 2);
  EXPECT_THAT(replayed.err, HasSubstr("none of this trace's shaders"));
}

using Profile = CommandTest;

TEST_F(Profile, HasEachFramePassAndDrawOnBothClocks) {
  const std::string trace = capture(program("every_fate"));
  for (const std::string driver : {"llvmpipe", "zink", "soft"}) {
    const Finished finished =
        glwitness({"profile", trace, "--driver", driver, "--frames", "2", "-o", "p.json"});
    ASSERT_EQ(finished.status, 0) << finished;
    EXPECT_THAT(finished.out, HasSubstr(driver == "zink" ? "from its timer" : "the wait for each call"));
    EXPECT_THAT(finished.out, HasSubstr("Programs"));
    Words spans;
    std::vector<long> draws;
    const json profile = json::parse(read_file(path("p.json")));
    for (const json& event : profile["traceEvents"]) {
      if (event["ph"] != "X") continue;
      if (event["tid"] == 2 && event["cat"] != "call") spans.push_back(event["name"]);
      if (event["tid"] == 1 && event["name"] == "glDrawArrays") draws.push_back(event["args"]["call"]);
    }
    EXPECT_THAT(spans, ElementsAre("frame 2", HasSubstr("texture 1"), "the window"));
    EXPECT_THAT(draws, ElementsAre(calls_matching(trace, "glDrawArrays").at(1)));
  }
}

}  // namespace
}  // namespace glw::test
