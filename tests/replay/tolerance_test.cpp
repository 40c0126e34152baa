// What counts as a difference on the same build, on another version, and on another renderer.
#include "replay/compare/kinship.h"
#include "tests/bent_driver/bent_driver.h"

namespace glw::test {
namespace {

using replay::Kinship;
using testing::HasSubstr;

Kinship kinship(const Words& one, const Words& other) {
  return replay::kinship_of({.renderer = one[0], .version = one[1]},
                            {.renderer = other[0], .version = other[1]});
}

TEST(Kinship, NeitherTheKernelNorTheProfileMakesAnotherBuild) {
  EXPECT_EQ(kinship({"AMD Radeon RX 6800 (navi21, LLVM 15.0.6, DRM 3.49, 6.1.0-13-amd64)",
                     "4.6 (Core Profile) Mesa 22.3.6"},
                    {"AMD Radeon RX 6800 (navi21, LLVM 15.0.6, DRM 3.54, 6.5.0-1-amd64)",
                     "OpenGL ES 3.2 Mesa 22.3.6"}),
            Kinship::kSameBuild);
}

TEST(Kinship, AnotherVersionOrCompilerIsTheSameDriver) {
  const std::string iris = "Mesa Intel(R) UHD Graphics 620 (KBL GT2)";
  const std::string nvidia = "NVIDIA GeForce RTX 3080/PCIe/SSE2";
  const std::vector<std::pair<Words, Words>> pairs{
      {{iris, "4.6 (Core Profile) Mesa 22.3.6"}, {iris, "4.6 (Core Profile) Mesa 25.0.7"}},
      {{iris, "4.6 Mesa 25.1.0-devel (git-0123456)"}, {iris, "4.6 Mesa 25.1.0-devel (git-789abcd)"}},
      {{nvidia, "4.6.0 NVIDIA 535.113.01"}, {nvidia, "4.6.0 NVIDIA 550.54.14"}},
      {{"Radeon RX 580 (POLARIS10, DRM 3.40.0, 5.10.0, LLVM 11.0.1)", "4.6 Mesa 20.3.5"},
       {"Radeon RX 580 (POLARIS10, DRM 3.40.0, 5.10.0, LLVM 12.0.0)", "4.6 Mesa 20.3.5"}},
      {{"zink (llvmpipe (LLVM 15.0.6, 256 bits))", "4.6 Mesa 22.3.6"},
       {"zink Vulkan 1.4(llvmpipe (LLVM 15.0.6, 256 bits) (MESA_LLVMPIPE))", "4.6 Mesa 25.0.7"}}};
  for (const auto& [one, other] : pairs) EXPECT_EQ(kinship(one, other), Kinship::kSameDriver) << one[0];
}

TEST(Kinship, ALayerOnAnotherDeviceIsAnotherRenderer) {
  const Words layered{"zink (llvmpipe (LLVM 15.0.6, 256 bits))", "4.6 Mesa 22.3.6"};
  EXPECT_EQ(kinship(layered, {"zink (AMD Radeon RX 6800 (RADV NAVI21))", layered[1]}),
            Kinship::kOtherRenderer);
  EXPECT_EQ(kinship(layered, {"llvmpipe (LLVM 15.0.6, 256 bits)", layered[1]}), Kinship::kOtherRenderer);
}

class Tolerance : public BentDriverTest {};

TEST_F(Tolerance, RoundingCountsOnlyOnTheSameBuild) {
  const std::string trace = capture(scene(4));
  EXPECT_EQ(replay_on("gain=0.996", trace).status, 1);
  const Finished newer = replay_on("gain=0.996 other-version", trace);
  EXPECT_EQ(newer.status, 0) << newer;
  EXPECT_EQ(newer.json("/kinship"), "same-driver");
  EXPECT_EQ(replay_on("gain=0.996 other-renderer", trace).status, 0);
}

TEST_F(Tolerance, AMovedOrDarkerPictureDiffersOnAnyRenderer) {
  const std::string trace = capture(scene(2));
  for (const std::string kin : {" other-version", " other-renderer"}) {
    EXPECT_EQ(replay_on("shift" + kin, trace).json("/first_difference/pattern"), "moved") << kin;
    EXPECT_EQ(replay_on("gain=0.95" + kin, trace).json("/first_difference/pattern"), "darker") << kin;
  }
}

TEST_F(Tolerance, MissingLinesDifferOnAnyRendererEvenIfTheyAreSmooth) {
  for (const std::string word : {"", "smooth"})
    EXPECT_EQ(replay_on("no-lines other-renderer", capture(scene(2, word))).status, 1) << word;
}

TEST_F(Tolerance, SoundRenderersAgree) {
  for (const std::string word : {"", "smooth"}) {
    const std::string trace = capture(scene(6, word));
    for (const std::string driver : {"soft", "softpipe", "zink"}) {
      const Finished replayed = glwitness({"replay", trace, "--driver", driver});
      EXPECT_EQ(replayed.status, 0) << replayed;
    }
  }
}

TEST_F(Tolerance, AFreedomIsNamedAndExcusesNothingElse) {
  for (const auto& [word, bend, name] :
       {std::tuple<std::string, std::string, std::string>{"coplanar", "coarse-depth", "depth precision"},
        {"depth-texture", "drifting-depth", "depth precision"},
        {"smooth", "wide-lines", "smooth points, lines and polygons"}}) {
    const std::string trace = capture(scene(2, word));
    const Finished allowed = replay_on(bend + " other-renderer", trace);
    EXPECT_EQ(allowed.status, 0) << allowed;
    EXPECT_EQ(allowed.json("/freedoms"), "[\"" + name + "\"]");
    EXPECT_EQ(replay_on(bend + " other-renderer patch=2,20,20,8", trace).status, 1) << word;
  }
}

TEST_F(Tolerance, DepthPrecisionDoesNotExcuseAWrongDepthTexture) {
  const Finished replayed = replay_on("coarse-depth other-renderer", capture(scene(2, "depth-texture")));
  EXPECT_EQ(replayed.json("/first_difference/kind"), "texture") << replayed;
}

TEST_F(Tolerance, EitherDiagonalOfAQuadIsAllowedAndExcusesNoLargerError) {
  const auto freedoms = [&](const std::string& trace, const char* other, int status) {
    const Finished replayed = glwitness({"replay", trace, "--driver", "soft", "--json"},
                                        {{"GLWITNESS_SOFT_OTHER_DIAGONAL", other}});
    EXPECT_EQ(replayed.status, status) << replayed;
    return replayed.json("/freedoms");
  };
  const std::string trace = capture(scene(2, "quad"));
  EXPECT_THAT((Words{freedoms(trace, "", 0), freedoms(trace, "1", 0)}),
              testing::UnorderedElementsAre("[]", testing::HasSubstr("diagonal")));
  const std::string spoilt = capture(scene(2, "quad"), {}, on_bent("patch=2,290,12,12"));
  for (const char* other : {"", "1"}) freedoms(spoilt, other, 1);
}

TEST_F(Tolerance, DepthPrecisionExcusesNoColorThatNeitherSurfaceHas) {
  const std::string trace = capture(scene(2, "coplanar"));
  EXPECT_EQ(replay_on("coarse-depth other-renderer patch=2,171,13,6", trace).status, 1);
}

TEST_F(Tolerance, WhatIsDrawnWithANanIsUndefined) {
  const Finished replayed = replay_on("gain=0.5", capture(program("scene_with_a_nan")));
  EXPECT_EQ(replayed.status, 0) << replayed;
  EXPECT_EQ(replayed.number("/undefined_texels"), 32 * 32);
}

// The bent driver takes the place of the system's Mesa, so it is in the twins too.
TEST_F(Tolerance, LlvmpipeCannotExcuseItsOwnMissingDraw) {
  const std::string trace = capture(program("render_to_texture"));
  bent("no-draws", "libEGL_mesa.so.0");
  const Finished found =
      glwitness({"replay", trace, "--driver", "llvmpipe", "--json"}, {{"LD_LIBRARY_PATH", path("")}});
  EXPECT_EQ(found.json("/first_difference/kind"), "texture") << found;
  EXPECT_EQ(found.number("/first_difference/frame"), 1);
  EXPECT_EQ(found.number("/undefined_texels"), 0);
}

class Ranking : public BentDriverTest {};

TEST_F(Ranking, AWrongFrameComesBeforeAnEarlierErrorThatNoFrameShowed) {
  const std::string trace = capture(scene(4));
  const Finished found = replay_on("error=1 patch=4,20,20,8", trace);
  EXPECT_EQ(found.json("/first_difference/kind"), "frame") << found;
  EXPECT_EQ(found.json("/differences/1/kind"), "error");
  EXPECT_THAT(glwitness({"replay", trace, "--driver", bent("error=1 patch=4,20,20,8")}).out,
              testing::ContainsRegex("Earlier +call [0-9]+ glLineWidth: the GL error differs"));
}

TEST_F(Ranking, OnlyTheChosenFramesAreJudged) {
  const std::string trace = capture(scene(8));
  const std::string bends = "error=1 patch=2,20,20,8 patch=8,20,20,8";
  const Finished between = replay_on(bends, trace, {"--frames", "3-7"});
  EXPECT_EQ(between.status, 0) << between;
  EXPECT_THAT(between.json("/message"), HasSubstr("in frames 3-7"));
  EXPECT_EQ(replay_on(bends, trace, {"--frames", "3-"}).number("/first_difference/frame"), 8);
  EXPECT_EQ(replay_on("crash=2", trace, {"--frames", "4"}).status, 125);
  EXPECT_THAT(replay_on("", trace, {"--frames", "12"}).err, HasSubstr("there is no frame 12"));
}

class Unjudged : public BentDriverTest {};

TEST_F(Unjudged, FramesWithoutEvidenceAreNamed) {
  const std::string trace = capture(scene(5), {"--checkpoint", "0"});
  EXPECT_EQ(replay_on("", trace).json("/unjudged_frames"), R"([{"first":1,"last":5}])");
  const Finished replayed = glwitness({"replay", trace, "--frames", "2-3"});
  EXPECT_THAT(replayed.out,
              HasSubstr("Same in part: no difference was found in frames 2-3, but 2 of 2 frames"));
  EXPECT_THAT(replayed.out, HasSubstr("Not judged frames 2-3"));
  EXPECT_EQ(glwitness({"replay", capture(scene(3), {"--evidence", "off"}), "--frames", "2"}).status, 125);
}

TEST_F(Unjudged, HashesJudgeNoFrameOnAnotherRenderer) {
  const std::string trace = capture(scene(3), {"--evidence", "hashes"});
  EXPECT_EQ(replay_on("other-renderer gain=0.5", trace).json("/unjudged_frames"),
            R"([{"first":1,"last":3}])");
}

TEST_F(Unjudged, TrimWarnsWhenWhatItKeepsHasNoEvidence) {
  const auto warnings = [&](const Words& options) {
    return glwitness({"trim", capture(scene(4), options), "--frames", "4", "-o", "short.glw"}).err;
  };
  EXPECT_THAT(warnings({"--checkpoint", "0"}), HasSubstr("no frame that was kept has evidence"));
  EXPECT_EQ(warnings({}), "");
}

}  // namespace
}  // namespace glw::test
