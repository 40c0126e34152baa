// Capture of a window that is resized, under headless weston.
#include <csignal>
#include <filesystem>
#include <thread>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

class Wayland : public CommandTest {
 protected:
  void SetUp() override {
    variables["XDG_RUNTIME_DIR"] = path(".");
    compositor_ = start({"weston", "--backend=headless-backend.so", "--socket=compositor", "--no-config",
                         "--use-pixman", "--idle-time=0"});
    for (int tries = 0; tries < 6000 && !std::filesystem::exists(path("compositor")); ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    ASSERT_TRUE(std::filesystem::exists(path("compositor")));
  }

  void TearDown() override {
    ::kill(compositor_, SIGTERM);
    finish(compositor_);
  }

  std::string capture_window(const std::string& api, const Words& options) {
    return capture({build_path("tests/wayland-programs"), "wayland_window", api}, options,
                   {{"WAYLAND_DISPLAY", "compositor"}});
  }

  // From the header of a saved frame, whose sides are under 256.
  std::pair<int, int> size_of_frame(int frame) {
    const std::string png = read_file(path("frames/frame-00000" + std::to_string(frame) + ".png"));
    return {static_cast<unsigned char>(png.at(19)), static_cast<unsigned char>(png.at(23))};
  }

 private:
  int compositor_ = 0;
};

TEST_F(Wayland, EachFrameReplaysAtTheSizeThatTheWindowHad) {
  const std::vector<std::pair<int, int>> sizes = {{64, 64},  {64, 64}, {100, 80}, {100, 80},
                                                  {100, 80}, {40, 30}, {40, 30},  {120, 20}};
  for (const char* api : {"compatibility", "core", "es"}) {
    const std::string trace = capture_window(api, {"--checkpoint", "1"});
    for (const char* driver : {"llvmpipe", "soft"}) {
      const Finished replayed =
          glwitness({"replay", trace, "--driver", driver, "--save-frames", "frames", "--json"});
      ASSERT_EQ(replayed.status, 0) << api << replayed;
      EXPECT_EQ(replayed.number("/compared/copies"), 8);
      EXPECT_EQ(replayed.number("/compared/readbacks"), 8);
      for (int frame = 1; frame <= 8; ++frame)
        EXPECT_EQ(size_of_frame(frame), sizes[frame - 1]) << api << frame;
    }
    EXPECT_EQ(glwitness({"replay", trace, "--driver", faulty("offset")}).status, 1) << api;
  }
}

TEST_F(Wayland, ATraceCanStartBetweenTwoSizes) {
  const Finished replayed =
      glwitness({"replay", capture_window("core", {"--skip", "5"}), "--save-frames", "frames", "--json"});
  ASSERT_EQ(replayed.status, 0) << replayed;
  EXPECT_EQ(replayed.number("/compared/copies"), 3);
  EXPECT_EQ(size_of_frame(1), std::pair(40, 30));
  EXPECT_EQ(size_of_frame(3), std::pair(120, 20));
}

}  // namespace
}  // namespace glw::test
