// Asks the kernel which pages of a range have been written, with no signal handler. It needs Linux 6.7, and
// ordinary memory: a GPU's own, and any process under a seccomp filter, must do without.
//
// The pages are write-protected through userfaultfd in its asynchronous mode, where the kernel lifts the
// protection by itself at the first write. PAGEMAP_SCAN lists the pages that have lost it, and protects them
// again.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>

namespace glw::capture {

class WrittenPages {
 public:
  // For the whole pages within the range, which must stay mapped while this lives.
  WrittenPages(const char* start, std::uint64_t size);
  ~WrittenPages();
  WrittenPages(const WrittenPages&) = delete;
  WrittenPages& operator=(const WrittenPages&) = delete;

  [[nodiscard]] bool works() const;

  // Visits what may have been written since this was made or last asked: the written pages, the parts of
  // pages at both ends, and everything if the kernel cannot tell.
  using Visit = std::function<void(std::uint64_t offset, std::uint64_t size)>;
  void take(const Visit& visit);

 private:
  // False if the kernel refuses.
  [[nodiscard]] bool scan(const Visit& visit) const;

  std::uintptr_t start_;
  std::uint64_t size_;
  std::uintptr_t first_page_;
  std::uintptr_t past_pages_;
  pid_t process_ = 0;  // for which it works; a forked child's pages are not protected
};

}  // namespace glw::capture
