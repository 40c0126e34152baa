#include "inspector/profile_text.h"
#include <fmt/core.h>
#include <algorithm>
#include "analysis/diff/state.h"
#include "inspector/json.h"
#include "inspector/text.h"

namespace glw::inspector {
namespace {

using Kind = pb::Timing::Kind;
using replay::Profile;
using replay::TimedSpan;
using replay::Times;

constexpr std::size_t kRows = 10;

struct Row {
  Times times;
  std::string what;
};

std::string frame_name(const Profile& profile, const TimedSpan& frame) {
  return fmt::format("frame {}", profile.timings[frame.first].place->frame);
}

std::string pass_name(const Profile& profile, const TimedSpan& pass) {
  return replay::image_text(profile.timings[pass.first].targets.front());
}

std::string table(const std::string& title, std::vector<Row> rows) {
  if (rows.empty()) return "";
  std::ranges::stable_sort(rows, std::greater(),
                           [](const Row& row) { return row.times.cpu + row.times.gpu; });
  std::string text = fmt::format("\n{:>10}{:>10}{:>8}  {}", "CPU ms", "GPU ms", "Calls", title);
  text += rows.size() > kRows ? fmt::format(": the slowest {} of {}\n", kRows, rows.size()) : "\n";
  rows.resize(std::min(rows.size(), kRows));
  for (const auto& [times, what] : rows)
    text += fmt::format("{:10.3f}{:10.3f}{:8}  {}\n", static_cast<double>(times.cpu) / 1e6,
                        static_cast<double>(times.gpu) / 1e6, times.calls, printable(what));
  return text;
}

// Lays the timings end to end, once by their CPU time and once by their GPU time.
class Timeline {
 public:
  Timeline(const Profile& profile, bool of_gpu, std::string& out)
      : profile_(profile), thread_(of_gpu ? 2 : 1), out_(out) {
    for (const pb::Timing& timing : profile.timings) {
      const std::uint64_t start = ends_.back() + (of_gpu ? 0 : timing.other_nanoseconds);
      starts_.push_back(start);
      ends_.push_back(start + (of_gpu ? timing.gpu_nanoseconds : timing.cpu_nanoseconds));
    }
    add({{"ph", "M"}, {"name", "thread_name"}, {"args", {{"name", of_gpu ? "GPU" : "CPU"}}}});
  }

  void write() {
    for (const TimedSpan& frame : profile_.frames)
      add_slice("frame", frame_name(profile_, frame), ends_[frame.first], ends_[frame.end],
                {{"calls", frame.times.calls}});
    for (const TimedSpan& pass : profile_.passes)
      add_slice("pass", pass_name(profile_, pass), ends_[pass.first], ends_[pass.end],
                {{"calls", pass.times.calls}});
    for (std::size_t index = 0; index < profile_.timings.size(); ++index) {
      const pb::Timing& timing = profile_.timings[index];
      if (starts_[index] == ends_[index + 1]) continue;
      add_slice(timing.kind == Kind::kWork ? "call" : "build", timing.place->function, starts_[index],
                ends_[index + 1],
                {{"call", timing.place->call}, {"frame", timing.place->frame}, {"program", timing.program}});
    }
  }

 private:
  void add_slice(const char* category, const std::string& name, std::uint64_t start, std::uint64_t end,
                 const Json& arguments) {
    add({{"ph", "X"},
         {"cat", category},
         {"name", name},
         {"ts", static_cast<double>(start) / 1e3},
         {"dur", static_cast<double>(end - start) / 1e3},
         {"args", arguments}});
  }

  void add(Json event) {
    event.update({{"pid", 1}, {"tid", thread_}});
    out_ += (out_.ends_with('[') ? "\n" : ",\n") + json_text(event);
  }

  const Profile& profile_;
  int thread_;
  std::string& out_;
  std::vector<std::uint64_t> starts_;
  std::vector<std::uint64_t> ends_{0};  // that of timing i is at i + 1
};

}  // namespace

std::string profile_text(const Profile& profile) {
  std::vector<Row> frames;
  std::vector<Row> passes;
  std::vector<Row> calls;
  std::vector<Row> programs;
  Times total;
  for (const TimedSpan& frame : profile.frames) {
    frames.push_back({frame.times, frame_name(profile, frame)});
    total = {total.cpu + frame.times.cpu, total.gpu + frame.times.gpu, total.calls + frame.times.calls};
  }
  for (const TimedSpan& pass : profile.passes) {
    const pb::Place& first = *profile.timings[pass.first].place;
    passes.push_back({pass.times, fmt::format("frame {}, from call {}, to {}", first.frame, first.call,
                                              pass_name(profile, pass))});
  }
  for (const pb::Timing& timing : profile.timings) {
    if (timing.kind == Kind::kFrameEnd) continue;
    const pb::Place& place = *timing.place;
    calls.push_back({{timing.cpu_nanoseconds, timing.gpu_nanoseconds, 1},
                     fmt::format("call {} {}, frame {}{}", place.call, place.function, place.frame,
                                 timing.program != 0 ? fmt::format(", program {}", timing.program) : "")});
  }
  for (const auto& [name, times] : profile.programs)
    programs.push_back({times, fmt::format("program {}", name)});
  const bool has_timer = std::ranges::any_of(profile.timings, &pb::Timing::from_timer);
  return fmt::format("{} on {}. GPU time is {}.\n", counted(frames.size(), "frame"),
                     printable(profile.verdict.actual.driver.renderer),
                     has_timer ? "from its timer" : "the wait for each call to finish") +
         table("In all", {{total, ""}}) + table("Frames", frames) + table("Passes", passes) +
         table("Calls", calls) + table("Programs", programs);
}

std::string profile_json(const Profile& profile) {
  std::string out = R"({"displayTimeUnit": "ms", "traceEvents": [)";
  for (const bool of_gpu : {false, true}) Timeline(profile, of_gpu, out).write();
  return out + "\n]}\n";
}

}  // namespace glw::inspector
