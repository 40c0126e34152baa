// Traces that begin in the middle of a run: --skip, --last and marks.
#include <filesystem>
#include <thread>

#include <algorithm>
#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

class FlightRecorder : public CommandTest {
 protected:
  void expect_exact_replay(const std::string& trace) {
    const Finished replayed = glwitness({"replay", trace, "--json", "--tolerance", "0"});
    ASSERT_EQ(replayed.status, 0) << replayed;
    EXPECT_EQ(replayed.json("/warnings"), "[]");
    EXPECT_GT(replayed.number("/compared/texels"), 0);
    EXPECT_EQ(replayed.number("/undefined_texels"), 0);
  }

  long fact(const std::string& trace, const std::string& pointer) {
    return glwitness({"info", trace, "--json"}).number(pointer);
  }

  int start_capture(const Words& options, const Words& command) {
    Words words{build_path("bin/glwitness"), "capture", "-o", "t.glw"};
    words.insert(words.end(), options.begin(), options.end());
    words.emplace_back("--");
    words.insert(words.end(), command.begin(), command.end());
    const int process = start(words);
    wait_for("ready");
    return process;
  }

  void wait_for(const std::string& file) {
    for (int tries = 0; tries < 6000 && !std::filesystem::exists(path(file)); ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    EXPECT_TRUE(std::filesystem::exists(path(file))) << file;
  }

  Finished end_capture(int process) {
    write_file(path("stop"), "");
    return finish(process);
  }

  [[nodiscard]] long journal_files() const {
    return std::ranges::count_if(std::filesystem::directory_iterator(path("")), [](const auto& file) {
      return file.path().string().find(".journal") != std::string::npos;
    });
  }
};

TEST_F(FlightRecorder, TheFrameAfterThoseSkippedIsTheFirst) {
  const Words command = program("lasting_state", {"12"});
  const std::string whole = capture(command);
  const std::string rest = capture(command, {"--skip", "7"});
  EXPECT_EQ(fact(rest, "/frames"), 5);
  EXPECT_EQ(fact(rest, "/frames_before"), 7);
  expect_exact_replay(rest);
  glwitness({"replay", whole, "--save-frames", "whole"});
  glwitness({"replay", rest, "--save-frames", "rest"});
  EXPECT_EQ(read_file(path("rest/frame-000001.png")), read_file(path("whole/frame-000008.png")));
  EXPECT_NE(read_file(path("rest/frame-000001.png")), read_file(path("whole/frame-000007.png")));
  EXPECT_EQ(fact(capture(command, {"--skip", "7", "--frames", "2"}), "/frames"), 2);
}

TEST_F(FlightRecorder, ASnapshotIsOrdinaryCallsThatEveryCommandTakes) {
  const std::string rest = capture(program("lasting_state", {"6"}), {"--skip", "4"});
  EXPECT_EQ(glwitness({"replay", rest, "--driver", "soft"}).status, 0);
  EXPECT_EQ(glwitness({"replay", rest, "--driver", faulty("names")}).status, 0);
  EXPECT_EQ(glwitness({"replay", rest, "--driver", faulty("inverted-reads")}).status, 1);
  EXPECT_EQ(glwitness({"trim", rest, "--frames", "2", "-o", "last.glw"}).status, 0);
  expect_exact_replay(path("last.glw"));
  const Finished reproduced = run(exported(rest));
  EXPECT_EQ(reproduced.status, 0) << reproduced;
}

TEST_F(FlightRecorder, AStrictDriverHasNoComplaintOfASnapshot) {
  for (const Words& command :
       {program("lasting_state", {"6"}), program("scene", {"6", "100", "100", "es"})}) {
    Words words{"capture", "-o", "t.glw", "--skip", "3", "--"};
    words.insert(words.end(), command.begin(), command.end());
    const Finished captured = glwitness(words, on_strict_driver());
    EXPECT_THAT(captured.err, testing::Not(HasSubstr("strict driver:")));
    EXPECT_EQ(glwitness({"replay", "t.glw"}).status, 0) << command[1];
  }
}

TEST_F(FlightRecorder, AProgramThatEndsTooSoonLeavesAnEmptyTrace) {
  const Words command = program("lasting_state", {"2"});
  EXPECT_THAT(
      glwitness({"capture", "-o", "t.glw", "--skip", "7", "--", command[0], command[1], command[2]}).err,
      HasSubstr("ended within the 7 frames to skip"));
}

// Each frame takes at least 10 ms, so 0.2 s are at most 20 frames.
TEST_F(FlightRecorder, TheLastSecondsAreKeptHoweverTheProgramEnds) {
  for (const std::string ending : {"", "kill", "crash"}) {
    SCOPED_TRACE(ending);
    run(program("lasting_state", {"100", "10000", ending}), [&] {
      Variables extra = preloaded(path("t.glw"));
      extra["GLWITNESS_LAST"] = "0.2";
      return extra;
    }());
    EXPECT_EQ(journal_files() != 0, !ending.empty());
    const long frames = fact("t.glw", "/frames");
    EXPECT_EQ(frames + fact("t.glw", "/frames_before"), 100);
    EXPECT_GE(frames, 2);
    EXPECT_LE(frames, 35);
    EXPECT_EQ(journal_files(), 0);
    expect_exact_replay(path("t.glw"));
  }
}

TEST_F(FlightRecorder, AShortRunIsKeptWholeWithNoSnapshot) {
  const std::string trace = capture(program("lasting_state", {"5"}), {"--last", "600"});
  EXPECT_EQ(fact(trace, "/frames"), 5);
  EXPECT_EQ(fact(trace, "/calls"), fact(capture(program("lasting_state", {"5"})), "/calls"));
}

TEST_F(FlightRecorder, SkippingAndKeepingTheLastGoTogether) {
  const std::string trace = capture(program("lasting_state", {"9"}), {"--last", "600", "--skip", "6"});
  EXPECT_EQ(fact(trace, "/frames"), 3);
  expect_exact_replay(trace);
}

TEST_F(FlightRecorder, AMarkWritesTheTraceWhileTheProgramGoesOn) {
  const int process = start_capture({"--last", "0.1"}, program("lasting_state", {"stop", "5000"}));
  wait_for("t.glw.journal.4");
  const Finished marked = glwitness({"mark", "t.glw"});
  EXPECT_THAT(marked.out, HasSubstr("t.mark1.glw")) << marked;
  for (const std::string trace : {"t.glw", "t.mark1.glw"}) {
    EXPECT_GT(fact(trace, "/frames_before"), 0);
    EXPECT_THAT(
        marked.out,
        HasSubstr("frame " + std::to_string(fact(trace, "/frames_before") + fact(trace, "/marks/0/frame")) +
                  " "));
    expect_exact_replay(path(trace));
  }
  EXPECT_THAT(glwitness({"replay", "t.mark1.glw"}).out, HasSubstr("The user marked frame"));
  EXPECT_THAT(end_capture(process).err, HasSubstr("t.mark1.glw"));
  expect_exact_replay(path("t.glw"));
}

TEST_F(FlightRecorder, WithoutLastAMarkKeepsTheFramesRoundItInFull) {
  const int process = start_capture({"--checkpoint", "100000"}, program("lasting_state", {"stop", "5000"}));
  EXPECT_EQ(glwitness({"mark", "t.glw"}).status, 0);
  EXPECT_EQ(end_capture(process).status, 0);
  EXPECT_EQ(fact("t.glw", "/frames_before"), 0);
  const long frame = fact("t.glw", "/marks/0/frame");
  const std::string around = std::to_string(frame) + "-" + std::to_string(frame + 2);
  EXPECT_EQ(glwitness({"trim", "t.glw", "--frames", around, "-o", "around.glw"}).status, 0);
  EXPECT_GE(fact("around.glw", "/checkpoints"), 2);
  EXPECT_EQ(fact("around.glw", "/marks/0/frame"), 1);
  EXPECT_THAT(glwitness({"mark", "t.glw"}).err, HasSubstr("is not being captured now"));
}

TEST_F(FlightRecorder, TheKeyMarksEvenWhenTheProgramHasGrabbedTheKeyboard) {
  open_display();
  const int process = start_capture({"--last", "5", "--key", "f12"}, program("waiting_window", {"stop"}));
  run({"xdotool", "key", "F11", "F12"});
  wait_for("t.mark1.glw");
  end_capture(process);
  EXPECT_EQ(glwitness({"info", "t.glw", "--json"}).json("/marks").find(','), std::string::npos);
  EXPECT_GT(fact("t.glw", "/marks/0/frame"), 0);
}

TEST_F(FlightRecorder, AKeyThatCannotWorkSaysWhy) {
  const Words command = program("lasting_state");
  EXPECT_THAT(glwitness({"capture", "-o", "t.glw", "--key", "Nonsense", "--", command[0], command[1]}).err,
              HasSubstr("no key of that name"));
  EXPECT_THAT(glwitness({"capture", "-o", "t.glw", "--key", "F12", "--", command[0], command[1]}).err,
              HasSubstr("no X server"));
}

}  // namespace
}  // namespace glw::test
