// However a program ends, and whatever becomes of the disk, the trace holds every call that had begun.
#include <csignal>
#include <filesystem>
#include <random>
#include <thread>

#include "format/cursor.h"
#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

class NothingLost : public CommandTest {
 protected:
  // The calls of each thread that count_calls has seen return.
  std::array<std::int64_t, 3> counts() {
    const std::string bytes = read_file(path("counts"));
    std::array<std::int64_t, 3> values{};
    for (std::size_t thread = 0; thread < values.size(); ++thread)
      std::memcpy(&values[thread], &bytes[64 * thread], sizeof values[0]);
    return values;
  }

  // Expects each thread's calls to be numbered without a gap, and gives how many there are.
  static std::array<std::int64_t, 3> numbered_calls(const std::string& path) {
    const format::Trace trace = format::Trace::open(path);
    EXPECT_EQ(trace.ending(), format::Ending::kWhole);
    std::array<std::int64_t, 3> next{};
    format::Cursor cursor(trace);
    while (const format::Call* call = cursor.next()) {
      const auto number = static_cast<std::int64_t>(call->words[1]);
      const bool has_its_data =
          call->data.empty() ||
          cursor.load(call->data[0]).starts_with(format::bytes_of(static_cast<std::int32_t>(number)));
      if (number == next.at(call->words[0])++ && has_its_data) continue;
      ADD_FAILURE() << "call " << call->number << " is out of place";
      break;
    }
    return next;
  }
};

class KilledAtRandom : public NothingLost, public testing::WithParamInterface<int> {};

// 200 moments in all. Most come early, and some after the journal has been round several times.
TEST_P(KilledAtRandom, NoCallIsMissing) {
  std::mt19937 random(GetParam());
  for (int trial = 0; trial < 50; ++trial) {
    write_file(path("counts"), std::string(4096, '\0'));
    const auto moment = static_cast<std::int64_t>(1 + random() % (std::uint32_t{1} << (2 + random() % 20)));
    const int process = start(program("count_calls", {path("counts")}), preloaded(path("t.glw")));
    for (int wait = 0; wait < 600000; ++wait) {
      const auto now = counts();
      if (now[0] + now[1] + now[2] >= moment) break;
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
    ::kill(process, SIGKILL);
    ASSERT_EQ(finish(process).status, 128 + SIGKILL);
    const auto returned = counts();
    const auto recorded = numbered_calls(path("t.glw"));
    for (std::size_t thread = 0; thread < recorded.size(); ++thread) {
      ASSERT_THAT(recorded[thread] - returned[thread], testing::AnyOf(0, 1)) << "trial " << trial;
    }
    ASSERT_FALSE(std::filesystem::exists(path("t.glw.journal")));
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, KilledAtRandom, testing::Range(0, 4));

TEST_F(NothingLost, CaptureEndsAsTheProgramDidAndHasItsLastCall) {
  for (const auto& [how, status] :
       {std::pair{"abort", 128 + SIGABRT}, {"_exit", 7}, {"kill", 128 + SIGKILL}, {"return", 0}}) {
    EXPECT_EQ(
        glwitness({"capture", "-o", "t.glw", "--", build_path("tests/gl-programs"), "end_abruptly", how})
            .status,
        status);
    EXPECT_FALSE(std::filesystem::exists(path("t.glw.journal")));
    EXPECT_EQ(calls_matching("t.glw", "^glNormal3f").size(), 1000) << how;
    EXPECT_EQ(glwitness({"replay", "t.glw"}).status, 0) << how;
  }
}

TEST_F(NothingLost, TheCallThatCrashedTheDriverIsTheLastOne) {
  for (const auto& [how, last] : {std::pair{"in-draw", "glDrawArrays"}, {"null", "glVertex3fv"}}) {
    EXPECT_EQ(run(program("end_abruptly", {how}), preloaded("t.glw")).status, 128 + SIGSEGV);
    const long calls = glwitness({"info", "t.glw", "--json"}).number("/calls");
    EXPECT_EQ(calls_matching("t.glw", std::string("^") + last), std::vector{calls - 1}) << how;
    EXPECT_THAT(glwitness({"info", "t.glw"}).out, HasSubstr("ended inside call"));
  }
}

TEST_F(NothingLost, AnImageStartedByExecWritesASiblingAndKeepsWhatCameBefore) {
  const int process = start(program("end_abruptly", {"exec"}), preloaded("t.glw"));
  EXPECT_EQ(finish(process).status, 0);
  EXPECT_EQ(calls_matching("t.glw", "^glNormal3f").size(), 1000);
  EXPECT_EQ(glwitness({"info", "t." + std::to_string(process) + ".glw", "--json"}).number("/copies"), 6);
}

TEST_F(NothingLost, AFullDiskGetsOneWarningAndTheTraceIsGoodUpToThere) {
  Words command{"prlimit", "--fsize=6000000"};
  for (const std::string& word : program("long_run", {"300"})) command.push_back(word);
  const Finished finished = run(command, preloaded("t.glw"));
  EXPECT_EQ(finished.status, 0);
  EXPECT_THAT(finished.err, testing::MatchesRegex("glwitness: cannot write [^\n]*the program goes on\n"));
  const Finished replayed = glwitness({"replay", "t.glw", "--json"});
  EXPECT_EQ(replayed.status, 0) << replayed;
  EXPECT_GT(replayed.number("/compared/copies"), 10);
  EXPECT_LT(replayed.number("/frames"), 300);
}

TEST_F(NothingLost, ATraceThatIsStillBeingWrittenSaysSoAndIsLeftAlone) {
  write_file(path("counts"), std::string(4096, '\0'));
  const int process = start(program("count_calls", {path("counts")}), preloaded(path("t.glw")));
  for (int wait = 0; wait < 60000 && counts()[0] == 0; ++wait)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  EXPECT_THAT(glwitness({"info", "t.glw"}).err, HasSubstr("its program is still running"));
  ::kill(process, SIGKILL);
  finish(process);
  EXPECT_GE(numbered_calls(path("t.glw"))[0], counts()[0]);
}

TEST_F(NothingLost, TheJournalOfAnotherTraceIsLeftAlone) {
  run(program("end_abruptly", {"kill"}), preloaded("killed.glw"));
  const std::string trace = capture(program("copy_faces"));
  std::filesystem::rename(path("killed.glw.journal"), trace + ".journal");
  EXPECT_EQ(glwitness({"info", trace, "--json"}).number("/copies"), 6);
  EXPECT_THAT(calls_matching(trace, "^glNormal3f"), testing::IsEmpty());
  EXPECT_THAT(glwitness({"info", "killed.glw"}).err, HasSubstr("cut short"));
}

}  // namespace
}  // namespace glw::test
