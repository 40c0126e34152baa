// What programs use on GPUs' drivers, with the strict driver in their place.
#include "tests/support/commands.h"

namespace glw::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class StrictDriver : public CommandTest {
 protected:
  StrictDriver() { variables.merge(on_strict_driver()); }
};

TEST_F(StrictDriver, ObjectsToWhatOnlyMesaAllows) {
  const Finished finished = run(program("relies_on_mesa"));
  EXPECT_THAT(finished.err, HasSubstr("glGetIntegerv of 0x0D52 in core"));
#ifdef __x86_64__
  EXPECT_THAT(finished.err, HasSubstr("a write-only mapping was read"));
#endif
}

TEST_F(StrictDriver, BindlessAndSparseProgramsGoThroughEveryCommand) {
  for (const char* name : {"bindless_textures", "sparse_buffer_and_fence"}) {
    const std::string trace = capture(program(name));
    const Finished replayed = glwitness({"replay", trace, "--json"});
    EXPECT_EQ(replayed.status, 0) << replayed;
    EXPECT_EQ(replayed.json("/warnings"), "[]");
    EXPECT_EQ(glwitness({"replay", trace, "--driver", "softpipe"}).status, 125) << name;
    const std::string last = glwitness({"info", trace, "--json"}).json("/frames");
    ASSERT_EQ(glwitness({"trim", trace, "--frames", last, "-o", path("last.glw")}).status, 0);
    EXPECT_THAT(run(exported(path("last.glw"))).out, HasSubstr("PASS")) << name;
  }
}

TEST_F(StrictDriver, ExtensionsThatCannotBeReplayedAreHiddenUnlessKept) {
  const Words command = program("list_extensions");
  const Finished hidden = glwitness({"capture", "-o", "t.glw", "--", command[0], command[1]});
  EXPECT_EQ(hidden.status, 0) << hidden;
  EXPECT_THAT(hidden.out, HasSubstr("GL_NV_fence"));
  EXPECT_THAT(hidden.out, Not(HasSubstr("GL_NV_shader_buffer_load")));
  EXPECT_THAT(hidden.err, HasSubstr(" in all, such as GL_"));
  EXPECT_EQ(glwitness({"capture", "-o", "t.glw", "--keep-extensions", "--", command[0], command[1]}).out,
            run(command).out);
}

}  // namespace
}  // namespace glw::test
