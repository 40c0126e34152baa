// Suites of traces, and git bisect run.
#include <sys/stat.h>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

class Automation : public CommandTest {
 protected:
  // In sorted order: one that fails on the driver "face", one that is unreadable, and one that passes.
  void make_corpus() {
    ::mkdir(path("corpus").c_str(), S_IRWXU);
    write_file(path("corpus/a.glw"), read_file(capture(program("copy_faces"))));
    write_file(path("corpus/b<&\"\x01\xFF>.glw"), "no trace");
    write_file(path("corpus/c.glw"), read_file(capture(program("copy_layers"))));
  }

  Finished git(const Words& arguments) {
    Words command{
        "git", "-C", path("driver"), "-c", "user.name=Test", "-c", "user.email=test@example.invalid"};
    command.insert(command.end(), arguments.begin(), arguments.end());
    return run(command, {{"GIT_CONFIG_GLOBAL", "/dev/null"}, {"LC_ALL", "C"}});
  }

  // A commit of the faulty driver, with `first_line` put before its source.
  void commit(const std::string& subject, const std::string& first_line) {
    write_file(path("driver/driver.cpp"),
               first_line + "\n" + read_file(source_path("tests/faulty_driver/faulty_driver.cpp")));
    ASSERT_EQ(git({"add", "."}).status, 0);
    ASSERT_EQ(git({"commit", "--allow-empty", "-m", subject}).status, 0);
  }

  // The recipe of docs/finding-the-culprit.md, with a compiler in place of Mesa's build.
  Finished bisect(const std::string& trace, const std::string& bad, const std::string& good,
                  const std::string& options = {}) {
    git({"bisect", "start", bad, good});
    Finished found = git(
        {"bisect", "run", "sh", "-c",
         R"(c++ -std=c++20 -shared -fPIC driver.cpp -o "$1/lib/libdriver.so" || exit 125; "$2" replay "$3" --driver "$1" $4)",
         "sh", path("prefix"), build_path("bin/glwitness"), trace, options});
    found.out += git({"bisect", "log"}).out;
    git({"bisect", "reset"});
    return found;
  }
};

TEST_F(Automation, OneBadTraceStopsNoOther) {
  make_corpus();
  const Finished suite = glwitness(
      {"replay", path("corpus"), "--driver", faulty("face"), "--jobs", "2", "--junit", path("out.xml")});
  EXPECT_EQ(suite.status, 1);
  EXPECT_THAT(suite.out, HasSubstr("3 traces: 1 same, 1 different, 1 unreadable."));
  const Finished parsed =
      run({"python3", "-c",
           "import xml.etree.ElementTree as tree\n"
           "for case in tree.parse('out.xml').iter('testcase'):\n"
           "    print(case.get('name').rpartition('/')[2], *[child.tag for child in case])"});
  EXPECT_EQ(parsed.out, "a.glw failure\nb<&\"\\x01\\xFF>.glw error\nc.glw\n") << parsed;
}

TEST_F(Automation, ShardsShareOutTheTraces) {
  make_corpus();
  const Finished first = glwitness({"replay", path("corpus"), "--shard", "1/2", "--json"});
  EXPECT_EQ(first.status, 0);
  EXPECT_EQ(first.json("/traces/1/trace"), path("corpus/c.glw"));
  EXPECT_EQ(first.number("/compared/copies"), 10);
  EXPECT_EQ(glwitness({"replay", path("corpus"), "--shard", "2/2"}).status, 2);
  EXPECT_THAT(glwitness({"replay", path("corpus"), "--shard", "0/2"}).err, HasSubstr("I from 1 to N"));
}

TEST_F(Automation, GitBisectSkipsWhatCannotRunAndTakesACrashForBad) {
  const std::string trace = capture(program("copy_faces"));
  ASSERT_EQ(run({"mkdir", "-p", "driver", "prefix/lib", "prefix/share/glvnd/egl_vendor.d"}).status, 0);
  write_file(path("prefix/share/glvnd/egl_vendor.d/driver.json"),
             R"({"file_format_version": "1.0.0", "ICD": {"library_path": "libdriver.so"}})");
  git({"init"});
  commit("Begin", "#define FAULT \"none\"");
  commit("Tidy", "#define FAULT \"none\"  // still");
  commit("Lose the entry point", "#define __egl_Main lost");
  commit("Find it again", "#define FAULT \"none\"");
  commit("Break the offset", "#define FAULT \"offset\"");
  commit("Crash", "#define FAULT \"crash\"");
  commit("Stop crashing", "#define FAULT \"offset\"");

  const Finished skipping = bisect(trace, "HEAD~2", "HEAD~6");
  EXPECT_THAT(skipping.out, testing::ContainsRegex("# skip: [^\n]*Lose the entry point")) << skipping;
  EXPECT_THAT(skipping.out, testing::ContainsRegex("# first bad commit: [^\n]*Break the offset"));
  const Finished crashing = bisect(trace, "HEAD", "HEAD~2");
  EXPECT_THAT(crashing.out, testing::ContainsRegex("# bad: [^\n]*Crash\n")) << crashing;

  // A symptom follows its own bug, past the crash and the wrong offset.
  commit("Go on", "#define FAULT \"offset\"  // still");
  commit("Break the face", "#define FAULT \"face\"");
  commit("Tidy again", "#define FAULT \"face\"  // still");
  ASSERT_EQ(glwitness({"symptom", trace, "--good", "capture", "--bad", faulty("face"), "-o", "face.symptom"})
                .status,
            0);
  const Finished following = bisect(trace, "HEAD", "HEAD~6", "--symptom=" + path("face.symptom"));
  EXPECT_THAT(following.out, testing::ContainsRegex("# first bad commit: [^\n]*Break the face")) << following;
}

}  // namespace
}  // namespace glw::test
