#include "capture/buffers/written_pages.h"

#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <mutex>

#include "capture/output.h"

namespace glw::capture {
namespace {

// From Linux 6.7's headers, which older systems lack.
constexpr std::uint64_t kProtectUnpopulated = 1U << 13U;
constexpr std::uint64_t kAsynchronous = 1U << 15U;
constexpr std::uint64_t kProtectMatching = 1U << 0U;
constexpr std::uint64_t kFailUnlessAsynchronous = 1U << 1U;
constexpr std::uint64_t kIsWritten = 1U << 1U;

struct Region {
  std::uint64_t start;
  std::uint64_t end;
  std::uint64_t categories;
};

struct Scan {
  std::uint64_t size = sizeof(Scan);
  std::uint64_t flags = kProtectMatching | kFailUnlessAsynchronous;
  std::uint64_t start = 0;
  std::uint64_t end = 0;
  std::uint64_t walk_end = 0;
  std::uint64_t regions = 0;
  std::uint64_t region_count = 0;
  std::uint64_t most_pages = 0;
  std::uint64_t inverted = 0;
  std::uint64_t all_of = kIsWritten;
  std::uint64_t any_of = 0;
  std::uint64_t reported = kIsWritten;
};
constexpr unsigned long kPagemapScan = _IOWR('f', 16, Scan);

struct Files {
  pid_t process = 0;
  format::File faults;
  format::File pagemap;
};

// Both are closed if either cannot be had.
const Files& files() {
  static std::mutex mutex;
  static auto* const opened = new Files;  // calls may come after static destructors have run
  const std::lock_guard lock(mutex);
  if (opened->process == ::getpid()) return *opened;
  *opened = {.process = ::getpid()};
  // A sandbox may end the program for a system call that it does not expect.
  if (::prctl(PR_GET_SECCOMP) != 0) return *opened;
  format::File faults(
      static_cast<int>(::syscall(SYS_userfaultfd, O_CLOEXEC | O_NONBLOCK | UFFD_USER_MODE_ONLY)),
      "userfaultfd");
  format::File pagemap = format::File::try_open("/proc/self/pagemap", O_RDONLY);
  uffdio_api api{.api = UFFD_API, .features = kAsynchronous | kProtectUnpopulated};
  if (faults.is_open() && pagemap.is_open() && ::ioctl(faults.descriptor(), UFFDIO_API, &api) == 0) {
    opened->faults = out_of_the_way(std::move(faults));
    opened->pagemap = out_of_the_way(std::move(pagemap));
  }
  return *opened;
}

}  // namespace

WrittenPages::WrittenPages(const char* start, std::uint64_t size)
    : start_(reinterpret_cast<std::uintptr_t>(start)), size_(size) {
  const auto page = static_cast<std::uintptr_t>(::sysconf(_SC_PAGESIZE));
  first_page_ = (start_ + page - 1) / page * page;
  past_pages_ = (start_ + size) / page * page;
  if (past_pages_ <= first_page_ || !files().faults.is_open()) return;
  uffdio_register pages{.range = {first_page_, past_pages_ - first_page_}, .mode = UFFDIO_REGISTER_MODE_WP};
  if (::ioctl(files().faults.descriptor(), UFFDIO_REGISTER, &pages) != 0) return;
  // No page is protected yet, so all must count as written. The kernel passes over a device's memory in
  // silence.
  std::uint64_t reported = 0;
  if (scan([&](std::uint64_t /*offset*/, std::uint64_t count) { reported += count; }) &&
      reported == pages.range.len) {
    process_ = ::getpid();
  } else {
    ::ioctl(files().faults.descriptor(), UFFDIO_UNREGISTER, &pages.range);
  }
}

WrittenPages::~WrittenPages() {
  uffdio_range pages{first_page_, past_pages_ - first_page_};
  if (works()) ::ioctl(files().faults.descriptor(), UFFDIO_UNREGISTER, &pages);
}

bool WrittenPages::works() const { return process_ != 0 && process_ == ::getpid(); }

bool WrittenPages::scan(const Visit& visit) const {
  std::array<Region, 128> regions;
  Scan request{.start = first_page_,
               .end = past_pages_,
               .regions = reinterpret_cast<std::uintptr_t>(regions.data()),
               .region_count = regions.size()};
  for (const int pagemap = files().pagemap.descriptor(); request.start < request.end;
       request.start = request.walk_end) {
    const int found = ::ioctl(pagemap, kPagemapScan, &request);
    if (found < 0 || request.walk_end <= request.start) return false;
    for (const Region& region : std::span(regions).first(found))
      visit(region.start - start_, region.end - region.start);
  }
  return true;
}

void WrittenPages::take(const Visit& visit) {
  if (!works()) return visit(0, size_);
  visit(0, first_page_ - start_);
  if (!scan(visit)) {
    process_ = 0;
    return visit(0, size_);
  }
  visit(past_pages_ - start_, start_ + size_ - past_pages_);
}

}  // namespace glw::capture
