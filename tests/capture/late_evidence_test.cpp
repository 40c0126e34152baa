// Evidence that is collected a frame or two after its copy is the same evidence, and no call waits for ever.
#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

class LateEvidence : public CommandTest {
 protected:
  const Words late{"--readback", "async"};

  Finished run_late(const Words& command, Variables extra = {}) {
    extra.merge(preloaded("t.glw"));
    extra["GLWITNESS_READBACK"] = "async";
    return run(command, extra);
  }

  long compared_copies(const std::string& trace) {
    const Finished replayed = glwitness({"replay", trace, "--json"});
    EXPECT_EQ(replayed.status, 0) << replayed;
    return replayed.number("/compared/copies");
  }
};

TEST_F(LateEvidence, IsWhatAReadAtOnceGives) {
  const Finished compared =
      glwitness({"diff", capture(program("copy_frames")), capture(program("copy_frames"), late), "--json"});
  EXPECT_EQ(compared.status, 0) << compared;
  EXPECT_EQ(compared.number("/compared/copies"), 40);
  EXPECT_EQ(compared_copies(capture(program("copy_frames"), {"--readback", "async", "--evidence", "hashes"})),
            40);
  EXPECT_EQ(compared_copies(capture(program("copy_frames"), {"--readback", "async", "--frames", "7"})), 7);
}

TEST_F(LateEvidence, ConvictsAWrongCopyAtItsOwnCall) {
  const std::string trace =
      capture(program("copy_frames"), late, {{"__EGL_VENDOR_LIBRARY_FILENAMES", faulty("offset")}});
  const Finished audited = glwitness({"audit", trace, "--json"});
  EXPECT_EQ(audited.status, 1);
  EXPECT_EQ(audited.number("/first_difference/call"), calls_matching(trace, "^glCopyTexSubImage2D").at(2));
}

TEST_F(LateEvidence, JudgesZinksCopyAfterClearsAsAReadAtOnceDoes) {
  const auto verdict = [&](const Words& options) {
    const std::string trace =
        capture(program("copy_after_clears", {"", "swap"}), options, {{"GALLIUM_DRIVER", "zink"}});
    const Finished audited = glwitness({"audit", trace, "--json"});
    EXPECT_EQ(audited.number("/compared/copies"), 1);
    return audited.json("/first_difference");
  };
  EXPECT_EQ(verdict(late), verdict({}));
}

TEST_F(LateEvidence, LeavesTheProgramItsOwnBufferNames) {
  for (const char* reuse : {"false", "true"}) {
    const Variables naming{{"force_gl_names_reuse", reuse}};
    const Finished direct = run(program("buffers_between_copies"), naming);
    const Finished captured = run_late(program("buffers_between_copies"), naming);
    ASSERT_EQ(captured.status, 0) << captured;
    EXPECT_THAT(direct.out, testing::StartsWith("1\n2\n"));
    EXPECT_EQ(captured.out, direct.out);
    EXPECT_EQ(compared_copies("t.glw"), 35);
  }
}

TEST_F(LateEvidence, IsCollectedAtExit) {
  EXPECT_EQ(run_late(program("after_a_copy", {"exit"})).err, "");
  EXPECT_EQ(compared_copies("t.glw"), 6);
}

TEST_F(LateEvidence, IsCollectedBeforeTheJournalFills) {
  EXPECT_EQ(run_late(program("after_a_copy", {"flood"})).err, "");
  EXPECT_EQ(compared_copies("t.glw"), 6);
}

TEST_F(LateEvidence, AKilledProgramLosesOnlyWhatWasStillAwaited) {
  run_late(program("after_a_copy", {"kill"}));
  EXPECT_EQ(calls_matching("t.glw", "^glCopyTexSubImage2D").size(), 6);
  const Finished replayed = glwitness({"replay", "t.glw", "--json"});
  EXPECT_EQ(replayed.status, 0);
  // Frame 4 has a checkpoint, which waits for all before it.
  EXPECT_THAT(replayed.number("/compared/copies"), testing::AnyOf(4, 5));
  EXPECT_THAT(replayed.json("/warnings"), HasSubstr("never collected"));
}

TEST_F(LateEvidence, WhatCannotBeCollectedInTimeIsLeftOutWithOneWarning) {
  for (const char* what : {"idle", "primitive"}) {
    const Finished finished = run_late(program("after_a_copy", {what}));
    EXPECT_EQ(finished.status, 0);
    EXPECT_THAT(finished.err, HasSubstr("came too late")) << what;
    EXPECT_EQ(std::count(finished.err.begin(), finished.err.end(), '\n'), 1);
    EXPECT_GT(glwitness({"info", "t.glw", "--json"}).number("/calls"), 2'000'000);
    EXPECT_LT(compared_copies("t.glw"), 6);
  }
}

}  // namespace
}  // namespace glw::test
