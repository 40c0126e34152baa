// apitrace's files, made by the real apitrace from the test programs.
#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

class Import : public CommandTest {
 protected:
  void trace_with_apitrace(const std::string& api, const std::string& name) {
    const Finished traced =
        run({"apitrace", "trace", "--api", api, "-o", "old.trace", build_path("tests/gl-programs"), name});
    ASSERT_EQ(traced.status, 0) << traced;
  }

  // The PNG files of a replay, end to end.
  std::string frames_of(const std::string& trace) {
    fs::remove_all(path("frames"));
    const Finished replayed = glwitness({"replay", trace, "--save-frames", "frames"});
    EXPECT_EQ(replayed.status, 0) << replayed;
    return run({"sh", "-c", "cat frames/*.png"}).out;
  }

  std::string imported_frames(const std::string& file) {
    const Finished imported = glwitness({"import", file, "-o", "new.glw"}, {{"DISPLAY", ""}});
    EXPECT_EQ(imported.status, 0) << file << ": " << imported;
    EXPECT_EQ(imported.err, "") << file;
    return frames_of("new.glw");
  }

  void expect_refusal(const Words& arguments, const std::string& cause, const Variables& extra = {}) {
    const Finished finished = glwitness(arguments, extra);
    EXPECT_EQ(finished.status, 2) << finished;
    EXPECT_THAT(finished.err, HasSubstr(cause));
  }
};

TEST_F(Import, EachCompressionGivesTheProgramsFramesAndOtherCommandsSayToImportIt) {
  const std::string expected = frames_of(capture(program("copy_frames")));
  ASSERT_FALSE(expected.empty());
  trace_with_apitrace("egl", "copy_frames");
  const Finished packed = run({"sh", "-ec", R"(
    apitrace repack --zlib old.trace gzip; apitrace repack --brotli=1 old.trace brotli
    gzip -dc < gzip | zstd -q > zstd; xz -k old.trace; zip -q old.zip gzip)"});
  ASSERT_EQ(packed.status, 0) << packed;
  for (const std::string file : {"old.trace", "gzip", "brotli", "zstd", "old.trace.xz", "old.zip"}) {
    EXPECT_TRUE(imported_frames(file) == expected) << file;
    expect_refusal({"replay", file}, "run glwitness import " + file);
  }
  const Finished info = glwitness({"info", "new.glw"});
  EXPECT_THAT(info.out, AllOf(HasSubstr("gl-programs"), HasSubstr("import of an apitrace file")));
  EXPECT_EQ(glwitness({"replay", "new.glw", "--driver", faulty("offset")}).status, 1);

  glwitness({"import", "old.trace", "-o", "short.glw", "--frames", "2"});
  EXPECT_EQ(glwitness({"info", "short.glw", "--json"}).number("/frames"), 2);
}

TEST_F(Import, AGlxTraceNeedsNoDisplay) {
  open_display();
  const std::string expected = frames_of(capture(program("glx_copy")));
  trace_with_apitrace("gl", "glx_copy");
  EXPECT_TRUE(imported_frames("old.trace") == expected);
  EXPECT_EQ(glwitness({"info", "new.glw", "--json"}).number("/copies"), 1);
}

TEST_F(Import, ASwapWithDamageEndsAFrame) {
  open_display();
  trace_with_apitrace("egl", "desktop_on_egl_window");
  imported_frames("old.trace");
  EXPECT_EQ(glwitness({"info", "new.glw", "--json"}).number("/frames"), 2);
}

TEST_F(Import, WhatCannotBeImportedIsRefusedWithTheCauseAndReplacesNothing) {
  using namespace std::string_literals;
  // Version 5, and one call with no arguments: it is entered on thread 0, described, and left.
  write_file(path("d3d"), "\5\0\0\0\17Direct3DCreate9\0\0\1\0\0"s);
  run({"gzip", "d3d"});
  write_file(path("notes"), "at first, all was well");
  write_file(path("kept.glw"), "precious");
  trace_with_apitrace("egl", "copy_faces");

  expect_refusal({"import", "d3d.gz", "-o", "kept.glw"}, "is a trace of Direct3D");
  expect_refusal({"import", "notes", "-o", "kept.glw"}, "notes is not an apitrace file");
  expect_refusal({"import", capture(program("copy_faces")), "-o", "kept.glw"}, "needs no import");
  expect_refusal({"import", "old.trace", "-o", "kept.glw"}, "import needs apitrace",
                 {{"PATH", "/nonexistent"}});
  expect_refusal({"import", "old.trace", "-o", "kept.glw"}, "cannot import old.trace",
                 {{"__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent"}});
  expect_refusal({"import", "old.trace", "-o", "old.trace"}, "would replace old.trace");
  expect_refusal({"import", "old.trace", "-o", "missing/new.glw"}, "cannot write missing/new.glw");
  EXPECT_EQ(read_file(path("kept.glw")), "precious");
  EXPECT_EQ(run({"find", ".", "-name", "*.part*"}).out, "");
}

TEST_F(Import, ADriverThatCrashesLeavesTheTraceUpToThere) {
  trace_with_apitrace("egl", "copy_frames");
  const Finished imported = glwitness({"import", "old.trace", "-o", "new.glw"},
                                      {{"__EGL_VENDOR_LIBRARY_FILENAMES", faulty("crash")}});
  EXPECT_EQ(imported.status, 1) << imported;
  EXPECT_THAT(imported.err, HasSubstr("the trace stops early"));
  EXPECT_THAT(glwitness({"info", "new.glw"}).out, HasSubstr("ended inside call"));
}

}  // namespace
}  // namespace glw::test
