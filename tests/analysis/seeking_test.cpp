// Starting from the snapshots that an earlier replay has cached, and trimming with one.
#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;

constexpr const char* kShortcut = "came from a snapshot";

class Seeking : public CommandTest {
 protected:
  void SetUp() override {
    variables["XDG_CACHE_HOME"] = path("cache");
    variables["MESA_SHADER_CACHE_DIR"] = build_path("tests/cache");
    variables["GLWITNESS_CACHE_SIZE"] = "100";
    variables["GLWITNESS_CACHE_INTERVAL"] = "0";
    trace = capture(program("scene", {"12", "128", "96"}));
  }

  [[nodiscard]] std::vector<fs::path> cached() const {
    std::error_code absent;
    return {fs::directory_iterator(path("cache/glwitness"), absent), {}};
  }
  Finished diff(const std::string& driver = "llvmpipe") {
    return glwitness({"diff", trace, "--driver", "llvmpipe", "--driver", driver});
  }
  std::string state(const Variables& extra = {}) {
    return glwitness({"textures", trace, "--json", "-o", "state"}, extra).out +
           read_file(path("state/window.png"));
  }

  std::string trace;
};

TEST_F(Seeking, TheStateIsTheSameFromASnapshotAsFromTheStart) {
  const std::string from_start = state({{"GLWITNESS_CACHE_SIZE", "0"}});
  EXPECT_TRUE(cached().empty());
  EXPECT_EQ(glwitness({"replay", trace}).status, 0);
  EXPECT_EQ(cached().size(), 1);
  EXPECT_TRUE(state() == from_start);
}

TEST_F(Seeking, AVerdictSaysThatItTookTheShortcutAndKeepsTheDifference) {
  const Finished first = diff(faulty("inverted-reads"));
  EXPECT_THAT(first.out, Not(HasSubstr(kShortcut)));
  const Finished second = diff(faulty("inverted-reads"));
  EXPECT_THAT(second.out, HasSubstr(kShortcut));
  EXPECT_EQ(second.status, 1) << second;
  EXPECT_EQ(cached().size(), 2);
}

TEST_F(Seeking, ADamagedCacheIsMadeAgain) {
  glwitness({"replay", trace, "--driver", "llvmpipe"});
  const fs::path file = cached().at(0);
  for (const double share : {0.0, 0.1, 0.5}) {
    std::string bytes = read_file(file);
    for (auto at = static_cast<std::size_t>(share * bytes.size()); at < bytes.size(); at += 97)
      bytes[at] ^= 0x55;
    write_file(file, bytes);
    EXPECT_EQ(diff().status, 0) << share;
    glwitness({"replay", trace, "--driver", "llvmpipe"});
    EXPECT_NE(read_file(file), bytes) << share;
    EXPECT_THAT(diff().out, HasSubstr(kShortcut)) << share;
  }
}

TEST_F(Seeking, AnotherTraceOrAnotherSettingOfTheDriverFindsNoSnapshots) {
  glwitness({"replay", trace, "--driver", "llvmpipe"});
  variables["MESA_GL_VERSION_OVERRIDE"] = "3.3COMPAT";
  EXPECT_THAT(glwitness({"diff", trace, "--driver", "llvmpipe", "--driver", "softpipe"}).out,
              Not(HasSubstr(kShortcut)));
  variables.erase("MESA_GL_VERSION_OVERRIDE");
  fs::rename(capture(program("scene", {"12", "128", "64"})), trace);
  EXPECT_THAT(glwitness({"diff", trace, "--driver", "llvmpipe", "--driver", "softpipe"}).out,
              Not(HasSubstr(kShortcut)));
}

TEST_F(Seeking, TheCacheStaysWithinItsSize) {
  variables["GLWITNESS_CACHE_SIZE"] = "0.02";
  for (const std::string driver : {"llvmpipe", "softpipe", "soft"})
    glwitness({"replay", trace, "--driver", driver});
  std::uintmax_t total = 0;
  for (const fs::path& file : cached()) total += fs::file_size(file);
  EXPECT_GT(total, 0);
  EXPECT_LE(total, 20000);
  EXPECT_THAT(glwitness({"replay", trace}, {{"GLWITNESS_CACHE_SIZE", "lots"}}).err,
              HasSubstr("must be a number of megabytes"));
}

TEST_F(Seeking, TrimKeepsOnlyTheLevelsAndTheBytesThatAreRead) {
  const std::string noisy = capture(program("unread_contents"));
  const Finished trimmed = glwitness({"trim", noisy, "--frames", "3", "-o", "small.glw"});
  EXPECT_THAT(trimmed.out, HasSubstr("after a snapshot"));
  EXPECT_GT(fs::file_size(noisy), 900000);
  EXPECT_LT(fs::file_size(path("small.glw")), 20000);
  EXPECT_EQ(glwitness({"replay", "small.glw", "--tolerance", "0"}).status, 0);
}

TEST_F(Seeking, TrimCutsInsideAFrame) {
  const std::vector<long> copies = calls_matching(trace, "glCopyTexSubImage2D");
  const std::string call = std::to_string(copies.at(7));
  EXPECT_EQ(glwitness({"trim", trace, "--calls", call, "--setup", "snapshot", "-o", "copy.glw"}).status, 0);
  const Finished replayed = glwitness({"replay", "copy.glw", "--json"});
  EXPECT_EQ(replayed.status, 0) << replayed;
  EXPECT_EQ(replayed.number("/compared/copies"), 1);
  EXPECT_EQ(glwitness({"replay", "copy.glw", "--driver", faulty("inverted-reads")}).status, 1);
  EXPECT_THAT(glwitness({"trim", trace, "-o", "none.glw"}).err, HasSubstr("either --frames or --calls"));
}

}  // namespace
}  // namespace glw::test
