// The commands as scripts and people meet them: output, exit codes, and the message for each kind of bad
// input.
#include <png.h>

#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Commands : public CommandTest {
 protected:
  void expect_refusal(const Words& arguments, const std::string& cause) {
    const Finished finished = glwitness(arguments);
    EXPECT_EQ(finished.status, 2) << finished;
    EXPECT_THAT(finished.err, HasSubstr(cause));
  }

  // The width, the height, and the colour at (x, y) from the top left.
  std::array<unsigned, 5> sample_png(const std::string& name, unsigned x, unsigned y) {
    png_image image{.version = PNG_IMAGE_VERSION};
    EXPECT_NE(png_image_begin_read_from_file(&image, path(name).c_str()), 0) << name;
    image.format = PNG_FORMAT_RGB;
    std::vector<std::uint8_t> bytes(PNG_IMAGE_SIZE(image));
    png_image_finish_read(&image, nullptr, bytes.data(), 0, nullptr);
    const std::size_t at = std::size_t{3} * (y * image.width + x);
    return {image.width, image.height, bytes.at(at), bytes.at(at + 1), bytes.at(at + 2)};
  }
};

TEST_F(Commands, ATraceThatCannotBeReadIsRefusedWithTheCause) {
  std::string bytes = read_file(capture(program("copy_frames")));
  write_file(path("empty.glw"), "");
  write_file(path("foreign.glw"), std::string(100, 'x'));
  write_file(path("stub.glw"), bytes.substr(0, 40));
  bytes[20] = 99;
  write_file(path("newer.glw"), bytes);
  for (const char* command : {"info", "dump", "replay", "audit"}) {
    expect_refusal({command, "missing.glw"}, "missing.glw: No such file");
    expect_refusal({command, "empty.glw"}, "is empty");
    expect_refusal({command, "foreign.glw"}, "not a glwitness trace");
    expect_refusal({command, "stub.glw"}, "cut short");
    expect_refusal({command, "newer.glw"}, "format version 99");
  }
}

TEST_F(Commands, ACutTraceReplaysAsFarAsItGoesAndACorruptOneIsNeverTheSame) {
  std::string bytes = read_file(capture(program("copy_frames")));
  write_file(path("cut.glw"), bytes.substr(0, bytes.size() * 3 / 4));
  const Finished cut = glwitness({"replay", "cut.glw", "--json"});
  EXPECT_EQ(cut.status, 0);
  EXPECT_THAT(cut.err, HasSubstr("cut short after call " + std::to_string(cut.number("/calls") - 1)));
  EXPECT_GT(cut.number("/compared/copies"), 0);

  bytes.replace(bytes.size() * 3 / 4, 100, 100, 'x');
  write_file(path("corrupt.glw"), bytes);
  const Finished corrupt = glwitness({"replay", "corrupt.glw", "--json"});
  EXPECT_EQ(corrupt.status, 2);
  EXPECT_NE(corrupt.json("/result"), "same");
  EXPECT_THAT(corrupt.err, HasSubstr("is damaged at call " + corrupt.json("/calls")));
}

TEST_F(Commands, WrongUsageIsRefusedWithTheCause) {
  const std::string trace = capture(program("copy_faces"));
  expect_refusal({"replay", trace, "--driver", "lvmpipe"}, "no driver 'lvmpipe'");
  expect_refusal({"replay", trace, "--driver", trace}, "not an EGL vendor file");
  expect_refusal({"replay", trace, "--tolerance", "-1"}, "--tolerance takes a number");
  expect_refusal({"replay", trace, "--last", "3"}, "--save-frames");
  expect_refusal({"replay", trace, "--save-frames", trace + "/frames"}, "Not a directory");
  expect_refusal({"replay", trace, "--window"}, "cannot open a window");
  expect_refusal({"dump", trace, "--calls", "9-3"}, "--calls takes a range");
  expect_refusal({"dump", trace, "--grep", "("}, "not a regular expression");
  expect_refusal({"capture", "-o", "/nonexistent/t.glw", "--", "true"}, "cannot write /nonexistent/t.glw");
  expect_refusal({"capture", "--", "./no-such-program"}, "cannot run ./no-such-program");
  expect_refusal({"capture", "--", "/sbin/ldconfig"}, "statically linked");
  write_file(path("old"), std::string("\x7F"
                                      "ELF\1")
                              .append(100, '\0'));
  expect_refusal({"capture", "--", "./old"}, "32-bit");
}

TEST_F(Commands, CaptureSaysWhenAProgramMadeNoCallAndPassesItsArgumentsAsTheyAre) {
  const Finished finished = glwitness(
      {"capture", "--", "sh", "-c", "echo \"$@\"; exit 9", "sh", "[a,b]", "--help", "", "--", "-o"});
  EXPECT_EQ(finished.status, 9);
  EXPECT_EQ(finished.out, "[a,b] --help  -- -o\n");
  EXPECT_THAT(finished.err, HasSubstr("made no OpenGL call"));
  EXPECT_FALSE(std::filesystem::exists(path("sh.glw")));
}

TEST_F(Commands, ADriverThatCannotRunTheTraceGives125AndNamesWhatItLacks) {
  const std::string trace = capture(program("wide_integers"));
  const Finished core = glwitness({"replay", trace, "--driver", "soft", "--json"});
  EXPECT_EQ(core.status, 125);
  EXPECT_EQ(core.json("/result"), "cannot-run");
  EXPECT_THAT(core.json("/obstacle"), HasSubstr("try --driver llvmpipe"));
  write_file(path("gone.json"), R"({"ICD": {"library_path": "libgone.so"}})");
  EXPECT_EQ(glwitness({"replay", trace, "--driver", "gone.json"}).status, 125);
  EXPECT_EQ(glwitness({"replay", trace, "--driver", path("")}).status, 125);
}

TEST_F(Commands, TheSoftwareCoreNeedsNoEglVendor) {
  const Finished replayed =
      glwitness({"replay", capture(program("copy_frames")), "--driver", "soft", "--json"},
                {{"__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent"}, {"LIBGL_DRIVERS_PATH", "/nonexistent"}});
  EXPECT_EQ(replayed.status, 0) << replayed;
  EXPECT_EQ(replayed.json("/obtained/renderer"), "glwitness software core");
}

TEST_F(Commands, DriversListsEachWithItsRenderer) {
  const Finished listed = glwitness({"drivers"});
  for (const char* line : {"\nsoft      glwitness software core", "\nllvmpipe  llvmpipe",
                           "\nsoftpipe  softpipe", "\nzink      zink"}) {
    EXPECT_THAT(listed.out, HasSubstr(line));
  }
}

TEST_F(Commands, SavedFramesHaveTheWindowsSizeAndAreTheRightWayUp) {
  open_display();
  const std::string trace = capture(program("resized_window"));
  ASSERT_EQ(glwitness({"replay", trace, "--window", "--save-frames", "all"}).status, 0);
  EXPECT_EQ(sample_png("all/frame-000001.png", 0, 0), (std::array<unsigned, 5>{64, 64, 255, 0, 0}));
  EXPECT_EQ(sample_png("all/frame-000002.png", 99, 0), (std::array<unsigned, 5>{100, 80, 0, 255, 0}));
  EXPECT_EQ(sample_png("all/frame-000002.png", 99, 79), (std::array<unsigned, 5>{100, 80, 0, 0, 255}));
  glwitness({"replay", trace, "--save-frames", "last", "--last", "1"});
  EXPECT_FALSE(std::filesystem::exists(path("last/frame-000001.png")));
  EXPECT_EQ(read_file(path("last/frame-000002.png")), read_file(path("all/frame-000002.png")));
}

TEST_F(Commands, DumpSpellsOutEnumsMasksAndSources) {
  const std::string formats = glwitness({"dump", capture(program("copy_formats"))}).out;
  EXPECT_THAT(formats, HasSubstr(" glClear(mask = GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)\n"));
  EXPECT_THAT(formats, HasSubstr("pname = GL_TEXTURE_MIN_FILTER, param = GL_NEAREST)"));
  EXPECT_THAT(formats, HasSubstr("internalformat = GL_RG16F"));
  EXPECT_THAT(formats, HasSubstr("value = {-2.5, 1000, 0, 1})"));
  const std::string trace = capture(program("locations"));
  EXPECT_THAT(glwitness({"dump", trace}).out, HasSubstr(R"({"#version 140\nuniform vec4 tints[3];)"));
  EXPECT_EQ(glwitness({"dump", trace, "--json", "--grep", "^glGetUniformLocation"}).json("/0/arguments/name"),
            "tints");
}

TEST_F(Commands, DumpKeepsToItsRanges) {
  const std::string trace = capture(program("copy_frames"));
  const std::vector<long> swaps = calls_matching(trace, "SwapBuffers");
  const Finished frames = glwitness({"dump", trace, "--frames", "30-31"});
  EXPECT_EQ(std::stol(frames.out), swaps.at(28) + 1);
  EXPECT_EQ(std::count(frames.out.begin(), frames.out.end(), '\n'), swaps.at(30) - swaps.at(28));
  EXPECT_THAT(glwitness({"dump", trace, "--calls", std::to_string(swaps.at(9))}).out,
              testing::MatchesRegex("[0-9]+ eglSwap[^\n]*end of frame 10\n"));
}

TEST_F(Commands, TextFromATraceCannotControlTheTerminal) {
  const std::string trace = capture(program("names_by_type"));
  EXPECT_THAT(glwitness({"dump", trace}).out, HasSubstr(R"(label = "\x1B[2J<b>\"source\"\n")"));
  const Finished json = glwitness({"dump", trace, "--json", "--grep", "Label"});
  EXPECT_THAT(json.out, Not(HasSubstr("\x1B")));
  EXPECT_EQ(json.json("/0/arguments/label"), "\x1B[2J<b>\"source\"\n");
}

TEST_F(Commands, StockToolsDecodeATrace) {
  const Finished decoded =
      run({"sh", "-c", R"(zstd -dc "$0" | protoc -I "$1" --decode=glw.pb.Trace format/trace.proto)",
           capture(program("copy_faces")), source_path("")});
  EXPECT_EQ(decoded.status, 0) << decoded.err;
  EXPECT_THAT(decoded.out, HasSubstr("name: \"glCopyTexSubImage2D\""));
  EXPECT_THAT(decoded.out, HasSubstr("renderer: \"llvmpipe"));
}

TEST_F(Commands, ATraceOfEachFormatVersionStillReplays) {
  const Finished replayed =
      glwitness({"replay", source_path("tests/format/traces/version-1.glw"), "--driver", "soft", "--json"});
  EXPECT_EQ(replayed.status, 0) << replayed;
  EXPECT_EQ(replayed.number("/frames"), 40);
  EXPECT_EQ(replayed.number("/compared/copies"), 40);
  EXPECT_EQ(replayed.number("/compared/checkpoints"), 6);
}

TEST_F(Commands, ATraceOfFormatVersion2StillReplays) {
  const Finished replayed =
      glwitness({"replay", source_path("tests/format/traces/version-2.glw"), "--driver", "soft", "--json"});
  EXPECT_EQ(replayed.status, 0) << replayed;
  EXPECT_EQ(replayed.number("/compared/copies"), 40);
  EXPECT_EQ(replayed.number("/compared/checkpoints"), 9);
  EXPECT_EQ(replayed.number("/compared/summaries"), 31);
}

// The program was killed, and its calls are all in the journal.
TEST_F(Commands, AJournalOfFormatVersion1IsStillFoldedIn) {
  const std::string trace = source_path("tests/format/traces/version-1-with-journal.tar.zst");
  EXPECT_EQ(calls_matching(trace, "^glNormal3f").size(), 1000);
  EXPECT_EQ(glwitness({"replay", trace, "--driver", "soft"}).status, 0);
}

TEST_F(Commands, RepackKeepsEveryCallAndMayReplaceItsInput) {
  const std::string trace = capture(program("copy_frames"));
  const std::string calls = glwitness({"dump", trace}).out;
  const auto size = std::filesystem::file_size(trace);
  ASSERT_EQ(glwitness({"repack", trace, "-o", trace}).status, 0);
  EXPECT_LT(std::filesystem::file_size(trace), size);
  EXPECT_EQ(glwitness({"dump", trace}).out, calls);
  EXPECT_EQ(
      glwitness({"replay", trace, "--driver", faulty("draw"), "--json"}).number("/first_difference/frame"),
      3);
}

TEST_F(Commands, AClosedPipeEndsItQuietly) {
  const Finished finished = run({"sh", "-c", R"("$0" dump "$1" | head -n 1)", build_path("bin/glwitness"),
                                 capture(program("long_run", {"20"}))});
  EXPECT_THAT(finished.out, testing::StartsWith("0 egl"));
  EXPECT_EQ(finished.err, "");
}

TEST_F(Commands, AnInstallationWorksWhereverItIsMovedAndCompletesItsOptions) {
  ASSERT_EQ(run({"cmake", "--install", build_path(""), "--prefix", path("first")}).status, 0);
  std::filesystem::rename(path("first"), path("with space"));
  const std::string installed = path("with space/bin/glwitness");
  run({installed, "capture", "-o", "t.glw", "--", build_path("tests/gl-programs"), "copy_faces"});
  for (const std::string& driver : Words{"soft", path("with space/share/glwitness/soft_vendor.json")}) {
    const Finished replayed = run({installed, "replay", "t.glw", "--driver", driver, "--json"});
    EXPECT_EQ(replayed.json("/obtained/renderer"), "glwitness software core");
    EXPECT_EQ(replayed.number("/compared/copies"), 6);
  }
  EXPECT_THAT(read_file(path("with space/share/man/man1/glwitness.1")), HasSubstr("\\-\\-save\\-frames"));
  const char* complete =
      R"(. "$0"; COMP_WORDS=(glwitness replay --driver so); COMP_CWORD=3; _glwitness glwitness so --driver; echo ${COMPREPLY[@]})";
  EXPECT_EQ(run({"bash", "-c", complete, path("with space/share/bash-completion/completions/glwitness")}).out,
            "soft softpipe\n");
}

TEST_F(Commands, TheDocsHaveTheGeneratorsCounts) {
  EXPECT_THAT(read_file(source_path("docs/capture.md")),
              HasSubstr(read_file(build_path("generated/api/counts.md"))));
}

}  // namespace
}  // namespace glw::test
