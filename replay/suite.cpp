#include "replay/suite.h"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <mutex>
#include <thread>

namespace glw::replay {
namespace {

namespace fs = std::filesystem;

// 0 if it is no whole number.
std::size_t number_in(std::string_view text) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() ? value : 0;
}

SuiteEntry replay_entry(const std::string& path, const ReplayOptions& options) {
  const auto start = std::chrono::steady_clock::now();
  SuiteEntry entry;
  try {
    entry.verdict = replay(format::Trace::open(path), options);
  } catch (const std::exception& error) {
    entry.verdict = {.trace = path, .actual = {options.driver.name}, .damage = error.what()};
  }
  for (Difference& difference : entry.verdict.differences) difference.forget_pictures();
  entry.time = std::chrono::steady_clock::now() - start;
  return entry;
}

}  // namespace

std::vector<std::string> find_traces(const std::vector<std::string>& paths) {
  std::vector<std::string> traces;
  for (const std::string& path : paths) {
    const std::size_t before = traces.size();
    std::error_code ignored;  // opening it will name the cause
    if (!fs::is_directory(path, ignored)) {
      traces.push_back(path);
      continue;
    }
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(path)) {
      if (entry.path().extension() == ".glw" && !entry.is_directory(ignored)) traces.push_back(entry.path());
    }
    if (traces.size() == before) throw UsageError("there is no .glw file in " + path);
  }
  std::sort(traces.begin(), traces.end());
  traces.erase(std::unique(traces.begin(), traces.end()), traces.end());
  return traces;
}

std::vector<std::string> take_shard(const std::vector<std::string>& traces, const std::string& text) {
  const std::size_t slash = text.find('/');
  const std::size_t index = number_in(std::string_view(text).substr(0, slash));
  const std::size_t count =
      slash != std::string::npos ? number_in(std::string_view(text).substr(slash + 1)) : 0;
  if (index == 0 || index > count)
    throw UsageError("--shard takes I/N, with I from 1 to N, not '" + text + "'");
  std::vector<std::string> shard;
  for (std::size_t at = 0; at < traces.size(); ++at) {
    if (at % count + 1 == index) shard.push_back(traces[at]);
  }
  return shard;
}

std::vector<SuiteEntry> replay_suite(const std::vector<std::string>& traces, const ReplayOptions& options,
                                     std::size_t jobs,
                                     const std::function<void(const SuiteEntry&)>& on_done) {
  std::vector<SuiteEntry> entries(traces.size());
  std::vector<bool> done(traces.size());
  std::size_t reported = 0;
  std::mutex mutex;  // guards all three
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t index = next++; index < traces.size(); index = next++) {
      SuiteEntry entry = replay_entry(traces[index], options);
      const std::lock_guard lock(mutex);
      entries[index] = std::move(entry);
      done[index] = true;
      for (; reported < done.size() && done[reported]; ++reported) on_done(entries[reported]);
    }
  };
  std::vector<std::thread> threads;
  while (threads.size() < std::min(jobs, traces.size())) threads.emplace_back(work);
  for (std::thread& thread : threads) thread.join();
  return entries;
}

int exit_code_of(const std::vector<SuiteEntry>& entries) {
  int gravest = 0;
  for (const SuiteEntry& entry : entries) {
    const int code = entry.verdict.exit_code();
    if (code != 0 && (gravest == 0 || code < gravest)) gravest = code;
  }
  return gravest;
}

}  // namespace glw::replay
