#include "capture/readable.h"

#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace glw::capture {
namespace {

constexpr std::uintptr_t kPage = ReadableMemory::kPage;
constexpr std::uintptr_t kFewPages = 4;

// The kernel reads the signal set before it looks at `how`, so an invalid `how` makes this a pure probe.
bool can_read(std::uintptr_t page) {
  constexpr int kNoSuchAction = -1;
  constexpr std::size_t kSetBytes = 8;
  return page != 0 && (::syscall(SYS_rt_sigprocmask, kNoSuchAction, page * kPage, nullptr, kSetBytes) == 0 ||
                       errno != EFAULT);
}

}  // namespace

std::string_view ReadableMemory::prefix(const void* start, std::uint64_t size) {
  const auto first = reinterpret_cast<std::uintptr_t>(start);
  size = std::min<std::uint64_t>(size, UINTPTR_MAX - first);
  if (size == 0) return {};
  const std::uintptr_t last_page = (first + size - 1) / kPage;
  const int error = errno;
  // A long range may span memory that was freed since, so it is not judged by what is remembered.
  const bool is_long = last_page - first / kPage >= known_pages_.size() / 8;
  bool tried_all = false;
  bool all_readable = false;
  std::uintptr_t page = first / kPage;
  for (; page <= last_page; ++page) {
    std::uintptr_t& known = known_pages_[page % known_pages_.size()];
    if (known == page && page != 0 && !is_long) continue;
    if (!tried_all && last_page - page >= kFewPages) {
      tried_all = true;
      all_readable = ::madvise(reinterpret_cast<void*>(page * kPage), (last_page + 1 - page) * kPage,
                               MADV_POPULATE_READ) == 0;
    }
    if (!all_readable && !can_read(page)) break;
    known = page;
  }
  errno = error;
  if (page <= last_page) size = page * kPage > first ? page * kPage - first : 0;
  return {static_cast<const char*>(start), size};
}

std::string_view ReadableMemory::string(const void* start) {
  const auto* text = static_cast<const char*>(start);
  std::size_t length = 0;
  for (;;) {
    const std::string_view part =
        prefix(text + length, kPage - reinterpret_cast<std::uintptr_t>(text + length) % kPage);
    const std::size_t letters = part.empty() ? 0 : ::strnlen(part.data(), part.size());
    length += letters;
    if (letters < part.size() || part.empty()) return {text, length};
  }
}

}  // namespace glw::capture
