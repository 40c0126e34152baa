// Every program of tests/programs, directly, under capture, and on every driver.
#include <cstdio>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

// Lines of a name and its traits.
Words ordinary_programs() {
  Words lines;
  std::FILE* list = ::popen(("'" + build_path("tests/gl-programs") + "'").c_str(), "r");
  for (std::array<char, 256> line{}; std::fgets(line.data(), line.size(), list) != nullptr;) {
    if (std::string_view(line.data()).find("special") == std::string_view::npos)
      lines.emplace_back(line.data());
  }
  ::pclose(list);
  return lines;
}

std::string name_in(const std::string& line) { return line.substr(0, line.find(' ')); }

class RoundTrip : public CommandTest, public testing::WithParamInterface<std::string> {
 protected:
  static bool has(const char* trait) {
    return GetParam().find(trait, GetParam().find(' ')) != std::string::npos;
  }
};

TEST_P(RoundTrip, GivesTheSamePixelsOnEveryDriver) {
  if (has("x11")) open_display();
  const Finished direct = run(program(name_in(GetParam())));
  ASSERT_EQ(direct.status, 0) << direct;
  const std::string trace = capture(program(name_in(GetParam())));
  variables["DISPLAY"] = "";

  for (const std::string& driver : Words{"native", faulty("names"), "zink", "softpipe", "soft"}) {
    const Finished replayed = glwitness({"replay", trace, "--driver", driver, "--json"});
    if (has("gl4") && driver.starts_with("soft") && (replayed.status == 125 || driver == "softpipe"))
      continue;
    // zink gets some copies wrong, and then a capture on it must show that too.
    if (driver == "zink" && replayed.status == 1 && !has("x11")) {
      glwitness({"capture", "-o", "zink.glw", "--", build_path("tests/gl-programs"), name_in(GetParam())},
                {{"GALLIUM_DRIVER", "zink"}});
      EXPECT_EQ(glwitness({"audit", "zink.glw", "--json"}).json("/first_difference/call"),
                replayed.json("/first_difference/call"));
      continue;
    }
    ASSERT_EQ(replayed.status, 0) << driver << ": " << replayed;
    EXPECT_GT(replayed.number("/compared/texels"), 0) << driver;
    EXPECT_EQ(replayed.json("/compared/copies"), glwitness({"info", trace, "--json"}).json("/copies"))
        << driver;
    if (driver == "native") {
      EXPECT_EQ(replayed.json("/warnings"), "[]");
    }
  }
  const Finished audited = glwitness({"audit", trace});
  EXPECT_EQ(audited.status, 0) << audited;
}

INSTANTIATE_TEST_SUITE_P(Programs, RoundTrip, testing::ValuesIn(ordinary_programs()),
                         [](const auto& line) { return name_in(line.param); });

}  // namespace
}  // namespace glw::test
