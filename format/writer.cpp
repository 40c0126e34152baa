#include "format/writer.h"

#include <algorithm>
#include <utility>

#include "format/byte_stream.h"
#include "format/columns.h"
#include "format/tiles.h"

namespace glw::format {
namespace {

// Below this, a reference would save too little.
constexpr std::size_t kLargestInline = 256;
constexpr std::size_t kBlockBytes = std::size_t{6} << 20U;
constexpr std::size_t kLongestStretch = std::size_t{64} << 10U;

// The large fields are encoded in place, by these numbers of trace.proto.
constexpr int kTraceBlocks = 2;
constexpr int kBlockFunctions = 1;
constexpr int kBlockOrder = 2;
constexpr int kFunctionRows = 5;

// A call without data or notes has two zeros.
void pad_extras(Writer::Column& column) {
  if (column.with_extras == column.function.count) return;
  column.function.extras.append(std::size_t{2} * (column.function.count - column.with_extras), '\0');
  column.with_extras = column.function.count;
}

// Equal sizes make each byte of a matrix, say, a column of its own.
void append_inline(pb::Function& function, Bytes bytes) {
  const bool equal = function.inline_data.empty() || function.inline_stride == bytes.size();
  if (!bytes.empty()) function.inline_stride = equal ? bytes.size() : 1;
  function.inline_data += bytes;
}

}  // namespace

Writer::Writer(const File& file, int level, Contents existing)
    : frames_(file, level, std::move(existing)), blobs_(frames_) {
  for (const pb::Entry& entry : frames_.contents().entries) {
    if (entry.kind == pb::Entry::Kind::kBlock) first_call_ += entry.count;
  }
  call_limit_ = std::clamp<std::size_t>(4 * first_call_, call_limit_, kMaxBlockCalls);
  block_.next_blob = next_blob_ = blobs_.stream_size();
  store_.reserve(kBlockBytes + kLongestStretch);
}

void Writer::add_header(const pb::Header& header) { frames_.write({.header = header}, {}); }

void Writer::add_held_frame(pb::HeldFrame frame, Bytes texels, ImageShape shape) {
  std::vector<Extent> extents;
  blobs_.add(texels, shape, extents);
  blobs_.flush();
  for (const Extent& extent : extents)
    frame.extents.insert(frame.extents.end(), {extent.offset, extent.size});
  add_header({.held_frames = {std::move(frame)}});
}

Writer::Column& Writer::column(const std::string& name, const std::string& signature, Marks marks) {
  const auto key = std::make_tuple(name, signature, marks);
  if (const auto found = columns_.find(key); found != columns_.end()) return found->second;
  const std::size_t row_bytes = Signature::parse(signature).row_bytes;
  return columns_[key] = {{.name = name, .signature = signature, .marks = marks}, row_bytes};
}

void Writer::add_data(std::uint32_t slot, Bytes bytes, ImageShape shape) {
  if (discards_) return;
  if (bytes.size() <= kLargestInline) {
    items_.push_back({.slot = slot, .size = bytes.size()});
    inline_bytes_ += bytes;
    return;
  }
  blobs_.add(bytes, shape, item_extents_);
  add_item({.slot = slot, .size = bytes.size(), .shape = shape});
}

void Writer::add_data(std::uint32_t slot, std::uint64_t size, ImageShape shape,
                      const std::function<void(std::uint64_t, std::size_t, char*)>& read) {
  if (discards_) return;
  const std::size_t part_bytes = std::min<std::uint64_t>(size, BlobWriter::part_bytes(shape));
  scratch_.reserve(part_bytes);
  char* part = scratch_.data();
  for (std::uint64_t done = 0; done < size; done += part_bytes) {
    const std::size_t count = std::min<std::uint64_t>(part_bytes, size - done);
    read(done, count, part);
    blobs_.add({part, count}, shape, item_extents_);
  }
  add_item({.slot = slot, .size = size, .shape = shape});
}

// For data in the blob stream.
void Writer::add_item(Item item) {
  if (!is_tileable(item.shape)) item.shape = {};
  item.extents = item_extents_.size();
  items_.push_back(item);
  extents_.insert(extents_.end(), item_extents_.begin(), item_extents_.end());
  item_extents_.clear();
}

void Writer::append_items(pb::Function& function) {
  std::string& extras = function.extras;
  ByteStream inline_bytes(inline_bytes_);
  auto extent = extents_.begin();
  put_varint(extras, items_.size());
  for (const Item& item : items_) {
    put_varint(extras, item.slot);
    put_varint(extras, item.size);
    put_varint(extras, item.extents);
    if (item.extents == 0) {
      append_inline(function, inline_bytes.take(item.size));
      continue;
    }
    put_varint(extras, item.shape.texel_bytes);
    if (item.shape.texel_bytes != 0) put_varint(extras, item.shape.row_bytes);
    for (std::size_t index = 0; index < item.extents; ++index, ++extent) {
      put_varint(extras, extent->offset == next_blob_ ? 0 : extent->offset + 1);
      put_varint(extras, extent->size);
      next_blob_ = std::max(next_blob_, extent->offset + extent->size);
    }
  }
  items_.clear();
  inline_bytes_.clear();
  extents_.clear();
}

void Writer::count_copies(Bytes notes) {
  pb::Notes decoded;
  block_copies_ += decode(notes, decoded) ? std::max<std::size_t>(decoded.copies.size(), 1) : 1;
}

void Writer::add_call(Column& column, ThreadNumber thread, const char* row, Bytes notes) {
  pb::Function& function = column.function;
  if (!items_.empty() || !notes.empty()) {
    const std::size_t before = function.extras.size() + function.inline_data.size();
    pad_extras(column);
    append_items(function);
    put_varint(function.extras, notes.size());
    function.notes += notes;
    ++column.with_extras;
    extra_bytes_ += function.extras.size() + function.inline_data.size() - before + notes.size();
  }
  if ((function.marks & mark::kCopy) != 0) count_copies(notes);
  add_row({&column, row}, thread);
}

void Writer::add_call(Column& column, ThreadNumber thread, const char* row, Datum datum, Bytes notes) {
  add_data(datum.slot, datum.bytes);
  add_call(column, thread, row, notes);
}

void Writer::add_row(Row row, ThreadNumber thread) {
  Column& column = *row.column;
  if (column.function.count == 0) {
    column.place = used_.size();
    used_.push_back(&column);
  }
  if (column.room == 0) add_stretch(column);
  if (thread != thread_) end_run();
  thread_ = thread;
  ++run_;
  std::uint32_t place = column.place;
  for (; place >= 0x80; place >>= 7U) *order_.extend(1) = static_cast<char>(place | 0x80U);
  *order_.extend(1) = static_cast<char>(place);
  store(row);
  if (++block_calls_ >= call_limit_ || store_.size() + order_.size() + extra_bytes_ >= kBlockBytes) flush();
}

// Each is as long as those before it together, so a rare function takes little room.
void Writer::add_stretch(Column& column) {
  column.room = std::clamp<std::size_t>(column.function.count, 16, kLongestStretch / (column.row_bytes + 1));
  column.next = store_.extend(column.room * column.row_bytes);
  column.stretches.emplace_back(column.next, column.room * column.row_bytes);
}

void Writer::end_run() {
  if (run_ != 0) block_.thread_runs.insert(block_.thread_runs.end(), {thread_, std::exchange(run_, 0)});
}

// A Trace with the one block. This empties the columns.
Bytes Writer::encode_block() {
  std::string rest;
  encode(block_, rest);
  rest += field_start(kBlockOrder, order_.size());
  std::size_t size = rest.size() + order_.size();
  std::vector<std::string> heads;
  for (Column* column : used_) {
    pb::Function& function = column->function;
    if (column->with_extras != 0) pad_extras(*column);
    to_columns(std::string(function.inline_data), function.inline_stride, function.inline_data.data());
    const std::size_t rows = function.count * column->row_bytes;
    std::string head;
    encode(function, head);
    head += field_start(kFunctionRows, rows);
    heads.push_back(field_start(kBlockFunctions, head.size() + rows) + head);
    size += heads.back().size() + rows;
  }
  scratch_.truncate(0);
  scratch_.reserve(size + sizeof size);
  scratch_.append(field_start(kTraceBlocks, size));
  for (Column* column : used_) {
    const pb::Function function = std::move(column->function);
    scratch_.append(heads[column->place]);
    char* columns = scratch_.extend(function.count * column->row_bytes);
    column->stretches.back().remove_suffix(column->room * column->row_bytes);
    to_columns(column->stretches, column->row_bytes, columns);
    *column = {{.name = function.name, .signature = function.signature, .marks = function.marks},
               column->row_bytes};
  }
  scratch_.append(rest);
  scratch_.append(order_.bytes());
  return scratch_.bytes();
}

void Writer::flush() {
  blobs_.flush();
  if (block_calls_ == 0) return;
  end_run();
  pb::Entry entry{
      .kind = pb::Entry::Kind::kBlock, .first = first_call_, .count = block_calls_, .copies = block_copies_};
  entry.marked.resize(mark::kCount);
  for (const Column* column : used_) {
    for (int bit = 0; bit < mark::kCount; ++bit)
      entry.marked[bit] += ((column->function.marks >> bit) & 1U) * column->function.count;
  }
  const Bytes encoded = encode_block();
  block_ = {.next_blob = next_blob_};
  used_.clear();
  order_.truncate(0);
  store_.truncate(0);
  if (!discards_) first_call_ += block_calls_;
  block_calls_ = extra_bytes_ = block_copies_ = 0;
  call_limit_ = std::min(4 * call_limit_, kMaxBlockCalls);
  if (!discards_) frames_.write_encoded(encoded, std::move(entry));
}

void Writer::set_discarding(bool discards) {
  flush();
  discards_ = discards;
}

void Writer::finish() {
  flush();
  frames_.write_index();
}

}  // namespace glw::format
