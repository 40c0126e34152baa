#include "soft/pipeline/arena.h"

namespace glw::soft::pipeline {
namespace {

constexpr std::size_t kPageBytes = 256 << 10;
constexpr std::size_t kPagesKept = 32;

}  // namespace

void Arena::next_page(std::size_t bytes) {
  if (pages_used_ == pages_.size() || pages_[pages_used_].bytes < bytes) {
    const std::size_t lines = (std::max(bytes, kPageBytes) + kLineBytes - 1) / kLineBytes;
    pages_.insert(pages_.begin() + static_cast<std::ptrdiff_t>(pages_used_),
                  {std::make_unique_for_overwrite<Line[]>(lines), lines * kLineBytes});
  }
  const Page& page = pages_[pages_used_++];
  bytes_in_full_pages_ += offset_;
  page_ = page.lines[0].bytes;
  capacity_ = page.bytes;
}

void Arena::reset() {
  std::erase_if(pages_, [](const Page& page) { return page.bytes != kPageBytes; });
  if (pages_.size() > kPagesKept) pages_.resize(kPagesKept);
  pages_used_ = bytes_in_full_pages_ = offset_ = capacity_ = 0;
  page_ = nullptr;
}

}  // namespace glw::soft::pipeline
