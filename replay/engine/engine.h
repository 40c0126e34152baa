// Replays a trace on a driver in this process, on the calling thread.
#pragma once

#include "replay/engine/examiner.h"
#include "replay/engine/history.h"
#include "replay/engine/inspection.h"
#include "replay/engine/needs.h"
#include "replay/engine/profiler.h"
#include "replay/engine/recorder.h"
#include "replay/engine/seek_cache.h"
#include "replay/engine/shader_edits.h"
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
  // Returns whether the call has failed for lack of a feature that does not matter.
  bool check_core(const format::Call& call, bool failed);
  void warn(const std::string& text);
  [[nodiscard]] bool is_observing(const format::Call& call) const {
    return (settings_.check && call.frame >= settings_.check_from) || call.number == observed_call_;
  }

  void note_in_ledger(Context& context, const gl::Arguments& arguments, gl::Word result,
                      const format::Call& call);
  void end_snapshot(Context& context, const format::Call& call);

  // seeking.cpp
  SeekCache& seek_cache();
  void skip_towards(format::CallNumber until);
  void start_afresh();
  bool restore(const format::Trace& snapshots, const pb::SeekPoint& point);
  // The first comes before a frame is shown, and the second after.
  void check_snapshot(const format::Call& call, Surface* surface);
  void save_snapshot_if_due();
  void send_snapshot(const pb::Needs& needs);

  struct Seeking {
    std::chrono::steady_clock::time_point next_snapshot;
    std::chrono::steady_clock::time_point paused_at;
    bool has_saved = false;
    std::optional<pb::SeekPoint> unchecked;  // it waits for the picture of the next frame
    bool is_checking = false;                // a restored one, against that picture
    std::uint64_t picture_hash = 0;
  };

  const format::Trace& trace_;
  pb::Settings settings_;
  Progress& progress_;
  Emit emit_;
  format::Cursor own_cursor_;
  format::Cursor* cursor_ = &own_cursor_;  // or that of a snapshot
  Workspace workspace_;
  Witness witness_;
  Inspection inspection_{settings_.watched};
  Inventory inventory_;
  Recorder recorder_;
  std::unique_ptr<Driver> driver_;
  std::optional<Stage> stage_;
  std::optional<SeekCache> cache_;
  Seeking seeking_;
  std::optional<NeedsFinder> needs_;
  std::optional<History> history_;
  std::optional<Profiler> profiler_;
  std::optional<Examiner> examiner_;
  std::optional<Asker> asker_;
  ShaderEdits shader_edits_{settings_.shader_edits, emit_};
  bool polls_errors_ = false;
  bool announced_ = false;
  format::CallNumber observed_call_ = UINT64_MAX;
  format::CallNumber recorded_call_ = UINT64_MAX;
  std::set<std::string> warnings_;
  pb::Paused status_;
  pb::Notes no_notes_;
};

}  // namespace glw::replay
