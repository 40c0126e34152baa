// Every program of tests/programs, directly, under capture, on every driver, and through every command.
#include <cstdio>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

constexpr const char* kVendorFiles = "__EGL_VENDOR_LIBRARY_FILENAMES";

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

class EveryProgram : public CommandTest, public testing::WithParamInterface<std::string> {
 protected:
  static bool has(const char* trait) {
    return GetParam().find(trait, GetParam().find(' ')) != std::string::npos;
  }
  static Words command() { return program(name_in(GetParam())); }

  void SetUp() override {
    if (has("x11")) open_display();
    if (has("optional") && cannot_run(command())) GTEST_SKIP() << "this system's drivers cannot run it";
    display_ = variables["DISPLAY"];
    variables["DISPLAY"] = "";
  }

  std::string run_and_capture(Variables extra = {}, const Words& options = {}) {
    extra["DISPLAY"] = display_;
    const Finished direct = run(command(), extra);
    EXPECT_EQ(direct.status, 0) << direct;
    Words arguments{"capture", "-o", path("trace.glw")};
    arguments.insert(arguments.end(), options.begin(), options.end());
    arguments.insert(arguments.end(), {"--", command()[0], command()[1]});
    const Finished captured = glwitness(arguments, extra);
    EXPECT_EQ(captured.status, 0) << captured;
    EXPECT_EQ(captured.out, direct.out);
    // The strict driver complains of nothing that capture adds.
    EXPECT_EQ(captured.err.find("strict driver:") != std::string::npos,
              direct.err.find("strict driver:") != std::string::npos)
        << captured;
    return path("trace.glw");
  }

  // A verdict against one of Mesa's drivers must be borne out by the program itself, run there.
  void expect_driver_to_be_wrong(const std::string& driver, const Finished& replayed) {
    const Variables on_driver{{"GALLIUM_DRIVER", driver}, {"DISPLAY", display_}};
    Words arguments{"capture", "-o", "there.glw", "--", command()[0], command()[1]};
    const int status = glwitness(arguments, on_driver).status;
    if (replayed.json("/first_difference/kind") == "crash") {
      EXPECT_GT(run(command(), on_driver).status, 128) << driver << ": " << replayed;
    } else if (const Finished audited = glwitness({"audit", "there.glw", "--json"}); audited.status == 1) {
      EXPECT_EQ(audited.json("/first_difference/call"), replayed.json("/first_difference/call"));
    } else {
      EXPECT_THAT(status, testing::AnyOf(1, 77)) << driver << ": " << replayed;
    }
  }

  void expect_same(const std::string& trace, const std::string& driver, const Finished& replayed) {
    ASSERT_EQ(replayed.status, 0) << driver << ": " << replayed;
    EXPECT_GT(replayed.number("/compared/texels"), 0) << driver;
    EXPECT_EQ(replayed.json("/compared/copies"), glwitness({"info", trace, "--json"}).json("/copies"))
        << driver;
  }

  void expect_export_to_pass(const std::string& trace, const Words& vendors) {
    const Words reproduce = exported(trace);
    for (const std::string& vendor : vendors) {
      const Finished finished = run(reproduce, {{kVendorFiles, vendor}});
      EXPECT_EQ(finished.status, 0) << vendor << ": " << finished;
      EXPECT_THAT(finished.out, testing::HasSubstr("PASS")) << vendor;
      EXPECT_THAT(finished.out, testing::Not(testing::HasSubstr("not checked"))) << vendor;
    }
  }

  void expect_status(int status, const Words& arguments) {
    const Finished finished = glwitness(arguments);
    EXPECT_EQ(finished.status, status) << arguments[0] << ": " << finished;
  }

 private:
  std::string display_;
};

TEST_P(EveryProgram, GivesTheSamePixelsOnEveryDriver) {
  const std::string trace = run_and_capture();
  for (const std::string& driver : Words{"native", faulty("names"), "zink", "softpipe", "soft"}) {
    const Finished replayed = glwitness({"replay", trace, "--driver", driver, "--json"});
    if (replayed.status == 125 && has("gl4") && driver == "softpipe") continue;
    if (replayed.status == 1 && (driver == "zink" || driver == "softpipe")) {
      expect_driver_to_be_wrong(driver, replayed);
    } else {
      expect_same(trace, driver, replayed);
    }
    if (driver == "native") {
      EXPECT_EQ(replayed.json("/warnings"), "[]");
    }
  }
}

TEST_P(EveryProgram, GoesThroughEveryCommand) {
  const std::string trace = run_and_capture();
  expect_status(0, {"audit", trace});
  expect_status(0, {"dump", trace});
  expect_status(0, {"diff", trace, "--driver", "llvmpipe", "--driver", faulty("names")});
  expect_status(0, {"report", trace, "-o", "report.html"});
  expect_export_to_pass(trace, {"", faulty("names")});

  const std::string frames = glwitness({"info", trace, "--json"}).json("/frames");
  if (frames != "0") {
    expect_status(0, {"trim", trace, "--frames", frames, "-o", "last.glw"});
    expect_status(0, {"replay", "last.glw"});
  }
}

// What follows a snapshot must give the evidence that was captured, unless the snapshot names what it lacks.
TEST_P(EveryProgram, GoesOnFromASnapshot) {
  const std::string trace = run_and_capture();
  const long calls = glwitness({"info", trace, "--json"}).number("/calls");
  for (const long first : {calls / 2, calls * 4 / 5}) {
    const Finished trimmed = glwitness({"trim", trace, "--calls", std::to_string(first) + "-", "--setup",
                                        "snapshot", "--driver", faulty("names"), "-o", "rest.glw"});
    ASSERT_EQ(trimmed.status, 0) << trimmed;
    if (!has("unrestorable")) {
      EXPECT_THAT(trimmed.out, testing::HasSubstr("after a snapshot")) << first << trimmed;
    }
    const Finished replayed = glwitness({"replay", "rest.glw", "--json"});
    EXPECT_EQ(replayed.status, 0) << first << replayed;
    EXPECT_THAT(replayed.json("/warnings"), testing::Not(testing::HasSubstr("raised"))) << first;
  }
}

// A GLX program is captured on Mesa all the same, as the strict driver is an EGL vendor.
TEST_P(EveryProgram, RoundTripsOnTheStrictDriver) {
  const std::string trace = run_and_capture(on_strict_driver(), {"--readback", "async"});
  expect_status(0, {"audit", trace});
  for (const std::string& driver : Words{build_path("tests/strict.json"), "llvmpipe"})
    expect_same(trace, driver, glwitness({"replay", trace, "--driver", driver, "--json"}));
}

// A driver that gets every read wrong gives each program something to reduce.
TEST_P(EveryProgram, ReducesToAnExportThatTellsTwoDriversApart) {
  const std::string trace = run_and_capture();
  const std::string broken = faulty("inverted-reads");
  expect_status(1, {"replay", trace, "--driver", broken});
  expect_status(0, {"reduce", trace, "--driver", broken, "--budget", "1.5", "-o", "small.glw"});
  expect_status(1, {"replay", "small.glw", "--driver", broken});
  const Words reproduce = exported(path("small.glw"));
  EXPECT_EQ(run(reproduce).status, 0);
  EXPECT_EQ(run(reproduce, {{kVendorFiles, broken}}).status, 1);
}

INSTANTIATE_TEST_SUITE_P(Programs, EveryProgram, testing::ValuesIn(ordinary_programs()),
                         [](const auto& line) { return name_in(line.param); });

}  // namespace
}  // namespace glw::test
