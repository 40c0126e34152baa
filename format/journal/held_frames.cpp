#include "format/journal/held_frames.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace glw::format::journal {
namespace {

constexpr std::uint32_t kPixelBytes = 4;
constexpr std::uint32_t kLongestSide = 16384;
constexpr std::uint32_t kGlRgba = 0x1908;
constexpr std::uint32_t kGlUnsignedByte = 0x1401;

pb::Observation observation_of(const HeldPixels& facts) {
  return {
      .kind = pb::Observation::Kind::kFrame,
      .image =
          pb::Image{.width = facts.width, .height = facts.height, .format = kGlRgba, .type = kGlUnsignedByte},
      .bits = {facts.bits.begin(), facts.bits.end()}};
}

}  // namespace

HeldFrames::~HeldFrames() {
  for (const Memory& memory : memory_) {
    if (!memory.mapped.empty()) ::munmap(memory.mapped.data(), memory.mapped.size());
  }
}

// A store to a page that the disk has no room for would be a SIGBUS, so all the space is taken first.
bool HeldFrames::enlarge(Memory& memory, std::uint64_t bytes) {
  if (!memory.mapped.empty()) ::munmap(memory.mapped.data(), memory.mapped.size());
  if (memory.room.size != 0) room_.give_back(memory.room);
  memory = {};
  const std::uint64_t page = ::sysconf(_SC_PAGESIZE);
  const std::uint64_t start = room_.take(bytes + page);
  if (start == 0) return false;
  memory.room = {start, bytes + page};
  memory.offset = (start + page - 1) / page * page;
  const auto offset = static_cast<off_t>(memory.offset);
  if (::posix_fallocate(file_.descriptor(), offset, static_cast<off_t>(bytes)) != 0) return false;
  void* address = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file_.descriptor(), offset);
  if (address == MAP_FAILED) return false;
  memory.mapped = {static_cast<char*>(address), static_cast<std::size_t>(bytes)};
  return true;
}

std::optional<HeldFrames::Lease> HeldFrames::lease(std::uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  std::optional<std::size_t> oldest;
  for (std::size_t slot = 0; slot < kHeldFrames && !is_frozen_; ++slot) {
    if (!memory_[slot].is_leased && (!oldest || head_.held[slot].frame < head_.held[*oldest].frame))
      oldest = slot;
  }
  if (!oldest) return std::nullopt;
  head_.held[*oldest].frame = 0;
  Memory& memory = memory_[*oldest];
  if (memory.mapped.size() < bytes && !enlarge(memory, bytes)) return std::nullopt;
  memory.is_leased = true;
  return Lease{.slot = *oldest, .pixels = memory.mapped.data()};
}

void HeldFrames::end(Lease lease, FrameNumber frame, const HeldPixels& facts) {
  const std::lock_guard lock(mutex_);
  HeldFrame& held = head_.held[lease.slot];
  held.offset = memory_[lease.slot].offset;
  held.pixels = facts;
  held.frame = frame;
  memory_[lease.slot].is_leased = false;
}

void HeldFrames::store(Writer& writer) {
  const std::lock_guard lock(mutex_);
  store_held_frames(file_, head_, writer);
}

void HeldFrames::freeze() {
  const std::lock_guard lock(mutex_);
  is_frozen_ = true;
}

void store_held_frames(const File& file, const Head& head, Writer& writer) {
  if (head.magic != kMagic) return;
  std::string texels;
  for (const HeldFrame& held : head.held) {
    const FrameNumber frame = held.frame;
    if (frame == 0) continue;
    const HeldPixels& facts = held.pixels;
    const std::uint64_t bytes = std::uint64_t{facts.width} * facts.height * kPixelBytes;
    if (std::max(facts.width, facts.height) > kLongestSide || bytes == 0 || bytes > file.size() ||
        held.offset > file.size() - bytes)
      continue;
    texels.resize(bytes);
    file.read(held.offset, texels.data(), texels.size());
    for (std::size_t at = 0; facts.is_bgra != 0 && at < texels.size(); at += kPixelBytes)
      std::swap(texels[at], texels[at + 2]);
    writer.add_held_frame({.frame = frame, .hash = facts.hash, .observation = observation_of(facts)}, texels,
                          {.row_bytes = facts.width * kPixelBytes, .texel_bytes = kPixelBytes});
  }
}

}  // namespace glw::format::journal
