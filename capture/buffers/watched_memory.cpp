#include "capture/buffers/watched_memory.h"

#include <cstring>

namespace glw::capture {
namespace {

constexpr std::uint64_t kBlock = 1024;
// Changes are found to within this, which keeps a streamed draw's data in one piece.
constexpr std::uint64_t kStep = 256;
constexpr std::uint64_t kLeap = 16 * kStep;
// Less than this is compared sooner than the kernel could be asked.
constexpr std::uint64_t kSmallestTracked = std::uint64_t{1} << 20U;

}  // namespace

WatchedMemory::WatchedMemory(GLuint name, const char* pointer, ByteRange range, bool programs_own)
    : buffer(name),
      whole(range),
      is_programs_own(programs_own),
      pointer_(pointer),
      shadow_(range.size),
      is_recorded_((range.size + kBlock - 1) / kBlock),
      sweep_cost_(kSmallestTracked) {
  if (shadow_.size() < range.size) throw std::bad_alloc();
}

void WatchedMemory::take(std::uint64_t first, std::uint64_t end, std::vector<FoundWrite>& found) {
  if (first == end) return;
  // Another thread may be writing, so the trace gets what the shadow got.
  char* copy = static_cast<char*>(std::memcpy(shadow_.data() + first, pointer_ + first, end - first));
  wasted_ -= std::min(wasted_, end - first);
  if (!found.empty() && found.back().bytes.end() == copy) {
    found.back().bytes = {found.back().bytes.data(), found.back().bytes.size() + (end - first)};
  } else {
    found.push_back({.buffer = buffer, .offset = whole.offset + first, .bytes = {copy, end - first}});
  }
}

void WatchedMemory::compare(std::uint64_t first, std::uint64_t end, std::vector<FoundWrite>& found) {
  const auto differs = [&](std::uint64_t at, std::uint64_t count) {
    return std::memcmp(pointer_ + at, shadow_.data() + at, std::min(count, end - at)) != 0;
  };
  for (std::uint64_t leap = first; leap < end; leap += kLeap) {
    if (!differs(leap, kLeap)) continue;
    for (std::uint64_t at = leap; at < std::min(leap + kLeap, end); at += kStep) {
      if (!differs(at, kStep)) continue;
      const std::uint64_t past = std::min(at + kStep, end);
      if (!gpu_has_written_) {
        take(at, past, found);
        continue;
      }
      // Whole words, for a number of which the program has changed only some bytes.
      for (std::uint64_t word = at; word < past; word += sizeof(GLuint)) {
        if (differs(word, sizeof(GLuint)))
          take(word, std::min<std::uint64_t>(word + sizeof(GLuint), past), found);
      }
    }
  }
}

void WatchedMemory::compare_around_gpu_writes(std::uint64_t first, std::uint64_t end,
                                              std::vector<FoundWrite>& found) {
  // They are in the order of their offsets.
  for (const GpuWrite& write : gpu_writes_) {
    const std::uint64_t start = write.range.offset - whole.offset;
    if (start >= end) break;
    if (start > first) compare(first, start, found);
    first = std::max(first, start + write.range.size);
  }
  if (first < end) compare(first, end, found);
}

void WatchedMemory::glance(ByteRange range, std::vector<FoundWrite>& found) {
  range = range.clipped_to(whole);
  if (range.size == 0) return;
  wasted_ += range.size;
  const std::uint64_t end = range.end() - whole.offset;
  for (std::uint64_t at = range.offset - whole.offset; at < end;) {
    const bool is_recorded = is_recorded_[at / kBlock];
    std::uint64_t block = at / kBlock;
    for (; block * kBlock < end && is_recorded_[block] == is_recorded; ++block) is_recorded_[block] = true;
    if (is_recorded) {
      compare_around_gpu_writes(at, std::min(block * kBlock, end), found);
    } else {
      take(at / kBlock * kBlock, std::min(block * kBlock, whole.size), found);
    }
    at = block * kBlock;
  }
}

void WatchedMemory::sweep(std::vector<FoundWrite>& found) {
  if (written_pages_) {
    written_pages_->take([&](std::uint64_t offset, std::uint64_t size) {
      glance({whole.offset + offset, size}, found);
    });
  } else {
    if (whole.size >= kSmallestTracked && !is_programs_own)
      written_pages_ = std::make_unique<WrittenPages>(pointer_, whole.size);
    if (!written_pages_ || !written_pages_->works()) sweep_cost_ = std::max(sweep_cost_, whole.size);
    glance(whole, found);
  }
  wasted_ = 0;
}

bool WatchedMemory::affords_glance(std::uint64_t size) const {
  return wasted_ <= sweep_cost_ && size <= sweep_cost_ - wasted_;
}

void WatchedMemory::expect_gpu_write(ByteRange range, std::uint64_t batch) {
  range = range.clipped_to(whole);
  if (range.size == 0) return;
  const auto place = std::ranges::upper_bound(gpu_writes_, range.offset, {},
                                              [](const GpuWrite& write) { return write.range.offset; });
  gpu_writes_.insert(place, {range, batch});
}

void WatchedMemory::absorb(ByteRange range) {
  range = range.clipped_to(whole);
  if (range.size == 0) return;
  gpu_has_written_ = true;
  std::memcpy(shadow_.data() + (range.offset - whole.offset), at(range.offset), range.size);
}

void WatchedMemory::absorb_batch(std::uint64_t batch) {
  for (const GpuWrite& write : gpu_writes_) {
    if (write.batch == batch) absorb(write.range);
  }
  std::erase_if(gpu_writes_, [&](const GpuWrite& write) { return write.batch == batch; });
}

bool WatchedMemory::awaits_gpu(ByteRange range) const {
  return std::ranges::any_of(gpu_writes_,
                             [&](const GpuWrite& write) { return write.range.clipped_to(range).size != 0; });
}

}  // namespace glw::capture
