// What capture asks of the driver, what it finds in mapped memory, and whether its follower is right.
#include <csignal>
#include <sstream>

#include "format/cursor.h"
#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class SteadyState : public CommandTest {
 protected:
  Finished on_counting_driver(const Words& command, Variables extra = {}) {
    extra["__EGL_VENDOR_LIBRARY_FILENAMES"] = build_path("tests/counting.json");
    extra.merge(preloaded(path("t.glw")));
    return run(command, extra);
  }

  // What follows the prefix, in each line that has it.
  static Words lines_after(const std::string& text, const std::string& prefix) {
    Words found;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with(prefix)) found.push_back(line.substr(prefix.size()));
    }
    return found;
  }

  // The bytes that the trace has of mapped memory, before each of its draws.
  static std::vector<std::string> writes_before_draws(const std::string& path) {
    const format::Trace trace = format::Trace::open(path);
    format::Cursor cursor(trace);
    std::vector<std::string> draws;
    std::string bytes;
    while (const format::Call* call = cursor.next()) {
      for (const pb::BufferWrite& write : cursor.notes().buffer_writes) bytes += cursor.load(write.data);
      if (call->function->name.starts_with("glDraw")) draws.push_back(std::exchange(bytes, {}));
    }
    return draws;
  }

  // Of the window after the trace's last call.
  std::string last_window(const std::string& trace) {
    const std::string folder = trace + ".images";
    const Finished finished = glwitness({"textures", trace, "-o", folder});
    EXPECT_EQ(finished.status, 0) << finished;
    return read_file(folder + "/window-1.png");
  }

  // The same after the draws of the third frame, of a run that goes on.
  std::string window_in_third_frame(const std::string& name) {
    const std::string whole = capture(program(name));
    const std::vector<long> draws = calls_matching(whole, "glDraw(Arrays|Elements)");
    const std::string folder = whole + ".images";
    EXPECT_EQ(glwitness({"textures", whole, "--at", std::to_string(draws.at(11)), "-o", folder}).status, 0);
    std::string picture = read_file(folder + "/window-1.png");
    EXPECT_FALSE(picture.empty());
    return picture;
  }
};

TEST_F(SteadyState, OnlyTheSwapAsksTheDriverAnything) {
  const Finished finished = on_counting_driver(program("steady_frames"), {{"GLWITNESS_READBACK", "async"}});
  ASSERT_EQ(finished.status, 0) << finished;
  // Frames 1, 2, 4, 8 and 16 have checkpoints.
  const Words in_frames = lines_after(finished.out, "asked in the frame:");
  const Words at_swaps = lines_after(finished.out, "asked at the swap:");
  ASSERT_EQ(in_frames.size(), 32);
  EXPECT_THAT(in_frames[0], HasSubstr("glGetError"));
  for (std::size_t frame = 4; frame < in_frames.size(); ++frame) EXPECT_EQ(in_frames[frame], "") << frame;
  for (std::size_t frame = 17; frame < at_swaps.size(); ++frame)
    EXPECT_THAT(at_swaps[frame], Not(HasSubstr("glFinish"))) << frame;
  const Finished replayed = glwitness({"replay", path("t.glw")});
  EXPECT_EQ(replayed.status, 0) << replayed;
}

TEST_F(SteadyState, WithoutEvidenceOfFramesNorDoesTheSwap) {
  const Finished finished = on_counting_driver(program("steady_frames"), {{"GLWITNESS_CHECKPOINT", "0"}});
  const Words at_swaps = lines_after(finished.out, "asked at the swap:");
  ASSERT_EQ(at_swaps.size(), 32);
  for (std::size_t frame = 2; frame < at_swaps.size(); ++frame) EXPECT_EQ(at_swaps[frame], "") << frame;
}

TEST_F(SteadyState, TheProgramNeverWritesWhereOnlyWritingIsAllowed) {
  const Finished finished = on_counting_driver(program("steady_frames"));
  const Words drivers = lines_after(finished.out, "write-only:");
  const Words programs = lines_after(finished.out, "got:");
  // The two persistent mappings can be read, and each of the others is the driver's and ours to write.
  EXPECT_EQ(drivers.size(), 32);
  ASSERT_EQ(programs.size(), 34);
  for (const std::string& address : drivers) EXPECT_THAT(programs, Not(testing::Contains(address)));
}

TEST_F(SteadyState, AMappingCostsWhatWasWritten) {
  const std::vector<std::string> streamed =
      writes_before_draws(capture(program("everything_in_one_mapping")));
  ASSERT_EQ(streamed.size(), 12);
  for (const std::string& bytes : streamed)
    EXPECT_THAT(bytes.size(), testing::AllOf(testing::Gt(0), testing::Le(1024)));

  // The first sweep takes all. Later ones find the writes of a frame, and place those of three draws before
  // the second.
  const std::vector<std::string> swept = writes_before_draws(capture(program("large_storage_ring")));
  ASSERT_EQ(swept.size(), 16);
  EXPECT_THAT(std::vector({swept[4].size(), swept[5].size(), swept[6].size(), swept[7].size()}),
              testing::ElementsAre(256, 768, 0, 0));
}

TEST_F(SteadyState, WithEveryCallEachWriteStandsBeforeItsOwnDraw) {
  const std::string trace = capture(program("large_storage_ring"), {"--mappings", "every-call"});
  const std::vector<std::string> swept = writes_before_draws(trace);
  for (std::size_t draw = 4; draw < swept.size(); ++draw) EXPECT_EQ(swept[draw].size(), 256) << draw;
  EXPECT_EQ(glwitness({"replay", trace}).status, 0);
}

TEST_F(SteadyState, AKillInTheMiddleOfAFrameLosesNoStreamedData) {
  ASSERT_EQ(run(program("everything_in_one_mapping", {"kill"}), preloaded(path("t.glw"))).status,
            128 + SIGKILL);
  EXPECT_EQ(last_window(path("t.glw")), window_in_third_frame("everything_in_one_mapping"));
}

TEST_F(SteadyState, AnExitInTheMiddleOfAFrameLosesNothingThatWasPutOff) {
  EXPECT_EQ(last_window(capture(program("large_storage_ring", {"exit"}))),
            window_in_third_frame("large_storage_ring"));
}

TEST_F(SteadyState, ReplaySaysWhenAKillHasLostWritesThatWerePutOff) {
  ASSERT_EQ(run(program("large_storage_ring", {"kill"}), preloaded(path("t.glw"))).status, 128 + SIGKILL);
  const Finished replayed = glwitness({"replay", path("t.glw"), "--json"});
  EXPECT_EQ(replayed.status, 0) << replayed;
  EXPECT_THAT(replayed.json("/warnings"), HasSubstr("--mappings every-call"));
}

TEST_F(SteadyState, AProgramKeepsItsWritesWhenCaptureStopsWhileItHasAMapping) {
  const std::string trace = capture(program("partly_written_mappings"), {"--frames", "2"});
  EXPECT_EQ(glwitness({"info", trace, "--json"}).number("/frames"), 2);
}

TEST_F(SteadyState, AWrongCopyFromADeletedAttachmentIsFound) {
  const std::string trace = capture(program("copy_from_deleted_attachment"));
  const Finished replayed = glwitness({"replay", trace, "--driver", faulty("offset"), "--json"});
  EXPECT_EQ(replayed.status, 1) << replayed;
  EXPECT_EQ(replayed.number("/first_difference/call"), calls_matching(trace, "glCopyTexSubImage2D").at(2));
}

TEST_F(SteadyState, TheFollowerAgreesWithTheDriverInEveryProgram) {
  open_display();
  const Words lines = lines_after(run({build_path("tests/gl-programs")}).out, "");
  ASSERT_GT(lines.size(), 40);
  for (const std::string& line : lines) {
    if (line.find("special") != std::string::npos && !line.starts_with("steady_frames")) continue;
    if (line.find("optional") != std::string::npos && cannot_run(program(line.substr(0, line.find(' ')))))
      continue;
    capture(program(line.substr(0, line.find(' '))), {"--evidence", "off"}, {{"GLWITNESS_CHECK_STATE", "1"}});
  }
}

TEST_F(SteadyState, TheCheckFindsADriverThatDisagrees) {
  const Finished finished = on_counting_driver(
      program("steady_frames"), {{"GLWITNESS_CHECK_STATE", "1"}, {"COUNTING_DRIVER_FORGETS", "1"}});
  EXPECT_EQ(finished.status, 128 + SIGABRT);
  EXPECT_THAT(finished.err, HasSubstr("the follower of state is wrong after glBindBuffer"));
}

}  // namespace
}  // namespace glw::test
