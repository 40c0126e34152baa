// trim, reduce and export.
#include <fcntl.h>
#include <unistd.h>

#include <csignal>

#include "analysis/reduce/rewriter.h"
#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

class Shrinking : public CommandTest {
 protected:
  long calls_in(const std::string& trace) { return glwitness({"info", trace, "--json"}).number("/calls"); }

  std::string last_picture(const std::string& trace, const std::string& number) {
    const Finished replayed = glwitness({"replay", trace, "--save-frames", trace + ".frames", "--last", "1"});
    EXPECT_EQ(replayed.status, 0) << replayed;
    return read_file(trace + ".frames/frame-0000" + number + ".png");
  }

  // Gives the trimmed trace, which must show the same.
  std::string trim_to_last(const std::string& trace, const std::string& last) {
    const Finished trimmed = glwitness({"trim", trace, "--frames", last, "-o", path("short.glw")});
    EXPECT_EQ(trimmed.status, 0) << trimmed;
    EXPECT_EQ(trimmed.err, "");
    EXPECT_TRUE(last_picture(path("short.glw"), "01") == last_picture(trace, last));
    return path("short.glw");
  }

  // Gives the reduced trace, which must fail on the faulty driver and pass on llvmpipe.
  std::string reduce(const std::string& trace, const std::string& fault, const std::string& budget = "9999") {
    const Finished reduced =
        glwitness({"reduce", trace, "--driver", faulty(fault), "-o", path("small.glw"), "--budget", budget});
    EXPECT_EQ(reduced.status, 0) << reduced;
    expect_to_tell_apart(path("small.glw"), fault);
    return path("small.glw");
  }

  void expect_to_tell_apart(const std::string& trace, const std::string& fault) {
    EXPECT_EQ(glwitness({"replay", trace, "--driver", faulty(fault)}).status, 1);
    EXPECT_EQ(glwitness({"replay", trace, "--driver", "llvmpipe"}).status, 0);
  }

  void build_export(const std::string& trace) {
    ASSERT_EQ(glwitness({"export", trace, "-o", path("source")}).status, 0);
    ASSERT_EQ(
        run({"cmake", "-S", path("source"), "-B", path("built"), "-DCMAKE_CXX_FLAGS=-Wall -Werror"}).status,
        0);
    const Finished built = run({"cmake", "--build", path("built")});
    ASSERT_EQ(built.status, 0) << built;
  }

  Finished run_export(const std::string& fault, const std::string& strike = "3") {
    return run({path("built/reproduce")},
               {{"__EGL_VENDOR_LIBRARY_FILENAMES", faulty(fault)}, {"FAULTY_AT", strike}});
  }
};

TEST_F(Shrinking, TrimKeepsAnOldCopyAndStateButNoOtherDraws) {
  const std::string trimmed = trim_to_last(capture(program("long_memory")), "32");
  EXPECT_EQ(calls_matching(trimmed, "^glCopyTex").size(), 1);
  EXPECT_EQ(calls_matching(trimmed, "^glTranslate").size(), 32);
  EXPECT_EQ(calls_matching(trimmed, "^glDrawArrays").size(), 1);
  EXPECT_EQ(glwitness({"replay", trimmed, "--json"}).number("/compared/checkpoints"), 1);
}

TEST_F(Shrinking, TrimKeepsAllDrawsOfAProgramThatNeverClears) {
  EXPECT_EQ(calls_matching(trim_to_last(capture(program("never_cleared")), "16"), "^glBegin").size(), 16);
}

TEST_F(Shrinking, TrimKeepsTheEvidenceOfAFaultyCapture) {
  const std::string trace =
      capture(program("copy_frames"), {}, {{"__EGL_VENDOR_LIBRARY_FILENAMES", faulty("offset")}});
  ASSERT_EQ(glwitness({"trim", trace, "--frames", "3-4", "-o", path("short.glw")}).status, 0);
  const Finished audited = glwitness({"audit", path("short.glw"), "--json"});
  EXPECT_EQ(audited.number("/first_difference/frame"), 1);
  EXPECT_EQ(audited.number("/frames"), 2);
}

TEST_F(Shrinking, WrongUsageLosesNothing) {
  const std::string trace = capture(program("copy_faces"));
  const std::string before = read_file(trace);
  EXPECT_THAT(glwitness({"trim", trace, "--frames", "9", "-o", path("x")}).err,
              HasSubstr("there is no frame 9"));
  EXPECT_EQ(glwitness({"trim", trace, "--frames", "1", "-o", trace}).status, 2);
  EXPECT_THAT(glwitness({"reduce", trace, "-o", path("x")}).err, HasSubstr("nothing to reduce"));
  write_file(path("main.cpp"), "mine");
  EXPECT_EQ(glwitness({"export", trace, "-o", path("")}).status, 2);
  EXPECT_EQ(read_file(path("main.cpp")), "mine");
  EXPECT_TRUE(read_file(trace) == before);
}

TEST_F(Shrinking, ACopyBugReducesToAProgramThatShowsIt) {
  const std::string small = reduce(capture(program("copy_frames")), "offset");
  EXPECT_LE(calls_in(small), 25);
  ASSERT_NO_FATAL_FAILURE(build_export(small));
  EXPECT_EQ(run_export("none").status, 0);
  const Finished failed = run_export("offset");
  EXPECT_EQ(failed.status, 1);
  EXPECT_THAT(failed.out, HasSubstr("wrong texels"));
}

TEST_F(Shrinking, EvidenceFromTheFaultyDriverIsRecordedAfresh) {
  const std::string trace =
      capture(program("copy_layers"), {}, {{"__EGL_VENDOR_LIBRARY_FILENAMES", faulty("layer")}});
  EXPECT_EQ(glwitness({"audit", reduce(trace, "layer", "0")}).status, 0);
}

TEST_F(Shrinking, ADrawThatLeftNoEvidenceGetsACheckpoint) {
  EXPECT_EQ(calls_matching(reduce(capture(program("painted_over")), "draw"), "^glDrawArrays").size(), 3);
}

TEST_F(Shrinking, ACrashReducesToItsCalls) {
  EXPECT_LE(calls_in(reduce(capture(program("copy_faces")), "crash")), 6);
}

TEST_F(Shrinking, AnInterruptKeepsTheBestSoFar) {
  const std::string trace = capture(program("copy_frames"));
  const int process = start(
      {build_path("bin/glwitness"), "reduce", trace, "--driver", faulty("offset"), "-o", path("small.glw")});
  for (int waits = 0; waits < 6000 && ::access(path("small.glw").c_str(), F_OK) != 0; ++waits)
    ::usleep(10'000);
  ::kill(process, SIGINT);
  EXPECT_THAT(finish(process).out, HasSubstr("interrupted"));
  expect_to_tell_apart(path("small.glw"), "offset");
}

TEST_F(Shrinking, AnExportReadsZerosWhereTheTraceLacksMemory) {
  const format::Trace whole(format::File::open(capture(program("empty_bitmap")), O_RDONLY));
  replay::Rewriter rewriter(whole.header());
  format::Cursor cursor(whole);
  while (const format::Call* call = cursor.next()) {
    if (call->function->name != "glPixelStorei") rewriter.copy(cursor, *call);
  }
  replay::save_trace(rewriter.finish(), path("unaligned.glw"));
  const Finished reproduced = run(exported(path("unaligned.glw")));
  EXPECT_EQ(reproduced.status, 0) << reproduced;
}

TEST_F(Shrinking, AnExportKeepsShaderTextAsTextAndFindsItsOwnLocations) {
  ASSERT_NO_FATAL_FAILURE(build_export(capture(program("hostile_source"))));
  EXPECT_THAT(run_export("names").out, HasSubstr("PASS: 0 of 3"));
  EXPECT_EQ(run_export("draw", "1").status, 1);
}

}  // namespace
}  // namespace glw::test
