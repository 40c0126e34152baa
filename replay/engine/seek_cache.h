// The snapshots of one trace on one driver, in a file of the user's cache folder. The file is a trace itself:
// its calls are the parts of all the snapshots, each only once, and its header says which make up each
// snapshot. Its name is a hash of all that a replay depends on, so a stale one is never found, and goes when
// room is needed.
#pragma once

#include <replay/worker/worker.proto.h>
#include <map>
#include "evidence/snapshot/snapshot.h"
#include "format/copier.h"

namespace glw::replay {

class SeekCache final : public evidence::Sink {
 public:
  // Whether there are snapshots of the trace, on any driver.
  static bool may_have(const pb::Cache& cache, const format::Trace& trace);

  // The driver must have made a context, so that its libraries are loaded.
  SeekCache(pb::Cache cache, const format::Trace& trace);

  // ---- Reading

  // Of the file as it is now. Nothing if there is none; one that is damaged is removed.
  std::optional<format::Trace> open();
  // The next replay makes it again.
  void discard();
  // Its snapshots do not lead to what a replay from the start gives, so none is made or used again.
  void distrust();

  // ---- Writing. A failure, such as a full disk, only ends that.

  // Whether a snapshot before this call is wanted. Only one process at a time writes the file.
  bool wants(format::CallNumber call);
  void write(const pb::Part& part, const format::Script& script, std::uint64_t version) override;
  bool repeat(const pb::Part& part, std::uint64_t version) override;
  // The ranges of what has been written since the last call; nothing if that has a gap.
  std::optional<std::vector<std::uint64_t>> take_ranges();
  void add(const pb::SeekPoint& point);
  // The replay goes on with other objects, which have the identities of the old ones.
  void forget_versions() { versions_.clear(); }

 private:
  using Range = std::pair<format::CallNumber, format::CallNumber>;

  void start_writing();
  void make_room() const;
  void add_range(Range range);

  pb::Cache cache_;
  std::string path_;
  bool is_off_ = false;
  format::File file_;
  std::optional<format::Writer> writer_;
  std::optional<format::Copier> copier_;
  format::CallNumber last_point_ = 0;
  std::uint64_t complete_bytes_ = 0;  // of the file, up to its last snapshot
  std::map<std::tuple<std::uint32_t, pb::Part::Object, std::uint32_t, format::ThreadNumber>,
           std::pair<std::uint64_t, Range>>
      versions_;
  std::map<std::pair<std::uint64_t, format::ThreadNumber>, Range> scripts_;  // by their hash
  std::vector<std::uint64_t> ranges_;
  bool has_gap_ = false;
};

}  // namespace glw::replay
