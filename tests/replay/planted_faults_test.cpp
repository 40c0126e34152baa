// Each planted fault is reported at the right call, with the right kind, and nothing that GL allows is.
#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;

class PlantedFault : public CommandTest {
 protected:
  Finished replay_on(const std::string& fault, const std::string& trace, const Words& options = {}) {
    Words arguments{"replay", trace, "--driver", faulty(fault), "--json"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return glwitness(arguments);
  }

  // Faults strike the third call of their kind.
  Finished expect_at_third_copy(const std::string& fault, const std::string& name, const std::string& kind,
                                const Words& options = {}) {
    const std::string trace = capture(program(name));
    Finished replayed = replay_on(fault, trace, options);
    EXPECT_EQ(replayed.status, 1) << replayed;
    EXPECT_EQ(replayed.number("/first_difference/call"), calls_matching(trace, "^glCopyTex").at(2));
    EXPECT_EQ(replayed.json("/first_difference/kind"), kind);
    return replayed;
  }

  static Variables on(const std::string& fault) {
    return {{"__EGL_VENDOR_LIBRARY_FILENAMES", faulty(fault)}};
  }
  const Variables on_zink{{"GALLIUM_DRIVER", "zink"}};
};

TEST_F(PlantedFault, AWrongOffsetIsTheCopysFault) {
  const Finished found = expect_at_third_copy("offset", "copy_frames", "texture");
  EXPECT_EQ(found.json("/result"), "different");
  EXPECT_EQ(found.json("/first_difference/rule"), "effect");
  EXPECT_EQ(found.number("/first_difference/frame"), 3);
  EXPECT_EQ(found.number("/first_difference/texture"), 1);
  EXPECT_EQ(found.json("/first_difference/max_error"), "1.0");
  EXPECT_EQ(found.number("/compared/copies"), 40);
}

TEST_F(PlantedFault, AWrongFaceNamesTheFaceThatWasMeant) {
  EXPECT_EQ(expect_at_third_copy("face", "copy_faces", "texture").number("/first_difference/layer"), 2);
}

TEST_F(PlantedFault, AWrongLayerNamesTheLayerThatWasMeant) {
  EXPECT_EQ(expect_at_third_copy("layer", "copy_layers", "texture").number("/first_difference/layer"), 2);
}

TEST_F(PlantedFault, AWriteOutsideTheRectangleIsFoundInTheColumnBesideIt) {
  EXPECT_EQ(expect_at_third_copy("outside", "copy_frames", "texture").json("/first_difference/rectangle"),
            R"({"height":32,"width":1,"x":36,"y":6})");
}

TEST_F(PlantedFault, AWrongDrawIsTheSourcesFault) {
  EXPECT_EQ(expect_at_third_copy("draw", "copy_frames", "source").json("/first_difference/rectangle"),
            R"({"height":20,"width":20,"x":8,"y":8})");
}

TEST_F(PlantedFault, ACrashIsAResult) {
  EXPECT_EQ(expect_at_third_copy("crash", "copy_frames", "crash").json("/result"), "crashed");
}

TEST_F(PlantedFault, AHangEndsAtTheTimeout) {
  EXPECT_THAT(expect_at_third_copy("hang", "copy_frames", "crash", {"--timeout", "5"})
                  .json("/first_difference/blame"),
              HasSubstr("hung"));
}

TEST_F(PlantedFault, AnErrorThatTheCaptureLackedIsADifference) {
  expect_at_third_copy("error", "copy_frames", "error");
}

TEST_F(PlantedFault, AMissingDrawOntoUndefinedStorageIsNotExcusedAsUndefined) {
  const Finished found = replay_on("missing-draw", capture(program("render_to_texture")));
  EXPECT_EQ(found.json("/first_difference/kind"), "texture") << found;
  EXPECT_EQ(found.number("/first_difference/frame"), 2);
  EXPECT_EQ(found.number("/first_difference/texels"), 64 * 64);
}

TEST_F(PlantedFault, AWrongReadbackIsFound) {
  EXPECT_EQ(replay_on("draw", capture(program("client_arrays"))).json("/first_difference/kind"), "readback");
}

TEST_F(PlantedFault, AWrongFrameIsFoundAtTheNextCheckpoint) {
  variables["FAULTY_AT"] = "4";
  const Finished found = replay_on("draw", capture(program("render_to_texture")));
  EXPECT_EQ(found.json("/first_difference/kind"), "frame") << found;
  EXPECT_EQ(found.json("/first_difference/function"), "eglSwapBuffers");
}

TEST_F(PlantedFault, TheToleranceBetweenRenderersHidesNeitherAWrongCopyNorAWrongDraw) {
  const std::string trace = capture(program("copy_frames"), {}, {{"GALLIUM_DRIVER", "softpipe"}});
  for (const auto& [fault, kind] :
       {std::pair{"offset", "texture"}, {"outside", "texture"}, {"draw", "source"}}) {
    const Finished found = replay_on(fault, trace);
    EXPECT_EQ(found.json("/exact"), "false");
    EXPECT_EQ(found.json("/first_difference/kind"), kind) << fault;
    EXPECT_EQ(found.number("/first_difference/frame"), 3) << fault;
  }
}

TEST_F(PlantedFault, AChosenToleranceAppliesToTheSizeOfTheError) {
  const std::string trace = capture(program("copy_frames"));
  EXPECT_EQ(replay_on("draw", trace, {"--tolerance", "0.7"}).status, 1);
  EXPECT_EQ(replay_on("draw", trace, {"--tolerance", "0.8"}).status, 0);
}

TEST_F(PlantedFault, InjectionLeavesTheCauseAndRemovesItsConsequences) {
  const std::string trace = capture(program("copy_frames"));
  EXPECT_GT(replay_on("outside", trace).number("/difference_count"), 30);
  EXPECT_EQ(replay_on("outside", trace, {"--inject"}).number("/difference_count"), 1);
}

TEST_F(PlantedFault, HashesAreEnoughOnTheSameRenderer) {
  const std::string trace = capture(program("copy_frames"), {"--evidence", "hashes"});
  EXPECT_EQ(replay_on("none", trace).status, 0);
  EXPECT_EQ(replay_on("draw", trace).json("/first_difference/kind"), "source");
}

TEST_F(PlantedFault, WithoutEvidenceTheOutputSaysThatNothingWasCompared) {
  const Finished replayed = glwitness(
      {"replay", capture(program("copy_frames"), {"--evidence", "off"}), "--driver", faulty("draw")});
  EXPECT_EQ(replayed.status, 0);
  EXPECT_THAT(replayed.out, HasSubstr("nothing was compared"));
}

TEST_F(PlantedFault, GarbageInUndefinedTexelsIsNoDifferenceOnEitherSide) {
  for (const Variables& captured_on : {Variables{}, on("garbage")}) {
    const Finished replayed = replay_on(captured_on.empty() ? "garbage" : "none",
                                        capture(program("undefined_contents"), {}, captured_on));
    EXPECT_EQ(replayed.status, 0) << replayed;
    EXPECT_GT(replayed.number("/undefined_texels"), 1000);
  }
}

TEST_F(PlantedFault, AFaultAmongUndefinedTexelsIsStillFound) {
  EXPECT_EQ(replay_on("offset", capture(program("undefined_contents"), {}, on("garbage")))
                .number("/first_difference/frame"),
            3);
}

TEST_F(PlantedFault, TheTextNamesTheCallTheTextureAndTheCulprit) {
  const Finished found = glwitness({"replay", capture(program("copy_faces")), "--driver", faulty("face")});
  EXPECT_THAT(found.out, HasSubstr("glCopyTexSubImage2D(target = GL_TEXTURE_CUBE_MAP_POSITIVE_Y, level = 0"));
  EXPECT_THAT(found.out, HasSubstr("texture 1 (GL_TEXTURE_CUBE_MAP), level 0, face 2"));
  EXPECT_THAT(found.out, HasSubstr("4,096 differ in the 64x64 rectangle at (0, 0)"));
  EXPECT_THAT(found.out, HasSubstr("The copy is at fault"));
}

TEST_F(PlantedFault, AuditConvictsTheDriverThatMadeTheTraceWithNoDriverAtHand) {
  const std::string trace = capture(program("copy_frames"), {}, on("offset"));
  const Finished audited =
      glwitness({"audit", trace, "--json"}, {{"__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent"}});
  EXPECT_EQ(audited.status, 1);
  EXPECT_EQ(audited.number("/first_difference/call"), calls_matching(trace, "^glCopyTex").at(2));
  EXPECT_EQ(audited.number("/difference_count"), 1);
  EXPECT_THAT(glwitness({"replay", trace, "--driver", "soft"}).out, HasSubstr("at fault under capture"));
  EXPECT_EQ(glwitness({"audit", capture(program("copy_frames"), {}, on("error")), "--json"})
                .json("/first_difference/kind"),
            "error");
}

TEST_F(PlantedFault, AuditFlagsUndefinedSourcesAndWhatAnotherDialectRejects) {
  const Finished undefined = glwitness({"audit", capture(program("undefined_contents")), "--json"});
  EXPECT_EQ(undefined.status, 0);
  EXPECT_EQ(undefined.json("/undefined/0/rule"), "outside-framebuffer");
  EXPECT_EQ(undefined.number("/undefined/0/copies"), 4);
  const std::string layers = capture(program("copy_layers"));
  EXPECT_EQ(glwitness({"audit", layers, "--against", "es3"}).status, 0);
  const Finished rejected = glwitness({"audit", layers, "--against", "es2", "--json"});
  EXPECT_EQ(rejected.status, 1);
  EXPECT_EQ(rejected.json("/rejected/0/rule"), "no-such-command");
  EXPECT_EQ(rejected.number("/rejected/0/copies"), 4);
}

// Whether this Mesa has the bug is taken from the program itself, run without capture.
TEST_F(PlantedFault, ZinksCopyAfterClearsIsNeitherHiddenNorInvented) {
  const int plain = run(program("copy_after_clears", {"look"}), on_zink).status;
  ASSERT_THAT(plain, testing::AnyOf(0, 3));
  const int verdict = plain == 3 ? 1 : 0;
  Variables captured = preloaded(path("look.glw"));
  captured.insert(on_zink.begin(), on_zink.end());
  EXPECT_EQ(run(program("copy_after_clears", {"look"}), captured).status, plain);
  const std::string good = capture(program("copy_after_clears"));
  EXPECT_EQ(glwitness({"replay", good, "--driver", "zink"}).status, verdict);
  EXPECT_EQ(glwitness({"audit", good}).status, 0);
  EXPECT_EQ(glwitness({"audit", capture(program("copy_after_clears"), {}, on_zink)}).status, verdict);
}

}  // namespace
}  // namespace glw::test
