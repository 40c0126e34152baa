#include "replay/engine/seek_cache.h"
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <algorithm>
#include <filesystem>
#include <set>
#include <sstream>
#include <utility>
#include "format/byte_stream.h"
#include "format/hash.h"
#include "replay/engine/loaded_driver.h"

namespace glw::replay {
namespace {

namespace fs = std::filesystem;

constexpr int kQuickLevel = 1;

// Each frame of a trace ends with a checksum of its contents.
std::string name_of(const format::Trace& trace) {
  constexpr std::uint64_t kChecksumBytes = 4;
  std::string facts;
  for (const auto entries : {trace.blocks(), trace.packs()}) {
    for (const pb::Entry& entry : entries) {
      facts += format::bytes_of(entry.size);
      facts += trace.file().read(entry.offset + entry.size - std::min(entry.size, kChecksumBytes),
                                 std::min(entry.size, kChecksumBytes));
    }
  }
  return fmt::format("{:016x}", format::hash(facts));
}

// Those of Mesa's driconf options are in lower case.
bool may_steer_driver(std::string_view name) {
  constexpr std::array kWords{"GL",  "MESA", "GALLI", "LP_",   "SOFTPIPE", "ZINK", "VK_", "DRI", "AMD",
                              "RAD", "R600", "ACO",   "INTEL", "NV",       "NIR",  "ST_", "LD_"};
  if (name.starts_with("GLWITNESS_CACHE")) return false;
  return std::ranges::any_of(name, [](char letter) { return letter >= 'a' && letter <= 'z'; }) ||
         std::ranges::any_of(kWords,
                             [&](const char* word) { return name.find(word) != std::string_view::npos; });
}

std::string name_of_driver(const std::string& choice) {
  std::set<std::string> facts{choice};
  std::istringstream paths(driver_libraries() + "/proc/self/exe\n");
  for (std::string path; std::getline(paths, path);) {
    std::error_code ignored;
    facts.insert(fmt::format("{} {} {}", path, fs::file_size(path, ignored),
                             fs::last_write_time(path, ignored).time_since_epoch().count()));
  }
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (may_steer_driver(std::string_view(*entry, std::strcspn(*entry, "=")))) facts.insert(*entry);
  }
  std::string all;
  for (const std::string& fact : facts) all += fact + '\n';
  return fmt::format("{:016x}", format::hash(all));
}

std::vector<fs::directory_entry> files_in(const std::string& folder) {
  std::error_code ignored;
  std::vector<fs::directory_entry> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.path().extension() == ".snapshots" || entry.path().extension() == ".unusable")
      files.push_back(entry);
  }
  return files;
}

}  // namespace

bool SeekCache::may_have(const pb::Cache& cache, const format::Trace& trace) {
  const std::vector<fs::directory_entry> files = files_in(cache.folder);
  const std::string name = files.empty() ? "" : name_of(trace);
  return std::ranges::any_of(files, [&](const fs::directory_entry& file) {
    return file.path().filename().string().starts_with(name);
  });
}

SeekCache::SeekCache(pb::Cache cache, const format::Trace& trace)
    : cache_(std::move(cache)),
      path_(fmt::format("{}/{}-{}.snapshots", cache_.folder, name_of(trace), name_of_driver(cache_.driver))) {
  is_off_ = ::access((path_ + ".unusable").c_str(), F_OK) == 0;
}

std::optional<format::Trace> SeekCache::open() {
  format::File file = format::File::try_open(path_, O_RDONLY);
  if (!file.is_open()) return std::nullopt;
  // The one that was used longest ago goes first.
  ::futimens(file.descriptor(), nullptr);
  try {
    format::Trace trace(file.duplicate());
    if (trace.ending() != format::Ending::kDamaged) return trace;
  } catch (const format::Error&) {
    // Another process may have only just begun it.
  }
  if (file.try_lock()) discard();
  return std::nullopt;
}

void SeekCache::discard() {
  ::unlink(path_.c_str());
  copier_.reset();
  writer_.reset();
  file_ = {};
  versions_.clear();
  scripts_.clear();
  last_point_ = 0;
}

void SeekCache::distrust() {
  discard();
  format::File::try_open(path_ + ".unusable", O_WRONLY | O_CREAT);
  is_off_ = true;
}

void SeekCache::make_room() const {
  std::error_code ignored;
  std::vector<std::tuple<fs::file_time_type, std::uint64_t, fs::path>> others;
  std::uint64_t total = file_.size();
  for (const fs::directory_entry& file : files_in(cache_.folder)) {
    const std::uint64_t size = file.file_size(ignored);
    if (file.path() == path_ || ignored) continue;
    others.emplace_back(file.last_write_time(ignored), size, file.path());
    total += size;
  }
  std::ranges::sort(others);
  for (const auto& [time, size, path] : others) {
    if (total <= cache_.most_bytes) break;
    fs::remove(path, ignored);
    total -= size;
  }
}

void SeekCache::start_writing() {
  const std::optional<format::Trace> existing = open();
  std::error_code ignored;
  // What a trace shows is as private as the trace.
  if (fs::create_directories(cache_.folder, ignored))
    fs::permissions(cache_.folder, fs::perms::owner_all, ignored);
  file_ = format::File::open(path_, O_RDWR | O_CREAT);
  if (!file_.try_lock()) throw format::Error("another replay is writing it");
  const format::Contents contents = existing ? format::read_contents(file_) : format::Contents{};
  file_.truncate(complete_bytes_ = contents.sound_bytes);
  writer_.emplace(file_, kQuickLevel, contents);
  copier_.emplace(*writer_);
  if (!existing) return writer_->add_header({.derivation = "snapshots to seek with"});
  for (const pb::SeekPoint& point : existing->header().seek_points)
    last_point_ = std::max(last_point_, point.check_call);
}

bool SeekCache::wants(format::CallNumber call) {
  try {
    if (!is_off_ && !writer_) start_writing();
  } catch (const format::Error&) {
    is_off_ = true;
  }
  return !is_off_ && call > last_point_;
}

void SeekCache::add_range(Range range) {
  if (!ranges_.empty() && ranges_.back() == range.first) {
    ranges_.back() = range.second;
  } else if (range.first != range.second) {
    ranges_.insert(ranges_.end(), {range.first, range.second});
  }
}

void SeekCache::write(const pb::Part& part, const format::Script& script, std::uint64_t version) {
  has_gap_ |= !part.gap.empty();
  if (is_off_) return;
  const auto [known, is_new] =
      scripts_.try_emplace({format::hash(script.bytes()), part.thread}, writer_->calls(), 0);
  try {
    if (is_new) copier_->add(script.bytes(), part.thread);
  } catch (const format::Error&) {
    is_off_ = true;
  }
  if (is_new) known->second.second = writer_->calls();
  if (version != 0) versions_[{part.id, part.object, part.name, part.thread}] = {version, known->second};
  add_range(known->second);
}

bool SeekCache::repeat(const pb::Part& part, std::uint64_t version) {
  const auto found = versions_.find({part.id, part.object, part.name, part.thread});
  if (found == versions_.end() || found->second.first != version) return false;
  add_range(found->second.second);
  return true;
}

std::optional<std::vector<std::uint64_t>> SeekCache::take_ranges() {
  std::vector<std::uint64_t> ranges = std::exchange(ranges_, {});
  return std::exchange(has_gap_, false) || is_off_ ? std::nullopt : std::optional(std::move(ranges));
}

void SeekCache::add(const pb::SeekPoint& point) {
  try {
    const std::uint64_t before = complete_bytes_;
    writer_->flush();
    writer_->add_header({.seek_points = {point}});
    complete_bytes_ = writer_->file_size();
    if (complete_bytes_ > cache_.most_bytes) {
      file_.truncate(before);
      is_off_ = true;
    }
    make_room();
  } catch (const format::Error&) {
    is_off_ = true;
  }
}

}  // namespace glw::replay
