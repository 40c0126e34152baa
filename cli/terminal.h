// Results go to standard output; warnings, and progress if it is a terminal, to standard error.
#pragma once

#include <chrono>
#include <string>

namespace glw::format {
class Trace;
}
namespace glw::replay {
struct Verdict;
}

namespace glw::cli {

void print(const std::string& text);
// "glwitness: <text>". Both make the text safe to print.
void complain(const std::string& text);
void warn(const std::string& text);

// Whether standard output is a terminal that wants colour.
bool wants_color();

// Says so if the trace is cut short or damaged, and gives the exit code.
int report_ending(const format::Trace& trace);
// Prints the warnings and the verdict, and gives the exit code.
int print_verdict(replay::Verdict verdict, const format::Trace& trace, bool json);

// Shows nothing for work that is over in a moment, and wipes itself when it is destroyed.
class ProgressBar {
 public:
  explicit ProgressBar(std::string activity) : activity_(std::move(activity)) {}
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void update(std::uint64_t done, std::uint64_t total, const std::string& detail = {});

 private:
  std::string activity_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool shown_ = false;
};

}  // namespace glw::cli
