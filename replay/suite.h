// Replays many traces, several at once. One that cannot be read, or that crashes the driver, stops no other.
#pragma once

#include "replay/replay.h"

namespace glw::replay {

// The paths themselves, and every .glw file below those that are folders; sorted, each once.
// Throws UsageError for a folder that holds none.
std::vector<std::string> find_traces(const std::vector<std::string>& paths);

// Those of the shard that `text`, "I/N", names; I counts from 1. Throws UsageError if it names none.
std::vector<std::string> take_shard(const std::vector<std::string>& traces, const std::string& text);

struct SuiteEntry {
  Verdict verdict;  // with `damage` set, if the trace cannot be opened
  Seconds time{};
};

// `on_done` gets the entries in the order of the traces, one at a time.
std::vector<SuiteEntry> replay_suite(const std::vector<std::string>& traces, const ReplayOptions& options,
                                     std::size_t jobs, const std::function<void(const SuiteEntry&)>& on_done);

// The gravest of the entries': a difference, then an unreadable trace, then one that cannot run.
int exit_code_of(const std::vector<SuiteEntry>& entries);

}  // namespace glw::replay
