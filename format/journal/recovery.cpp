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
  Contents contents = read_contents(trace);
  contents.entries.resize(std::min<std::size_t>(contents.entries.size(), 1));
  return head.trace_id == read_header(trace, contents).id ? words : std::vector<std::uint64_t>{};
}

// How much of the trace was safely written when the journal was last touched.
std::uint64_t committed_bytes(const std::vector<std::uint64_t>& words) {
  const auto& head = *reinterpret_cast<const journal::Head*>(words.data());
  return head.commits[head.current_commit.load() % 2].trace_bytes;
}

// Starts again from the commit each time, so that an interrupted fold loses nothing.
void fold(const File& file, std::vector<std::uint64_t>& words, std::uint64_t committed, const File& trace) {
  trace.truncate(committed);
  Writer writer(trace, kCaptureLevel, read_contents(trace));
  journal::Merger(file, {reinterpret_cast<char*>(words.data()), words.size() * sizeof words[0]}, writer)
      .drain_to_end();
  store_held_frames(file, *reinterpret_cast<const journal::Head*>(words.data()), writer);
  writer.finish();
}

File copy_in_memory(const File& trace, std::uint64_t size) {
  constexpr std::uint64_t kStep = std::uint64_t{1} << 20U;
  File copy = File::anonymous(trace.path());
  for (std::uint64_t done = 0; done < size; done += kStep) {
    copy.write(done, trace.read(done, std::min(kStep, size - done)));
  }
  return copy;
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
  const std::uint64_t committed = committed_bytes(words);
  if (committed > trace.size()) return trace;
  try {
    if (may_change_files) {
      fold(file, words, committed, File::open(path, O_RDWR));
      ::unlink(journal_path.c_str());
      return trace;
    }
  } catch (const Error&) {
    // The disk is read-only or full, or the journal is damaged. Both files stay for another try.
  }
  File copy = copy_in_memory(trace, committed);
  fold_into_copy(file, copy);
  return copy;
}

bool fold_into_copy(const File& journal, const File& copy) {
  std::vector<std::uint64_t> words = load_journal(journal, copy);
  if (words.empty() || committed_bytes(words) > copy.size()) return false;
  try {
    fold(journal, words, committed_bytes(words), copy);
  } catch (const Error&) {
    // What was folded reads as a trace that is cut short.
  }
  return true;
}

}  // namespace glw::format
