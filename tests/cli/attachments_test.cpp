// Traces as they reach an issue tracker: zipped, compressed, with their journals, or down a pipe.
#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;

class Attachments : public CommandTest {
 protected:
  Attachments() { fs::rename(capture(program("copy_faces")), path("bug.glw")); }

  // The script calls glwitness $G.
  Finished shell(const std::string& script) {
    return run({"bash", "-ec", script}, {{"G", build_path("bin/glwitness")}});
  }
  void prepare(const std::string& script) {
    const Finished finished = shell(script);
    ASSERT_EQ(finished.status, 0) << finished;
  }
  void expect_refusal(const std::string& script, const std::string& cause) {
    const Finished finished = shell(script);
    EXPECT_EQ(finished.status, 2) << script << "\n" << finished;
    EXPECT_THAT(finished.err, HasSubstr(cause));
  }
  std::string dump(const std::string& name) {
    const Finished finished = glwitness({"dump", name});
    EXPECT_EQ(finished.err, "") << name;
    return finished.out;
  }
};

TEST_F(Attachments, EachFormHoldsTheSameCalls) {
  prepare(R"(
    echo notes > notes.txt
    zip -q bug.zip notes.txt bug.glw; zip -q - bug.glw | cat > streamed.zip; cmake -E tar cf bug.7z --format=7zip bug.glw
    for tool in gzip xz bzip2 "zstd -q"; do $tool -k bug.glw; done
    for form in tar tar.gz tar.xz tar.zst tar.bz2; do tar caf bug.$form notes.txt bug.glw; done
    zip -q nested.zip bug.tar.xz; cp bug.zip renamed.glw; cp bug.glw plain.zip)");
  const std::string calls = dump("bug.glw");
  ASSERT_THAT(calls, HasSubstr("glCopyTexSubImage2D"));
  for (const char* name : {"bug.zip", "streamed.zip", "bug.7z", "bug.glw.gz", "bug.glw.xz", "bug.glw.bz2",
                           "bug.glw.zst", "bug.tar", "bug.tar.gz", "bug.tar.xz", "bug.tar.zst", "bug.tar.bz2",
                           "nested.zip", "renamed.glw", "plain.zip"}) {
    EXPECT_EQ(dump(name), calls) << name;
  }
  for (const char* script : {"cat bug.glw | $G dump -", "$G dump - < bug.glw",
                             "cat bug.zip | $G dump /dev/stdin", "$G dump <(cat bug.tar.zst)"}) {
    EXPECT_EQ(shell(script).out, calls) << script;
  }
}

TEST_F(Attachments, TheWorkerReplaysWhatWasUnpackedAndStillFindsAFault) {
  prepare("zip -q bug.zip bug.glw");
  EXPECT_EQ(glwitness({"replay", "bug.zip", "--json"}).number("/compared/copies"), 6);
  EXPECT_EQ(shell("cat bug.zip | $G replay - --driver " + faulty("face")).status, 1);
}

TEST_F(Attachments, AJournalThatCameTooIsFoldedIn) {
  run(program("end_abruptly", {"kill"}), preloaded("killed.glw"));
  run(program("end_abruptly", {"kill"}), preloaded("other.glw"));
  prepare(R"(
    zip -q both.zip other.glw.journal killed.glw.journal killed.glw; zip -q alone.zip killed.glw other.glw.journal
    tar cSzf both.tgz killed.glw killed.glw.journal; gzip killed.glw*)");
  for (const char* name : {"both.zip", "both.tgz", "killed.glw.gz"})
    EXPECT_EQ(calls_matching(name, "^glNormal3f").size(), 1000) << name;
  EXPECT_THAT(glwitness({"info", "alone.zip"}).err, HasSubstr("cut short"));
  expect_refusal("$G info other.glw.journal", "the journal of one");
}

TEST_F(Attachments, AnArchiveOfSeveralNamesThemAndAPathChoosesOne) {
  fs::create_directory(path("run"));
  fs::rename(capture(program("copy_frames")), path("run/größer.glw"));
  prepare("tar czf two.tgz ./bug.glw ./run; zip -qr two.zip bug.glw run");
  for (const std::string name : {"two.tgz", "two.zip"}) {
    expect_refusal("$G info " + name,
                   "2 traces: bug.glw, run/größer.glw; choose one, as in " + name + "/bug.glw");
    EXPECT_EQ(dump(name + "/run/größer.glw"), dump("run/größer.glw"));
    EXPECT_EQ(dump(name + "/bug.glw"), dump("bug.glw"));
    expect_refusal("$G info " + name + "/third.glw", "no trace called third.glw");
  }
}

TEST_F(Attachments, NoNameInAnArchiveChoosesAPathOrReachesTheTerminal) {
  prepare(R"(
    mkdir -p temporary/deep; ln -s bug.glw link.glw; cp bug.glw $'red\e[31m.glw'
    tar cPf up.tar --transform 's|^|../|' bug.glw; tar cPf root.tar --transform "s|^|$PWD/temporary/|" bug.glw
    tar cf link.tar link.glw; tar cf escape.tar bug.glw red*)");
  variables["TMPDIR"] = path("temporary/deep");
  EXPECT_EQ(dump("up.tar"), dump("bug.glw"));
  EXPECT_EQ(dump("root.tar"), dump("bug.glw"));
  EXPECT_EQ(shell("find temporary ! -type d").out, "");
  expect_refusal("$G info link.tar", "no glwitness trace in it");
  EXPECT_THAT(glwitness({"info", "escape.tar"}).err, AllOf(HasSubstr("2 traces"), Not(HasSubstr("\x1B"))));
}

TEST_F(Attachments, ExpansionStopsAtItsLimit) {
  prepare(R"(
    cp bug.glw long.glw; truncate -s 8M long.glw zeros; gzip long.glw; tar czf skipped.tgz zeros bug.glw
    cp bug.glw deep; for layer in 1 2 3 4 5; do gzip deep; mv deep.gz deep; xz deep; mv deep.xz deep; done)");
  expect_refusal("GLWITNESS_EXPANSION_LIMIT=4 $G info long.glw.gz", "expands past the limit of 4 MB");
  expect_refusal("GLWITNESS_EXPANSION_LIMIT=4 $G info skipped.tgz", "expands past the limit of 4 MB");
  EXPECT_EQ(shell("GLWITNESS_EXPANSION_LIMIT=9 $G info skipped.tgz").status, 0);
  expect_refusal("GLWITNESS_EXPANSION_LIMIT=4G $G info skipped.tgz", "whole number of megabytes");
  expect_refusal("$G info deep", "more than 4 deep");
  expect_refusal("yes | $G info -", "standard input is not a glwitness trace");
}

TEST_F(Attachments, OneThatCannotBeUsedIsRefusedWithTheCause) {
  prepare(R"(
    echo notes > notes.txt; zip -q notes.zip notes.txt; gzip notes.txt; zip -q -P secret locked.zip bug.glw
    zip -q cut.zip bug.glw; xz -k bug.glw; truncate -s 300 cut.zip bug.glw.xz)");
  expect_refusal("$G info notes.zip", "notes.zip is an archive with no glwitness trace in it");
  expect_refusal("$G info notes.txt.gz", "notes.txt.gz is not a glwitness trace");
  expect_refusal("$G info locked.zip", "needs a password");
  expect_refusal("$G info cut.zip", "cannot unpack cut.zip");
  expect_refusal("$G info bug.glw.xz", "cannot unpack bug.glw.xz");
  expect_refusal("$G info - < /dev/null", "standard input is empty");
  expect_refusal("$G info bug.glw/more", "not a folder or an archive");
}

TEST_F(Attachments, DriverNamesTakeAnyLetterCase) {
  EXPECT_EQ(glwitness({"replay", "bug.glw", "--driver", "LLVMpipe", "--json"}).json("/obtained/name"),
            "llvmpipe");
  EXPECT_EQ(glwitness({"replay", "bug.glw", "--driver", "SOFT", "--json"}).json("/obtained/name"), "soft");
}

}  // namespace
}  // namespace glw::test
