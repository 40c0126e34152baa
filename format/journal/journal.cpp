#include "format/journal/journal.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <chrono>
#include <csignal>

#include "gl/invariant.h"

namespace glw::format::journal {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t kFewestChunks = 8;
constexpr std::size_t kChunksPerWake = 16;
constexpr std::uint64_t kSpillPerWake = std::uint64_t{2} << 20U;
constexpr std::uint64_t kSpillPerCommit = std::uint64_t{32} << 20U;
constexpr std::uint64_t kMostSpill = std::uint64_t{96} << 20U;
// Bounds what is missing from a trace that is sent on without its journal.
constexpr auto kLongestUncommitted = std::chrono::seconds(10);
constexpr auto kLookForMarks = std::chrono::milliseconds(40);

// Writing past this limit would raise SIGXFSZ in one of the program's threads.
std::uint64_t file_size_limit() {
  rlimit limit{};
  return ::getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

// btrfs writes each change to new blocks, so room that was taken beforehand serves only once, unless the file
// was marked while it was empty. Other file systems refuse the mark.
void ask_for_writes_in_place(const File& file) {
  int flags = 0;
  if (::ioctl(file.descriptor(), FS_IOC_GETFLAGS, &flags) != 0) return;
  flags |= FS_NOCOW_FL;
  ::ioctl(file.descriptor(), FS_IOC_SETFLAGS, &flags);
}

std::uint64_t round_up(std::uint64_t size, std::uint64_t unit) { return (size + unit - 1) / unit * unit; }

}  // namespace

Journal::Journal(File trace, File file, const pb::Header& header, Bytes table, FailureHandler on_failure,
                 Keeping keeping)
    : trace_(std::move(trace)),
      file_(std::move(file)),
      on_failure_(on_failure),
      size_limit_(file_size_limit()),
      destination_(trace_, file_, header, keeping) {
  reserve(table, header.id, keeping);
  merger_.emplace(file_, mapped_, destination_);
  held_frames_.emplace(file_, *head_, room_);
  marker_.emplace(trace_, file_, *head_);

  // The program's signals must go to its own threads.
  sigset_t all;
  sigset_t before;
  ::sigfillset(&all);
  ::pthread_sigmask(SIG_SETMASK, &all, &before);
  compressor_ = std::thread([this] { run(); });
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

Journal::~Journal() {
  finish();
  marker_.reset();
  ::munmap(mapped_.data(), mapped_.size());
}

// A store to a page that the disk has no room for would be a SIGBUS, so all the space is taken first.
void Journal::reserve(Bytes table, std::uint64_t trace_id, Keeping keeping) {
  const std::uint64_t chunks_offset = round_up(sizeof(Head) + table.size(), kChunkBytes);
  ask_for_writes_in_place(file_);
  std::size_t count = kMaxChunks;
  const auto size = [&] { return chunks_offset + count * kChunkBytes; };
  const auto allocate = [&] {
    return size() > size_limit_ ? EFBIG
                                : ::posix_fallocate(file_.descriptor(), 0, static_cast<off_t>(size()));
  };
  for (int error = allocate(); error != 0; error = allocate()) {
    file_.truncate(0);
    errno = error;
    if (count <= kFewestChunks) file_.fail("write");
    count /= 4;
  }
  void* address = ::mmap(nullptr, size(), PROT_READ | PROT_WRITE, MAP_SHARED, file_.descriptor(), 0);
  if (address == MAP_FAILED) file_.fail("map");
  mapped_ = {static_cast<char*>(address), size()};
  chunks_ = {reinterpret_cast<Chunk*>(mapped_.data() + chunks_offset), count};
  for (std::size_t index = count; index > 0; --index) free_chunks_.push_back(index - 1);
  for (std::uint16_t mailbox = kMailboxes - 1; mailbox > 0; --mailbox) free_mailboxes_.push_back(mailbox);
  spill_end_ = size();

  head_ = static_cast<Head*>(address);
  head_->trace_id = trace_id;
  head_->keeping = keeping;
  head_->table_bytes = table.size();
  head_->chunks_offset = chunks_offset;
  head_->chunk_count = count;
  head_->commits[0].trace_bytes = destination_.writer().file_size();
  std::copy(table.begin(), table.end(), mapped_.data() + sizeof(Head));
  std::atomic_signal_fence(std::memory_order_release);
  head_->magic = kMagic;
}

Chunk* Journal::next_chunk(ThreadNumber thread) {
  std::unique_lock lock(mutex_);
  for (const std::uint64_t start = commits_; free_chunks_.empty() && !stopped_ && !finishing_;) {
    if (commits_ > start + 1000) {
      lock.unlock();
      fail("more threads call GL than the journal has room for");
      return nullptr;
    }
    ++waiting_;
    has_work_ = true;
    work_.notify_one();
    progress_.wait(lock);
    --waiting_;
  }
  if (stopped_ || finishing_) return nullptr;
  Chunk& chunk = chunks_[free_chunks_.back()];
  free_chunks_.pop_back();
  GLW_ASSERT(chunk.serial.load(std::memory_order_relaxed) <= serial_);
  if (free_chunks_.size() == chunks_.size() / 4) crowded_ = true;
  chunk.used.store(0, std::memory_order_relaxed);
  std::atomic_signal_fence(std::memory_order_release);
  chunk.thread = thread;
  chunk.serial.store(++serial_, std::memory_order_release);
  if (serial_ % kChunksPerWake == 0) {
    has_work_ = true;
    work_.notify_one();
  }
  return &chunk;
}

void Journal::thread_ended(ThreadNumber thread) {
  const std::lock_guard lock(mutex_);
  ended_threads_.push_back(thread);
}

std::uint64_t Journal::allocate_spill(std::uint64_t size) {
  spill_in_use_ += size;
  for (auto hole = free_spill_.begin(); hole != free_spill_.end(); ++hole) {
    const auto [offset, room] = *hole;
    if (room < size) continue;
    free_spill_.erase(hole);
    if (room > size) free_spill_[offset + size] = room - size;
    return offset;
  }
  return std::exchange(spill_end_, spill_end_ + size);
}

void Journal::free_spill(Extent extent) {
  GLW_ASSERT(extent.size <= spill_in_use_);
  GLW_ASSERT(extent.offset >= mapped_.size() && extent.offset + extent.size <= spill_end_);
  spill_in_use_ -= extent.size;
  if (const auto after = free_spill_.find(extent.offset + extent.size); after != free_spill_.end()) {
    extent.size += after->second;
    free_spill_.erase(after);
  }
  if (auto before = free_spill_.lower_bound(extent.offset); before != free_spill_.begin()) {
    if (--before; before->first + before->second == extent.offset) {
      extent = {before->first, before->second + extent.size};
      free_spill_.erase(before);
    }
  }
  if (extent.offset + extent.size == spill_end_) {
    spill_end_ = extent.offset;
  } else {
    free_spill_[extent.offset] = extent.size;
  }
}

// It lies in the spill area, but no commit can free it, so it does not count as in use.
HeldFrames::Room Journal::lasting_room() {
  const auto take = [this](std::uint64_t size) -> std::uint64_t {
    const std::lock_guard lock(mutex_);
    if (stopped_ || finishing_ || spill_end_ + size > size_limit_) return 0;
    const std::uint64_t offset = allocate_spill(size);
    spill_in_use_ -= size;
    return offset;
  };
  const auto give_back = [this](Extent extent) {
    const std::lock_guard lock(mutex_);
    spill_in_use_ += extent.size;
    free_spill(extent);
  };
  return {.take = take, .give_back = give_back};
}

void Journal::hurry() {
  const std::lock_guard lock(mutex_);
  has_work_ = true;
  work_.notify_one();
}

Extent Journal::keep(Bytes bytes) {
  const Extent extent{room_.take(bytes.size()), bytes.size()};
  if (extent.offset == 0) return {};
  file_.write(extent.offset, bytes);
  return extent;
}

std::uint64_t Journal::spill(std::span<const Bytes> pieces) {
  std::uint64_t size = 0;
  for (const Bytes piece : pieces) size += piece.size();
  std::unique_lock lock(mutex_);
  // Waits for one commit only: what is in use may belong to this very call.
  if (spill_in_use_ > kMostSpill) {
    const std::uint64_t start = commits_;
    has_work_ = true;
    work_.notify_one();
    progress_.wait(lock, [&] { return commits_ != start || stopped_ || finishing_; });
  }
  if (stopped_ || finishing_) return 0;
  const std::uint64_t offset = allocate_spill(size);
  if (spill_in_use_ / kSpillPerWake != (spill_in_use_ - size) / kSpillPerWake) {
    has_work_ = true;
    work_.notify_one();
  }
  lock.unlock();
  try {
    errno = EFBIG;
    if (offset + size > size_limit_) file_.fail("write");
    std::uint64_t at = offset;
    for (const Bytes piece : pieces) file_.write(std::exchange(at, at + piece.size()), piece);
  } catch (const Error& error) {
    fail(error.what());
    return 0;
  }
  return offset;
}

std::optional<Ticket> Journal::open_mailbox() {
  const std::lock_guard lock(mutex_);
  if (free_mailboxes_.size() == kMailboxes / 2) {
    has_work_ = true;
    work_.notify_one();
  }
  if (free_mailboxes_.empty()) return std::nullopt;
  const Ticket ticket{free_mailboxes_.back(), 2 * tickets_++ + 1};
  free_mailboxes_.pop_back();
  head_->mailboxes[ticket.mailbox] = ticket.awaited;
  return ticket;
}

bool Journal::deliver(Ticket ticket, std::span<const LateData> data, Bytes notes) {
  const Part part{.items = static_cast<std::uint32_t>(data.size()),
                  .notes_bytes = static_cast<std::uint32_t>(notes.size())};
  std::uint64_t size = sizeof part + notes.size();
  std::vector<Bytes> pieces{bytes_of(size), bytes_of(part)};
  std::vector<Item> items;
  items.reserve(data.size());
  for (const LateData& datum : data) {
    items.push_back({datum.slot, static_cast<std::uint32_t>(datum.bytes.size()), datum.shape});
    pieces.insert(pieces.end(), {bytes_of(items.back()), datum.bytes});
    size += sizeof(Item) + datum.bytes.size();
  }
  pieces.push_back(notes);
  const std::uint64_t offset = spill(pieces);
  if (offset == 0) return true;  // the journal has stopped, and has said why
  if (head_->mailboxes[ticket.mailbox].compare_exchange_strong(ticket.awaited, 2 * offset)) return true;
  const std::lock_guard lock(mutex_);
  free_spill({offset, sizeof size + size});
  return false;
}

bool Journal::wants_commit() const {
  return waiting_ > 0 || destination_.cuts() != head_->commit_cuts[head_->current_commit % 2] ||
         spill_in_use_ >= kSpillPerCommit || free_mailboxes_.size() <= kMailboxes / 2 ||
         merger_->spent_chunks() >= chunks_.size() / 3;
}

void Journal::commit(std::unique_lock<std::mutex>& lock) {
  lock.unlock();
  destination_.writer().flush();
  const std::uint64_t spare = (head_->current_commit.load() + 1) % 2;
  head_->commits[spare].trace_bytes = destination_.writer().file_size();
  merger_->describe(head_->commits[spare]);
  head_->commit_cuts[spare] = destination_.cuts();
  // What is safe in the trace only grows.
  GLW_ASSERT(head_->commit_cuts[spare] > head_->commit_cuts[1 - spare] ||
             head_->commits[spare].trace_bytes >= head_->commits[1 - spare].trace_bytes);
  head_->current_commit.store(spare);
  if (!marker_->is_busy()) oldest_stretch_ = destination_.drop_before(head_->last_frame_milliseconds);
  const Merger::Spent spent = merger_->take_spent();
  lock.lock();
  free_chunks_.insert(free_chunks_.end(), spent.chunks.rbegin(), spent.chunks.rend());
  for (const Extent& extent : spent.spills) free_spill(extent);
  free_mailboxes_.insert(free_mailboxes_.end(), spent.mailboxes.begin(), spent.mailboxes.end());
  // Nothing is freed twice.
  GLW_ASSERT(free_chunks_.size() <= chunks_.size() && free_mailboxes_.size() < kMailboxes);
  crowded_ = free_chunks_.size() <= chunks_.size() / 4;
  stuck_ = spent.chunks.empty() && waiting_ > 0;
  ++commits_;
  progress_.notify_all();
  // A thread may be in the middle of a record: give it time.
  if (stuck_) work_.wait_for(lock, std::chrono::milliseconds(5), [&] { return finishing_; });
}

void Journal::run() {
  ::pthread_setname_np(::pthread_self(), "glwitness");
  try {
    auto deadline = Clock::now() + kLongestUncommitted;
    std::unique_lock lock(mutex_);
    while (!finishing_ && !stopped_) {
      const bool is_woken = work_.wait_for(lock, kLookForMarks, [&] { return has_work_ || finishing_; });
      const bool marks = marker_->has_work();
      if (!is_woken && !marks && Clock::now() < deadline) continue;
      has_work_ = false;
      const std::vector<ThreadNumber> ended = std::exchange(ended_threads_, {});
      const Merger::Patience patience = stuck_ ? Merger::Patience::kNotForLateParts : Merger::Patience::kFull;
      lock.unlock();
      for (const ThreadNumber thread : ended) merger_->thread_ended(thread);
      merger_->drain(sequence_, patience);
      if (marks) {
        marker_->advance(destination_, *held_frames_, [&] {
          std::unique_lock committing(mutex_);
          commit(committing);
        });
      }
      lock.lock();
      if (!finishing_ && (wants_commit() || Clock::now() >= deadline)) {
        commit(lock);
        deadline = Clock::now() + kLongestUncommitted;
      }
    }
    if (stopped_) return;
    lock.unlock();
    held_frames_->freeze();
    merger_->drain_to_end();
    marker_->wait();
    destination_.finish(*head_);
    remove_journal(file_.path());
  } catch (const std::exception& error) {
    // The journal stays, and holds the calls that the trace lacks.
    fail(error.what());
  }
}

void Journal::fail(const char* cause) {
  std::unique_lock lock(mutex_);
  if (std::exchange(stopped_, true)) return;
  progress_.notify_all();
  lock.unlock();
  on_failure_(cause);
}

void Journal::finish() {
  std::unique_lock lock(mutex_);
  if (std::exchange(finishing_, true)) return;
  work_.notify_one();
  progress_.notify_all();
  lock.unlock();
  compressor_.join();
  marker_->wait();
  ::flock(trace_.descriptor(), LOCK_UN);
}

void Journal::abandon() {
  ::close(trace_.descriptor());
  ::close(file_.descriptor());
  ::munmap(mapped_.data(), mapped_.size());
}

}  // namespace glw::format::journal
