// Capture on drivers, loaders and file systems that are not this machine's, and of programs of several
// processes.
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;
using testing::Not;

std::string mock(const std::string& name) { return build_path("tests/libmock_" + name + ".so"); }

class OtherSystems : public CommandTest {
 protected:
  const std::string programs = build_path("tests/gl-programs");
};

TEST_F(OtherSystems, EsOnGlxGetsTextureEvidenceWhateverItsFlagsAndVendor) {
  open_display();
  for (const char* name : {"es_lost_on_reset", "es_without_errors"}) {
    for (const std::string& preload : Words{"", mock("other_glx")}) {
      const Finished audited =
          glwitness({"audit", capture(program(name), {}, {{"LD_PRELOAD", preload}}), "--json"});
      EXPECT_EQ(audited.number("/compared/texels"), 256) << name << preload;
    }
  }
}

TEST_F(OtherSystems, AWindowIsSrgbIfItsConfigurationSaysSo) {
  open_display();
  if (cannot_run(program("srgb_window"))) GTEST_SKIP() << "this X server has no sRGB configuration";
  const std::string trace = capture(program("srgb_window"), {}, {{"LD_PRELOAD", mock("other_glx")}});
  const Finished replayed = glwitness({"replay", trace});
  EXPECT_EQ(replayed.status, 0) << replayed;
}

TEST_F(OtherSystems, ThePixelsOfAHiddenWindowAreNoEvidence) {
  open_display();
  for (const std::string state : {"shown", "unmapped", "covered", "off-screen"}) {
    const std::string trace = capture(program("window_that_is", {state}), {}, on_strict_driver());
    const Finished replayed = glwitness({"replay", trace, "--json"});
    EXPECT_EQ(replayed.status, 0) << state << replayed;
    EXPECT_EQ(replayed.number("/compared/texels") > 0, state == "shown") << state;
  }
  // Mesa keeps them.
  const Finished replayed = glwitness({"replay", capture(program("window_that_is", {"unmapped"})), "--json"});
  EXPECT_GT(replayed.number("/compared/texels"), 0);
}

TEST_F(OtherSystems, APluginFindsTheGlThatItLinks) {
  const Words command{"python3", "-c",
                      "import ctypes, sys; sys.exit(7 * ctypes.CDLL(sys.argv[1]).finds_gl())",
                      mock("plugin_lookup")};
  ASSERT_EQ(run(command).status, 7);
  EXPECT_EQ(run(command, preloaded(path("t.glw"))).status, 7);
}

TEST_F(OtherSystems, AnEmptyShellRoundTheDriversLibraryIsCaptured) {
  write_file(path("driver.c"), "int eglGetError(void) { return 0x3000; }");
  ASSERT_EQ(run({"cc", "-shared", "-fPIC", "driver.c", "-o", "libvendor.so.1"}).status, 0);
  ASSERT_EQ(run({"cc", "-shared", "-Wl,--no-as-needed", path("libvendor.so.1"), "-o", "libEGL.so.1"}).status,
            0);
  const std::string trace = capture(
      {"python3", "-c", "import ctypes; assert ctypes.CDLL('./libEGL.so.1').eglGetError() == 0x3000"});
  EXPECT_EQ(calls_matching(trace, "eglGetError").size(), 1);
}

TEST_F(OtherSystems, ReadingARunningCaptureLosesNothingWhateverTheLocks) {
  for (const std::string system : {"local", "nfs", "lockless"}) {
    const Variables mocked{{"MOCK_FILE_SYSTEM", system}, {"LD_PRELOAD", mock("file_systems")}};
    const std::string trace = path(system + ".glw");
    Variables captured = preloaded(trace);
    captured["LD_PRELOAD"] += ":" + mock("file_systems");
    captured["MOCK_FILE_SYSTEM"] = system;
    const int process = start(program("waits_after_a_frame", {path(system)}), captured);
    for (int waits = 0; waits < 6000 && !std::filesystem::exists(path(system)); ++waits) ::usleep(10'000);
    const Finished early = glwitness({"info", trace}, mocked);
    if (system != "lockless") {
      EXPECT_THAT(early.err, HasSubstr("still running")) << system;
      EXPECT_THAT(early.err, Not(HasSubstr("cut short"))) << system;
    }
    EXPECT_TRUE(std::filesystem::exists(trace + ".journal")) << system;
    ::kill(process, SIGKILL);
    finish(process);
    EXPECT_EQ(glwitness({"info", trace, "--json"}, mocked).number("/frames"), 1) << system;
  }
}

TEST_F(OtherSystems, TheJournalIsWrittenInPlaceOnBtrfs) {
  const std::string trace = capture(
      program("copy_faces"), {}, {{"MOCK_FILE_SYSTEM", "full-btrfs"}, {"LD_PRELOAD", mock("file_systems")}});
  EXPECT_EQ(glwitness({"info", trace, "--json"}).number("/copies"), 6);
}

TEST_F(OtherSystems, TheTraceThatDrewGetsTheNameAndAProbePointsToIt) {
  const Words command{"sh", "-c", R"("$0" probe && "$0" copy_frames)", programs};
  EXPECT_GT(glwitness({"info", capture(command), "--json"}).number("/frames"), 0);

  run(command, preloaded(path("plain.glw")));
  for (const char* subcommand : {"info", "replay", "dump"})
    EXPECT_THAT(glwitness({subcommand, "plain.glw"}).err, HasSubstr("from the same run")) << subcommand;
}

TEST_F(OtherSystems, QuitEndsAProgramThatStartsItsRendererAgain) {
  const std::string trace = capture({"sh", "-c", R"(while :; do "$0" copy_frames; sleep 1; done)", programs},
                                    {"--frames", "2", "--quit"});
  EXPECT_EQ(glwitness({"info", trace, "--json"}).number("/frames"), 2);
}

TEST_F(OtherSystems, AReadbackTooLargeToKeepGetsOneWarning) {
  const std::string said = run(program("huge_readbacks"), preloaded(path("t.glw"))).err;
  EXPECT_THAT(said, HasSubstr("more than 256 MB"));
  EXPECT_EQ(said.find("256 MB"), said.rfind("256 MB"));
}

TEST_F(OtherSystems, AFaceOfAnUnfinishedCubeMapIsEvidence) {
  const Finished audited = glwitness({"audit", capture(program("copy_into_a_lone_face")), "--json"});
  EXPECT_EQ(audited.number("/compared/texels"), 256);
}

TEST_F(OtherSystems, AWindowsPathGivesItsFileAsTheProgram) {
  const std::string trace =
      capture({"bash", "-c", R"(exec -a 'Z:\games\d3d9.exe' "$0" after_a_small_probe)", programs});
  const Finished info = glwitness({"info", trace, "--json"});
  EXPECT_EQ(info.json("/program"), "d3d9.exe");
  EXPECT_EQ(info.number("/surface/width"), 64);
}

}  // namespace
}  // namespace glw::test
