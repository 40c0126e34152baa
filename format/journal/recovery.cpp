#include "format/journal/recovery.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "format/journal/held_frames.h"
#include "format/journal/merger.h"

namespace glw::format {
namespace {

constexpr std::size_t kLargestTable = std::size_t{4} << 20U;

// All but the spill area, in memory that is aligned for its structs. Empty if the file is no journal of
// `trace`.
std::vector<std::uint64_t> load_journal(const File& file, const File& trace) {
  constexpr std::size_t kLargest =
      sizeof(journal::Head) + kLargestTable + journal::kMaxChunks * journal::kChunkBytes;
  const std::size_t size = std::min<std::uint64_t>(file.size(), kLargest);
  if (size < sizeof(journal::Head)) return {};
  std::vector<std::uint64_t> words(size / sizeof(std::uint64_t));
  file.read(0, words.data(), words.size() * sizeof(std::uint64_t));
  const auto& head = *reinterpret_cast<const journal::Head*>(words.data());
  if (head.magic != journal::kMagic && head.magic != journal::kMagicOfVersion1) return {};
  return head.trace_id == first_header(trace).id ? words : std::vector<std::uint64_t>{};
}

const journal::Head& head_of(const std::vector<std::uint64_t>& words) {
  return *reinterpret_cast<const journal::Head*>(words.data());
}

// How much of the trace was safely written when the journal was last touched. That of a flight recording is
// made anew.
std::uint64_t committed_bytes(const std::vector<std::uint64_t>& words, const File& trace) {
  const journal::Head& head = head_of(words);
  if (head.magic == journal::kMagic && head.keeping.milliseconds != 0) return trace.size();
  return head.commits[head.current_commit.load() % 2].trace_bytes;
}

// Starts again from the commit each time, so that an interrupted fold loses nothing.
void fold(const File& file, std::vector<std::uint64_t>& words, const File& trace) {
  journal::Destination destination(trace, file, head_of(words));
  journal::Merger(file, {reinterpret_cast<char*>(words.data()), words.size() * sizeof words[0]}, destination)
      .drain_to_end();
  destination.finish(head_of(words));
}

enum class WriterState : std::uint8_t { kRunning, kGone, kUnknown };

// A writer holds an exclusive lock. A shared one finds that out too, and is all that NFS gives to a reader.
WriterState writer_of(const File& trace) {
  if (::flock(trace.descriptor(), LOCK_SH | LOCK_NB) != 0)
    return errno == EWOULDBLOCK ? WriterState::kRunning : WriterState::kUnknown;
  ::flock(trace.descriptor(), LOCK_UN);
  return WriterState::kGone;
}

}  // namespace

bool is_being_written(const std::string& path) {
  const File trace = File::try_open(path, O_RDONLY);
  return trace.is_open() && ::access(journal::path_beside(path).c_str(), F_OK) == 0 &&
         writer_of(trace) == WriterState::kRunning;
}

File open_with_journal(const std::string& path) {
  File trace = File::open(path, O_RDONLY);
  const std::string journal_path = journal::path_beside(path);
  File file = File::try_open(journal_path, O_RDWR);
  if (!file.is_open()) file = File::try_open(journal_path, O_RDONLY);
  if (!file.is_open()) return trace;
  const WriterState writer = writer_of(trace);
  if (writer == WriterState::kRunning) return trace;
  // Readers wait for each other on the journal's lock.
  const bool may_change_files = ::flock(file.descriptor(), LOCK_EX) == 0 && writer == WriterState::kGone;
  if (::access(journal_path.c_str(), F_OK) != 0) return trace;

  std::vector<std::uint64_t> words = load_journal(file, trace);
  if (words.empty()) return trace;
  const std::uint64_t committed = committed_bytes(words, trace);
  if (committed > trace.size()) return trace;
  try {
    if (may_change_files) {
      fold(file, words, File::open(path, O_RDWR));
      journal::remove_journal(journal_path);
      return trace;
    }
  } catch (const Error&) {
    // The disk is read-only or full, or the journal is damaged. Both files stay for another try.
  }
  File copy = trace.copy_in_memory(std::min(committed, trace.size()));
  fold_into_copy(file, copy);
  return copy;
}

bool fold_into_copy(const File& journal, const File& copy) {
  std::vector<std::uint64_t> words = load_journal(journal, copy);
  if (words.empty() || committed_bytes(words, copy) > copy.size()) return false;
  try {
    fold(journal, words, copy);
  } catch (const Error&) {
    // What was folded reads as a trace that is cut short.
  }
  return true;
}

}  // namespace glw::format
