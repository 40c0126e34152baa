// The library finds the calls of any program, and leaves no mark on it.
#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

class Interposition : public CommandTest {
 protected:
  Words traces() {
    Words names;
    for (const auto& entry : std::filesystem::directory_iterator(path(""))) {
      if (entry.path().string().find(".glw") != std::string::npos) names.push_back(entry.path().filename());
    }
    std::sort(names.begin(), names.end());
    return names;
  }
};

TEST_F(Interposition, CallsThroughDlopenAreCaptured) {
  for (const std::string& library :
       Words{"libGL.so.1", "libOpenGL.so.0", "libGLESv2.so.2", build_path("tests/libgl-plugin.so")}) {
    const std::string trace = capture({build_path("tests/gl-loader"), library});
    EXPECT_EQ(calls_matching(trace, "^glClear\\(").size(), 1) << library;
    const Finished replayed = glwitness({"replay", trace, "--json"});
    EXPECT_EQ(replayed.status, 0) << library;
    EXPECT_EQ(replayed.number("/compared/readbacks"), 1) << library;
  }
}

TEST_F(Interposition, CallsThroughSdlAndLibepoxyAreCaptured) {
  open_display();
  for (const char* on_egl : {"0", "1"}) {
    const std::string trace =
        capture({build_path("tests/gl-toolkits")}, {}, {{"SDL_VIDEO_X11_FORCE_EGL", on_egl}});
    EXPECT_EQ(calls_matching(trace, "^glClear(Color)?\\(").size(), 2) << on_egl;
    const Finished replayed = glwitness({"replay", trace, "--json"});
    EXPECT_EQ(replayed.status, 0) << on_egl;
    EXPECT_EQ(replayed.number("/compared/readbacks"), 1) << on_egl;
    EXPECT_EQ(replayed.number("/frames"), 1) << on_egl;
  }
}

TEST_F(Interposition, OnlyWhatIsInterposedIsExportedAndOnlyLibcIsNeeded) {
  const std::string library = build_path("lib/libglwitness.so");
  EXPECT_EQ(run({"sh", "-c", "nm -D --defined-only -j \"$0\" | grep -vE '^e?gl[A-Z]'", library}).out,
            "dlopen\ndlsym\n");
  EXPECT_EQ(
      run({"sh", "-c", "objdump -p \"$0\" | grep NEEDED | grep -vE 'lib[cm]\\.so|ld-linux'", library}).out,
      "");
}

TEST_F(Interposition, AProcessThatNeverCallsGlIsLeftAlone) {
  const Finished finished = run({"sh", "-c", "ls /proc/$$/task | wc -l"}, preloaded("t.glw"));
  EXPECT_EQ(finished.out + finished.err, "1\n");
  EXPECT_THAT(traces(), IsEmpty());
}

TEST_F(Interposition, NoQuestionOfOursRaisesAnErrorInAnyDialect) {
  for (const auto& [api, variable, version] : {std::tuple{"gl", "MESA_GL_VERSION_OVERRIDE", ""},
                                               {"gl", "MESA_GL_VERSION_OVERRIDE", "1.5"},
                                               {"gl", "MESA_GL_VERSION_OVERRIDE", "2.1"},
                                               {"core", "MESA_GL_VERSION_OVERRIDE", "3.3"},
                                               {"es", "MESA_GLES_VERSION_OVERRIDE", "2.0"},
                                               {"es", "MESA_GLES_VERSION_OVERRIDE", "3.0"},
                                               {"es", "MESA_GLES_VERSION_OVERRIDE", ""}}) {
    const std::string trace = capture(program("quiet_debug_output", {api}), {}, {{variable, version}});
    const Finished replayed = glwitness({"replay", trace, "--json"});
    EXPECT_EQ(replayed.status, 0) << api << version;
    EXPECT_EQ(replayed.number("/compared/copies"), 2) << api << version;
    EXPECT_EQ(glwitness({"audit", trace, "--json"}).number("/compared/texels"), 2 * 8 * 8) << api << version;
  }
}

TEST_F(Interposition, EachProgramOfALaunchScriptGetsATraceAndTheNextRunStartsAfresh) {
  const Words script{"sh", "-c", "\"$0\" copy_faces; \"$0\" copy_layers; true",
                     build_path("tests/gl-programs")};
  run(script, preloaded("t.glw"));
  ASSERT_EQ(traces().size(), 2);
  EXPECT_EQ(glwitness({"info", "t.glw", "--json"}).number("/copies"), 6);
  EXPECT_EQ(glwitness({"info", traces()[0], "--json"}).number("/copies"), 4);
  run(program("copy_frames"), preloaded("t.glw"));
  EXPECT_EQ(glwitness({"info", "t.glw", "--json"}).number("/copies"), 40);
}

TEST_F(Interposition, AForkedChildGetsATraceOfItsOwn) {
  const Finished finished =
      glwitness({"capture", "-o", "t.glw", "--", build_path("tests/gl-programs"), "fork_and_draw"});
  ASSERT_EQ(finished.status, 0) << finished;
  ASSERT_EQ(traces().size(), 2);
  EXPECT_EQ(calls_matching("t.glw", "glClearColor\\(red = 1, green = 0").size(), 2);
  EXPECT_EQ(calls_matching(traces()[0], "glClearColor\\(red = 0, green = 1").size(), 1);
  for (const std::string& trace : traces()) EXPECT_EQ(glwitness({"replay", trace}).status, 0) << trace;
}

TEST_F(Interposition, AnExistingTraceIsKeptUnlessItIsNamed) {
  write_file(path("gl-programs.glw"), "precious");
  run(program("copy_faces"), {{"LD_PRELOAD", build_path("lib/libglwitness.so")}});
  glwitness({"capture", "--", build_path("tests/gl-programs"), "copy_faces"});
  EXPECT_EQ(read_file(path("gl-programs.glw")), "precious");
  EXPECT_EQ(traces(), (Words{"gl-programs.1.glw", "gl-programs.2.glw", "gl-programs.glw"}));
}

TEST_F(Interposition, AnOutputThatCannotBeWrittenIsNamedAndTheProgramGoesOn) {
  const Finished finished = run(program("copy_es2"), preloaded("/nonexistent/t.glw"));
  EXPECT_EQ(finished.status, 0);
  EXPECT_THAT(finished.err, HasSubstr("cannot write /nonexistent/t.glw: No such file or directory"));
}

TEST_F(Interposition, NeitherTheEnvironmentNorTheCommandLineIsRecorded) {
  const std::string trace =
      capture(program("copy_faces", {"secret-argument"}), {}, {{"TOKEN", "secret-variable"}});
  const std::string contents = run({"zstd", "-dc", trace}).out;
  EXPECT_THAT(contents, HasSubstr("gl-programs"));
  EXPECT_THAT(contents, testing::Not(HasSubstr("secret")));
}

TEST_F(Interposition, UnsupportedCallsArePassedOnMarkedAndMentionedOnce) {
  const std::string trace = capture(program("vendor_calls"));
  EXPECT_EQ(glwitness({"info", trace, "--json"}).json("/unsupported"),
            R"(["glCoverageModulationNV","glPixelZoomUnheardOfXYZ"])");
  EXPECT_EQ(calls_matching(trace, "// unsupported").size(), 2000);
  const Finished replayed = glwitness({"replay", trace});
  EXPECT_EQ(replayed.status, 0);
  EXPECT_EQ(std::count(replayed.err.begin(), replayed.err.end(), '\n'), 2) << replayed;
}

TEST_F(Interposition, ABinaryFromAnEarlierRunIsRefusedSoThatTheTraceHasTheSource) {
  const Words cached = program("shader_cache", {path("cache")});
  run(cached);
  ASSERT_EQ(run(cached).out, "loaded\n");
  EXPECT_EQ(glwitness({"replay", capture(cached), "--driver", "softpipe"}).status, 0);
  const Finished kept = glwitness({"replay", capture(cached, {"--keep-program-binaries"})});
  EXPECT_EQ(kept.status, 125);
  EXPECT_THAT(kept.out, HasSubstr("came as a binary"));
}

TEST_F(Interposition, FramesEndAtSwapsOfAnyKindAndAtFlushesOfTheFrontBuffer) {
  open_display();
  for (const auto& [name, frames] : {std::pair{"single_buffered_window", 3},
                                     {"front_and_back_buffers", 3},
                                     {"swap_at_counter", 2},
                                     {"desktop_on_egl_window", 2}}) {
    EXPECT_EQ(glwitness({"info", capture(program(name)), "--json"}).number("/frames"), frames) << name;
  }
}

TEST_F(Interposition, AFrameInWhichTheWindowWasResizedIsNoEvidence) {
  open_display();
  EXPECT_EQ(glwitness({"info", capture(program("resized_window")), "--json"}).number("/checkpoints"), 1);
}

TEST_F(Interposition, ANewSizeIsSeenInTheNextFrameWithoutAViewport) {
  open_display();
  const std::string trace = capture(program("silently_resized_window"));
  EXPECT_THAT(glwitness({"dump", trace, "--frames", "7"}).out, HasSubstr("the surface is 100x80"));
}

TEST_F(Interposition, ABackBufferWhoseAgeWasAskedForIsComparedAfterASwap) {
  open_display();
  const Finished replayed = glwitness({"replay", capture(program("buffer_age")), "--frames", "4", "--driver",
                                       faulty("missing-draw"), "--json"},
                                      {{"FAULTY_AT", "1"}});
  EXPECT_EQ(replayed.status, 1);
  EXPECT_EQ(replayed.number("/first_difference/frame"), 4) << replayed;
}

TEST_F(Interposition, FramesAndCheckpointsAreAsAsked) {
  const auto info = [&](const Words& options) {
    return glwitness({"info", capture(program("copy_frames"), options), "--json"});
  };
  EXPECT_EQ(info({}).number("/checkpoints"), 6);
  EXPECT_EQ(info({"--checkpoint", "10"}).number("/checkpoints"), 4);
  EXPECT_EQ(info({"--checkpoint", "0"}).number("/checkpoints"), 0);
  const Finished five = info({"--frames", "5"});
  EXPECT_EQ(five.number("/frames"), 5);
  EXPECT_EQ(five.json("/whole"), "true");
}

}  // namespace
}  // namespace glw::test
