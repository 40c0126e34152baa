// Counts the checks, watches GL errors, and gives the exit status.
#include <array>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "live.h"
#include "replay/compare/kinship.h"

namespace {

constexpr int kMostReports = 10;

glw::pb::Driver recording;
glw::pb::Driver running;
const char* first_left_out = nullptr;
int checks = 0;
int failures = 0;
int unchecked = 0;

// The first error that the program has raised since this was last asked.
GLenum take_program_error() {
  const GLenum later = take_error();
  const GLenum earlier = std::exchange(current().program_error, GL_NO_ERROR);
  return earlier != GL_NO_ERROR ? earlier : later;
}

std::string wrong_error(const char* subject, GLenum raised, GLenum expected) {
  std::array<char, 100> text{};
  std::snprintf(text.data(), text.size(), "%s is 0x%04X, and not 0x%04X.", subject, raised, expected);
  return text.data();
}

int conclude() {
  if (current().handle != nullptr) GL(Finish)();
  if (unchecked != 0) std::printf("%d images could not be checked on this driver.\n", unchecked);
  if (checks == 0) std::printf("The calls ran, and nothing was checked.\n");
  if (checks != 0)
    std::printf("%s: %d of %d checks failed.\n", failures == 0 ? "PASS" : "FAIL", failures, checks);
  if (failures != 0) return 1;
  return checks == 0 && unchecked != 0 ? 125 : 0;
}

}  // namespace

void cannot_run(const char* why) {
  std::printf("Cannot run: %s.\n", why);
  // A fault that has been seen stands.
  std::exit(failures == 0 ? 125 : 1);
}

int run(const char* program, const char* vendor, const char* renderer, const char* version, void (*calls)()) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  recording = {.vendor = vendor, .renderer = renderer, .version = version};
  glw::replay::take_program_name(program);
  try {
    calls();
  } catch (const glw::replay::CannotRun& error) {
    cannot_run(error.what());
  }
  return conclude();
}

const glw::pb::Driver& recording_driver() { return recording; }
const glw::pb::Driver& running_driver() { return running; }
bool is_recording_renderer() {
  return glw::replay::kinship_of(recording, running) == glw::replay::Kinship::kSameBuild;
}

void meet_driver() {
  const auto text = [](GLenum name) {
    const GLubyte* found = GL(GetString)(name);
    return found != nullptr ? reinterpret_cast<const char*>(found) : "";
  };
  running = {.vendor = text(GL_VENDOR), .renderer = text(GL_RENDERER), .version = text(GL_VERSION)};
  std::printf("Running on %s, %s.\n", running.renderer.c_str(), running.version.c_str());
}

void left_out(const char* function) {
  if (first_left_out == nullptr) first_left_out = function;
}

void report(long call, const std::string& fault) {
  ++checks;
  if (fault.empty()) return;
  if (failures < kMostReports) std::printf("Call %ld: %s\n", call, fault.c_str());
  if (first_left_out != nullptr && failures == 0)
    cannot_run((std::string(first_left_out) + " is left out, and the results differ after it").c_str());
  ++failures;
}

void report_unchecked(long call, const std::string& what) {
  if (++unchecked <= kMostReports) std::printf("Call %ld: %s, so it is not checked.\n", call, what.c_str());
}

GLenum take_error() {
  constexpr int kMostFlags = 8;
  const GLenum first = GL(GetError)();
  for (int flags = 1; first != GL_NO_ERROR && flags < kMostFlags && GL(GetError)() != GL_NO_ERROR;) ++flags;
  return first;
}

OwnErrors::OwnErrors() { current().program_error = take_program_error(); }

void clear_errors() { take_program_error(); }

void expect_no_errors_before(long call, bool anywhere) {
  const GLenum raised = take_program_error();
  if (raised != GL_NO_ERROR && (anywhere || is_recording_renderer()))
    report(call, wrong_error("the GL error of the calls before it", raised, GL_NO_ERROR));
}

// Another driver may accept what the recorded one refused, or pick another of several errors that apply.
void expect_error(long call, unsigned expected, bool of_copy) {
  const GLenum raised = take_program_error();
  const bool one_sided = expected == GL_NO_ERROR || (raised == GL_NO_ERROR && of_copy);
  const bool is_wrong = raised != expected && (one_sided || is_recording_renderer());
  report(call, is_wrong ? wrong_error("the GL error", raised, expected) : "");
}
