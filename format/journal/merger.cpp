#include "format/journal/merger.h"

#include <algorithm>

namespace glw::format::journal {
namespace {

[[noreturn]] void reject() { throw Error("the journal is damaged"); }

inline void require(bool sound) {
  if (!sound) reject();
}

// The thread may be clearing kRunning in the second byte.
std::uint16_t tag_at(const char* record) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(record);
  return bytes[0] | __atomic_load_n(bytes + 1, __ATOMIC_ACQUIRE) << 8U;
}

}  // namespace

Merger::Merger(const File& file, std::span<char> mapped, Destination& destination)
    : file_(file), destination_(destination), head_(*reinterpret_cast<Head*>(mapped.data())) {
  const Head& head = head_;
  require(head.chunk_count <= kMaxChunks && head.chunks_offset % alignof(Chunk) == 0 &&
          head.chunks_offset <= mapped.size() &&
          head.chunk_count * kChunkBytes <= mapped.size() - head.chunks_offset &&
          head.table_bytes <= mapped.size() - sizeof head);
  chunks_ = {reinterpret_cast<const Chunk*>(mapped.data() + head.chunks_offset), head.chunk_count};
  for (Bytes rest(mapped.data() + (is_version_1_ ? offsetof(Head, held) : sizeof head), head.table_bytes);
       !rest.empty() && table_.size() < kWithDatum;) {
    const std::size_t length = std::min(rest.find('\n'), rest.size() - 1);
    table_.push_back(rest.substr(0, length));
    rest.remove_prefix(length + 1);
  }
  functions_.resize(table_.size());
  const Commit& commit = head.commits[head.current_commit.load() % 2];
  taken_.assign(commit.chunks.begin(), commit.chunks.begin() + std::ssize(chunks_));
  viewed_.resize(chunks_.size());
}

void Merger::declare(std::uint16_t number) {
  Declared& function = functions_[number];
  const Bytes line = table_[number];
  const std::size_t space = line.find(' ');
  require(space != Bytes::npos);
  function.name = line.substr(0, space);
  function.signature = line.substr(space + 1);
  function.unmarked = &writer_->column(std::string(function.name), std::string(function.signature), 0);
  function.row_bytes = function.unmarked->row_bytes;
}

inline const Merger::Declared& Merger::declared(std::uint16_t number) {
  require(number < functions_.size());
  if (functions_[number].unmarked == nullptr) [[unlikely]]
    declare(number);
  return functions_[number];
}

void Merger::look_at_chunks() {
  // A thread's chunks must be seen in order, and one may be handed out while we look. So only serials that
  // existed before a whole pass count: by then all the earlier chunks of their threads were there to see.
  std::uint64_t newest = 0;
  for (const Chunk& chunk : chunks_) newest = std::max(newest, chunk.serial.load(std::memory_order_acquire));
  std::vector<std::pair<std::uint64_t, std::size_t>> fresh;
  for (std::size_t index = 0; index < chunks_.size(); ++index) {
    const std::uint64_t serial = chunks_[index].serial.load(std::memory_order_acquire);
    if (serial == 0 || serial > newest) continue;
    if (serial != taken_[index].serial) {
      taken_[index] = {serial, 0};
    } else if (viewed_[index]) {
      continue;
    }
    viewed_[index] = true;
    fresh.emplace_back(serial, index);
  }
  std::sort(fresh.begin(), fresh.end());
  for (const auto& [serial, index] : fresh) {
    Thread& thread = threads_[chunks_[index].thread];
    thread.number = chunks_[index].thread;
    const auto at = static_cast<std::uint32_t>(std::min<std::uint64_t>(taken_[index].bytes, kChunkBytes));
    thread.views.push_back({index, at, at});
  }
  for (auto& [number, thread] : threads_) {
    for (View& view : thread.views) {
      const std::uint32_t used = chunks_[view.chunk].used.load(std::memory_order_acquire);
      require(used <= sizeof(Chunk::records));
      view.end = std::max(view.at, used);
    }
  }
}

std::optional<Merger::Record> Merger::next_framed(const Thread& thread, std::size_t view, std::uint32_t at) {
  for (; view < thread.views.size(); ++view) {
    const View& part = thread.views[view];
    const char* bytes = records(part);
    for (at = std::max(at, part.at); at < part.end;) {
      require(part.end - at >= sizeof kFramed);
      if (const std::uint16_t tag = tag_at(bytes + at); tag != kFramed) {
        if (!is_version_1_) return std::nullopt;  // a call that is still running
        at += sizeof tag + declared(tag).row_bytes;
        continue;
      }
      ByteStream stream({bytes + at, part.end - at});
      const auto frame = stream.take<Frame>();
      const Bytes body = stream.take(frame.spilled != 0 ? sizeof(std::uint64_t) : frame.body_bytes);
      return Record{frame, body, view, static_cast<std::uint32_t>(part.end - stream.rest().size())};
    }
    at = 0;
  }
  return std::nullopt;
}

Bytes Merger::body_of(const Record& record, std::string& storage) {
  if (record.frame.spilled == 0) return record.body;
  require(record.frame.body_bytes <= kMaxFrameBytes);
  return storage = file_.read(ByteStream(record.body).take<std::uint64_t>(), record.frame.body_bytes);
}

void Merger::find_turn(Thread& thread) {
  thread.turn.reset();
  thread.mailbox = 0;
  const std::optional<Record> first = next_framed(thread, 0, 0);
  if (!first) return;
  if (first->frame.kind == Frame::Kind::kHeader) {
    thread.turn = 0;
  } else if (first->frame.kind == Frame::Kind::kAfter) {
    thread.turn = 2 * ByteStream(first->body).take<std::uint64_t>() + 1;
  } else if (const std::optional<Record> end = next_framed(thread, first->view, first->end)) {
    require(first->frame.kind == Frame::Kind::kBegin && end->frame.kind == Frame::Kind::kEnd);
    const auto part = ByteStream(body_of(*end, spilled_body_)).take<Part>();
    require(part.number < kMailboxes);
    thread.turn = 2 * part.sequence;
    thread.mailbox = part.number;
  }
}

std::uint32_t Merger::take_flagged_row(const Thread& thread, const View& view, std::uint16_t tag) {
  const Declared& function = declared(tag & ~(kRunning | kWithDatum));
  Writer::Column& column =
      (tag & kRunning) == 0
          ? *function.unmarked
          : writer_->column(std::string(function.name), std::string(function.signature), mark::kUnfinished);
  ByteStream stream({records(view) + view.at + sizeof tag, view.end - view.at - sizeof tag});
  const char* row = stream.take(function.row_bytes).data();
  if ((tag & kWithDatum) == 0) {
    writer_->add_call(column, thread.number, row, {});
  } else if (const auto datum = stream.take<Datum>(); datum.slot != Datum::kBufferWrite) {
    writer_->add_call(column, thread.number, row, {datum.slot, stream.take(datum.size)}, {});
  } else {
    const auto place = stream.take<BufferPlace>();
    buffer_write_.buffer_writes[0].buffer = place.buffer;
    buffer_write_.buffer_writes[0].offset = place.offset;
    notes_.clear();
    encode(buffer_write_, notes_);
    writer_->add_call(column, thread.number, row, {kFirstNoteSlot, stream.take(datum.size)}, notes_);
  }
  return view.end - stream.rest().size();
}

void Merger::take_rows(Thread& thread, Patience patience) {
  while (!thread.views.empty()) {
    View& view = thread.views.front();
    const char* bytes = records(view);
    std::uint32_t at = view.at;
    std::uint16_t tag = kFramed;
    writer_->add_plain_calls(thread.number, [&, end = view.end]() -> Writer::Row {
      if (at == end) return {};
      require(end - at >= sizeof tag);
      tag = tag_at(bytes + at);
      if (tag >= kWithDatum) return {};
      const Declared& function = declared(tag);
      require(end - at >= sizeof tag + function.row_bytes);
      const char* row = bytes + at + sizeof tag;
      at += sizeof tag + function.row_bytes;
      return {function.unmarked, row};
    });
    view.at = at;
    const bool is_flagged_row =
        at < view.end && tag != kFramed && (tag < kRunning || patience == Patience::kNone);
    if (is_flagged_row) view.at = take_flagged_row(thread, view, tag);
    taken_[view.chunk].bytes = view.at;
    if (is_flagged_row) continue;
    if (at < view.end || (thread.views.size() == 1 && !thread.ended)) return;
    spent_.chunks.push_back(view.chunk);
    thread.views.pop_front();
  }
}

void Merger::advance(Thread& thread, const Record& past) {
  for (std::size_t skipped = 0; skipped < past.view; ++skipped) {
    taken_[thread.views.front().chunk].bytes = thread.views.front().end;
    spent_.chunks.push_back(thread.views.front().chunk);
    thread.views.pop_front();
  }
  taken_[thread.views.front().chunk].bytes = thread.views.front().at = past.end;
  if (past.frame.spilled != 0) {
    spent_.spills.push_back({ByteStream(past.body).take<std::uint64_t>(), past.frame.body_bytes});
  }
}

Part Merger::take_part(Bytes body, std::string& row, std::string& notes) {
  ByteStream stream(body);
  const auto part = stream.take<Part>();
  row += stream.take(part.row_bytes);
  for (std::uint32_t index = 0; index < part.items; ++index) {
    const auto item = stream.take<Item>();
    if (item.spill_offset == 0) {
      writer_->add_data(item.slot, stream.take(item.size), item.shape);
      continue;
    }
    require(item.size <= kMaxDataBytes);
    writer_->add_data(item.slot, item.size, item.shape,
                      [&](std::uint64_t offset, std::size_t count, char* into) {
                        file_.read(item.spill_offset + offset, into, count);
                      });
    spent_.spills.push_back({item.spill_offset, item.size});
  }
  notes += stream.take(part.notes_bytes);
  return part;
}

void Merger::take_late_part(std::uint16_t mailbox) {
  spent_.mailboxes.push_back(mailbox);
  std::uint64_t contents = head_.mailboxes[mailbox];
  if (contents % 2 == 1 && head_.mailboxes[mailbox].compare_exchange_strong(contents, 0)) return;
  if (contents == 0) return;
  const std::uint64_t offset = contents / 2;
  std::uint64_t size = 0;
  file_.read(offset, &size, sizeof size);
  require(size <= kMaxFrameBytes);
  spilled_body_.resize(size);
  file_.read(offset + sizeof size, spilled_body_.data(), size);
  take_part(spilled_body_, row_, notes_);
  spent_.spills.push_back({offset, sizeof size + size});
}

void Merger::cut() {
  destination_.cut(ByteStream(row_).take<std::uint64_t>());
  writer_ = &destination_.writer();
  functions_.assign(functions_.size(), {});
}

void Merger::take_framed(Thread& thread, bool finished) {
  const Record first = *next_framed(thread, 0, 0);
  if (first.frame.kind == Frame::Kind::kAfter) return advance(thread, first);
  if (first.frame.kind == Frame::Kind::kHeader) {
    pb::Header header;
    require(decode(body_of(first, spilled_body_), header));
    writer_->add_header(header);
    advance(thread, first);
    return;
  }
  row_.clear();
  notes_.clear();
  const Part begin = take_part(body_of(first, spilled_body_), row_, notes_);
  advance(thread, first);
  Marks marks = begin.marks;
  if (finished) {
    const Record end = *next_framed(thread, 0, 0);
    marks |= take_part(body_of(end, spilled_body_), row_, notes_).marks;
    advance(thread, end);
    if (thread.mailbox != 0) take_late_part(thread.mailbox);
  } else {
    marks |= mark::kUnfinished;
  }
  if (begin.number == kNamedInRow && (marks & kCut) != 0) return cut();
  if (begin.number == kNamedInRow)
    return writer_->add_call(writer_->column(row_, "v", marks), thread.number, "", notes_);
  const Declared& function = declared(begin.number);
  row_.resize(function.row_bytes);
  Writer::Column& column =
      marks == 0 ? *function.unmarked
                 : writer_->column(std::string(function.name), std::string(function.signature), marks);
  writer_->add_call(column, thread.number, row_.data(), notes_);
}

// Calls that were numbered after `last_sequence` wait for the next round: other threads' rows that came
// before them may not have been seen yet.
void Merger::take_in_order(std::uint64_t last_sequence, Patience patience) {
  const auto move_on = [&](Thread& thread) {
    // A row that is still running is left for the end.
    if (!is_version_1_) take_rows(thread, Patience::kFull);
    find_turn(thread);
  };
  for (auto& [number, thread] : threads_) move_on(thread);
  for (;;) {
    Thread* earliest = nullptr;
    for (auto& [number, thread] : threads_) {
      if (thread.turn && (earliest == nullptr || *thread.turn < *earliest->turn)) earliest = &thread;
    }
    if (earliest == nullptr) break;
    const std::uint64_t turn = *earliest->turn;
    if (patience != Patience::kNone && (turn > 2 * next_sequence_ || turn / 2 > last_sequence)) break;
    if (patience == Patience::kFull && head_.mailboxes[earliest->mailbox] % 2 == 1) break;
    if (turn != 0 && turn % 2 == 0) next_sequence_ = turn / 2 + 1;
    if (is_version_1_) take_rows(*earliest, patience);
    take_framed(*earliest, true);
    move_on(*earliest);
  }
}

void Merger::drain(const std::atomic<std::uint64_t>& sequence, Patience patience) {
  const std::uint64_t last_sequence = sequence.load(std::memory_order_acquire);
  look_at_chunks();
  take_in_order(last_sequence, patience);
  std::erase_if(threads_, [](const auto& entry) { return entry.second.views.empty(); });
}

void Merger::drain_to_end() {
  look_at_chunks();
  take_in_order(0, Patience::kNone);
  for (auto& [number, thread] : threads_) take_rows(thread, Patience::kNone);
  for (auto& [number, thread] : threads_) {
    if (next_framed(thread, 0, 0)) take_framed(thread, false);
  }
}

void Merger::thread_ended(ThreadNumber thread) {
  look_at_chunks();
  if (const auto found = threads_.find(thread); found != threads_.end()) found->second.ended = true;
}

void Merger::describe(Commit& commit) const {
  std::copy(taken_.begin(), taken_.end(), commit.chunks.begin());
}

}  // namespace glw::format::journal
