// Replay runs on the driver that was asked for, and tells a driver's limits from its faults.
#include <dlfcn.h>
#include <link.h>

#include <filesystem>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

fs::path system_library(const char* name) {
  const link_map* library = nullptr;
  ::dlinfo(::dlopen(name, RTLD_LAZY), RTLD_DI_LINKMAP, &library);
  return library->l_name;
}

class RightDriver : public CommandTest {
 protected:
  void put(const std::string& name, const std::string& bytes) {
    fs::create_directories(fs::path(path(name)).parent_path());
    write_file(path(name), bytes);
  }

  void put_manifest(const std::string& name, const std::string& library) {
    put(name, R"({"file_format_version": "1.0.0", "ICD": {"api_version": "1.3.0", "library_path": ")" +
                  library + "\"}}");
  }

  // The system's Mesa, as if it had been installed in prefix/.
  void link_mesa(const std::string& folder = "prefix/lib") {
    fs::create_directories(path(folder));
    fs::create_symlink(mesa, path(folder + "/libEGL_mesa.so.0"));
  }

  Finished replay_on_prefix(const std::string& trace, const Variables& extra = {}) {
    return glwitness({"replay", trace, "--driver", "prefix"}, extra);
  }

  const fs::path mesa = system_library("libEGL_mesa.so.0");
};

TEST_F(RightDriver, APrefixWithoutItsLibraryCannotRun) {
  const std::string trace = capture(program("copy_faces"));
  for (const std::string& library : Words{"libEGL_mesa.so.0", fs::canonical(mesa)}) {
    put_manifest("prefix/share/glvnd/egl_vendor.d/50_mesa.json", library);
    const Finished replayed = replay_on_prefix(trace);
    EXPECT_EQ(replayed.status, 125) << replayed;
    EXPECT_THAT(replayed.out, HasSubstr("lacks the library"));
  }
}

TEST_F(RightDriver, APrefixWithHalfOfMesaCannotRun) {
  put("prefix/lib/libEGL_mesa.so.0", read_file(mesa));
  const Finished replayed = replay_on_prefix(capture(program("copy_faces")));
  EXPECT_EQ(replayed.status, 125) << replayed;
  EXPECT_THAT(replayed.out, HasSubstr("instead"));
}

TEST_F(RightDriver, APrefixGivesOurOwnArchitectureAndTheVerdictSaysWhichLibrary) {
  std::string other = read_file(mesa);
  other[EI_CLASS] = ELFCLASS32;
  put("prefix/lib/a-linux-gnu/libEGL_mesa.so.0", other);
  link_mesa("prefix/lib/z-linux-gnu");
  const Finished replayed = replay_on_prefix(capture(program("copy_faces")));
  EXPECT_EQ(replayed.status, 0) << replayed;
  EXPECT_THAT(replayed.out, HasSubstr("prefix/lib/z-linux-gnu/libEGL_mesa.so.0"));
}

TEST_F(RightDriver, ZinkInAPrefixUsesThatPrefixsVulkanDriver) {
  link_mesa();
  fs::create_symlink(system_library("libvulkan_lvp.so"), path("prefix/lib/libvulkan_own.so"));
  put_manifest("prefix/share/vulkan/icd.d/own.json", "/usr/lib/moved/libvulkan_own.so");
  const Finished replayed =
      replay_on_prefix(capture(program("render_to_texture")), {{"GALLIUM_DRIVER", "zink"}});
  EXPECT_THAT(replayed.out, HasSubstr("prefix/lib/libvulkan_own.so")) << replayed;
}

TEST_F(RightDriver, SoftwareInPlaceOfTheRecordedGpuIsNamed) {
  link_mesa();
  const std::string trace = capture(program("copy_faces"), {}, on_strict_driver());
  const Variables unchosen{{"GALLIUM_DRIVER", ""}, {"LIBGL_ALWAYS_SOFTWARE", ""}};
  const Finished listed = glwitness({"drivers", "--driver", "prefix"}, unchosen);
  // On a machine with a GPU, the prefix rightly uses that.
  EXPECT_EQ(replay_on_prefix(trace, unchosen).err.find("renders in software") != std::string::npos,
            listed.out.substr(0, listed.out.find('\n')).find("llvmpipe") != std::string::npos);
  EXPECT_EQ(replay_on_prefix(trace).err, "");
}

TEST_F(RightDriver, SoftwareInPlaceOfTheChosenDriverSkipsACommit) {
  link_mesa();
  const std::string trace = capture(program("copy_faces"));
  ASSERT_EQ(glwitness({"symptom", trace, "--good", "capture", "--bad", faulty("face"), "-o", "s"}).status, 0);
  const Words replay{"replay", trace, "--symptom", "s", "--driver", "prefix"};
  EXPECT_EQ(glwitness(replay).status, 0);
  const Finished skipped =
      glwitness(replay, {{"GALLIUM_DRIVER", ""}, {"MESA_LOADER_DRIVER_OVERRIDE", "iris"}});
  EXPECT_EQ(skipped.status, 125) << skipped;
  EXPECT_THAT(skipped.out, HasSubstr("renders in software"));
}

TEST_F(RightDriver, OfTwoGpusTheRecordedOneIsUsedUnlessAnotherIsChosen) {
  Variables second = on_strict_driver();
  second["TEST_DEVICE"] = "1";
  const std::string trace = capture(program("copy_faces"), {}, second);
  const auto replay = [&](Words options) {
    options.insert(options.begin(), {"replay", trace, "--json"});
    return glwitness(options, on_strict_driver());
  };
  EXPECT_EQ(replay({}).json("/obtained/renderer"), "Strict GPU 2000");
  EXPECT_EQ(replay({"--device", "0"}).json("/obtained/renderer"), "Strict GPU 1000");
  EXPECT_EQ(replay({"--device", "2"}).status, 125);
  EXPECT_THAT(glwitness({"drivers", "--driver", "native"}, on_strict_driver()).out,
              testing::ContainsRegex("--device 1 +Strict GPU 2000"));
  EXPECT_THAT(run(exported(trace), on_strict_driver()).out, HasSubstr("Strict GPU 2000"));
}

TEST_F(RightDriver, TheDriverSeesTheRecordedProgramsName) {
  fs::copy_file(build_path("tests/gl-programs"), path("heaven_x64"));
  ASSERT_NE(run(program("needs_a_workaround")).status, 0);
  const std::string trace = capture({path("heaven_x64"), "needs_a_workaround"});
  EXPECT_EQ(glwitness({"replay", trace}).status, 0);
  EXPECT_EQ(run(exported(trace)).status, 0);
}

TEST_F(RightDriver, ALimitIsNamedAndIsNoDifference) {
  for (const auto& [limit, name] : {std::pair{"samples", "GL_MAX_SAMPLES"},
                                    {"layers", "GL_MAX_ARRAY_TEXTURE_LAYERS"},
                                    {"target", "GL_QUERY_BUFFER"}}) {
    const Finished replayed =
        glwitness({"replay", capture(program("at_the_limit", {limit})), "--driver", "softpipe"});
    EXPECT_EQ(replayed.status, 125) << replayed;
    EXPECT_THAT(replayed.out, HasSubstr(name));
  }
  const std::string beyond = capture(program("at_the_limit", {"samples", "beyond"}));
  EXPECT_EQ(glwitness({"replay", beyond, "--driver", "softpipe"}).status, 0);
}

TEST_F(RightDriver, ReplayNeedsLittleAddressSpace) {
  const std::string trace = capture(program("arrays_change_inside_a_list"));
  const std::string answers = capture(program("upload_sizes"));
  const Finished replayed = run({"sh", "-c", R"(ulimit -v 2500000; "$0" replay "$1" && "$0" replay "$2")",
                                 build_path("bin/glwitness"), trace, answers},
                                {{"LP_NUM_THREADS", "2"}});
  EXPECT_EQ(replayed.status, 0) << replayed;
}

}  // namespace
}  // namespace glw::test
