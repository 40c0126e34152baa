// glwitness check, and its part in a verdict.
#include <nlohmann/json.hpp>

#include "tests/support/commands.h"

namespace glw::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

struct Broken {
  const char* name;
  const char* rule;
  const char* function;  // of the call that is blamed
  int line;              // 0 if it is in no shader
  int pixels;            // or words; 0 if it needs none
};

void PrintTo(const Broken& broken, std::ostream* out) {
  *out << broken.name;
}  // NOLINT(readability-identifier-naming)

constexpr int kAll = 64 * 64;
constexpr const char* kDraw = "glDrawArrays";

constexpr Broken kBroken[] = {
    {"variable", "unset-variable", kDraw, 4, kAll / 2},
    {"variable-unseen", "unset-variable", kDraw, 4, kAll / 2},
    {"condition", "unset-variable", kDraw, 4, kAll},
    {"loop", "unset-variable", kDraw, 4, kAll},
    {"discard", "unset-variable", kDraw, 4, kAll},
    {"shared", "unset-variable", "glDispatchCompute", 5, 4},
    {"varying", "unset-varying", kDraw, 3, 63 * 32},
    {"output", "unset-output", kDraw, 4, kAll / 2},
    {"output-alpha", "unset-output", kDraw, 0, kAll},
    {"index", "index-out-of-range", kDraw, 4, kAll / 2},
    {"fetch", "index-out-of-range", kDraw, 4, 127},
    {"storage-index", "index-out-of-range", "glDispatchCompute", 5, 1},
    {"vertex", "index-out-of-range", kDraw, 0, 65 * 32},
    {"pow", "domain", kDraw, 4, kAll / 2},
    {"pow-unchosen", "domain", kDraw, 4, kAll / 4},
    {"normalize", "domain", kDraw, 4, kAll / 4},
    {"derivative", "divergent-derivative", kDraw, 4, 64},
    {"mipmap", "divergent-derivative", kDraw, 4, 64},
    {"mediump", "mediump-overflow", kDraw, 3, 3888},
    {"texture", "unwritten-storage", kDraw, 0, 8 * 64},
    {"texture-covered", "unwritten-storage", kDraw, 0, kAll},
    {"through-passes", "unwritten-storage", kDraw, 0, 256},
    {"depth", "unwritten-storage", kDraw, 0, kAll},
    {"stencil", "unwritten-storage", kDraw, 0, kAll},
    {"mapped", "unwritten-storage", "glMapBuffer", 0, 4},
    {"depth-overlay", "unwritten-storage", kDraw, 0, kAll},
    {"invalidated", "unwritten-storage", "glReadPixels", 0, 1},
    {"uniform-buffer", "unwritten-storage", kDraw, 0, kAll},
    {"feedback", "feedback-loop", kDraw, 0, kAll / 2},
    {"barrier", "missing-barrier", kDraw, 0, 0},
    {"barrier-storage", "missing-barrier", kDraw, 0, 0},
    {"copy", "copy-outside", "glCopyTexSubImage2D", 0, 4 * 16},
    {"incomplete", "incomplete-texture", kDraw, 0, kAll},
    {"incomplete-fixed", "incomplete-texture", kDraw, 0, 0},
    {"error", "gl-error", "glLineWidth", 0, 0},
    {"error-after-begin", "gl-error", "glLineWidth", 0, 0},
};

class EachRule : public CommandTest, public testing::WithParamInterface<Broken> {};

TEST_P(EachRule, IsFoundOnceAndNotInItsTwin) {
  const Broken& broken = GetParam();
  const Finished checked = glwitness({"check", capture(program("undefined", {broken.name})), "--json"});
  EXPECT_EQ(checked.status, 1) << checked;
  const json findings = json::parse(checked.out)["findings"];
  ASSERT_EQ(findings.size(), 1) << checked;
  const json& found = findings[0];
  EXPECT_EQ(found["rule"], broken.rule);
  EXPECT_EQ(found["function"], broken.function);
  EXPECT_EQ(found["frame"], 1);
  EXPECT_EQ(found["line"], broken.line != 0 ? json(broken.line) : json());
  EXPECT_EQ(found["seen"].is_null() ? json(0) : found["seen"]["pixels"], broken.pixels);

  const Finished twin = glwitness({"check", capture(program("undefined", {broken.name, "twin"}))});
  EXPECT_EQ(twin.status, 0) << twin;
  EXPECT_THAT(twin.out, HasSubstr("No findings"));
}

INSTANTIATE_TEST_SUITE_P(Check, EachRule, testing::ValuesIn(kBroken));

using Check = CommandTest;

TEST_F(Check, NamesTheLineThePixelsAndWhereTheProgramDrew) {
  const std::string trace = capture(program("undefined", {"pow"}), {"--stacks"});
  const std::string text = glwitness({"check", trace}).out;
  EXPECT_THAT(text, HasSubstr("domain: pow(x, y) has x < 0"));
  EXPECT_THAT(text, HasSubstr("Line 4     color = vec4(pow(x, 2.2));"));
  EXPECT_THAT(text, HasSubstr("2,048 pixels in the 32x64 rectangle at (0, 0) of frame 1"));
  EXPECT_THAT(text, testing::ContainsRegex("From  .*cover_with.* at .*undefined.cpp:[0-9]+\n"));
}

TEST_F(Check, BlamesTheDrawThatReadTheStorageAndNotOneThatPassedItOn) {
  const std::string trace = capture(program("undefined", {"through-passes"}));
  const json found = json::parse(glwitness({"check", trace, "--json"}).out)["findings"][0];
  EXPECT_EQ(found["call"], calls_matching(trace, "glDrawArrays").at(0));
  EXPECT_EQ(found["since"], calls_matching(trace, "glTexImage2D").back());
  EXPECT_EQ(found["message"], "texture 2 is read where nothing has written it");
}

TEST_F(Check, BisectBlamesTheProgramOnlyForWhatIsUndefined) {
  // An unset varying is 0 on the core, and llvmpipe takes the value that the other branch gives it.
  const std::string trace = capture(program("undefined", {"varying"}));
  const Finished blamed = glwitness({"bisect", trace, "--driver", "llvmpipe", "--driver", "soft", "--json"});
  EXPECT_THAT(blamed.json("/first_difference/blame"), HasSubstr("The program is at fault")) << blamed;
  EXPECT_EQ(blamed.json("/first_difference/program_fault/rule"), "unset-varying");

  const Finished drivers = glwitness({"bisect", capture(program("known_texels"), {"--stacks"}), "--driver",
                                      "soft", "--driver", faulty("offset")});
  EXPECT_EQ(drivers.status, 1) << drivers;
  EXPECT_THAT(drivers.out, testing::Not(HasSubstr("The program is at fault")));
  EXPECT_THAT(drivers.out, HasSubstr("From       "));
}

}  // namespace
}  // namespace glw::test
