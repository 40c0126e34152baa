// A buffer has no shadow: an undefined word of it is a mark, as ir/doubts.h describes.
#include <cstring>
#include "soft/check/examiner.h"

namespace glw::soft::check {
namespace {

constexpr std::size_t kWordBytes = sizeof(std::uint32_t);

// Calls `visit` with each whole word that is a mark, and where it starts.
template <typename Visit>
void for_each_mark(pipeline::Bytes buffer, Visit visit) {
  for (std::size_t at = -reinterpret_cast<std::uintptr_t>(buffer.data()) % kWordBytes;
       at + kWordBytes <= buffer.size(); at += kWordBytes) {
    std::uint32_t word = 0;
    std::memcpy(&word, &buffer[at], kWordBytes);
    if (ir::is_mark(word)) visit(static_cast<CauseNumber>(word), at);
  }
}

}  // namespace

void note_empty(std::span<std::byte> buffer) {
  if (!is_examining() || !examiner().examination.of_new_storage) return;
  const std::uint32_t mark = ir::mark_of(examiner().causes.number_of(*examiner().examination.of_new_storage));
  for (std::size_t at = 0; at + kWordBytes <= buffer.size(); at += kWordBytes)
    std::memcpy(&buffer[at], &mark, kWordBytes);
}

void trust(std::span<std::byte> buffer) {
  if (is_examining())
    for_each_mark(buffer, [buffer](CauseNumber, std::size_t at) { std::memset(&buffer[at], 0, kWordBytes); });
}

void note_read(pipeline::Bytes buffer, bool is_mapped) {
  if (!is_examining() || examiner().examination.reader == gl::Examination::Reader::kReplay) return;
  Examiner& self = examiner();
  note_use(buffer, GL_BUFFER_UPDATE_BARRIER_BIT);
  std::map<CauseNumber, std::uint64_t> words;
  for_each_mark(buffer, [&](CauseNumber number, std::size_t) { ++words[number]; });
  for (const auto& [number, count] : words) {
    if (std::optional<gl::Sighting> sighting = self.causes.sighting_of(number, self.examination.call)) {
      // Nothing tells which words of a mapping are read, and gaps between rows or records are usual.
      if (is_mapped && sighting->cause.rule == gl::Rule::kUnwrittenStorage &&
          count < buffer.size() / kWordBytes)
        continue;
      sighting->pixels = count;
      self.examination.sightings.push_back(*sighting);
    }
  }
}

void note_stores(std::span<std::byte> buffer) {
  for_each_mark(buffer, [buffer](CauseNumber number, std::size_t at) {
    const CauseNumber dated = examiner().causes.at_call(number, examiner().examination.call);
    const std::uint32_t mark = ir::mark_of(dated != 0 ? dated : number);
    std::memcpy(&buffer[at], &mark, kWordBytes);
  });
}

}  // namespace glw::soft::check
