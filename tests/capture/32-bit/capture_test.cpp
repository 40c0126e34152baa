// 32-bit programs are captured, and the 64-bit tools replay their traces.
#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

std::string narrow(const std::string& name) { return build_path("i686/tests/" + name); }

class ThirtyTwoBit : public CommandTest {
 protected:
  void expect_exact_replay(const std::string& trace) {
    const Finished replayed = glwitness({"replay", trace, "--json", "--tolerance", "0"});
    ASSERT_EQ(replayed.status, 0) << replayed;
    EXPECT_GT(replayed.number("/compared/texels"), 0);
  }
};

TEST_F(ThirtyTwoBit, EachOrdinaryProgramReplaysExactly) {
  open_display();
  std::istringstream lines(run({narrow("gl-programs")}).out);
  int programs = 0;
  for (std::string line; std::getline(lines, line);) {
    if (line.find(" special") != std::string::npos || line.ends_with("special")) continue;
    SCOPED_TRACE(line);
    const Words command{narrow("gl-programs"), line.substr(0, line.find(' '))};
    if (line.find("optional") != std::string::npos && cannot_run(command)) continue;
    expect_exact_replay(capture(command));
    ++programs;
  }
  EXPECT_GT(programs, 20);
}

TEST_F(ThirtyTwoBit, AddressSizedArgumentsKeepTheirValues) {
  const std::string calls = glwitness({"dump", capture({narrow("gl-programs"), "address_sized_arrays"})}).out;
  EXPECT_THAT(calls, HasSubstr("offsets = {0, 256}, sizes = {16, 16}"));
  EXPECT_THAT(calls, HasSubstr("offset = -4, size = 4"));
  EXPECT_THAT(calls, HasSubstr("timeout = 60000000000"));
}

TEST_F(ThirtyTwoBit, EachProcessOfAMixedTreeGetsItsOwnLibrary) {
  const Finished finished =
      glwitness({"capture", "-o", "t.glw", "--", "sh", "-c", R"("$0" copy_faces; "$1" copy_layers)",
                 narrow("gl-programs"), build_path("tests/gl-programs")});
  EXPECT_EQ(finished.status, 0);
  EXPECT_THAT(finished.err, testing::Not(HasSubstr("ld.so")));
  std::vector<long> copies;
  for (const auto& entry : std::filesystem::directory_iterator(path(""))) {
    if (entry.path().extension() == ".glw")
      copies.push_back(glwitness({"replay", entry.path(), "--json"}).number("/compared/copies"));
  }
  EXPECT_THAT(copies, testing::UnorderedElementsAre(6, 4));
}

TEST_F(ThirtyTwoBit, APlantedFaultIsFound) {
  const std::string trace = capture({narrow("gl-programs"), "copy_frames"});
  EXPECT_EQ(
      glwitness({"replay", trace, "--driver", faulty("offset"), "--json"}).number("/first_difference/frame"),
      3);
}

TEST_F(ThirtyTwoBit, ItsJournalIsFoldedInByThe64BitTools) {
  EXPECT_EQ(glwitness({"capture", "-o", "t.glw", "--", narrow("gl-programs"), "end_abruptly", "kill"}).status,
            137);
  EXPECT_EQ(calls_matching("t.glw", "^glNormal3f").size(), 1000);
}

TEST_F(ThirtyTwoBit, CallsThroughDlopenAreCaptured) {
  for (const std::string& library : Words{"libGL.so.1", narrow("libgl-plugin.so")})
    EXPECT_EQ(calls_matching(capture({narrow("gl-loader"), library}), "^glClear\\(").size(), 1) << library;
}

// dlopen finds a library by its caller's RUNPATH, so ours must not become the caller.
TEST_F(ThirtyTwoBit, DlopenStillSearchesTheProgramsOwnFolder) {
  EXPECT_EQ(calls_matching(capture({narrow("gl-loader"), "libgl-plugin.so"}), "^glClear\\(").size(), 1);
}

TEST_F(ThirtyTwoBit, AFunctionThatNoRegistryHasIsRecordedByName) {
  const auto unsupported = [&](const std::string& programs) {
    return glwitness({"info", capture({programs, "vendor_calls"}), "--json"}).json("/unsupported");
  };
  EXPECT_EQ(unsupported(narrow("gl-programs")), unsupported(build_path("tests/gl-programs")));
}

}  // namespace
}  // namespace glw::test
