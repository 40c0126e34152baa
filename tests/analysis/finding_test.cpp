// diff, textures and bisect, on planted faults.
#include <cstring>
#include <random>

#include "analysis/diff/alignment.h"
#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Finding : public CommandTest {
 protected:
  Finished against(const std::string& command, const std::string& trace, const std::string& driver,
                   const Words& options = {}, const Variables& extra = {}) {
    Words arguments{command, trace, "--driver", "llvmpipe", "--driver", driver, "--json"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return glwitness(arguments, extra);
  }

  // Faults strike the third call of their kind.
  Finished expect_bisected(const std::string& name, const std::string& fault, const std::string& pattern,
                           const Words& capture_options = {}) {
    const std::string trace = capture(program(name), capture_options);
    Finished found = against("bisect", trace, faulty(fault));
    EXPECT_EQ(found.status, 1) << found;
    EXPECT_EQ(found.json("/first_difference/call"), std::to_string(calls_matching(trace, pattern).at(2)))
        << found;
    return found;
  }

  template <typename Value>
  std::vector<Value> saved_values(const std::string& name) {
    const std::string bytes = read_file(path(name));
    const std::size_t start = bytes.find('\n') + 1;
    std::vector<Value> values((bytes.size() - start) / sizeof(Value));
    std::memcpy(values.data(), &bytes[start], bytes.size() - start);
    return values;
  }
};

TEST_F(Finding, DiffNamesEachWrongFaceAndSeesNothingBeforeTheFault) {
  const std::string trace = capture(program("copy_faces"));
  const Finished at_end = against("diff", trace, faulty("face"));
  EXPECT_EQ(at_end.status, 1) << at_end;
  EXPECT_EQ(at_end.number("/first_difference/layer"), 2);
  const long copy = calls_matching(trace, "^glCopyTex").at(2);
  EXPECT_EQ(
      against("diff", trace, faulty("face"), {"--at", std::to_string(copy)}).number("/difference_count"), 2);
  EXPECT_EQ(against("diff", trace, faulty("face"), {"--at", std::to_string(copy - 1)}).status, 0);
}

TEST_F(Finding, AWrongParameterIsADifference) {
  const std::string trace = capture(program("render_to_texture"));
  const Finished found = against("bisect", trace, faulty("parameter"));
  EXPECT_THAT(found.json("/first_difference/blame"), HasSubstr("_FILTER is GL_LINEAR, where GL_NEAREST"));
  EXPECT_EQ(found.number("/first_difference/call"), calls_matching(trace, "^glTexParameteri").at(2));
}

TEST_F(Finding, UndefinedTexelsAndOtherNamesAreNoDifference) {
  const Finished garbage = against("bisect", capture(program("undefined_contents")), faulty("garbage"));
  EXPECT_EQ(garbage.status, 0) << garbage;
  EXPECT_GT(garbage.number("/undefined_texels"), 0);
  const std::string trace = capture(program("render_to_texture"));
  EXPECT_EQ(against("diff", trace, faulty("names")).status, 0);
  EXPECT_EQ(against("diff", trace, "soft").status, 0);
}

TEST_F(Finding, WrongUsageIsExplained) {
  const std::string trace = capture(program("copy_faces"));
  EXPECT_THAT(glwitness({"diff", trace}).err, HasSubstr("give two drivers"));
  const Finished too_late = against("diff", trace, "soft", {"--at", "99999"});
  EXPECT_EQ(too_late.status, 2);
  EXPECT_THAT(too_late.err, HasSubstr("there is no call 99999"));
  EXPECT_EQ(against("bisect", trace, path("")).status, 125);
}

TEST_F(Finding, BisectNamesACopyThatTheNextFrameOverwrites) {
  EXPECT_EQ(expect_bisected("copy_frames", "offset", "^glCopyTex").json("/first_difference/kind"), "texture");
}

TEST_F(Finding, BisectNeedsNoEvidence) {
  expect_bisected("copy_layers", "layer", "^glCopyTex", {"--evidence", "off"});
}

TEST_F(Finding, BisectNamesADrawThatIsPaintedOver) {
  EXPECT_EQ(expect_bisected("painted_over", "draw", "^glDrawArrays").json("/first_difference/kind"), "frame");
}

TEST_F(Finding, BisectNamesAPrimitiveByItsEnd) { expect_bisected("never_cleared", "primitive", "^glEnd"); }

TEST_F(Finding, BisectNamesACrashAndAnError) {
  EXPECT_EQ(expect_bisected("copy_faces", "crash", "^glCopyTex").json("/result"), "crashed");
  EXPECT_EQ(expect_bisected("copy_faces", "error", "^glCopyTex").json("/first_difference/kind"), "error");
}

TEST_F(Finding, BisectNamesACopyThatAnyReadbackWouldMend) {
  const std::string trace = capture(program("copy_after_clears"));
  const Finished found = against("bisect", trace, faulty("unflushed"));
  EXPECT_EQ(found.number("/first_difference/call"), calls_matching(trace, "^glCopyTex").at(0)) << found;
  EXPECT_THAT(found.out, HasSubstr("goes away if pixels are read back"));
}

TEST_F(Finding, BisectBlamesNoCallOfAnUnstableDriver) {
  const Finished found = against("bisect", capture(program("painted_over")), faulty("flaky"));
  EXPECT_EQ(found.status, 1);
  EXPECT_EQ(found.json("/unstable"), faulty("flaky"));
  EXPECT_EQ(found.json("/first_difference"), "null");
}

TEST_F(Finding, CapturesWithOtherNamesAndLocationsAreTheSame) {
  const Variables other_names{{"__EGL_VENDOR_LIBRARY_FILENAMES", faulty("names")}};
  for (const char* name : {"render_to_texture", "hostile_source"}) {
    const Finished found =
        glwitness({"diff", capture(program(name)), capture(program(name), {}, other_names), "--json"});
    EXPECT_EQ(found.status, 0) << found;
    EXPECT_GT(found.number("/compared/texels"), 0);
  }
}

TEST_F(Finding, CapturesDifferInTheirCalls) {
  const std::string first = capture(program("two_moods"));
  const Finished found = glwitness({"diff", first, capture(program("two_moods", {"other"})), "--json"});
  EXPECT_EQ(found.status, 1);
  EXPECT_EQ(found.number("/first_difference/call"), calls_matching(first, "^glColor").at(2));
  EXPECT_EQ(found.number("/change_count"), 2);
  EXPECT_EQ(found.json("/changes/1/first"), "null");
}

TEST_F(Finding, CapturesDifferInTheirEvidence) {
  for (const char* evidence : {"full", "hashes"}) {
    const std::string first = capture(program("copy_faces"), {"--evidence", evidence});
    const std::string second = capture(program("copy_faces"), {"--evidence", evidence},
                                       {{"__EGL_VENDOR_LIBRARY_FILENAMES", faulty("offset")}});
    const Finished found = glwitness({"diff", first, second, "--json"});
    EXPECT_EQ(found.number("/change_count"), 0);
    EXPECT_EQ(found.json("/first_difference/call"),
              std::to_string(calls_matching(first, "^glCopyTex").at(2)));
  }
}

TEST_F(Finding, TexturesAreListedAndSavedWithoutLoss) {
  const Finished listed = glwitness({"textures", capture(program("wide_texels")), "-o", path("out")});
  ASSERT_EQ(listed.status, 0) << listed;
  EXPECT_THAT(listed.out, HasSubstr("level 0: 1x2 GL_R32F"));
  EXPECT_THAT(listed.out, testing::ContainsRegex("level 2: 1x1 GL_RGBA8?, 6 faces"));
  EXPECT_THAT(saved_values<float>("out/texture-1-level-0-layer-0.npy"),
              ElementsAre(1e-20F, 0, 0, 1, -1234.5F, 0, 0, 1));
  EXPECT_THAT(saved_values<int>("out/texture-2-level-0-layer-0.npy"), ElementsAre(-2000000001, 0, 0, 1));
  EXPECT_THAT(saved_values<float>("out/renderbuffer-1.npy"), ElementsAre(0.375F, 0.375F, 0.375F, 0.375F));
  EXPECT_THAT(read_file(path("out/texture-3-level-2-face-5.png")), testing::StartsWith("\x89PNG"));
}

TEST(Alignment, PairsAllThatSurvivesRandomRemovals) {
  std::mt19937 random(5);
  for (int round = 0; round < 200; ++round) {
    std::array<std::vector<replay::Token>, 2> sides;
    std::size_t common = 0;
    for (std::uint64_t value = 0, size = random() % 60; value < size; ++value) {
      const replay::Token token{random() % 4, value};
      const auto dropped_from = random() % 6;
      if (dropped_from != 0) sides[0].push_back(token);
      if (dropped_from != 1) sides[1].push_back(token);
      common += dropped_from > 1 ? 1 : 0;
    }
    std::size_t equal = 0;
    for (const auto& [left, right] : replay::align(sides[0], sides[1])) {
      ASSERT_EQ(sides[0].at(left).kind, sides[1].at(right).kind);
      equal += sides[0][left].value == sides[1][right].value ? 1 : 0;
    }
    EXPECT_EQ(equal, common);
  }
}

}  // namespace
}  // namespace glw::test
