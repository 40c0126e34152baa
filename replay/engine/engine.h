// Replays a trace on a driver in this process, on the calling thread.
#pragma once

#include "replay/engine/inspection.h"
#include "replay/engine/recorder.h"
#include "replay/engine/snapshot.h"
#include "replay/engine/witness.h"

namespace glw::replay {

class Engine {
 public:
  // The trace and `progress` must outlive this. With no `driver`, the one that the settings name is loaded.
  Engine(const format::Trace& trace, pb::Settings settings, Progress& progress, Emit emit,
         std::unique_ptr<Driver> driver = nullptr);

  pb::Paused run(const pb::Request& request);

 private:
  void start();
  [[nodiscard]] bool must_go_on(const pb::Request& request) const;
  void execute(const format::Call& call);
  void execute_attributes(format::CallNumber until);
  bool execute_plain(Context& context, const format::Call& call);
  void execute_with_notes(const format::Call& call, pb::Notes& notes);
  void execute_gl(Step& step);
  void prepare(Step& step);
  void conclude(Step& step);
  void end_frame(const format::Call& call, const pb::Notes& notes);
  void skip_unsupported(const format::Call& call);
  void check_link(Step& step);
  void check_core(const format::Call& call, bool failed);
  void warn(const std::string& text);
  [[nodiscard]] bool is_observing(const format::Call& call) const {
    return (settings_.check && call.frame >= settings_.check_from) || call.number == observed_call_;
  }

  const format::Trace& trace_;
  pb::Settings settings_;
  Progress& progress_;
  Emit emit_;
  format::Cursor cursor_;
  Workspace workspace_;
  Witness witness_;
  Inspection inspection_{settings_.watched};
  Inventory inventory_;
  Recorder recorder_;
  std::unique_ptr<Driver> driver_;
  std::optional<Stage> stage_;
  bool polls_errors_ = false;
  bool announced_ = false;
  format::CallNumber observed_call_ = UINT64_MAX;
  format::CallNumber recorded_call_ = UINT64_MAX;
  std::set<std::string> warnings_;
  pb::Paused status_;
  pb::Notes no_notes_;
};

}  // namespace glw::replay
