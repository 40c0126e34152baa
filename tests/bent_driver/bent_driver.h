// Tests that replay tests/programs/scene.cpp on drivers with chosen faults, several at once if need be.
#pragma once

#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {

class BentDriverTest : public CommandTest {
 protected:
  // Gives the vendor file of a driver with these bends, separated by spaces. Frames and draws count from 1.
  //
  //     patch=FRAME,X,Y,SIDE   a magenta square
  //     draw=N                 the Nth draw leaves green out
  //     gain=G                 every colour times G
  //     shift                  the picture moves a pixel to the right
  //     error=FRAME            a GL error
  //     crash=FRAME, no-draws, no-lines, wide-lines, coarse-depth, drifting-depth,
  //     other-renderer, other-version
  std::string bent(const std::string& bends, std::string library = {}) {
    if (library.empty()) library = "bent-" + std::to_string(++drivers_) + ".so";
    std::filesystem::create_symlink(build_path("tests/libbent_driver.so"), path(library));
    write_file(path(library + ".bends"), bends);
    write_file(path(library + ".json"),
               R"({"file_format_version": "1.0.0", "ICD": {"library_path": ")" + path(library) + "\"}}");
    return path(library + ".json");
  }

  // For a capture on such a driver.
  Variables on_bent(const std::string& bends) { return {{"__EGL_VENDOR_LIBRARY_FILENAMES", bent(bends)}}; }

  static Words scene(int frames, const std::string& word = {}, int width = 320, int height = 200) {
    return program("scene", {std::to_string(frames), std::to_string(width), std::to_string(height), word});
  }

  // The number of one of the scene's five draws in a frame, as "draw=" takes it.
  enum Draw { kUnseen = 1, kIntoTexture, kOfTexture, kTriangle, kLines };
  static int nth(Draw draw, int frame) { return 5 * (frame - 1) + draw; }
  static std::string wrong(Draw draw, int frame) { return " draw=" + std::to_string(nth(draw, frame)); }

  Finished replay_on(const std::string& bends, const std::string& trace, const Words& options = {}) {
    Words arguments{"replay", trace, "--driver", bent(bends), "--json"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return glwitness(arguments);
  }

 private:
  int drivers_ = 0;
};

}  // namespace glw::test
